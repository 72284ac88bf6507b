//! Where the rasterizer's samples go.

use crate::simd::*;

/// What receives the samples that triangles cover.
pub trait Target {
    /// Whether it has [`Target::offer_sample`].
    const TAKES_SINGLE_SAMPLES: bool = false;

    /// A vector of samples from offset `at` in the tile, of which `covered` lie in triangle `id`.
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32);

    /// One covered sample, which may come after those of later triangles.
    fn offer_sample(&mut self, _at: usize, _closeness: f32, _id: u32) {}
}

/// One that takes single samples, and also those of a single pixel.
pub trait SampleTarget: Target {
    /// The samples from offset `4 * four` on. Those that the triangle does not cover are NaN.
    fn offer_four<S: Simd>(&mut self, four: usize, closeness: Four<S>, id: u32);
}
