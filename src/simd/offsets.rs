//! Reading at an offset for each lane, with one bounds check for all.
//!
//! A check for each lane costs more than the load it guards.

#![allow(unsafe_code)]

use super::instruction_set::Simd;
use super::lanes::{MAX_LANES, Vector, Words};

/// An offset for each lane, each of a window of `N` items in a slice.
#[derive(Clone, Copy, Default)]
pub struct Offsets<const N: usize, Lanes = [u32; MAX_LANES]> {
    offsets: Lanes,
    /// No offset is greater.
    last: u32,
}

impl<const N: usize, S: Simd> Offsets<N, Words<S>> {
    /// For a slice of `len` items. An offset past the end gets the last window.
    #[inline(always)]
    pub fn new(offsets: Words<S>, len: usize) -> Self {
        let last = len.saturating_sub(N).min(u32::MAX as usize) as u32;
        Self { offsets: offsets.min(last), last }
    }
}

impl<const N: usize> Offsets<N> {
    /// As [`Offsets::new`], in memory that serves any instruction set.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, offsets: Words<S>, len: usize) {
        let Offsets::<N, _> { offsets, last } = Offsets::new(offsets, len);
        offsets.store(&mut self.offsets);
        self.offsets[S::LANES..].fill(0);
        self.last = last;
    }
}

impl<S: Simd> AsRef<[u32]> for Words<S> {
    #[inline(always)]
    fn as_ref(&self) -> &[u32] {
        self.as_slice()
    }
}

impl<const N: usize, Lanes: AsRef<[u32]>> Offsets<N, Lanes> {
    /// A function from a lane to its window of `data`.
    #[inline(always)]
    pub fn of<'a>(&'a self, data: &'a [f32]) -> impl Fn(usize) -> &'a [f32; N] {
        assert!(data.len() >= N && self.last as usize <= data.len() - N);
        // One store and plain loads, where otherwise each lane would be taken out of its register.
        let offsets = std::hint::black_box(&self.offsets).as_ref();
        move |lane| {
            let offset = offsets[lane];
            // SAFETY: no offset exceeds `last`, whose window was asserted to lie within `data`.
            unsafe { &*data.as_ptr().add(offset as usize).cast() }
        }
    }
}
