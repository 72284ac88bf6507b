//! Mip levels for textures of any size, averaged by area in linear light.

use crate::parallel;
use crate::simd::{self, dispatch};

/// The greatest value of a texel's channel.
pub(crate) const CHANNEL_MAX: u32 = 1023;

/// Columns in a strip.
pub(crate) const STRIP: usize = 8;
/// Words from the start of a strip's row to that of the next.
pub(crate) const STRIP_ROW: usize = STRIP + 1;
/// Rows that are made, stored and halved together, while they are in cache. An even number.
const BAND: usize = 32;
/// Lets four words be loaded at the last pair of texels.
const PADDING: usize = 2;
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
        alphas: Option<Vec<u8>>,
        fill_row: FillRow,
    ) -> Self {
        let levels: Vec<Level> =
            std::iter::successors(Some(Level { width, height }), Level::smaller).collect();
        let mut lens: Vec<usize> = levels.iter().map(Level::len).collect();
        if !has_first_level {
            lens[0] = 0;
        }
        let mut texels = vec![0; lens.iter().sum::<usize>() + PADDING];
        let mut level_starts = [0; 16];
        let mut start = 0;
        let mut own = PlainLevel { texels: Vec::new(), alphas };
        for (number, level) in levels.iter().enumerate() {
            let copy_row = |y: usize, row: &mut [u32]| {
                row.copy_from_slice(&own.texels[y * level.width..][..level.width]);
            };
            let fill_row = if number == 0 { fill_row } else { &copy_row };
            let mut next = level.smaller().map(|it| PlainLevel::blank(it, own.alphas.is_some()));
            let strips = &mut texels[start..start + lens[number]];
            level.store_and_halve(fill_row, own.alphas.as_deref(), strips, next.as_mut());
            own = next.unwrap_or_default();
            level_starts[number] = start as u32;
            start += lens[number];
        }
        Self { texels, level_starts, level_count: levels.len(), has_first_level }
    }

    /// A copy with the first level that this one lacks.
    pub(super) fn with_first_level(&self, width: usize, height: usize, fill_row: FillRow) -> Self {
        debug_assert!(!self.has_first_level);
        let level = Level { width, height };
        let mut texels = vec![0; level.len() + self.texels.len()];
        let (first, others) = texels.split_at_mut(level.len());
        parallel::join(
            || level.store_and_halve(fill_row, None, first, None),
            || others.copy_from_slice(&self.texels),
        );
        let mut level_starts = self.level_starts;
        level_starts[1..].iter_mut().for_each(|start| *start += level.len() as u32);
        Self { texels, level_starts, level_count: self.level_count, has_first_level: true }
    }
}

/// Is given a row's number, and overwrites the row.
pub(super) type FillRow<'a> = &'a (dyn Fn(usize, &mut [u32]) + Sync);

/// A level as rows, on its way into strips.
#[derive(Default)]
struct PlainLevel {
    texels: Vec<u32>,
    alphas: Option<Vec<u8>>,
}

impl PlainLevel {
    fn blank(level: Level, has_alphas: bool) -> Self {
        let count = level.width * level.height;
        Self { texels: vec![0; count], alphas: has_alphas.then(|| vec![0; count]) }
    }
}

/// What one band of a level's rows is written to.
struct BandOutput<'a> {
    top: usize,
    /// Its part of each strip.
    pieces: Vec<&'a mut [u32]>,
    /// Its part of the next level.
    halved: &'a mut [u32],
    halved_alphas: &'a mut [u8],
}

#[derive(Clone, Copy)]
struct Level {
    width: usize,
    height: usize,
}

impl Level {
    /// As OpenGL has it: halved and rounded down, to 1x1.
    fn smaller(&self) -> Option<Self> {
        let width = (self.width / 2).max(1);
        let height = (self.height / 2).max(1);
        (self.width > 1 || self.height > 1).then_some(Self { width, height })
    }

    fn strip_len(&self) -> usize {
        STRIP_ROW * (self.height + 1)
    }

    fn len(&self) -> usize {
        self.width.div_ceil(STRIP) * self.strip_len()
    }

    /// Fills `strips`, which may be empty, and the next level if that is wanted.
    fn store_and_halve(
        self,
        fill_row: FillRow,
        alphas: Option<&[u8]>,
        strips: &mut [u32],
        next: Option<&mut PlainLevel>,
    ) {
        let half_width = (self.width / 2).max(1);
        let mut outputs = self.band_outputs(strips, next, BAND / 2 * half_width);
        let simd = simd::Level::new();
        // Each task has buffers of its own, so there are only a few tasks for each thread.
        let bands_per_task = (outputs.len().div_ceil(8 * parallel::thread_count()))
            .max(TEXELS_PER_TASK / BAND / self.width);
        parallel::for_each_chunk(&mut outputs, bands_per_task, |_, outputs| {
            let mut band = Band { level: self, top: 0, texels: Vec::new() };
            let mut sums = ColumnSums::default();
            for output in outputs {
                band.fill(output.top, fill_row);
                band.store(std::mem::take(&mut output.pieces));
                let mut alpha_rows = output.halved_alphas.chunks_mut(half_width);
                for (y, row) in (output.top / 2..).zip(output.halved.chunks_mut(half_width)) {
                    let row_alphas = alpha_rows.next().unwrap_or_default();
                    // Plain loops, which the compiler vectorizes for each instruction set.
                    dispatch!(simd, _ => band.halve(y, alphas, &mut sums, row, row_alphas));
                }
            }
        });
    }

    /// A band halves to `halved_len` texels.
    fn band_outputs<'a>(
        self,
        strips: &'a mut [u32],
        next: Option<&'a mut PlainLevel>,
        halved_len: usize,
    ) -> Vec<BandOutput<'a>> {
        let mut strips: Vec<_> = (strips.chunks_mut(self.strip_len()))
            .map(|strip| strip.chunks_mut(BAND * STRIP_ROW))
            .collect();
        let (texels, alphas) = match next {
            Some(next) => (&mut next.texels[..], next.alphas.as_deref_mut().unwrap_or_default()),
            None => Default::default(),
        };
        let mut halved = texels.chunks_mut(halved_len);
        let mut halved_alphas = alphas.chunks_mut(halved_len);
        let output = |top: usize| BandOutput {
            top,
            pieces: strips.iter_mut().flat_map(Iterator::next).collect(),
            halved: halved.next().unwrap_or_default(),
            halved_alphas: halved_alphas.next().unwrap_or_default(),
        };
        (0..=self.height).step_by(BAND).map(output).collect()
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
        let Level { width, height } = self.level;
        let stride = self.stride();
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
            let pairs = sum.as_chunks::<2>().0;
            let thirds = sum[2..].as_chunks::<2>().0;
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

        for (x, texel) in row.iter_mut().enumerate() {
            let scale = 1.0 / total[x];
            let stored = |sum: f32| rounded((sum * scale).sqrt());
            *texel = stored(red[x]) | stored(green[x]) << 10 | stored(blue[x]) << 20;
        }
        for (alpha, total) in alphas.iter_mut().zip(total) {
            *alpha = rounded(*total) as u8;
        }
    }
}
