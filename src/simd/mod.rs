//! Lanes, dispatch, and maths that agrees on every instruction set.
//!
//! All SIMD code works on 16 lanes, which narrower instruction sets hold in several registers, so
//! no result can depend on the width. A function that takes lanes is either `#[simd]` or
//! `#[inline(always)]`: anything else would be compiled for the baseline. Arrays of lanes are
//! indexed or borrowed: iterating one by value can leave copies through the stack in the loop.

mod gather;
mod lanes;
mod level;
mod math;
mod offsets;
mod prefetch;
mod vector;

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd::{Level, dispatch};
pub(crate) use fearless_simd_macros::simd;
pub(crate) use gather::*;
pub(crate) use lanes::*;
pub use level::SimdLevel;
pub(crate) use math::*;
pub(crate) use offsets::Offsets;
pub(crate) use prefetch::prefetch;
pub(crate) use vector::*;
