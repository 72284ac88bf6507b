//! The shapes that USD has names for: cube, plane, sphere, cylinder, cone and capsule.

use super::stage::Prim;
use crate::mesh::Polygons;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Cube,
    Plane,
    /// Flat ends, of any two radii.
    Frustum,
    /// Round ends.
    Capsule,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Solid {
    kind: Kind,
    axis: usize,
    /// The bits of half its length along the axis, and of two more measures.
    measures: [u64; 3],
}

impl Solid {
    pub fn of(prim: Prim) -> Option<Self> {
        let number = |name, default| prim.number(name).unwrap_or(default);
        let round = |height, radius| {
            let radius = number("radius", radius);
            [
                number("height", height) / 2.0,
                number("radiusBottom", radius),
                number("radiusTop", radius),
            ]
        };
        let (kind, measures) = match prim.kind() {
            "Cube" => (Kind::Cube, [number("size", 2.0) / 2.0; 3]),
            "Plane" => {
                (Kind::Plane, [0.0, number("width", 2.0) / 2.0, number("length", 2.0) / 2.0])
            }
            "Sphere" => (Kind::Capsule, round(0.0, 1.0)),
            "Capsule" | "Capsule_1" => (Kind::Capsule, round(1.0, 0.5)),
            "Cylinder" | "Cylinder_1" => (Kind::Frustum, round(2.0, 1.0)),
            "Cone" => (Kind::Frustum, [number("height", 2.0) / 2.0, number("radius", 1.0), 0.0]),
            _ => return None,
        };
        let axis = ["X", "Y"].iter().position(|name| prim.text("axis") == Some(name)).unwrap_or(2);
        Some(Self { kind, axis, measures: measures.map(f64::to_bits) })
    }

    pub fn polygons(&self) -> (Vec<[f64; 3]>, Vec<Vec<u32>>) {
        let [half, first, second] = self.measures.map(f64::from_bits);
        let Polygons { mut points, corners } = match self.kind {
            Kind::Cube => Polygons::cuboid([half; 3]),
            // The width runs along x, or along z if x is the axis.
            Kind::Plane if self.axis == 2 => Polygons::rectangle([first, second]),
            Kind::Plane => Polygons::rectangle([second, first]),
            Kind::Frustum => Polygons::frustum(half, [first, second]),
            Kind::Capsule => Polygons::capsule(half, [first, second]),
        };
        points.iter_mut().for_each(|point| point.rotate_left(2 - self.axis));
        (points, corners)
    }
}
