//! Reading at an offset for each lane, with one bounds check for all.
//!
//! A check for each lane costs more than the load it guards.

#![allow(unsafe_code)]

use super::aligned::Aligned;
use super::instruction_set::Simd;
use super::lanes::Words;

/// The greatest offset of a window of `window` items in a slice of `len`.
#[inline(always)]
fn last_offset(len: usize, window: usize) -> u32 {
    len.saturating_sub(window).min(u32::MAX as usize) as u32
}

/// An offset for each lane, each of a window of `N` items in a slice.
#[derive(Clone, Copy)]
pub struct Offsets<const N: usize, S: Simd> {
    offsets: Words<S>,
    /// No offset is greater.
    last: u32,
}

impl<const N: usize, S: Simd> Offsets<N, S> {
    /// For a slice of `len` items. An offset past the end gets the last window.
    #[inline(always)]
    pub fn new(offsets: Words<S>, len: usize) -> Self {
        let last = last_offset(len, N);
        Self { offsets: offsets.min(last), last }
    }

    /// A function from a lane to its window of `data`.
    #[inline(always)]
    pub fn of<'a>(&'a self, data: &'a [f32]) -> impl Fn(usize) -> &'a [f32; N] {
        assert!(data.len() >= N && self.last as usize <= data.len() - N);
        // One store and plain loads, where otherwise each lane would be taken out of its register.
        let offsets = std::hint::black_box(&self.offsets).as_slice();
        move |lane| {
            let offset = offsets[lane];
            // SAFETY: no offset exceeds `last`, whose window was asserted to lie within `data`.
            unsafe { &*data.as_ptr().add(offset as usize).cast() }
        }
    }
}

/// The same for a row of `LEN` lanes, which one loop fills and another reads.
#[derive(Default)]
pub struct OffsetRow<const LEN: usize, const N: usize> {
    offsets: Aligned<u32, LEN>,
    /// No offset is greater.
    last: u32,
}

impl<const LEN: usize, const N: usize> OffsetRow<LEN, N> {
    /// Readies it for a slice of `len` items.
    #[inline(always)]
    pub fn fit(&mut self, len: usize) {
        let last = last_offset(len, N);
        if last < self.last {
            self.offsets.fill(0);
        }
        self.last = last;
    }

    /// An offset past the end gets the last window.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, offsets: Words<S>) {
        self.offsets.store(at, offsets.min(self.last));
    }

    #[inline(always)]
    pub fn windows<'a>(&'a self, data: &'a [f32]) -> Windows<'a, LEN, N> {
        assert!(data.len() >= N && self.last as usize <= data.len() - N);
        Windows { offsets: &self.offsets, data }
    }
}

/// A row of offsets, and a slice that holds a window at each of them.
pub struct Windows<'a, const LEN: usize, const N: usize> {
    offsets: &'a [u32; LEN],
    data: &'a [f32],
}

impl<'a, const LEN: usize, const N: usize> Windows<'a, LEN, N> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> &'a [f32; N] {
        // SAFETY: no offset exceeds `last`, whose window `windows` asserted to lie within `data`.
        unsafe { &*self.data.as_ptr().add(self.offsets[lane] as usize).cast() }
    }
}
