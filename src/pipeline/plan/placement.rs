//! An instance's matrices for one pass, and frustum culling.

use std::ops::Range;

use glam::{DMat3, DMat4, DVec3, DVec4, Vec4};

use super::screen::Screen;
use crate::color::Color;
use crate::mesh::{Bounds, Mesh};
use crate::scene::{FrontFace, Instance};

/// An instance as one pass sees it.
pub struct Placement<'a> {
    pub mesh: &'a Mesh,
    /// Rows.
    pub clip_from_object: [[f32; 4]; 4],
    /// The user's clip planes in object space.
    pub planes: Vec<[f32; 4]>,
    pub shading_from_object: [[f32; 4]; 3],
    /// The inverse transpose of that, up to a positive factor.
    pub normal_from_object: [[f32; 3]; 3],
    /// Whether that is the identity.
    pub keeps_normals: bool,
    pub is_mirrored: bool,
    /// Whether front faces run clockwise in the picture.
    pub fronts_run_clockwise: bool,
    pub first_object: u32,
    /// Triangles in the instances before this one.
    pub first_face: u32,
    pub color: Option<Color>,
    /// Which of the list's draws are its own.
    pub draws: Range<usize>,
}

impl<'a> Placement<'a> {
    pub fn new(
        instance: &'a Instance,
        screen: &Screen,
        planes: &[DVec4],
        front_face: FrontFace,
    ) -> Self {
        let world_from_object = DMat4::from(instance.world_from_object);
        let rows = |matrix: DMat4, row: usize| matrix.row(row).as_vec4().to_array();
        let clip_from_object = screen.clip_from_world * world_from_object;
        let shading_from_object =
            DMat4::from(screen.shading_from_world * instance.world_from_object);
        let to_object = |plane: &DVec4| {
            let plane = world_from_object.transpose() * *plane;
            (plane / plane.truncate().length().max(f64::MIN_POSITIVE)).as_vec4().to_array()
        };

        // Cofactors are the inverse transpose times the determinant, and exist even for a scale of 0.
        let DMat3 { x_axis, y_axis, z_axis } = rescaled(instance.world_from_object.matrix3);
        let cofactors =
            DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis));
        let is_mirrored = x_axis.dot(cofactors.x_axis) < 0.0;
        let normal_from_object = rescaled(cofactors) * if is_mirrored { -1.0 } else { 1.0 };
        Self {
            mesh: &instance.mesh,
            clip_from_object: std::array::from_fn(|row| rows(clip_from_object, row)),
            planes: planes.iter().map(to_object).collect(),
            shading_from_object: std::array::from_fn(|row| rows(shading_from_object, row)),
            normal_from_object: std::array::from_fn(|row| {
                normal_from_object.row(row).as_vec3().to_array()
            }),
            keeps_normals: normal_from_object == DMat3::IDENTITY,
            is_mirrored,
            fronts_run_clockwise: is_mirrored
                ^ screen.is_mirrored
                ^ (front_face == FrontFace::Clockwise),
            first_object: instance.first_object,
            first_face: 0,
            color: instance.color,
            draws: 0..0,
        }
    }

    /// Roughly how large a unit of object space is in the picture, around the middle of the mesh.
    pub fn pixels_per_unit(&self, screen: &Screen) -> f32 {
        let [_, y, _, w] = self.clip_from_object.map(Vec4::from);
        let bounds = &self.mesh.bounds;
        let at_center = w.dot(bounds.center().as_vec3().extend(1.0));
        // An eye within the mesh still has most of it at some distance.
        let from_within = w.truncate().length() * bounds.size().length() as f32 / 4.0;
        y.truncate().length() * screen.height as f32 / 2.0 / at_center.max(from_within)
    }

    /// The square of the mesh's diagonal in pixels, over its triangles. That of a scanned figure is
    /// about twice what one triangle covers.
    pub fn pixels_per_triangle(&self, screen: &Screen) -> f32 {
        let diagonal = self.mesh.bounds.size().length() as f32 * self.pixels_per_unit(screen);
        diagonal * diagonal / self.mesh.triangles.len() as f32
    }

    /// Frustum culling: whether a box in object space lies wholly outside one of the planes, which
    /// are sums of the matrix's rows (Gribb and Hartmann, 2001).
    pub fn cannot_see(&self, bounds: &Bounds) -> bool {
        let wide = |row: &[f32; 4]| DVec4::from(row.map(f64::from));
        let [x, y, z, w] = self.clip_from_object.each_ref().map(wide);
        let mut planes =
            [w + x, w - x, w + y, w - y, w - z, z].into_iter().chain(self.planes.iter().map(wide));
        let center = bounds.center().extend(1.0);
        let half_size = bounds.size() / 2.0;
        planes.any(|plane| {
            let rounding = 1e-6 * plane.abs().dot(center.abs() + half_size.extend(0.0));
            plane.dot(center) + plane.truncate().abs().dot(half_size) < -rounding
        })
    }
}

/// The same matrix with its greatest entry brought to 1.
fn rescaled(matrix: DMat3) -> DMat3 {
    let greatest: DVec3 = matrix.x_axis.abs().max(matrix.y_axis.abs()).max(matrix.z_axis.abs());
    matrix / greatest.max_element().max(f64::MIN_POSITIVE)
}
