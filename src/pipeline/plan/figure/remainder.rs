//! What sections leave of a scene, as marks that a camera can be fitted to.

use std::sync::Arc;

use glam::{DAffine3, DVec3, DVec4};

use super::cut::{Side, clip_polygon, distance, side_of};
use crate::mesh::{Bounds, Mesh, Part, Topology};
use crate::parallel;
use crate::scene::Instance;

/// Instances that reach as far as what lies within all planes. `None` if there is no plane, or
/// nothing is left.
pub fn within(instances: &[Instance], planes: &[DVec4]) -> Option<Vec<Instance>> {
    if planes.is_empty() {
        return None;
    }
    let left = parallel::map(instances, |instance| {
        let sides = || planes.iter().map(|plane| side_of(instance, *plane));
        if sides().all(|side| side == Side::Within) {
            return Some(instance.clone());
        }
        if sides().any(|side| side == Side::Beyond) {
            return None;
        }
        let corners = corners_within(instance, planes);
        let has_spheres = !instance.mesh.points.is_empty();
        (!corners.is_empty()).then(|| if has_spheres { points(&corners) } else { marks(&corners) })
    });
    let left: Vec<Instance> = left.into_iter().flatten().collect();
    (!left.is_empty()).then_some(left)
}

fn corners_within(instance: &Instance, planes: &[DVec4]) -> Vec<DVec3> {
    let vertices = instance.world_positions();
    let is_within = |point: &DVec3| planes.iter().all(|plane| distance(*plane, *point) >= 0.0);
    let are_within: Vec<bool> = vertices.iter().map(is_within).collect();
    let mut corners: Vec<DVec3> = vertices.iter().copied().filter(is_within).collect();
    let lines = instance.mesh.lines.iter().map(|&[from, to]| [from, to, to]);
    for indices in instance.mesh.triangles.iter().copied().chain(lines) {
        let triangle = indices.map(|index| vertices[index as usize]);
        let is_beyond = |plane: &DVec4| triangle.iter().all(|it| distance(*plane, *it) < 0.0);
        if !indices.iter().all(|index| are_within[*index as usize]) && !planes.iter().any(is_beyond)
        {
            corners.extend(clip_polygon(&triangle, planes));
        }
    }
    corners
}

/// Vertices alone, which draw nothing.
pub fn marks(places: &[DVec3]) -> Instance {
    placed(places, Mesh::empty())
}

fn points(places: &[DVec3]) -> Instance {
    let mut mesh = Mesh::empty();
    mesh.points = (0..places.len() as u32).collect();
    mesh.parts = vec![Part::new(Topology::Points, 0..places.len(), None)];
    placed(places, mesh)
}

pub fn lines(segments: &[[DVec3; 2]]) -> Instance {
    let mut mesh = Mesh::empty();
    mesh.lines = (0..segments.len() as u32).map(|line| [2 * line, 2 * line + 1]).collect();
    mesh.parts = vec![Part::new(Topology::Lines, 0..segments.len(), None)];
    placed(segments.as_flattened(), mesh)
}

/// Gives a mesh its vertices, about their middle and at a scale at which `f32` holds them well.
pub fn placed(places: &[DVec3], mut mesh: Mesh) -> Instance {
    let bounds = Bounds::around(places.iter().copied());
    let center = bounds.center();
    let longest = bounds.size().max_element();
    let scale = if longest > 0.0 { longest } else { 1.0 };
    let narrowed = |place: &DVec3| ((*place - center) / scale).as_vec3().to_array();
    mesh.positions = places.iter().map(narrowed).collect::<Vec<_>>().into();
    let pose = DAffine3::from_translation(center) * DAffine3::from_scale(DVec3::splat(scale));
    Instance::new(Arc::new(mesh.measured()), pose, 0)
}
