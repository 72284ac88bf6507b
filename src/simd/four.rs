//! Four numbers in the narrowest register, such as the samples of one pixel.

use std::ops::{Add, Mul};

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, i32x4, u32x4};

use super::instruction_set::Simd;
use super::math::NATIVE_MIN_MAX;

#[derive(Clone, Copy)]
pub struct Four<S: Simd>(f32x4<S::S>);

impl<S: Simd> Four<S> {
    #[inline(always)]
    pub fn new(simd: S, values: [f32; 4]) -> Self {
        Self(f32x4::simd_from(simd.token(), values))
    }

    /// NaN where a word lacks its bit.
    #[inline(always)]
    pub fn or_nan(self, words: &[u32; 4], bits: &[u32; 4]) -> Self {
        let simd = self.0.simd;
        let lacks =
            (u32x4::simd_from(simd, *words) & u32x4::simd_from(simd, *bits)).simd_eq(0).to_vector();
        Self((self.0.bitcast::<i32x4<_>>() | lacks).bitcast())
    }

    #[inline(always)]
    pub fn equals_any(self, others: &[f32; 4]) -> bool {
        self.0.simd_eq(f32x4::simd_from(self.0.simd, *others)).any_true()
    }

    #[inline(always)]
    pub fn to_array(self) -> [f32; 4] {
        self.0.into()
    }

    /// Replaces each of `greatest` that it exceeds, which NaN does not, and there raises the mark
    /// to `mark`, as a signed number.
    #[inline(always)]
    pub fn raise(self, greatest: &mut [f32; 4], marks: &mut [u32; 4], mark: u32) {
        let simd = self.0.simd;
        let new = self.0;
        let old = f32x4::simd_from(simd, *greatest);
        let greater = if NATIVE_MIN_MAX { new.max(old) } else { new.simd_gt(old).select(new, old) };
        let stays = greater.simd_eq(old);
        let old_marks: i32x4<_> = u32x4::simd_from(simd, *marks).bitcast();
        *greatest = greater.into();
        *marks = (stays.to_vector() | mark as i32).max(old_marks).bitcast::<u32x4<_>>().into();
    }
}

impl<S: Simd> Add for Four<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl<S: Simd> Add<f32> for Four<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: f32) -> Self {
        Self(self.0 + other)
    }
}

impl<S: Simd> Mul<f32> for Four<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: f32) -> Self {
        Self(self.0 * other)
    }
}
