//! The beam lattice extension: rods and balls at the vertices of a mesh.

mod lathe;

use std::collections::BTreeMap;

use glam::DVec3;

use self::lathe::{Cap, End, Lathe};
use super::properties::Properties;
use super::skin::Skin;
use super::skipped;
use super::xml::Tag;
use crate::error::Warning;
use crate::import::text::number;
use crate::import::warnings::Warnings;
use crate::mesh::{ABSENT, Positions};

/// How many sides a beam may have, finest first.
const SIDES: [u32; 5] = [24, 16, 12, 8, 4];
/// Beams get fewer sides once a model's lattices would have more triangles than this.
const AMPLE_TRIANGLES: u64 = 2_000_000;

pub(super) struct Lattice {
    radius: f64,
    min_length: f64,
    cap: Cap,
    ball_mode: BallMode,
    ball_radius: f64,
    /// The group and index for beams and balls that name none.
    default: [Option<u32>; 2],
    beams: Vec<Beam>,
    /// By vertex.
    balls: BTreeMap<u32, Ball>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BallMode {
    None,
    /// Where a `<ball>` says.
    Mixed,
    /// At every end of a beam.
    All,
}

struct Beam {
    vertices: [u32; 2],
    radii: [f64; 2],
    caps: [Cap; 2],
    group: Option<u32>,
    indices: [u32; 2],
}

#[derive(Clone, Copy)]
struct Ball {
    radius: f64,
    group: Option<u32>,
    index: u32,
}

impl Lattice {
    /// `default` is the object's group and index.
    pub fn new(tag: &Tag, default: [Option<u32>; 2], warnings: &mut Warnings) -> Self {
        // Drafts of the extension call it `clipping`.
        let clipping = tag.text("clippingmode").or_else(|| tag.text("clipping"));
        if clipping.is_some_and(|mode| mode != "none") {
            skipped::warn_of("clippingmode", warnings);
        }
        let [radius, min_length, ball_radius] = ["radius", "minlength", "ballradius"]
            .map(|name| tag.text(name).and_then(|text| number(text.trim().as_bytes())));
        let [group, index] = tag.indices(["pid", "pindex"]);
        Self {
            radius: radius.unwrap_or(0.0),
            min_length: min_length.unwrap_or(0.0),
            cap: cap(tag, "cap").unwrap_or(Cap::Sphere),
            ball_mode: match tag.text("ballmode").as_deref() {
                Some("mixed") => BallMode::Mixed,
                Some("all") => BallMode::All,
                _ => BallMode::None,
            },
            ball_radius: ball_radius.unwrap_or(0.0),
            default: [group.or(default[0]), index.or(default[1])],
            beams: Vec::new(),
            balls: BTreeMap::new(),
        }
    }

    /// Takes a beam or a ball, and ignores any other tag.
    pub fn take(&mut self, tag: &Tag) {
        match tag.name() {
            "beam" => {
                let [from, to, group, first, second] = tag.indices(["v1", "v2", "pid", "p1", "p2"]);
                let [radius, other_radius] = tag.numbers(["r1", "r2"]);
                let radius = radius.unwrap_or(self.radius);
                let first = first.or(self.default[1]).unwrap_or(0);
                self.beams.push(Beam {
                    vertices: [from, to].map(|vertex| vertex.unwrap_or(ABSENT)),
                    radii: [radius, other_radius.unwrap_or(radius)],
                    caps: ["cap1", "cap2"].map(|name| cap(tag, name).unwrap_or(self.cap)),
                    group: group.or(self.default[0]),
                    indices: [first, second.unwrap_or(first)],
                });
            }
            "ball" if self.ball_mode != BallMode::None => {
                let [vertex, group, index] = tag.indices(["vindex", "pid", "p"]);
                let ball = self.ball(tag.numbers(["r"])[0], group, index);
                self.balls.insert(vertex.unwrap_or(ABSENT), ball);
            }
            _ => {}
        }
    }

