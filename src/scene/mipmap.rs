//! Mip levels for textures of any size, averaged by area in linear light.

use rayon::prelude::*;

use crate::simd::{self, dispatch};

/// The greatest value of a texel's channel.
pub(crate) const CHANNEL_MAX: u32 = 1023;

/// A level in plain rows, with one more column and row that repeat its first ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub width: usize,
    pub height: usize,
    pub start: usize,
}

impl Level {
    pub fn stride(&self) -> usize {
        self.width + 1
    }

    pub fn len(&self) -> usize {
        self.stride() * (self.height + 1)
    }
}

/// Enough rows that a task is worth handing to another thread.
pub(super) fn rows_per_task(width: usize) -> usize {
    (1 << 16) / width + 1
}

/// Level sizes as OpenGL has them: halved and rounded down, to 1x1.
pub(super) fn layout(width: usize, height: usize) -> Vec<Level> {
    std::iter::successors(Some(Level { width, height, start: 0 }), |level| {
        (level.width > 1 || level.height > 1).then(|| Level {
            width: (level.width / 2).max(1),
            height: (level.height / 2).max(1),
            start: level.start + level.len(),
        })
    })
    .collect()
}

/// Fills every level from the first, and the borders of all. `alphas` weight the first's texels.
pub(super) fn fill(texels: &mut [u32], levels: &[Level], mut alphas: Option<Vec<u8>>) {
    let level = simd::Level::new();
    repeat_edges(texels, &levels[0]);
    for pair in levels.windows(2) {
        let (done, rest) = texels.split_at_mut(pair[1].start);
        let larger = Larger { texels: &done[pair[0].start..], level: pair[0] };
        let smaller = pair[1];
        let is_even = pair[0].width.is_multiple_of(2) && pair[0].height.is_multiple_of(2);
        let mut next_alphas = vec![0; smaller.width * smaller.height];
        rest.par_chunks_mut(smaller.stride())
            .zip(next_alphas.par_chunks_mut(smaller.width))
            .enumerate()
            .with_min_len(rows_per_task(larger.level.width))
            .for_each_init(Default::default, |sums, (y, (row, row_alphas))| {
                let row = &mut row[..smaller.width];
                // Plain loops, which the compiler vectorizes for each level.
                dispatch!(level, _ => if is_even && alphas.is_none() {
                    larger.average_squares(y, row);
                } else {
                    larger.sum_rows(y, alphas.as_deref(), sums);
                    larger.average_columns(sums, row, row_alphas);
                });
            });
        alphas = alphas.map(|_| next_alphas);
        repeat_edges(rest, &smaller);
    }
}

/// Columns in a strip.
pub(crate) const STRIP: usize = 8;
/// Words from the start of a strip's row to that of the next.
pub(crate) const STRIP_ROW: usize = STRIP + 1;

/// Stores each level as narrow upright strips, so that neighbours in any direction share cache
/// lines. A strip also holds the column after it and the row below it, so the four texels of a
/// bilinear lookup are always two pairs, one row apart. Returns where each level starts.
/// `rows` needs a strip's row of padding.
pub(super) fn into_strips(rows: &[u32], levels: &[Level]) -> (Vec<u32>, [u32; 16]) {
    /// Strips that one task copies, so that it uses all of each cache line that it reads.
    const GROUP: usize = 8;
    let strip_len = |level: &Level| STRIP_ROW * (level.height + 1);
    let len = |level: &Level| level.width.div_ceil(STRIP) * strip_len(level);
    // The padding lets four words be loaded at the last pair.
    let mut strips = vec![0; levels.iter().map(len).sum::<usize>() + 2];
    let (mut starts, mut start) = ([0; 16], 0);
    for (level, level_start) in levels.iter().zip(&mut starts) {
        let groups = strips[start..start + len(level)].par_chunks_mut(GROUP * strip_len(level));
        groups.enumerate().with_min_len(rows_per_task(GROUP * strip_len(level))).for_each(
            |(group, strips)| {
                for (strip, out) in (group * GROUP..).zip(strips.chunks_mut(strip_len(level))) {
                    // The last strip's spare columns get whatever follows; no lookup weighs them.
                    let lines = rows[level.start + strip * STRIP..]
                        .windows(STRIP_ROW)
                        .step_by(level.stride());
                    for (out, line) in out.as_chunks_mut::<STRIP_ROW>().0.iter_mut().zip(lines) {
                        out.copy_from_slice(line);
                    }
                }
            },
        );
        *level_start = start as u32;
        start += len(level);
    }
    (strips, starts)
}

