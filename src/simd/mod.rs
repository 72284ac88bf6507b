//! Lanes, dispatch, and maths that agrees on every instruction set.

mod level;

pub use level::SimdLevel;
