//! Pictures of unbounded light, in up to sixteen levels that lanes can choose between.
//!
//! A texel is four bfloat16 numbers: the range and precision of a Radiance file, in half the memory
//! of floats. Each level has a border of one texel, so that a lookup need neither wrap nor clamp.

use super::resample::{Domain, Resampler, Rgba, Texel, View};
use crate::parallel;
use crate::simd::*;

const UPPER_HALF: u32 = 0xffff_0000;

pub type Packed = [u32; 2];

impl Texel for Packed {
    #[inline(always)]
    fn value(self) -> Rgba {
        let [first, second] = self;
        [
            f32::from_bits(first & UPPER_HALF),
            f32::from_bits(first << 16),
            f32::from_bits(second & UPPER_HALF),
            f32::from_bits(second << 16),
        ]
    }
}

#[inline(always)]
fn packed([red, green, blue, fourth]: Rgba) -> Packed {
    let rounded = |value: f32| value.to_bits().wrapping_add(0x8000) & UPPER_HALF;
    [rounded(red) | rounded(green) >> 16, rounded(blue) | rounded(fourth) >> 16]
}

pub struct Levels {
    texels: Vec<Packed>,
    starts: [u32; MAX_LANES],
    widths: [u32; MAX_LANES],
    heights: [u32; MAX_LANES],
    domain: Domain,
}

impl Levels {
    /// Black levels of these sizes.
    pub fn new(sizes: &[[usize; 2]], domain: Domain) -> Self {
        let [mut starts, mut widths, mut heights] = [[0; MAX_LANES]; 3];
        let mut len = 0;
        for (level, &[width, height]) in sizes.iter().enumerate() {
            starts[level] = len as u32;
            widths[level] = width as u32;
            heights[level] = height as u32;
            len += (width + 2) * (height + 2);
        }
        Self { texels: bytemuck::zeroed_vec(len), starts, widths, heights, domain }
    }

    /// One level, made on this thread alone.
    pub fn table(size @ [width, height]: [usize; 2], values: &[Rgba]) -> Self {
        let mut table = Self::new(&[size], Domain::Flat);
        for (y, row) in table.texels.chunks_mut(width + 2).enumerate() {
            pack_row(&values[(y.clamp(1, height) - 1) * width..][..width], Domain::Flat, row);
        }
        table
    }

    pub fn size(&self, level: usize) -> [usize; 2] {
        [self.widths[level] as usize, self.heights[level] as usize]
    }