/// Adding 2^23 leaves the rounded integer in the low bits, and vectorizes as `as` does not.
pub(super) fn rounded(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & CHANNEL_MAX
}

fn repeat_edges(texels: &mut [u32], level: &Level) {
    for row in texels.chunks_exact_mut(level.stride()).take(level.height) {
        row[level.width] = row[0];
    }
    texels.copy_within(..level.stride(), level.stride() * level.height);
}

/// The shares that texels `2 * index` and the next two have in texel `index` of the halved side.
#[inline(always)]
fn shares(side: usize, index: usize) -> [f32; 3] {
    match side {
        1 => [1.0, 0.0, 0.0],
        _ if side.is_multiple_of(2) => [0.5, 0.5, 0.0],
        _ => [side / 2 - index, side / 2, index + 1]
            .map(|part| part as i32 as f32 * (1.0 / side as f32)),
    }
}

/// Red, green, blue and weight, each summed down a column; and a spare row.
type ColumnSums = [Vec<f32>; 5];

struct Larger<'a> {
    texels: &'a [u32],
    level: Level,
}

impl Larger<'_> {
    /// The common case: each texel is the mean of four.
    #[inline(always)]
    fn average_squares(&self, y: usize, row: &mut [u32]) {
        let line = |y: usize| {
            self.texels[y * self.level.stride()..][..self.level.width].as_chunks::<2>().0
        };
        for (texel, (upper, lower)) in row.iter_mut().zip(line(2 * y).iter().zip(line(2 * y + 1))) {
            let mean = |shift: u32| {
                let linear =
                    |texel: u32| (texel >> shift & CHANNEL_MAX) * (texel >> shift & CHANNEL_MAX);
                let sum = linear(upper[0]) + linear(upper[1]) + linear(lower[0]) + linear(lower[1]);
                rounded((sum as i32 as f32).sqrt() * 0.5) << shift
            };
            *texel = mean(0) | mean(10) | mean(20);
        }
    }

    #[inline(always)]
    fn sum_rows(&self, y: usize, alphas: Option<&[u8]>, sums: &mut ColumnSums) {
        let width = self.level.width;
        for sum in sums.iter_mut() {
            sum.clear();
            // The spare columns let the last texel read three like any other.
            sum.resize(width + 3, 0.0);
        }
        let [red, green, blue, total, _] = sums.each_mut().map(|sum| &mut sum[..width]);
        let rows = (2 * y..).zip(shares(self.level.height, y));
        for (y, share) in rows.filter(|(_, share)| *share > 0.0) {
            let texels = &self.texels[y * self.level.stride()..][..width];
            let mut add = |x: usize, weight: f32| {
                let linear = |shift: u32| {
                    let value = (texels[x] >> shift & CHANNEL_MAX) as i32 as f32;
                    value * value
                };
                red[x] += weight * linear(0);
                green[x] += weight * linear(10);
                blue[x] += weight * linear(20);
                total[x] += weight;
            };
            match alphas.map(|alphas| &alphas[y * width..][..width]) {
                // The small weight keeps a colour where everything is transparent.
                Some(row) => (0..width).for_each(|x| add(x, share * (f32::from(row[x]) + 0.01))),
                None => (0..width).for_each(|x| add(x, share)),
            }
        }
    }

    #[inline(always)]
    fn average_columns(&self, sums: &mut ColumnSums, row: &mut [u32], alphas: &mut [u8]) {
        let width = row.len();
        let [sums @ .., spare] = sums;
        for sum in sums.iter_mut() {
            let (pairs, thirds) = (sum.as_chunks::<2>().0, sum[2..].as_chunks::<2>().0);
            spare.resize(width, 0.0);
            for (x, (mean, (pair, third))) in
                spare.iter_mut().zip(pairs.iter().zip(thirds)).enumerate()
            {
                let [left, middle, right] = shares(self.level.width, x);
                *mean = left * pair[0] + middle * pair[1] + right * third[0];
            }
            std::mem::swap(sum, spare);
        }
        let [red, green, blue, total] = sums.each_ref().map(|sum| &sum[..width]);

        for (x, (texel, alpha)) in row.iter_mut().zip(alphas).enumerate() {
            let scale = 1.0 / total[x];
            let stored = |sum: f32| rounded((sum * scale).sqrt());
            *texel = stored(red[x]) | stored(green[x]) << 10 | stored(blue[x]) << 20;
            *alpha = rounded(total[x]) as u8;
        }
    }
}
