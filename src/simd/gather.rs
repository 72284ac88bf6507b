//! Moving scattered values into lanes.
//!
//! Wide loads and shuffles do this; the gather instructions were slower where measured.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, LANES, Words, lane_numbers};
use super::offsets::Offsets;

/// Loads four numbers for each lane, and returns them as four vectors.
#[inline(always)]
pub fn gather_fours<'a, S: Simd>(simd: S, item: impl Fn(usize) -> &'a [f32; 4]) -> [Floats<S>; 4] {
    let (even_low, odd_low) = four_items(simd, &item, 0).deinterleave(four_items(simd, &item, 4));
    let (even_high, odd_high) =
        four_items(simd, &item, 8).deinterleave(four_items(simd, &item, 12));
    let (first, third) = even_low.deinterleave(even_high);
    let (second, fourth) = odd_low.deinterleave(odd_high);
    [first, second, third, fourth]
}

#[inline(always)]
fn four_items<'a, S: Simd>(
    simd: S,
    item: &impl Fn(usize) -> &'a [f32; 4],
    first: usize,
) -> Floats<S> {
    let low =
        f32x4::simd_from(simd, *item(first)).combine(f32x4::simd_from(simd, *item(first + 1)));
    let high =
        f32x4::simd_from(simd, *item(first + 2)).combine(f32x4::simd_from(simd, *item(first + 3)));
    low.combine(high)
}

/// The four numbers from each offset on. An offset past the end reads the last four.
#[inline(always)]
pub fn gather_fours_at<S: Simd>(data: &[f32], offsets: Words<S>) -> [Floats<S>; 4] {
    gather_fours(offsets.simd, Offsets::new(offsets, data.len()).of(data))
}

/// The number at each offset. An offset past the end reads the last one.
#[inline(always)]
pub fn gather<S: Simd>(data: &[f32], offsets: Words<S>) -> Floats<S> {
    let windows = Offsets::<1>::new(offsets, data.len());
    let window = windows.of(data);
    Floats::from_fn(
        offsets.simd,
        #[inline(always)]
        |lane| window(lane)[0],
    )
}

/// Hands each lane one of a few neighbouring values, by a load and a shuffle for each register.
#[derive(Clone, Copy)]
pub struct Spread<S: Simd> {
    /// For each register, where its values start.
    starts: [u8; 4],
    /// For each byte of each lane, the byte to take.
    bytes: Words<S>,
}

/// A [`Spread`] in memory.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct StoredSpread {
    bytes: [u32; LANES],
    starts: [u8; 4],
}

impl<S: Simd> Spread<S> {
    /// Lane `i` takes value `slots[i]`. Slots are below 256, and within a register none is less
    /// than the first or a register's width more.
    #[inline(always)]
    pub fn new(slots: Words<S>) -> Self {
        let width = S::f32s::LEN;
        let mut starts = [0; 4];
        for register in 0..LANES / width {
            starts[register] = slots[register * width] as u8;
        }
        let firsts = Words::from_fn(
            slots.simd,
            #[inline(always)]
            |lane| slots[lane / width * width],
        );
        Self { starts, bytes: (slots - firsts) * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3]) }
    }

    /// The first `count` values again and again; `count` is a power of two.
    #[inline(always)]
    pub fn repeating(simd: S, count: usize) -> Self {
        Self::new((lane_numbers(simd) & (count as i32 - 1)).bitcast())
    }

    #[inline(always)]
    pub fn stored(self) -> StoredSpread {
        StoredSpread { bytes: *self.bytes, starts: self.starts }
    }

    #[inline(always)]
    pub fn of(&self, values: &[f32]) -> Floats<S> {
        let (simd, width) = (self.bytes.simd, S::f32s::LEN);
        let mut spread = [0.0; LANES];
        for register in 0..LANES / width {
            let lanes = register * width..(register + 1) * width;
            let window =
                S::f32s::from_slice(simd, &values[usize::from(self.starts[register])..][..width]);
            let bytes = S::u32s::from_slice(simd, &self.bytes.as_slice()[lanes.clone()]);
            window.swizzle_dyn(bytes.to_bytes()).store_slice(&mut spread[lanes]);
        }
        Floats::simd_from(simd, spread)
    }
}

impl StoredSpread {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Spread<S> {
        Spread { starts: self.starts, bytes: Words::simd_from(simd, self.bytes) }
    }
}

/// The inverse of [`gather_fours`], for consecutive items.
#[inline(always)]
pub fn store_fours<S: Simd>(vectors: [Floats<S>; 4], out: &mut [[f32; LANES]; 4]) {
    let (even_low, even_high) = vectors[0].interleave(vectors[2]);
    let (odd_low, odd_high) = vectors[1].interleave(vectors[3]);
    let (first, second) = even_low.interleave(odd_low);
    let (third, fourth) = even_high.interleave(odd_high);
    *out = [*first, *second, *third, *fourth];
}

/// `table[index]` for indices below 16.
#[inline(always)]
pub fn look_up<S: Simd>(table: &[u32; LANES], indices: Ints<S>) -> Words<S> {
    let simd = indices.simd;
    let bytes = indices.bitcast::<Words<S>>() * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3]);
    Words::simd_from(simd, *table).swizzle_dyn(bytes.to_bytes())
}
