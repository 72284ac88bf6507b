//! Lanes, dispatch, and maths that agrees on every instruction set.
//!
//! SIMD code is written once, for `S::LANES` lanes: 16 on AVX-512 and 8 elsewhere. No result may
//! depend on which lanes share a vector. A function that takes lanes is either `#[simd]` or
//! `#[inline(always)]`: anything else would be compiled for the baseline. Arrays of lanes are
//! indexed or borrowed: iterating one by value can leave copies through the stack in the loop.

mod aligned;
mod angles;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod avx;
mod four;
mod gather;
mod instruction_set;
mod lane_sets;
mod lanes;
mod level;
mod math;
mod offsets;
mod prefetch;
mod vector;

pub(crate) use aligned::Aligned;
pub(crate) use angles::*;
pub(crate) use fearless_simd::Level;
pub(crate) use fearless_simd_macros::simd;
pub(crate) use four::Four;
pub(crate) use gather::*;
pub(crate) use instruction_set::{Simd, dispatch};
pub(crate) use lane_sets::*;
pub(crate) use lanes::*;
pub use level::SimdLevel;
pub(crate) use math::*;
pub(crate) use offsets::{OffsetRow, Offsets, Windows};
pub(crate) use prefetch::{prefetch, prefetch_all};
pub(crate) use vector::*;
