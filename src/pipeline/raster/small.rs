//! Small triangles, for which finding spans would cost more than testing every sample in the box.

use super::blocks::{Grid, pixel_offsets};
use super::setup::{Lanes, Setups};
use super::target::Target;
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS, Samples};
use crate::simd::*;

/// With edges up to this long in x and y, slopes fit in 16 bits, and edge functions in 32 bits a
/// block beyond the box.
const LONGEST_EDGE: i32 = 100 * SUBPIXELS;
/// Rows wider than this many samples are better served by spans.
const WIDEST_ROW: i32 = 96;

#[inline(always)]
pub fn fitting_lanes<S: Simd>(simd: S, setups: &Setups, samples: &Samples) -> u16 {
    let width = setups.right.load(simd, 0) - setups.left.load(simd, 0);
    bits(
        setups.longest.load(simd, 0).simd_le(LONGEST_EDGE)
            & width.simd_lt(WIDEST_ROW >> samples.shift),
    )
}

/// The walk over each lane's box: down one column of blocks after another, stepping the edge
/// functions (Pineda, 1988).
#[derive(Default)]
pub struct Walks {
    /// Each edge's value at the corner of the first block.
    edges: [Lanes<i32>; 3],
    /// Its change along x and y, as a pair.
    slopes: [Lanes<i32>; 3],
    /// Its change from block to block.
    down: [Lanes<i32>; 3],
    across: [Lanes<i32>; 3],
    /// That corner, in subpixels from the triangle's first.
    corner: [Lanes<f32>; 2],
    /// The first block's offset in the tile.
    offset: Lanes<i32>,
    /// The samples in all the pairs of scanlines that the box meets.
    height: Lanes<i32>,
    columns: Lanes<i32>,
}

impl Walks {
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, grid: &Grid<S>, setups: &Setups) {
        let simd = grid.x.simd;
        let left = setups.left.load(simd, 0) & -grid.width();
        let top = setups.top.load(simd, 0) & -2;
        let x = left << SUBPIXEL_BITS;
        let y = top << SUBPIXEL_BITS;
        for edge in 0..3 {
            let per_x = setups.per_x[edge].load(simd, 0);
            let per_y = setups.per_y[edge].load(simd, 0);
            let slopes = per_x.paired_with(per_y);
            let moved = slopes.dot_of_pairs(x.paired_with(y));
            self.edges[edge].store(0, setups.wrapped_origin[edge].load(simd, 0) + moved);
            self.slopes[edge].store(0, slopes);
            self.down[edge].store(0, per_y << (SUBPIXEL_BITS + 1));
            self.across[edge].store(0, per_x << (SUBPIXEL_BITS + grid.width_shift()));
        }
        self.corner[0].store(0, to_floats(x - setups.x[0].load(simd, 0)));
        self.corner[1].store(0, to_floats(y - setups.y[0].load(simd, 0)));
        self.offset.store(0, (pixel_offsets(left, top) << grid.shift) + grid.first as i32);
        let pairs = ((setups.bottom.load(simd, 0) - top) >> 1) + 1;
        self.height.store(0, pairs << grid.down().ilog2());
        self.columns.store(0, ((setups.right.load(simd, 0) - left) >> grid.width_shift()) + 1);
    }
}

/// The lane's box must meet the tile.
#[inline(always)]
pub fn fill<S: Simd>(
    grid: &Grid<S>,
    setups: &Setups,
    walks: &Walks,
    lane: usize,
    target: &mut impl Target,
) {
    let simd = grid.x.simd;
    let id = setups.id(lane);
    let samples = grid.x.paired_with(grid.y);
    let mut tops = [samples; 3];
    let mut steps_down = [samples; 3];
    for edge in 0..3 {
        tops[edge] = samples.dot_of_pairs(walks.slopes[edge][lane]) + walks.edges[edge][lane];
        steps_down[edge] = ints(simd, walks.down[edge][lane]);
    }
    // Whole numbers, so all sums of them are exact.
    let mut x = to_floats(grid.x) + walks.corner[0][lane];
    let top_y = to_floats(grid.y) + walks.corner[1][lane];
    let mut top = walks.offset[lane] as usize;
    let mut columns = walks.columns[lane];
    // Both loops test at their ends, since a box has at least one block.
    loop {
        let across = setups.closeness_across(lane, x);
        let mut edges = tops;
        let mut y = top_y;
        let mut at = top;
        let end = top + walks.height[lane] as usize;
        loop {
            let covered = (edges[0] | edges[1] | edges[2]).simd_gt(-1);
            target.offer(at, covered, across + setups.closeness_down(lane, y), id);
            for edge in 0..3 {
                edges[edge] += steps_down[edge];
            }
            y += (2 * SUBPIXELS) as f32;
            at += grid.down();
            if at >= end {
                break;
            }
        }
        columns -= 1;
        if columns == 0 {
            break;
        }
        for (edge, value) in tops.iter_mut().enumerate() {
            *value += walks.across[edge][lane];
        }
        x += (grid.width() * SUBPIXELS) as f32;
        top += grid.across();
    }
}
