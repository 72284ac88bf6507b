//! Small triangles, for which finding spans would cost more than testing every sample in the box.

use super::setup::Setups;
use super::{Grid, Target};
use crate::pipeline::plan::SUBPIXELS;
use crate::simd::*;

#[inline(always)]
pub fn fill<S: Simd>(
    grid: &Grid<S>,
    setups: &Setups,
    lane: usize,
    id: u32,
    target: &mut impl Target,
) {
    let (top, bottom) = (setups.top[lane], setups.bottom[lane]);
    let y = grid.y + top * SUBPIXELS;
    let mut left = setups.left[lane] & -grid.step();
    while left <= setups.right[lane] {
        let x = grid.x + left * SUBPIXELS;
        let mut edges = [x; 3];
        for (edge, value) in edges.iter_mut().enumerate() {
            *value = x * setups.per_x[edge][lane]
                + y * setups.per_y[edge][lane]
                + setups.wrapped_origin[edge][lane];
        }
        let across = setups.closeness_across(lane, to_floats(x - setups.x[0][lane]));
        let mut down = to_floats(y - setups.y[0][lane]);
        let mut at = top as usize * grid.stride() + ((left as usize) << grid.shift);
        for _ in top..bottom + 1 {
            let covered = (edges[0] | edges[1] | edges[2]).simd_gt(-1);
            target.offer(at, covered, across + setups.closeness_down(lane, down), id);
            for (edge, value) in edges.iter_mut().enumerate() {
                *value += setups.per_y[edge][lane] * SUBPIXELS;
            }
            // Whole numbers, so the sum is exact.
            down += SUBPIXELS as f32;
            at += grid.stride();
        }
        left += grid.step();
    }
}
