//! Mip levels for textures of any size, averaged by area in linear light.

use rayon::prelude::*;

use crate::simd::{self, dispatch};

/// The greatest value of a texel's channel.
pub(crate) const CHANNEL_MAX: u32 = 1023;

/// Columns in a strip.
pub(crate) const STRIP: usize = 8;
/// Words from the start of a strip's row to that of the next.
pub(crate) const STRIP_ROW: usize = STRIP + 1;
/// Rows that are made, stored and halved together, while they are in cache. An even number.
const BAND: usize = 32;
/// Enough that a task is worth handing to another thread.
const TEXELS_PER_TASK: usize = 1 << 16;

/// Every level, each as narrow upright strips, so that neighbours in any direction share cache
/// lines. A strip also holds the column after it and the row below it, wrapped round, so the four
/// texels of a bilinear lookup are always two pairs, one row apart.
pub(crate) struct Pyramid {
    pub texels: Vec<u32>,
    pub level_starts: [u32; 16],
    pub level_count: usize,
    /// Without it, the second level starts the texels.
    pub has_first_level: bool,
}

impl Pyramid {
    /// `fill_row` gives the rows of the first level, and `alphas` weight its texels.
    pub(super) fn new(
        width: usize,
        height: usize,
        has_first_level: bool,
        mut alphas: Option<Vec<u8>>,
        fill_row: &(dyn Fn(usize, &mut [u32]) + Sync),
    ) -> Self {
        let levels: Vec<Level> =
            std::iter::successors(Some(Level { width, height }), Level::smaller).collect();
        // The padding lets four words be loaded at the last pair.
        let lens: Vec<usize> = (levels.iter().enumerate())
            .map(|(number, level)| if number > 0 || has_first_level { level.len() } else { 0 })
            .collect();
        let mut texels = vec![0; lens.iter().sum::<usize>() + 2];
        let (mut level_starts, mut start, mut rows) = ([0; 16], 0, Vec::new());
        for (number, level) in levels.iter().enumerate() {
            let copy_row = |y: usize, row: &mut [u32]| {
                row.copy_from_slice(&rows[y * level.width..][..level.width]);
            };
            let strips = &mut texels[start..start + lens[number]];
            let source = if number == 0 { fill_row } else { &copy_row };
            let (smaller, smaller_alphas) =
                level.store_and_halve(source, alphas.as_deref(), strips);
            (rows, alphas) = (smaller, alphas.map(|_| smaller_alphas));
            level_starts[number] = start as u32;
            start += lens[number];
        }
        Self { texels, level_starts, level_count: levels.len(), has_first_level }
    }
}

#[derive(Clone, Copy)]
struct Level {
    width: usize,
    height: usize,
}

impl Level {
    /// As OpenGL has it: halved and rounded down, to 1x1.
    fn smaller(&self) -> Option<Self> {
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        (self.width > 1 || self.height > 1).then_some(Self { width, height })
    }

    fn strip_len(&self) -> usize {
        STRIP_ROW * (self.height + 1)
    }

    fn len(&self) -> usize {
        self.width.div_ceil(STRIP) * self.strip_len()
    }

    /// Fills `strips`, and returns the plain rows and the alphas of the next level.
    fn store_and_halve(
        self,
        fill_row: &(dyn Fn(usize, &mut [u32]) + Sync),
        alphas: Option<&[u8]>,
        strips: &mut [u32],
    ) -> (Vec<u32>, Vec<u8>) {
        // The last level halves to itself, and the result goes unused.
        let smaller = self.smaller().unwrap_or(self);
        let count = smaller.width * smaller.height;
        let (mut rows, mut next_alphas) = (vec![0; count], vec![0; count]);
        let mut strips: Vec<_> = (strips.chunks_mut(self.strip_len()))
            .map(|strip| strip.chunks_mut(BAND * STRIP_ROW))
            .collect();
        let half_band = BAND / 2 * smaller.width;
        let mut halves = rows.chunks_mut(half_band).zip(next_alphas.chunks_mut(half_band));
        let tasks: Vec<(usize, Vec<_>, _)> = (0..=self.height)
            .step_by(BAND)
            .map(|top| (top, strips.iter_mut().flat_map(Iterator::next).collect(), halves.next()))
            .collect();

        let simd = simd::Level::new();
        tasks.into_par_iter().with_min_len(TEXELS_PER_TASK / BAND / self.width).for_each_init(
            || (Band { level: self, top: 0, texels: Vec::new() }, ColumnSums::default()),
            |(band, sums), (top, pieces, half)| {
                band.fill(top, fill_row);
                band.store(pieces);
                if let Some((rows, next_alphas)) = half {
                    let rows =
                        rows.chunks_mut(smaller.width).zip(next_alphas.chunks_mut(smaller.width));
                    for (y, (row, row_alphas)) in (top / 2..).zip(rows) {
                        // Plain loops, which the compiler vectorizes for each instruction set.
                        dispatch!(simd, _ => band.halve(y, alphas, sums, row, row_alphas));
                    }
                }
            },
        );
        (rows, next_alphas)
    }
}

/// Adding 2^23 leaves the rounded integer in the low bits, and vectorizes as `as` does not.
pub(super) fn rounded(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & CHANNEL_MAX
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

/// Some plain rows of a level.
struct Band {
    level: Level,
    top: usize,
    texels: Vec<u32>,
}

impl Band {
    /// The last strip's spare columns hold zeros; no lookup weighs them.
    fn stride(&self) -> usize {
        self.level.width.next_multiple_of(STRIP) + 1
    }

    #[inline(always)]
    fn row(&self, y: usize) -> &[u32] {
        &self.texels[(y - self.top) * self.stride()..][..self.level.width]
    }

    fn fill(&mut self, top: usize, fill_row: &dyn Fn(usize, &mut [u32])) {
        let (Level { width, height }, stride) = (self.level, self.stride());
        // Halving an odd height reaches one row into the next band.
        let count = (BAND + height % 2).min(height + 1 - top);
        self.top = top;
        self.texels.resize(count * stride, 0);
        for (y, row) in (top..).zip(self.texels.chunks_mut(stride)) {
            fill_row(y % height, &mut row[..width]);
            row[width] = row[0];
        }
    }

    /// `pieces` has this band's part of each strip.
    fn store(&self, pieces: Vec<&mut [u32]>) {
        for (strip, piece) in pieces.into_iter().enumerate() {
            let lines = self.texels[strip * STRIP..].chunks(self.stride());
            for (out, line) in piece.as_chunks_mut::<STRIP_ROW>().0.iter_mut().zip(lines) {
                out.copy_from_slice(&line[..STRIP_ROW]);
            }
        }
    }

    /// Makes row `y` of the next level.
    #[inline(always)]
    fn halve(
        &self,
        y: usize,
        alphas: Option<&[u8]>,
        sums: &mut ColumnSums,
        row: &mut [u32],
        row_alphas: &mut [u8],
    ) {
        let Level { width, height } = self.level;
        if width.is_multiple_of(2) && height.is_multiple_of(2) && alphas.is_none() {
            return self.average_squares(y, row);
        }
        self.sum_rows(y, alphas, sums);
        self.average_columns(sums, row, row_alphas);
    }

    /// The common case: each texel is the mean of four.
    #[inline(always)]
    fn average_squares(&self, y: usize, row: &mut [u32]) {
        let line = |y: usize| self.row(y).as_chunks::<2>().0;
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
            let texels = self.row(y);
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
