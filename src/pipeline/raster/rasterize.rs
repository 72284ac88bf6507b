//! Choosing for each triangle the way of finding its samples that suits its size.

use super::blocks::Grid;
use super::setup::Setups;
use super::target::Target;
use super::tile::Tile;
use super::{small, spans, tiny};
use crate::pipeline::geometry::ScreenTriangle;
use crate::pipeline::plan::Samples;
use crate::simd::*;

/// Offers `target` every sample of the tile in each of `triangles`, numbered from `first_id`.
#[simd]
pub fn rasterize<S: Simd, T: Target>(
    simd: S,
    tile: &Tile,
    triangles: &[&ScreenTriangle],
    first_id: usize,
    target: &mut T,
) {
    if triangles.is_empty() {
        return;
    }
    let mut setups = Setups::default();
    let mut hits = tiny::Hits::default();
    let mut walks = small::Walks::default();
    for (first, group) in (0..).step_by(S::LANES).zip(triangles.chunks(S::LANES)) {
        prefetch_upcoming::<S>(triangles, first);
        let in_tile = setups.prepare(simd, tile, group, (first_id + first) as u32);
        let tiny =
            if T::TAKES_SINGLE_SAMPLES { tiny::choose(simd, tile, &setups, in_tile) } else { None };
        let larger = tiny.map_or(in_tile, |tiny| in_tile & !tiny.lanes);
        if larger != 0 {
            fill_blocks(simd, &tile.pass.samples, &setups, &mut walks, larger, target);
        }
        if let Some(tiny) = tiny {
            tiny::fill(simd, tile, &setups, tiny, &mut hits, target);
        }
    }
}

/// Draws the triangles of some lanes, in their order.
#[inline(always)]
pub(super) fn fill_blocks<S: Simd>(
    simd: S,
    samples: &Samples,
    setups: &Setups,
    walks: &mut small::Walks,
    lanes: u16,
    target: &mut impl Target,
) {
    let small_lanes = small::fitting_lanes(simd, setups, samples);
    for part in 0..Grid::<S>::parts(samples) {
        let grid = Grid::new(simd, samples, part);
        if lanes & small_lanes != 0 {
            walks.prepare(&grid, setups);
        }
        for lane in set_lanes(lanes) {
            if has_lane(small_lanes, lane) {
                small::fill(&grid, setups, walks, lane, target);
            } else {
                spans::fill(&grid, setups, lane, target);
            }
        }
    }
}

/// Asks for the vector of triangles that comes a few after `first`.
#[inline(always)]
pub(super) fn prefetch_upcoming<S: Simd>(triangles: &[&ScreenTriangle], first: usize) {
    let start = first + 2 * MAX_LANES;
    if let Some(upcoming) = triangles.get(start..start + S::LANES) {
        upcoming.iter().for_each(|triangle| prefetch(*triangle));
    }
}
