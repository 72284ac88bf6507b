//! Small triangles, for which finding spans would cost more than testing every sample in the box.

use super::setup::{Lanes, Setups};
use super::{Grid, Target};
use crate::pipeline::geometry::TILE_WIDTH;
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::*;

/// The walk over each lane's box: down one column of vectors after another.
#[derive(Default)]
pub struct Walks {
    /// Each edge's sum at the corner of the first vector.
    edges: [Lanes<i32>; 3],
    /// Its change along x and y, as a pair.
    slopes: [Lanes<i32>; 3],
    per_row: [Lanes<i32>; 3],
    per_column: [Lanes<i32>; 3],
    /// That corner, in subpixels from the triangle's first.
    corner: [Lanes<f32>; 2],
    /// The first vector's offset in the tile.
    offset: Lanes<i32>,
    /// The samples in all the rows of the tile that the box meets.
    height: Lanes<i32>,
    columns: Lanes<i32>,
}

impl Walks {
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, grid: &Grid<S>, setups: &Setups) {
        let (simd, step_shift) = (grid.x.simd, S::LANES.ilog2() - grid.shift);
        let (left, top) = (setups.left.load(simd, 0) & -grid.step(), setups.top.load(simd, 0));
        let (x, y) = (left << SUBPIXEL_BITS, top << SUBPIXEL_BITS);
        for edge in 0..3 {
            let (per_x, per_y) =
                (setups.per_x[edge].load(simd, 0), setups.per_y[edge].load(simd, 0));
            let slopes = per_x.paired_with(per_y);
            let moved = slopes.dot_of_pairs(x.paired_with(y));
            self.edges[edge].store(0, setups.wrapped_origin[edge].load(simd, 0) + moved);
            self.slopes[edge].store(0, slopes);
            self.per_row[edge].store(0, per_y << SUBPIXEL_BITS);
            self.per_column[edge].store(0, per_x << (SUBPIXEL_BITS + step_shift));
        }
        self.corner[0].store(0, to_floats(x - setups.x[0].load(simd, 0)));
        self.corner[1].store(0, to_floats(y - setups.y[0].load(simd, 0)));
        self.offset.store(0, ((top << TILE_WIDTH.ilog2()) + left) << grid.shift);
        let rows = setups.bottom.load(simd, 0) - top + 1;
        self.height.store(0, rows << (TILE_WIDTH.ilog2() + grid.shift));
        self.columns.store(0, ((setups.right.load(simd, 0) - left) >> step_shift) + 1);
    }
}

/// The lane's box must meet the tile.
#[inline(always)]
pub fn fill<S: Simd>(
    grid: &Grid<S>,
    setups: &Setups,
    walks: &Walks,
    lane: usize,
    id: u32,
    target: &mut impl Target,
) {
    let (simd, samples) = (grid.x.simd, grid.x.paired_with(grid.y));
    let (mut tops, mut per_row) = ([samples; 3], [samples; 3]);
    for edge in 0..3 {
        tops[edge] = samples.dot_of_pairs(walks.slopes[edge][lane]) + walks.edges[edge][lane];
        per_row[edge] = ints(simd, walks.per_row[edge][lane]);
    }
    // Whole numbers, so all sums of them are exact.
    let mut x = to_floats(grid.x) + walks.corner[0][lane];
    let y = to_floats(grid.y) + walks.corner[1][lane];
    let (mut top, mut columns) = (walks.offset[lane] as usize, walks.columns[lane]);
    loop {
        let across = setups.closeness_across(lane, x);
        let (mut edges, mut down, mut at) = (tops, y, top);
        let end = top + walks.height[lane] as usize;
        loop {
            let covered = (edges[0] | edges[1] | edges[2]).simd_gt(-1);
            target.offer(at, covered, across + setups.closeness_down(lane, down), id);
            for edge in 0..3 {
                edges[edge] += per_row[edge];
            }
            down += SUBPIXELS as f32;
            at += grid.stride();
            if at >= end {
                break;
            }
        }
        columns -= 1;
        if columns == 0 {
            break;
        }
        for (edge, value) in tops.iter_mut().enumerate() {
            *value += walks.per_column[edge][lane];
        }
        x += (grid.step() * SUBPIXELS) as f32;
        top += S::LANES;
    }
}
