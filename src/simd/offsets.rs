//! Reading at sixteen offsets with one bounds check for all.
//!
//! A check for each lane costs more than the load it guards.

#![allow(unsafe_code)]

use fearless_simd::prelude::*;

use super::lanes::{LANES, Words};

/// Sixteen offsets, each of a window of `N` items in a slice.
#[derive(Clone, Copy, Default)]
pub struct Offsets<const N: usize> {
    offsets: [u32; LANES],
    /// No offset is greater.
    last: u32,
}

impl<const N: usize> Offsets<N> {
    /// For a slice of `len` items. An offset past the end gets the last window.
    #[inline(always)]
    pub fn new<S: Simd>(offsets: Words<S>, len: usize) -> Self {
        let last = len.saturating_sub(N).min(u32::MAX as usize) as u32;
        Self { offsets: *offsets.min(last), last }
    }

    /// A function from a lane to its window of `data`.
    #[inline(always)]
    pub fn of<'a>(&'a self, data: &'a [f32]) -> impl Fn(usize) -> &'a [f32; N] {
        assert!(data.len() >= N && self.last as usize <= data.len() - N);
        move |lane| {
            // A volatile read is a plain load, where otherwise the compiler would extract each
            // lane from its register and then spill it.
            // SAFETY: the pointer comes from a reference.
            let offset = unsafe { std::ptr::read_volatile(&self.offsets[lane]) };
            // SAFETY: no offset exceeds `last`, whose window was asserted to lie within `data`.
            unsafe { &*data.as_ptr().add(offset as usize).cast() }
        }
    }
}
