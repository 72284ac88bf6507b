//! Reading at sixteen offsets with one bounds check for all.
//!
//! This is the crate's only `unsafe`. Checking each lane made texture lookups about twice as slow.

#![allow(unsafe_code)]

use fearless_simd::prelude::*;

use super::lanes::{LANES, Words};

/// `N` words at each of 16 offsets. An offset past the end reads the last `N`.
pub(super) struct Windows<'a, S: Simd, const N: usize> {
    data: &'a [u32],
    /// Each is at most `data.len() - N` and `i32::MAX`.
    offsets: Words<S>,
}

impl<'a, S: Simd, const N: usize> Windows<'a, S, N> {
    #[inline(always)]
    pub fn new(data: &'a [u32], offsets: Words<S>) -> Self {
        assert!(data.len() >= N);
        Self { data, offsets: offsets.min((data.len() - N).min(i32::MAX as usize) as u32) }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> &'a [u32; N] {
        // A volatile read is a plain load from the stack, where otherwise the compiler would
        // extract each lane from its register, which takes three times as long.
        // SAFETY: the pointer comes from a reference.
        let offset = unsafe { std::ptr::read_volatile(&self.offsets[lane]) };
        // SAFETY: `new` clamped the offsets so that `N` words from each lie within `data`.
        unsafe { &*self.data.as_ptr().add(offset as usize).cast() }
    }
}

impl<S: Simd> Windows<'_, S, 2> {
    /// The pairs of the first eight lanes, and of the last eight.
    #[inline(always)]
    pub fn pairs(&self) -> [[u32; LANES]; 2] {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{
                __m128i, __m256i, __m512i, _mm256_i32gather_epi64, _mm512_i32gather_epi64,
            };

            use bytemuck::cast;

            let (level, data) = (self.offsets.simd.level(), self.data.as_ptr().cast());
            if level.as_avx512().is_some() {
                let [low, high]: [__m256i; 2] = cast(*self.offsets);
                // SAFETY: the level proves the instruction set, and `new` clamped the offsets.
                return unsafe {
                    std::mem::transmute::<[__m512i; 2], [[u32; LANES]; 2]>([
                        _mm512_i32gather_epi64::<4>(low, data),
                        _mm512_i32gather_epi64::<4>(high, data),
                    ])
                };
            }
            if level.as_avx2().is_some() {
                let [a, b, c, d]: [__m128i; 4] = cast(*self.offsets);
                // SAFETY: as above.
                return cast(unsafe {
                    [
                        _mm256_i32gather_epi64::<4>(data, a),
                        _mm256_i32gather_epi64::<4>(data, b),
                        _mm256_i32gather_epi64::<4>(data, c),
                        _mm256_i32gather_epi64::<4>(data, d),
                    ]
                });
            }
        }
        let mut pairs = [[0; 2]; LANES];
        for (lane, pair) in pairs.iter_mut().enumerate() {
            *pair = *self.get(lane);
        }
        bytemuck::cast(pairs)
    }
}
