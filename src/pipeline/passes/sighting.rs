//! Where the surfaces are that the camera sees, from a small depth buffer. Shadow maps are fitted to
//! that (Lauritzen et al., "Sample Distribution Shadow Maps", 2011).

use glam::{DMat4, DVec3, DVec4};

use super::memory::PassMemory;
use crate::mesh::Bounds;
use crate::pipeline::plan::{Purpose, Request};

const LONGER_SIDE: u32 = 192;
/// Each range of depths that gets a map of its own ends this many times as far as the one before,
/// or farther.
const LEAST_DEPTH_RATIO: f64 = 2.5;
const MOST_RANGES: i32 = 3;

/// A surface that is seen.
#[derive(Clone, Copy)]
pub struct Sighting {
    pub place: DVec3,
    /// The side of a pixel of the picture there. It grows with the depth under perspective.
    pub pixel: f64,
}

/// From near to far.
pub struct Sightings {
    all: Vec<Sighting>,
    /// The pixels of the picture from one to the next.
    spacing: f64,
}

impl Sightings {
    pub fn new(request: &Request, memory: &mut PassMemory) -> Self {
        let picture = &request.screen;
        let longer = picture.width.max(picture.height);
        let [width, height] =
            [picture.width, picture.height].map(|side| (side * LONGER_SIDE).div_ceil(longer));
        let screen = picture.resized(width, height);
        let closeness = memory.closeness(&request.subject, request.options, &screen, Purpose::Data);
        let [x, y, z, w] = std::array::from_fn(|row| screen.clip_from_world.row(row));
        let rows = DMat4::from_cols(x, y, if screen.is_perspective { w } else { z }, DVec4::W);
        let world_from_seen = rows.transpose().inverse();
        let mut all = Vec::new();
        for (at, closeness) in (0..).zip(&closeness).filter(|(_, it)| **it > 0.0) {
            let ndc =
                |place: u32, side: u32| (f64::from(place) + 0.5) * 2.0 / f64::from(side) - 1.0;
            let closeness = f64::from(*closeness);
            let depth = if screen.is_perspective { 1.0 / closeness } else { 1.0 };
            let third = if screen.is_perspective { depth } else { closeness };
            let seen =
                DVec3::new(ndc(at % width, width) * depth, ndc(at / width, height) * depth, third);
            let pixel = f64::from(picture.pixel_size) * picture.unit * depth;
            all.push(Sighting { place: world_from_seen.transform_point3(seen), pixel });
        }
        memory.spares.give_back(closeness);
        all.sort_by(|one, other| one.pixel.total_cmp(&other.pixel));
        Self { all, spacing: f64::from(longer) / f64::from(LONGER_SIDE) }
    }

    /// All of them, and then ever nearer shares.
    pub fn ranges(&self) -> Vec<&[Sighting]> {
        let Some((nearest, farthest)) = self.all.first().zip(self.all.last()) else {
            return Vec::new();
        };
        let ratio = libm::pow(farthest.pixel / nearest.pixel, 1.0 / f64::from(MOST_RANGES));
        let mut ranges = vec![&self.all[..]];
        let mut limit = nearest.pixel;
        for _ in 1..MOST_RANGES {
            limit *= ratio.max(LEAST_DEPTH_RATIO);
            let count = self.all.partition_point(|sighting| sighting.pixel <= limit);
            if count < self.all.len() {
                ranges.insert(1, &self.all[..count]);
            }
        }
        ranges
    }

    /// A box around some of them along any axes, with room for what lies between them.
    pub fn bounds(&self, some: &[Sighting], map: impl Fn(DVec3) -> DVec3) -> Bounds {
        let pixel = some.last().map_or(0.0, |farthest| farthest.pixel);
        Bounds::around(some.iter().map(|sighting| map(sighting.place)))
            .widened(2.0 * self.spacing * pixel)
    }
}
