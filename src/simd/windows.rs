//! Reading at sixteen offsets with one bounds check for all, and prefetching.
//!
//! This is the library's only `unsafe`. A check for each lane costs more than the load it guards.

#![allow(unsafe_code)]

use fearless_simd::prelude::*;

use super::lanes::Words;

/// `N` words at each of 16 offsets. An offset past the end reads the last `N`.
pub(super) struct Windows<'a, S: Simd, const N: usize> {
    data: &'a [u32],
    /// Each is at most `data.len() - N` .
    offsets: Words<S>,
}

impl<'a, S: Simd, const N: usize> Windows<'a, S, N> {
    #[inline(always)]
    pub fn new(data: &'a [u32], offsets: Words<S>) -> Self {
        assert!(data.len() >= N);
        Self { data, offsets: offsets.min((data.len() - N).min(u32::MAX as usize) as u32) }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> &'a [u32; N] {
        // A volatile read is a plain load from the stack, where otherwise the compiler would
        // extract each lane from its register and then spill it.
        // SAFETY: the pointer comes from a reference.
        let offset = unsafe { std::ptr::read_volatile(&self.offsets[lane]) };
        // SAFETY: `new` clamped the offsets so that `N` words from each lie within `data`.
        unsafe { &*self.data.as_ptr().add(offset as usize).cast() }
    }
}

/// Starts loading what is at `address` into the cache. Any address is harmless.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
