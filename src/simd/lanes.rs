//! Sixteen numbers at a time, in registers and in memory.

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

pub const LANES: usize = 16;
pub const ALL_LANES: u16 = u16::MAX;

pub type Floats<S> = f32x16<S>;
pub type Ints<S> = i32x16<S>;
pub type Words<S> = u32x16<S>;
pub type Mask<S> = mask32x16<S>;

#[inline(always)]
pub fn floats<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

#[inline(always)]
pub fn ints<S: Simd>(simd: S, value: i32) -> Ints<S> {
    Ints::splat(simd, value)
}

#[inline(always)]
pub fn words<S: Simd>(simd: S, value: u32) -> Words<S> {
    Words::splat(simd, value)
}

/// 0, 1, 2 … 15.
#[inline(always)]
pub fn lane_numbers<S: Simd>(simd: S) -> Ints<S> {
    Ints::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

#[inline(always)]
pub fn to_floats<S: Simd>(values: Ints<S>) -> Floats<S> {
    values.to_float()
}

/// Rounds towards zero. Levels disagree on values beyond `i32`, so clamp first.
#[inline(always)]
pub fn to_ints<S: Simd>(values: Floats<S>) -> Ints<S> {
    values.to_int()
}

#[inline(always)]
pub fn bits<S: Simd>(mask: Mask<S>) -> u16 {
    mask.to_bitmask() as u16
}

#[inline(always)]
pub fn mask<S: Simd>(simd: S, bits: u16) -> Mask<S> {
    Mask::from_bitmask(simd, u64::from(bits))
}

/// The bits of the first `count` lanes, or of all if there are more.
#[inline(always)]
pub fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(LANES)) - 1) as u16
}

/// The lanes whose bit is set, lowest first.
#[inline(always)]
pub fn set_lanes(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// An array that starts on a cache line, so that no aligned vector straddles two.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Aligned<T, const N: usize>(pub [T; N]);

impl<T: Copy + Default, const N: usize> Default for Aligned<T, N> {
    fn default() -> Self {
        Self([T::default(); N])
    }
}

impl<T, const N: usize> Deref for Aligned<T, N> {
    type Target = [T; N];

    #[inline(always)]
    fn deref(&self) -> &[T; N] {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Aligned<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; N] {
        &mut self.0
    }
}

/// A number that fills lanes.
pub trait Element: SimdElement {
    type Vector<S: Simd>: SimdBase<S, Element = Self>;
}

impl Element for f32 {
    type Vector<S: Simd> = Floats<S>;
}

impl Element for i32 {
    type Vector<S: Simd> = Ints<S>;
}

impl Element for u32 {
    type Vector<S: Simd> = Words<S>;
}

impl<T: Element, const N: usize> Aligned<T, N> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> T::Vector<S> {
        T::Vector::from_slice(simd, &self.0[at..at + LANES])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, values: impl SimdBase<S, Element = T>) {
        values.store_slice(&mut self.0[at..at + LANES]);
    }
}
