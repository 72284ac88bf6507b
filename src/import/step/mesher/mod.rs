//! From a face's surface and edges to triangles.
//!
//! Each edge is cut once, and both its faces use those very points, so solids close. A face's loops
//! are laid out in its surface's u and v, and filled there with a constrained Delaunay triangulation.

mod boundary;
mod chart;
mod edge;
mod layout;
mod loops;
mod seam;
mod tolerance;
mod triangulation;

use glam::DVec3;

use self::chart::Chart;
pub use self::edge::Edge;
use self::layout::Layout;
pub use self::tolerance::Tolerance;
use super::geometry::{Frame, Surface};
use crate::error::{Error, Result};
use crate::import::assembly::Budget;
use crate::mesh::fan;

#[derive(Clone, Default)]
pub struct FaceMesh {
    pub positions: Vec<DVec3>,
    /// Zero where there is none.
    pub normals: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl FaceMesh {
    pub fn reverse(&mut self) {
        self.normals.iter_mut().for_each(|normal| *normal = -*normal);
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
}

/// Each loop has the face on its left, seen from the surface's front, and ends before its first
/// point. One of a single point marks a pole. Without any, the face is the whole surface.
pub fn mesh_face(
    surface: &Surface,
    loops: &[Vec<DVec3>],
    tolerance: Tolerance,
    budget: &Budget,
) -> Result<FaceMesh> {
    let turned = with_poles_aside(surface, loops);
    let chart = Chart::new(turned.as_ref().unwrap_or(surface), tolerance);
    let mut traced = Vec::new();
    for points in loops.iter().filter(|points| points.len() > 1) {
        budget.spend(points.len() * chart.cost_of_point())?;
        // A seam means nothing on a sphere that has been turned.
        let seamless = turned.is_some().then(|| without_spikes(points));
        let points = seamless.as_ref().unwrap_or(points);
        if points.len() > 1 {
            traced.push(loops::trace(&chart, points)?);
        }
    }
    let layout = Layout::new(&chart, traced)?;
    let mesh = triangulation::fill(&chart, &layout, budget)?;
    if !mesh.triangles.is_empty() {
        return Ok(mesh);
    }
    if !loops.iter().all(|points| is_sliver(points, tolerance)) {
        return Err(Error::invalid("its edges enclose nothing of its surface"));
    }
    Ok(loops.first().map(|points| filled_sliver(points)).unwrap_or_default())
}

/// Keeps a solid closed where a face has no room for triangles of its own.
fn filled_sliver(points: &[DVec3]) -> FaceMesh {
    FaceMesh {
        positions: points.to_vec(),
        normals: vec![DVec3::ZERO; points.len()],
        triangles: fan(points.len()).map(|(corners, _)| corners.map(|it| it as u32)).collect(),
    }
}

/// Whether a loop is too small or too thin to be missed.
fn is_sliver(points: &[DVec3], tolerance: Tolerance) -> bool {
    let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let most_area = (tolerance.chord * tolerance.chord).max(tolerance.slack() * length);
    vector_area(points).length() <= most_area
}

/// Drops each stretch that the loop runs out along and straight back.
fn without_spikes(points: &[DVec3]) -> Vec<DVec3> {
    let mut kept: Vec<DVec3> = Vec::with_capacity(points.len());
    for &point in points {
        if kept.len() >= 2 && kept[kept.len() - 2] == point {
            kept.pop();
        } else {
            kept.push(point);
        }
    }
    // The same where the loop closes.
    let mut rest = &kept[..];
    loop {
        rest = match rest {
            [_, second, .., last] if second == last => &rest[1..rest.len() - 1],
            [first, .., before_last, _] if first == before_last => &rest[..rest.len() - 2],
            _ => break,
        };
    }
    if rest.len() < 3 { Vec::new() } else { rest.to_vec() }
}

/// Newell's sum.
pub fn vector_area(points: &[DVec3]) -> DVec3 {
    let sides = points.windows(2).map(|pair| (pair[0] - points[0]).cross(pair[1] - points[0]));
    sides.sum::<DVec3>() / 2.0
}

/// A sphere is the same about any axis. Near a pole, a short edge would sweep through all of u.
fn with_poles_aside(surface: &Surface, loops: &[Vec<DVec3>]) -> Option<Surface> {
    const CLEAR_COSINE: f64 = 0.95;
    const AXIS_COUNT: u32 = 40;
    let Surface::Sphere { frame, radius } = *surface else { return None };
    let points = || loops.iter().filter(|points| points.len() > 1).flatten();
    let nearness = |axis: &DVec3| {
        let height = |point: &DVec3| ((point - frame.origin).dot(*axis) / radius).abs();
        points().map(height).fold(0.0, f64::max)
    };
    if nearness(&frame.axes.z_axis) < CLEAR_COSINE {
        return None;
    }
    // A Fibonacci spiral spreads them evenly over half the sphere.
    let axes = (0..AXIS_COUNT).map(|number| {
        let height = (f64::from(number) + 0.5) / f64::from(AXIS_COUNT);
        let (sine, cosine) = libm::sincos(f64::from(number) * 2.399_963);
        let spread = (1.0 - height * height).sqrt();
        frame.axes * DVec3::new(spread * cosine, spread * sine, height)
    });
    let axis = axes.min_by(|one, other| nearness(one).total_cmp(&nearness(other)))?;
    Some(Surface::Sphere {
        frame: Frame::new(frame.origin, axis.normalize(), frame.axes.z_axis),
        radius,
    })
}
