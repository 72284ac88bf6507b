//! Turns beams and balls into triangles, as rings around an axis.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use crate::import::threemf::finish::Finish;
use crate::import::threemf::properties::Properties;
use crate::import::threemf::skin::Skin;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cap {
    /// Left open here: all beams that meet at a vertex share one ball.
    Sphere,
    Hemisphere,
    Butt,
}

#[derive(Clone, Copy)]
pub(super) struct End {
    pub centre: DVec3,
    pub radius: f64,
    pub cap: Cap,
    /// Into the beam's property group.
    pub index: u32,
}

#[derive(Clone, Copy)]
struct Ring {
    centre: DVec3,
    /// Zero at a pole.
    radius: f64,
    /// Along the axis, and away from it.
    normal: DVec2,
    index: u32,
}

pub(super) struct Lathe<'a> {
    pub surface: Skin,
    /// Cosine and sine for each side. Their number is a multiple of four.
    circle: Vec<DVec2>,
    properties: &'a Properties,
}

pub(super) fn ball_triangles(sides: u32) -> u64 {
    u64::from(sides * (sides - 2))
}

pub(super) fn beam_triangles(sides: u32, caps: [Cap; 2]) -> u64 {
    let of_cap = |cap| match cap {
        Cap::Sphere => 0,
        Cap::Hemisphere => ball_triangles(sides) / 2,
        Cap::Butt => u64::from(sides),
    };
    2 * u64::from(sides) + of_cap(caps[0]) + of_cap(caps[1])
}

impl<'a> Lathe<'a> {
    pub fn new(sides: u32, properties: &'a Properties) -> Self {
        let quarter = (0..sides / 4).map(|side| TAU * f64::from(side) / f64::from(sides));
        let mut circle: Vec<_> =
            quarter.map(|angle| DVec2::new(libm::cos(angle), libm::sin(angle))).collect();
        // Quarter turns are exact, so poles have no radius at all.
        for side in 0..3 * circle.len() {
            circle.push(circle[side].perp());
        }
        Self { surface: Skin::default(), circle, properties }
    }

    pub fn ball(&mut self, centre: DVec3, radius: f64, group: Option<u32>, index: u32) {
        let ball = End { centre, radius, cap: Cap::Sphere, index };
        self.turn(&self.arc(ball, DVec3::Z, self.circle.len() / 2), DVec3::Z, group);
    }

    pub fn beam(&mut self, [from, to]: [End; 2], group: Option<u32>) {
        let (axis, length) = (to.centre - from.centre).normalize_and_length();
        let normal = DVec2::new(from.radius - to.radius, length).normalize_or(DVec2::Y);
        let ring = |End { centre, radius, index, .. }| Ring { centre, radius, normal, index };
        self.turn(&[ring(from), ring(to)], axis, group);
        for (end, inward) in [(from, axis), (to, -axis)] {
            let rim = Ring { normal: DVec2::NEG_X, ..ring(end) };
            match end.cap {
                Cap::Sphere => {}
                Cap::Hemisphere => {
                    self.turn(&self.arc(end, inward, self.circle.len() / 4), inward, group);
                }
                Cap::Butt => self.turn(&[Ring { radius: 0.0, ..rim }, rim], inward, group),
            }
        }
    }

    /// The rings of a sphere, from the pole that the axis points away from.
    fn arc(&self, End { centre, radius, index, .. }: End, axis: DVec3, steps: usize) -> Vec<Ring> {
        let ring = |turn: &DVec2| Ring {
            centre: centre - axis * (radius * turn.x),
            radius: radius * turn.y,
            normal: DVec2::new(-turn.x, turn.y),
            index,
        };
        self.circle[..=steps].iter().map(ring).collect()
    }

    /// Joins each ring to the next.
    fn turn(&mut self, rings: &[Ring], axis: DVec3, group: Option<u32>) {
        let Self { surface, circle, properties } = self;
        // An axis and its opposite get the same corners, so that caps fit their beam.
        let across = axis.cross(DVec3::AXES[axis.abs().min_position()]).normalize_or_zero();
        let up = axis.cross(across);
        let first = surface.positions.len() as u32;
        let sides = circle.len() as u32;
        for ring in rings {
            for outward in circle.iter().map(|turn| across * turn.x + up * turn.y) {
                let normal = axis * ring.normal.x + outward * ring.normal.y;
                surface.positions.push((ring.centre + outward * ring.radius).to_array());
                surface.normals.push(normal.as_vec3().to_array());
            }
        }
        for (number, [low, high]) in (0..).zip(rings.array_windows()) {
            let [lower, upper] = [low.index, high.index].map(|middle| {
                let indices = [low.index, middle, high.index];
                let look = |group| surface.look(properties, group, indices, Default::default());
                group.map_or_else(Finish::default, look)
            });
            for side in 0..sides {
                let [a, b] = [side, (side + 1) % sides].map(|side| first + number * sides + side);
                if low.radius != 0.0 {
                    surface.push([a, b, b + sides], &lower);
                }
                if high.radius != 0.0 {
                    surface.push([a, b + sides, a + sides], &upper);
                }
            }
        }
    }
}
