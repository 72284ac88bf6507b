//! The crease angle for meshes whose user names none.

use glam::Vec3;

use super::GRAIN;
use crate::parallel;

/// Keeps 45° chamfers hard, and rounds a ten-sided cylinder.
const MADE: f32 = 40.0;
/// A scan has no hard edges, only places where its triangles are too coarse.
const SCANNED: f32 = 100.0;
/// About this many triangles' edges are looked at.
const SAMPLE: usize = 4096;
const LEAST_EDGES: usize = 1000;

/// One face's side of an edge, between two positions.
#[derive(Clone, Copy)]
struct Side {
    low: u32,
    high: u32,
    face: usize,
}

impl Side {
    /// The same for both sides.
    fn edge(&self) -> u64 {
        u64::from(self.low) << 32 | u64::from(self.high)
    }
}

/// A scan shows in how its edges bend: few are flat, where a made part has a flat diagonal in every
/// quad, and sharp bends are rarer than moderate ones. `sites` has three positions a triangle.
pub(super) fn default_crease(sites: &[u32], normal: impl Fn(usize) -> Vec3) -> f32 {
    if sites.len() < 2 * LEAST_EDGES {
        return MADE;
    }
    // Choosing by position finds both sides of each chosen edge: those whose lower position has
    // none of these bits.
    let skipped = (sites.len() / 3 / SAMPLE).next_power_of_two() as u32 - 1;
    let triangles = sites.as_chunks::<3>().0;
    let sides = parallel::map(parallel::ranges(triangles.len(), 4 * GRAIN), |faces| {
        let mut sides = Vec::new();
        for (face, &[a, b, c]) in faces.clone().zip(&triangles[faces]) {
            if [a, b, c].iter().any(|site| site & skipped == 0) {
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    let side = Side { low: from.min(to), high: from.max(to), face };
                    if side.low & skipped == 0 {
                        sides.push(side);
                    }
                }
            }
        }
        sides
    });
    let mut sides = sides.concat();
    sides.sort_unstable_by_key(Side::edge);

    let cosines = [0.5f32, MADE / 2.0, MADE].map(|degrees| libm::cosf(degrees.to_radians()));
    let mut counts = [0; 4];
    for edge in sides.chunk_by(|one, other| one.edge() == other.edge()) {
        if let [one, other] = edge {
            let cosine = normal(one.face).dot(normal(other.face));
            counts[cosines.iter().filter(|bound| cosine < **bound).count()] += 1;
        }
    }
    let [flat, _, moderate, sharp] = counts;
    let edges = counts.iter().sum::<usize>();
    if edges >= LEAST_EDGES && flat * 5 < edges && moderate > sharp { SCANNED } else { MADE }
}
