//! The crease angle for meshes whose user names none.

use glam::Vec3;
use rayon::prelude::*;

use super::GRAIN;

/// Keeps 45° chamfers hard, and rounds a ten-sided cylinder.
const MADE: f32 = 40.0;
/// A scan has no hard edges, only places where its triangles are too coarse.
const SCANNED: f32 = 100.0;
/// About this many triangles' edges are looked at.
const SAMPLE: usize = 4096;
const LEAST_EDGES: usize = 1000;

/// A scan shows in how its edges bend: few are flat, where a made part has a flat diagonal in every
/// quad, and sharp bends are rarer than moderate ones. `sites` has three positions a triangle.
pub(super) fn default_crease(sites: &[u32], normal: impl Fn(usize) -> Vec3) -> f32 {
    if sites.len() < 2 * LEAST_EDGES {
        return MADE;
    }
    // Choosing by position finds both sides of each chosen edge.
    let skipped = (sites.len() / 3 / SAMPLE).next_power_of_two() as u32 - 1;
    let triangles = sites.as_chunks::<3>().0.par_iter().enumerate().with_min_len(4 * GRAIN);
    let mut sides: Vec<(u32, u32, usize)> = triangles
        .filter(|(_, corners)| corners.iter().any(|site| site & skipped == 0))
        .flat_map_iter(|(face, &[a, b, c])| {
            [(a, b), (b, c), (c, a)].map(|(from, to)| (from.min(to), from.max(to), face))
        })
        .filter(|(low, ..)| low & skipped == 0)
        .collect();
    sides.sort_unstable_by_key(|(low, high, _)| u64::from(*low) << 32 | u64::from(*high));

    let cosines = [0.5f32, MADE / 2.0, MADE].map(|degrees| libm::cosf(degrees.to_radians()));
    let mut counts = [0; 4];
    for edge in sides.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
        if let [one, other] = edge {
            let cosine = normal(one.2).dot(normal(other.2));
            counts[cosines.iter().filter(|bound| cosine < **bound).count()] += 1;
        }
    }
    let ([flat, _, moderate, sharp], edges) = (counts, counts.iter().sum::<usize>());
    if edges >= LEAST_EDGES && flat * 5 < edges && moderate > sharp { SCANNED } else { MADE }
}