    pub fn view(&self, level: usize) -> View<'_, Packed> {
        within_border(&self.texels[self.starts[level] as usize..], self.size(level))
    }

    /// `make_row` is given a row's number, and overwrites the row.
    pub fn fill(&mut self, level: usize, make_row: &(dyn Fn(usize, &mut [Rgba]) + Sync)) {
        let size = self.size(level);
        fill(&mut self.texels[self.starts[level] as usize..], size, self.domain, make_row);
    }

    /// Fills a level from the one before it.
    pub fn reduce(&mut self, level: usize) {
        let from = self.size(level - 1);
        let to = self.size(level);
        let (before, own) = self.texels.split_at_mut(self.starts[level] as usize);
        let source = within_border(&before[self.starts[level - 1] as usize..], from);
        let resampler = Resampler::new(source, to, self.domain);
        fill(own, to, self.domain, &|y, row| resampler.row(y, row));
    }

    /// A bilinear sample of one level. `place` runs from 0 to 1, from the top left.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, place: [Floats<S>; 2], level: usize) -> [Floats<S>; 4] {
        let simd = place[0].simd;
        let size = [ints(simd, self.widths[level] as i32), ints(simd, self.heights[level] as i32)];
        self.bilinear(place, words(simd, self.starts[level]), size)
    }

    /// A trilinear sample, at a level from 0 to `last`.
    #[inline(always)]
    pub fn blend<S: Simd>(
        &self,
        place: [Floats<S>; 2],
        level: Floats<S>,
        last: usize,
    ) -> [Floats<S>; 4] {
        let level = at_most(at_least(level, 0.0), last as f32);
        let mut whole = to_ints(level);
        let share = level - to_floats(whole);
        let mut sum = [floats(level.simd, 0.0); 4];
        let mut weight = 1.0 - share;
        for _ in 0..1 + usize::from(share.simd_gt(0.0).any_true()) {
            let size =
                [look_up(&self.widths, whole).bitcast(), look_up(&self.heights, whole).bitcast()];
            let sample = self.bilinear(place, look_up(&self.starts, whole), size);
            for (sum, value) in sum.iter_mut().zip(&sample) {
                *sum += *value * weight;
            }
            whole = (whole + 1).min(last as i32);
            weight = share;
        }
        sum
    }

    #[inline(always)]
    fn bilinear<S: Simd>(
        &self,
        [u, v]: [Floats<S>; 2],
        start: Words<S>,
        [width, height]: [Ints<S>; 2],
    ) -> [Floats<S>; 4] {
        let x = saturate(u) * to_floats(width) + 0.5;
        let y = saturate(v) * to_floats(height) + 0.5;
        let column = to_ints(x);
        let row = to_ints(y);
        let stride = width + 2;
        let across = x - to_floats(column);
        let down = y - to_floats(row);
        let first = start + (row * stride + column).bitcast::<Words<S>>();
        let data: &[f32] = bytemuck::cast_slice(&self.texels);
        let upper = gather_fours_at(data, first << 1);
        let lower = gather_fours_at(data, (first + stride.bitcast::<Words<S>>()) << 1);
        let lower_right = across * down;
        let upper_right = across - lower_right;
        let lower_left = down - lower_right;
        let upper_left = (1.0 - across) - lower_left;
        let mut sample = [x; 4];
        for (channel, sample) in sample.iter_mut().enumerate() {
            let left = channel / 2;
            let right = 2 + channel / 2;
            *sample = (half(upper[left], channel) * upper_left
                + half(upper[right], channel) * upper_right)
                + (half(lower[left], channel) * lower_left
                    + half(lower[right], channel) * lower_right);
        }
        sample
    }
}

/// A channel, from the word that holds it.
#[inline(always)]
fn half<S: Simd>(word: Floats<S>, channel: usize) -> Floats<S> {
    let word: Words<S> = word.bitcast();
    (if channel.is_multiple_of(2) { word & UPPER_HALF } else { word << 16 }).bitcast()
}

fn within_border(texels: &[Packed], size: [usize; 2]) -> View<'_, Packed> {
    View { texels: &texels[size[0] + 3..], stride: size[0] + 2, size }
}

fn fill(
    texels: &mut [Packed],
    [width, height]: [usize; 2],
    domain: Domain,
    make_row: &(dyn Fn(usize, &mut [Rgba]) + Sync),
) {
    const ROWS_IN_TASK: usize = 16;
    let stride = width + 2;
    let all_rows = &mut texels[stride..][..stride * height];
    parallel::for_each_chunk(all_rows, stride * ROWS_IN_TASK, |first, rows| {
        let mut values = vec![[0.0; 4]; width];
        for (y, row) in (first / stride..).zip(rows.chunks_mut(stride)) {
            make_row(y, &mut values);
            pack_row(&values, domain, row);
        }
    });
    texels.copy_within(stride..2 * stride, 0);
    texels.copy_within(height * stride..(height + 1) * stride, (height + 1) * stride);
}

fn pack_row(values: &[Rgba], domain: Domain, row: &mut [Packed]) {
    let width = values.len();
    row[1..].iter_mut().zip(values).for_each(|(texel, value)| *texel = packed(*value));
    (row[0], row[width + 1]) = match domain {
        Domain::Flat => (row[1], row[width]),
        Domain::Sphere => (row[width], row[1]),
    };
}
