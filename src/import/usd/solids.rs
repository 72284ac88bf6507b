//! The shapes that USD has names for: cube, plane, sphere, cylinder, cone and capsule.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::stage::Prim;

/// Around the axis; a quarter of them from the equator to a pole.
const SIDES: usize = 48;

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
        let (mut points, polygons) = match self.kind {
            Kind::Cube => {
                let corner =
                    |bits: u32| [1, 2, 4].map(|bit| if bits & bit == 0 { -half } else { half });
                let sides = [
                    [0, 2, 3, 1],
                    [4, 5, 7, 6],
                    [0, 1, 5, 4],
                    [2, 6, 7, 3],
                    [0, 4, 6, 2],
                    [1, 3, 7, 5],
                ];
                ((0..8).map(corner).collect(), sides.map(Vec::from).into())
            }
            Kind::Plane => {
                // The width runs along x, or along z if x is the axis.
                let (u, v) = if self.axis == 2 { (first, second) } else { (second, first) };
                (
                    vec![[-u, -v, 0.0], [u, -v, 0.0], [u, v, 0.0], [-u, v, 0.0]],
                    vec![vec![0, 1, 2, 3]],
                )
            }
            Kind::Frustum => lathe(vec![[0.0, -half], [first, -half], [second, half], [0.0, half]]),
            Kind::Capsule => {
                let steps = SIDES / 4;
                let arc = |radius: f64, side: f64| {
                    (0..=steps).map(move |step| {
                        let sine = |step| libm::sin(step as f64 / steps as f64 * FRAC_PI_2);
                        [radius * sine(step), side * (half + radius * sine(steps - step))]
                    })
                };
                lathe(arc(first, -1.0).chain(arc(second, 1.0).rev()).collect())
            }
        };
        points.iter_mut().for_each(|point: &mut [f64; 3]| point.rotate_left(2 - self.axis));
        (points, polygons)
    }
}

/// Turns radii and heights, from the bottom up, around the z axis.
fn lathe(mut outline: Vec<[f64; 2]>) -> (Vec<[f64; 3]>, Vec<Vec<u32>>) {
    outline.dedup();
    let ring = |&[radius, height]: &[f64; 2]| {
        let angles = (0..SIDES).map(|side| libm::sincos(side as f64 / SIDES as f64 * TAU));
        angles.map(move |(sine, cosine)| [radius * cosine, radius * sine, height])
    };
    let point = |ring: usize, side: usize| {
        (ring * SIDES + if outline[ring][0] == 0.0 { 0 } else { side % SIDES }) as u32
    };
    let polygon = |ring: usize, side: usize| {
        let corners = [(ring, side), (ring, side + 1), (ring + 1, side + 1), (ring + 1, side)];
        let mut corners = Vec::from(corners.map(|(ring, side)| point(ring, side)));
        corners.dedup();
        corners
    };
    let polygons = (0..(outline.len() - 1) * SIDES).map(|at| polygon(at / SIDES, at % SIDES));
    (outline.iter().flat_map(ring).collect(), polygons.filter(|it| it.len() > 2).collect())
}
