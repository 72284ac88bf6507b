//! A number for each lane, in memory.

use std::ops::{Deref, DerefMut};

use super::instruction_set::Simd;
use super::lanes::{Floats, Ints, Mask, Vector, Words};

/// An array that starts on a cache line, so that no aligned vector straddles two.
#[derive(Clone, Copy, bytemuck::Zeroable)]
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
pub trait Element: Copy {
    type Lanes<S: Simd>: Vector<S, Element = Self>;
}

impl Element for f32 {
    type Lanes<S: Simd> = Floats<S>;
}

impl Element for i32 {
    type Lanes<S: Simd> = Ints<S>;
}

impl Element for u32 {
    type Lanes<S: Simd> = Words<S>;
}

impl<T: Element, const N: usize> Aligned<T, N> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> T::Lanes<S> {
        T::Lanes::load(simd, &self.0[at..at + S::LANES])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, values: impl Vector<S, Element = T>) {
        values.store(&mut self.0[at..at + S::LANES]);
    }

    /// Overwrites only some lanes.
    #[inline(always)]
    pub fn store_where<S: Simd>(
        &mut self,
        simd: S,
        at: usize,
        lanes: Mask<S>,
        values: T::Lanes<S>,
    ) {
        // Hiding where the old values come from keeps this from becoming AVX2's masked store,
        // which is many times slower than a blend on AMD.
        let old = std::hint::black_box(&*self).load(simd, at);
        self.store(at, lanes.select(values, old));
    }
}
