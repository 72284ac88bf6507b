//! Where a plane cuts boxes, triangles and polygons. A plane keeps the side that its normal is on.

use glam::{DVec3, DVec4};

use crate::scene::Instance;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Within,
    Across,
    Beyond,
}

/// Where a plane crosses a triangle. Those of a solid run counter-clockwise around it, seen from
/// beyond the plane.
#[derive(Clone, Copy)]
pub struct Segment {
    pub ends: [DVec3; 2],
    pub triangle: usize,
}

pub fn distance(plane: DVec4, point: DVec3) -> f64 {
    plane.truncate().dot(point) + plane.w
}

/// Judged by its box. An instance that draws nothing lies beyond.
pub fn side_of(instance: &Instance, plane: DVec4) -> Side {
    if instance.mesh.bounds.is_empty() {
        return Side::Beyond;
    }
    let corners = instance.mesh.bounds.corners();
    let placed = corners.map(|corner| instance.world_from_object.transform_point3(corner));
    match placed.iter().filter(|corner| distance(plane, **corner) >= 0.0).count() {
        0 => Side::Beyond,
        8 => Side::Within,
        _ => Side::Across,
    }
}

/// Always from the inside out, so that both triangles on an edge get the very same point.
fn crossing(plane: DVec4, inside: DVec3, outside: DVec3) -> DVec3 {
    let kept = distance(plane, inside);
    inside + (outside - inside) * (kept / (kept - distance(plane, outside)))
}

pub fn segments(instance: &Instance, plane: DVec4) -> Vec<Segment> {
    let vertices = instance.world_positions();
    let are_within: Vec<bool> = vertices.iter().map(|it| distance(plane, *it) >= 0.0).collect();
    let is_mirrored = instance.world_from_object.matrix3.determinant() < 0.0;
    let mut segments = Vec::new();
    for (triangle, indices) in instance.mesh.triangles.iter().enumerate() {
        let sides = indices.map(|index| are_within[index as usize]);
        if sides[0] == sides[1] && sides[1] == sides[2] {
            continue;
        }
        let mut ends = [DVec3::ZERO; 2];
        for from in 0..3 {
            let to = (from + 1) % 3;
            let one = vertices[indices[from] as usize];
            let other = vertices[indices[to] as usize];
            match (sides[from], sides[to]) {
                (true, false) => ends[1] = crossing(plane, one, other),
                (false, true) => ends[0] = crossing(plane, other, one),
                _ => {}
            }
        }
        if is_mirrored {
            ends.reverse();
        }
        if ends[0] != ends[1] {
            segments.push(Segment { ends, triangle });
        }
    }
    segments
}

/// The part of a convex polygon that lies within all planes.
pub fn clip_polygon(corners: &[DVec3], planes: &[DVec4]) -> Vec<DVec3> {
    let mut polygon = corners.to_vec();
    for &plane in planes {
        let whole = std::mem::take(&mut polygon);
        for (&from, &to) in whole.iter().zip(whole.iter().cycle().skip(1)) {
            match (distance(plane, from) >= 0.0, distance(plane, to) >= 0.0) {
                (true, true) => polygon.push(from),
                (true, false) => polygon.extend([from, crossing(plane, from, to)]),
                (false, true) => polygon.push(crossing(plane, to, from)),
                (false, false) => {}
            }
        }
    }
    polygon
}
