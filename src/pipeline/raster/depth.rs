//! The z-buffer of one tile.

use super::blocks::PAIR;
use super::target::{SampleTarget, Target};
use super::tile::Tile;
use crate::pipeline::geometry::{CELL, TILE_PIXELS};
use crate::simd::*;

/// Samples in a tile at most.
pub const TILE_SAMPLES: usize = TILE_PIXELS * 8;
pub const NO_TRIANGLE: u32 = u32::MAX;

/// A value for each sample: pixel by pixel, in the order of blocks.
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
    pub fn sample_vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vector_offsets::<S>(self.sample_count())
    }

    /// The pixels in all the pairs of scanlines that it meets.
    #[inline(always)]
    pub fn pixel_count(&self) -> usize {
        (self.height.div_ceil(2) * PAIR).min(TILE_PIXELS)
    }

    #[inline(always)]
    pub fn sample_count(&self) -> usize {
        (self.pixel_count() << self.pass.samples.shift).min(TILE_SAMPLES)
    }
}

impl DepthBuffer {
    /// Clears the first `len` samples.
    #[inline(always)]
    pub fn clear<S: Simd>(&mut self, simd: S, len: usize) {
        for at in vector_offsets::<S>(len.min(TILE_SAMPLES)) {
            self.closeness.store(at, floats(simd, f32::MIN));
            self.ids.store(at, words(simd, NO_TRIANGLE));
        }
    }

    pub fn copy_from(&mut self, other: &Self, len: usize) {
        self.closeness[..len].copy_from_slice(&other.closeness[..len]);
        self.ids[..len].copy_from_slice(&other.ids[..len]);
    }

    /// Replaces each id by its entry in `new_ids`, and that of no triangle by the last.
    #[inline(always)]
    pub fn renumber<S: Simd>(&mut self, simd: S, len: usize, new_ids: &[u32]) {
        for at in vector_offsets::<S>(len.min(TILE_SAMPLES)) {
            let ids = gather(bytemuck::cast_slice(new_ids), self.ids.load(simd, at));
            self.ids.store(at, ids.bitcast::<Words<S>>());
        }
    }

    /// The depth test for triangles in any order: the nearer wins, and then the earlier.
    #[inline(always)]
    pub fn would_take<S: Simd>(&self, at: usize, closeness: Floats<S>, ids: Words<S>) -> Mask<S> {
        let old = self.closeness.load(closeness.simd, at);
        closeness.simd_gt(old)
            | (closeness.simd_eq(old) & ids.simd_lt(self.ids.load(closeness.simd, at)))
    }

    #[inline(always)]
    pub fn write<S: Simd>(
        &mut self,
        at: usize,
        wins: Mask<S>,
        closeness: Floats<S>,
        ids: Words<S>,
    ) {
        self.closeness.store_where(closeness.simd, at, wins, closeness);
        self.ids.store_where(closeness.simd, at, wins, ids);
    }

    /// The depth test is strict, so at equal depth the earlier triangle stays. `ids` must be no
    /// less than any so far: as no triangle is −1, both planes then need no more than a maximum.
    #[inline(always)]
    pub(super) fn keep_nearer<S: Simd>(&mut self, at: usize, closeness: Floats<S>, ids: Ints<S>) {
        let simd = closeness.simd;
        let old = self.closeness.load(simd, at);
        let old_ids: Ints<S> = self.ids.load(simd, at).bitcast();
        let nearer = at_least(closeness, old);
        let ids = ids | nearer.simd_eq(old).ones(simd);
        self.closeness.store(at, nearer);
        self.ids.store(at, ids.max(old_ids).bitcast::<Words<S>>());
    }

    /// The least closeness in each cell of the tile's rows, a whole tile's width of cells to a row.
    #[inline(always)]
    pub fn farthest_by_cell<S: Simd>(&self, simd: S, tile: &Tile, cells: &mut [f32]) {
        const PIXELS: usize = CELL * CELL;
        let cells = &mut cells[..tile.pixel_count() / PIXELS];
        match tile.pass.samples.count() {
            1 => self.farthest_of::<S, PIXELS>(simd, cells),
            4 => self.farthest_of::<S, { 4 * PIXELS }>(simd, cells),
            _ => self.farthest_of::<S, { 8 * PIXELS }>(simd, cells),
        }
    }

    /// In the order of blocks, a cell's `SAMPLES` samples follow one another.
    #[inline(always)]
    fn farthest_of<S: Simd, const SAMPLES: usize>(&self, simd: S, cells: &mut [f32]) {
        for at in vector_offsets::<S>(cells.len()) {
            let mut vectors = [floats(simd, 0.0); SAMPLES];
            for (number, vector) in vectors.iter_mut().enumerate() {
                *vector = self.closeness.load(simd, at * SAMPLES + number * S::LANES);
            }
            for halving in 1..=SAMPLES.ilog2() {
                for pair in 0..SAMPLES >> halving {
                    let (even, odd) = vectors[2 * pair].deinterleave(vectors[2 * pair + 1]);
                    vectors[pair] = at_most(even, odd);
                }
            }
            vectors[0].store(&mut cells[at..]);
        }
    }

    pub fn shows_back_faces(&self, tile: &Tile) -> bool {
        let mut shown = self.ids[..tile.sample_count()]
            .iter()
            .filter_map(|id| tile.triangles.get(*id as usize));
        tile.pass.list.has_back_faces && shown.any(|triangle| triangle.is_back())
    }

    /// For each of `count` ids, whether any sample shows it.
    pub fn mark_winners(&self, tile: &Tile, count: usize, marks: &mut Vec<bool>) {
        marks.clear();
        marks.resize(count + 1, false);
        for id in &self.ids[..tile.sample_count()] {
            marks[(*id as usize).min(count)] = true;
        }
        marks.pop();
    }
}

impl Target for DepthBuffer {
    const TAKES_SINGLE_SAMPLES: bool = true;

    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32) {
        let simd = closeness.simd;
        let closeness = covered.select(closeness, floats(simd, f32::MIN));
        self.keep_nearer(in_bounds::<S>(at), closeness, ints(simd, id as i32));
    }

    #[inline(always)]
    fn offer_sample(&mut self, at: usize, closeness: f32, id: u32) {
        let old = &mut self.closeness[at % TILE_SAMPLES];
        let old_id = &mut self.ids[at % TILE_SAMPLES];
        let wins = (closeness > *old) | ((closeness == *old) & (id < *old_id));
        *old_id = std::hint::select_unpredictable(wins, id, *old_id);
        *old = if closeness > *old { closeness } else { *old };
    }
}

impl SampleTarget for DepthBuffer {
    #[inline(always)]
    fn offer_four<S: Simd>(&mut self, four: usize, closeness: Four<S>, id: u32) {
        let four = four % (TILE_SAMPLES / 4);
        let old = self.closeness.as_chunks_mut().0;
        let ids = self.ids.as_chunks_mut().0;
        closeness.raise(&mut old[four], &mut ids[four], id);
    }
}

/// Changes no offset of a vector, but proves it in bounds.
#[inline(always)]
pub fn in_bounds<S: Simd>(at: usize) -> usize {
    at & (TILE_SAMPLES - S::LANES)
}
