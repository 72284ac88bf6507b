//! A hierarchical z-buffer: the farthest closeness in ever larger cells of the screen.

use super::cull::PixelBoxes;
use crate::simd::*;

/// The side in pixels of the first level's cells. Each further level doubles it.
pub const CELL: usize = 2;

#[derive(Default)]
pub struct DepthPyramid {
    /// The levels one after another, and room to read four cells at the last.
    cells: Vec<f32>,
    starts: [u32; MAX_LANES],
    /// The width and height of each level.
    sizes: Vec<[usize; 2]>,
    /// The last column and row of pixels.
    last: [i32; 2],
}

impl DepthPyramid {
    /// Makes it hide nothing.
    pub fn reset(&mut self, width: usize, height: usize) {
        let first = [width, height].map(|side| side.div_ceil(CELL));
        let halved =
            |size: &[usize; 2]| (*size != [1, 1]).then(|| size.map(|side| side.div_ceil(2)));
        self.sizes = std::iter::successors(Some(first), halved).collect();
        self.last = [width as i32 - 1, height as i32 - 1];
        let mut total = 0;
        for (start, [width, height]) in self.starts.iter_mut().zip(&self.sizes) {
            *start = total as u32;
            total += width * height;
        }
        self.cells.clear();
        self.cells.resize(total + 3, f32::MIN);
    }

    /// The first level and its width. Call [`DepthPyramid::propagate`] after changing it.
    pub fn first_level(&mut self) -> (&mut [f32], usize) {
        let [width, height] = self.sizes[0];
        (&mut self.cells[..width * height], width)
    }

    #[inline(always)]
    pub fn propagate(&mut self) {
        let least = |one: f32, other: f32| if one < other { one } else { other };
        for (level, sizes) in self.sizes.windows(2).enumerate() {
            let [width, height] = sizes[0];
            let [halved, rows] = sizes[1];
            let (fine, coarse) = self.cells.split_at_mut(self.starts[level + 1] as usize);
            let line = |y: usize| {
                &fine[self.starts[level] as usize + y.min(height - 1) * width..][..width]
            };
            for (y, out) in coarse.chunks_mut(halved).take(rows).enumerate() {
                let upper = line(2 * y);
                let lower = line(2 * y + 1);
                out[halved - 1] = least(upper[width - 1], lower[width - 1]);
                let pairs = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
                for (out, (upper, lower)) in out.iter_mut().zip(pairs) {
                    *out = least(least(upper[0], upper[1]), least(lower[0], lower[1]));
                }
            }
        }
    }

    /// The lanes of `candidates` in whose box every sample is already closer than `nearest`.
    #[inline(always)]
    pub fn hides<S: Simd>(
        &self,
        boxes: &PixelBoxes<S>,
        nearest: Floats<S>,
        candidates: u16,
    ) -> u16 {
        let simd = nearest.simd;
        let [left, top] = [boxes.left.max(0).min(self.last[0]), boxes.top.max(0).min(self.last[1])];
        let [right, bottom] =
            [boxes.right.min(self.last[0]).max(left), boxes.bottom.min(self.last[1]).max(top)];

        // The finest level at which the box touches no more than four cells by four.
        let thirds = to_floats((right - left).max(bottom - top)) * 0.333_34;
        let shift = ((thirds.bitcast::<Ints<S>>() >> 23) - 126).max(1).min(self.sizes.len() as i32);
        let width = (ints(simd, self.last[0]) >> shift) + 1;
        let first = left >> shift;
        let span = (right >> shift) - (left >> shift);
        let start = look_up(&self.starts, shift - 1).bitcast::<Ints<S>>() + first;

        let mut hidden = candidates;
        let mut row = top >> shift;
        let last_row = bottom >> shift;
        while hidden & bits(row.simd_le(last_row)) != 0 {
            let cells = gather_fours_at(&self.cells, (start + row.min(last_row) * width).bitcast());
            let mut are_closer = cells[0].simd_gt(nearest);
            for column in 1..4 {
                are_closer =
                    are_closer & (cells[column as usize].simd_gt(nearest) | span.simd_lt(column));
            }
            hidden &= bits(are_closer);
            row += 1;
        }
        hidden
    }
}