    fn ball(&self, radius: Option<f64>, group: Option<u32>, index: Option<u32>) -> Ball {
        Ball {
            radius: radius.unwrap_or(self.ball_radius),
            group: group.or(self.default[0]),
            index: index.or(self.default[1]).unwrap_or(0),
        }
    }

    /// Leaves only what is to be drawn, with the largest ball or spherical cap at each vertex.
    pub fn settle(&mut self, positions: &[[f64; 3]], warnings: &mut Warnings) {
        let exists = |vertex: &u32| {
            positions.get(*vertex as usize).is_some_and(|point| Positions::is_usable(*point))
        };
        let is_size = |radius: &f64| *radius >= 0.0 && Positions::is_usable([*radius; 3]);
        let count = self.beams.len() + self.balls.len();
        self.beams.retain(|Beam { vertices, radii, .. }| {
            vertices.iter().all(exists) && radii.iter().all(is_size) && *radii != [0.0; 2]
        });
        self.balls.retain(|vertex, ball| exists(vertex) && is_size(&ball.radius));
        let broken = count - self.beams.len() - self.balls.len();
        if broken > 0 {
            let message = "a beam or ball lacks a usable vertex or radius, and was skipped";
            warnings.add(message, Warning::new(message).times(broken as u64));
        }
        self.beams.retain(|beam| {
            let [from, to] = beam.vertices.map(|vertex| DVec3::from(positions[vertex as usize]));
            from.distance(to) > 0.0 && from.distance(to) >= self.min_length
        });

        let usual = self.ball(None, None, None);
        if self.ball_mode == BallMode::All && is_size(&usual.radius) {
            for vertex in self.beams.iter().flat_map(|beam| beam.vertices) {
                self.balls.entry(vertex).or_insert(usual);
            }
        }
        for beam in &self.beams {
            for end in (0..2).filter(|end| beam.caps[*end] == Cap::Sphere) {
                let cap =
                    Ball { radius: beam.radii[end], group: beam.group, index: beam.indices[end] };
                let ball = self.balls.entry(beam.vertices[end]).or_insert(cap);
                if cap.radius >= ball.radius {
                    *ball = cap;
                }
            }
        }
        self.balls.retain(|_, ball| ball.radius > 0.0);
    }

    fn triangle_count(&self, sides: u32) -> u64 {
        let beams = self.beams.iter().map(|beam| lathe::beam_triangles(sides, beam.caps));
        beams.sum::<u64>() + self.balls.len() as u64 * lathe::ball_triangles(sides)
    }

    /// The skin of a lattice that has been settled.
    pub fn surface(&self, positions: &[[f64; 3]], sides: u32, properties: &Properties) -> Skin {
        let centre = |vertex: u32| DVec3::from(positions[vertex as usize]);
        let mut lathe = Lathe::new(sides, properties);
        for beam in &self.beams {
            let end = |end: usize| End {
                centre: centre(beam.vertices[end]),
                radius: beam.radii[end],
                cap: beam.caps[end],
                index: beam.indices[end],
            };
            lathe.beam([end(0), end(1)], beam.group);
        }
        for (vertex, ball) in &self.balls {
            lathe.ball(centre(*vertex), ball.radius, ball.group, ball.index);
        }
        lathe.surface
    }
}

/// How many sides the beams of a model get, and how many triangles that makes.
pub(super) fn detail(lattices: &[&Lattice]) -> (u32, u64) {
    let count = |sides| lattices.iter().map(|lattice| lattice.triangle_count(sides)).sum();
    let sides = SIDES.into_iter().find(|sides| count(*sides) <= AMPLE_TRIANGLES);
    let sides = sides.unwrap_or(SIDES[SIDES.len() - 1]);
    (sides, count(sides))
}

fn cap(tag: &Tag, name: &str) -> Option<Cap> {
    match tag.text(name)?.as_str() {
        "sphere" => Some(Cap::Sphere),
        "hemisphere" => Some(Cap::Hemisphere),
        "butt" => Some(Cap::Butt),
        _ => None,
    }
}
