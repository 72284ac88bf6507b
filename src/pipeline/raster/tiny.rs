//! Tiny triangles, one to a lane: each would fill only a lane or two of a vector of samples.

use super::blocks::pixel_offsets;
use super::setup::Setups;
use super::target::Target;
use super::tile::Tile;
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::*;

/// The most samples that are tried for each triangle.
const MOST_TRIES: usize = 16;
/// Tries of all lanes that cost as much as filling one small triangle.
const TRIES_PER_TRIANGLE: usize = 4;

/// The samples that a vector of triangles covers.
#[derive(Default)]
pub struct Hits {
    /// The offset in the tile, and above it the triangle's lane.
    places: Aligned<u32, { (MOST_TRIES + 1) * MAX_LANES }>,
    closeness: Aligned<f32, { (MOST_TRIES + 1) * MAX_LANES }>,
}

/// Triangles that are best filled here.
#[derive(Clone, Copy)]
pub struct Tiny {
    pub lanes: u16,
    /// The most pixels that any of their boxes spans.
    side: i32,
}

#[inline(always)]
pub fn choose<S: Simd>(simd: S, tile: &Tile, setups: &Setups, in_tile: u16) -> Option<Tiny> {
    let shift = tile.pass.samples.shift;
    let pixels = (setups.longest.load(simd, 0) >> SUBPIXEL_BITS) + 1;
    let is_tiny = pixels.simd_le([4, 2, 2, 1][shift as usize % 4]);
    let lanes = in_tile & bits(is_tiny);
    if lanes == 0 {
        return None;
    }
    let side = is_tiny.select(pixels, ints(simd, 1)).reduce_max();
    let pays =
        lanes.count_ones() as usize * TRIES_PER_TRIANGLE >= ((side * side) as usize) << shift;
    pays.then_some(Tiny { lanes, side })
}

#[inline(always)]
pub fn fill<S: Simd>(
    simd: S,
    tile: &Tile,
    setups: &Setups,
    tiny: Tiny,
    hits: &mut Hits,
    target: &mut impl Target,
) {
    let Tiny { lanes, side } = tiny;
    let samples = &tile.pass.samples;
    let first_x = setups.x[0].load(simd, 0);
    let top = setups.y[0].load(simd, 0);
    let left = first_x.min(setups.x[1].load(simd, 0)).min(setups.x[2].load(simd, 0));
    let last_x = tile.width as i32 * SUBPIXELS - 1;
    let last_y = tile.height as i32 * SUBPIXELS - 1;
    let mut tries = 0;
    let mut covered = [0; MOST_TRIES];
    for sample in 0..samples.count() {
        let mut y = top + ((samples.y[sample] - top) & (SUBPIXELS - 1));
        for _ in 0..side {
            let mut x = left + ((samples.x[sample] - left) & (SUBPIXELS - 1));
            let mut edges = [x; 3];
            for (edge, value) in edges.iter_mut().enumerate() {
                *value = x * setups.per_x[edge].load(simd, 0)
                    + y * setups.per_y[edge].load(simd, 0)
                    + setups.wrapped_origin[edge].load(simd, 0);
            }
            let down = to_floats(y - top) * setups.closeness[2].load(simd, 0);
            let pixel = pixel_offsets(x >> SUBPIXEL_BITS, y >> SUBPIXEL_BITS);
            let mut place = (pixel << samples.shift) + (lane_numbers(simd) << 16) + sample as i32;
            for _ in 0..side {
                let signs = edges[0] | edges[1] | edges[2] | x | (last_x - x) | y | (last_y - y);
                covered[tries % MOST_TRIES] = lanes & bits(signs.simd_gt(-1));
                let across = to_floats(x - first_x) * setups.closeness[1].load(simd, 0)
                    + setups.closeness[0].load(simd, 0);
                hits.closeness.store(tries % MOST_TRIES * S::LANES, across + down);
                hits.places.store(tries % MOST_TRIES * S::LANES, place.bitcast::<Words<S>>());
                tries += 1;

                for (edge, value) in edges.iter_mut().enumerate() {
                    *value += setups.per_x[edge].load(simd, 0) << SUBPIXEL_BITS;
                }
                x += SUBPIXELS;
                place += 2 * samples.count() as i32;
            }
            y += SUBPIXELS;
        }
    }
    let mut len = 0;
    for (number, covered) in covered[..tries].iter().enumerate() {
        hits.closeness.store(len, hits.closeness.load(simd, number * S::LANES).compress(*covered));
        hits.places.store(len, hits.places.load(simd, number * S::LANES).compress(*covered));
        len += covered.count_ones() as usize;
    }
    for (place, closeness) in hits.places[..len].iter().zip(&*hits.closeness) {
        target.offer_sample(*place as u16 as usize, *closeness, setups.first_id + (place >> 16));
    }
}
