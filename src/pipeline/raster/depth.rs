//! The z-buffer of one tile.

use super::Target;
use super::tile::Tile;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::simd::*;

/// Samples in a tile at most.
pub const TILE_SAMPLES: usize = TILE_WIDTH * TILE_HEIGHT * 8;
pub const NO_TRIANGLE: u32 = u32::MAX;

/// A value for each sample: row by row, pixel by pixel.
pub type SampleRow<T> = Aligned<T, TILE_SAMPLES>;

#[derive(Default)]
#[repr(C)]
pub struct DepthBuffer {
    pub closeness: SampleRow<f32>,
    /// A load waits for any recent store whose address has the same low bits, so the planes must
    /// not lie a whole number of rows apart. `repr(C)` keeps the gap between them.
    _gap: Aligned<u8, { 2048 + 512 + 128 }>,
    pub ids: SampleRow<u32>,
}

impl Tile<'_> {
    /// The offset of each vector of samples.
    #[inline(always)]
    pub fn sample_vectors(&self) -> impl Iterator<Item = usize> + use<> {
        (0..((self.height * TILE_WIDTH) << self.pass.samples.shift).min(TILE_SAMPLES) / LANES)
            .map(|vector| vector * LANES)
    }
}

impl DepthBuffer {
    #[inline(always)]
    pub fn clear<S: Simd>(&mut self, simd: S, tile: &Tile) {
        for at in tile.sample_vectors() {
            self.closeness.store(at, floats(simd, f32::MIN));
            self.ids.store(at, words(simd, NO_TRIANGLE));
        }
    }

    #[inline(always)]
    pub fn write<S: Simd>(
        &mut self,
        at: usize,
        wins: Mask<S>,
        closeness: Floats<S>,
        ids: Words<S>,
    ) {
        // Hiding where the old values come from keeps this from becoming AVX2's masked store,
        // which is many times slower than a blend on AMD.
        let (simd, old) = (closeness.simd, std::hint::black_box(&*self));
        let closeness = wins.select(closeness, old.closeness.load(simd, at));
        let ids = wins.select(ids, old.ids.load(simd, at));
        self.closeness.store(at, closeness);
        self.ids.store(at, ids);
    }
}

impl Target for DepthBuffer {
    /// The depth test is strict, so at equal depth the earlier triangle stays.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32) {
        // Changes nothing, but proves the offset in bounds.
        let at = at & (TILE_SAMPLES - LANES);
        let (simd, old) = (closeness.simd, self.closeness.load(closeness.simd, at));
        let closeness = covered.select(closeness, floats(simd, f32::MIN));
        // Ids only grow, and no triangle is −1, so both planes need no more than a maximum.
        let ids = closeness.simd_gt(old).select(ints(simd, id as i32), ints(simd, -1));
        self.closeness.store(at, at_least(closeness, old));
        self.ids
            .store(at, ids.max(self.ids.load(simd, at).bitcast::<Ints<S>>()).bitcast::<Words<S>>());
    }
}
