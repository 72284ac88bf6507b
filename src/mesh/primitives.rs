//! Boxes, spheres and the like as meshes, with texture coordinates.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::{Bounds, Draft, Mesh, Polygons, Positions, fan};
use crate::error::{Error, Result};

const CREASE_DEGREES: f32 = 40.0;
/// Squared areas must fit single precision.
const SIZES: std::ops::RangeInclusive<f64> = 1e-8..=1e8;

/// How a texture lies on a shape.
#[derive(Clone, Copy, PartialEq)]
enum Wrapping {
    /// Whole on each side.
    Sides,
    /// Once around, and whole on flat ends.
    Cylinder,
    /// By longitude and latitude.
    Globe,
}

/// Shapes about the origin, whose axis is z as in URDF, USD and MuJoCo. Round ones have 48 sides.
/// Each has texture coordinates, and fails unless its sizes lie between 1e-8 and 1e8.
///
/// ```
/// let crate_mesh = rastral::Mesh::cuboid([2.0, 1.0, 1.0])?;
/// assert_eq!(crate_mesh.bounds().max.x, 1.0);
/// # Ok::<(), rastral::Error>(())
/// ```
impl Mesh {
    /// A box with sides of these lengths.
    pub fn cuboid(size: [f64; 3]) -> Result<Self> {
        check_sizes("a box", &size)?;
        Ok(textured(&Polygons::cuboid(size.map(|side| side / 2.0)), Wrapping::Sides))
    }

    /// A sphere.
    pub fn sphere(radius: f64) -> Result<Self> {
        check_sizes("a sphere", &[radius])?;
        Ok(textured(&Polygons::capsule(0.0, [radius; 2]), Wrapping::Globe))
    }

    /// A cylinder with flat ends.
    pub fn cylinder(radius: f64, height: f64) -> Result<Self> {
        check_sizes("a cylinder", &[radius, height])?;
        Ok(textured(&Polygons::frustum(height / 2.0, [radius; 2]), Wrapping::Cylinder))
    }

    /// A cylinder of this height, with a half sphere beyond each end.
    pub fn capsule(radius: f64, height: f64) -> Result<Self> {
        if height == 0.0 {
            return Self::sphere(radius);
        }
        check_sizes("a capsule", &[radius, height])?;
        Ok(textured(&Polygons::capsule(height / 2.0, [radius; 2]), Wrapping::Cylinder))
    }

    /// A rectangle with these sides along x and y, which faces +z.
    pub fn plane(size: [f64; 2]) -> Result<Self> {
        check_sizes("a plane", &size)?;
        Ok(textured(&Polygons::rectangle(size.map(|side| side / 2.0)), Wrapping::Sides))
    }
}

fn check_sizes(shape: &str, sizes: &[f64]) -> Result<()> {
    match sizes.iter().find(|size| !SIZES.contains(size)) {
        Some(size) => Err(Error::invalid(format!(
            "the sizes of {shape} must be from 1e-8 to 1e8, not {size}"
        ))),
        None => Ok(()),
    }
}

fn textured(polygons: &Polygons, wrapping: Wrapping) -> Mesh {
    let points: Vec<DVec3> = polygons.points.iter().copied().map(DVec3::from).collect();
    let bounds = points
        .iter()
        .fold(Bounds::EMPTY, |all, point| all.union(Bounds { min: *point, max: *point }));
    let positions = Positions::Fixed(points.iter().map(|it| it.as_vec3().to_array()).collect());
    let mut draft = Draft { positions, crease: Some(CREASE_DEGREES), ..Draft::default() };
    let mut uv_corners = Vec::new();
    for polygon in &polygons.corners {
        let corners: Vec<DVec3> = polygon.iter().map(|index| points[*index as usize]).collect();
        let first = draft.uvs.values.len() as u32;
        for corner in &corners {
            let uv = wrapping.uv_at(*corner, &corners, bounds.max);
            draft.uvs.values.push(uv.as_vec2().to_array());
        }
        for (triangle, _) in fan(polygon.len()) {
            uv_corners.push(triangle.map(|corner| first + corner as u32));
        }
        draft.push_polygon(polygon);
    }
    draft.uvs.corners = Some(uv_corners);
    draft.parts = draft.whole_parts();
    Mesh { file_numbers: None, ..draft.finish().mesh }
}

impl Wrapping {
    /// For one of a polygon's corners. Pictures stand upright with z up, and read right from outside.
    fn uv_at(self, point: DVec3, polygon: &[DVec3], half_size: DVec3) -> DVec2 {
        let normal = (polygon[1] - polygon[0]).cross(polygon[2] - polygon[0]).normalize_or_zero();
        let is_level = normal.truncate() == DVec2::ZERO;
        if self == Self::Sides || is_level {
            let up = if is_level { DVec3::Y } else { DVec3::Z };
            let right = up.cross(normal);
            let share = |axis: DVec3| point.dot(axis) / half_size.dot(axis.abs()) / 2.0;
            return DVec2::new(0.5 + share(right), 0.5 - share(up));
        }
        let turns = |point: DVec3| libm::atan2(point.y, point.x) / TAU;
        let middle = turns(polygon.iter().sum()).rem_euclid(1.0);
        let own = if point.truncate() == DVec2::ZERO { middle } else { turns(point) };
        // At the seam, a corner belongs to the end that its polygon lies at.
        let around = own + (middle - own).round();
        let height = (point.z / half_size.z).clamp(-1.0, 1.0);
        let down = if self == Self::Globe { libm::acos(height) / PI } else { 0.5 - height / 2.0 };
        DVec2::new(around, down)
    }
}
