//! The z-buffer of one tile.

use super::Target;
use super::tile::Tile;
use crate::pipeline::geometry::{CELL, TILE_PIXELS, TILE_WIDTH};
use crate::simd::*;

/// Samples in a tile at most.
pub const TILE_SAMPLES: usize = TILE_PIXELS * 8;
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
    pub fn sample_vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vector_offsets::<S>(self.sample_count())
    }

    #[inline(always)]
    fn sample_count(&self) -> usize {
        ((self.height * TILE_WIDTH) << self.pass.samples.shift).min(TILE_SAMPLES)
    }
}

impl DepthBuffer {
    #[inline(always)]
    pub fn clear<S: Simd>(&mut self, simd: S, tile: &Tile) {
        for at in tile.sample_vectors::<S>() {
            self.closeness.store(at, floats(simd, f32::MIN));
            self.ids.store(at, words(simd, NO_TRIANGLE));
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
        // Hiding where the old values come from keeps this from becoming AVX2's masked store,
        // which is many times slower than a blend on AMD.
        let (simd, old) = (closeness.simd, std::hint::black_box(&*self));
        let closeness = wins.select(closeness, old.closeness.load(simd, at));
        let ids = wins.select(ids, old.ids.load(simd, at));
        self.closeness.store(at, closeness);
        self.ids.store(at, ids);
    }
}

impl DepthBuffer {
    /// The depth test is strict, so at equal depth the earlier triangle stays. `ids` must be no
    /// less than any so far: as no triangle is −1, both planes then need no more than a maximum.
    /// Returns the lanes that won.
    #[inline(always)]
    pub(super) fn keep_nearer<S: Simd>(
        &mut self,
        at: usize,
        closeness: Floats<S>,
        ids: Ints<S>,
    ) -> Mask<S> {
        let (simd, old) = (closeness.simd, self.closeness.load(closeness.simd, at));
        let nearer = at_least(closeness, old);
        let stays = nearer.simd_eq(old);
        let ids = ids | stays.ones(simd);
        self.closeness.store(at, nearer);
        self.ids
            .store(at, ids.max(self.ids.load(simd, at).bitcast::<Ints<S>>()).bitcast::<Words<S>>());
        !stays
    }

    /// The same for the samples that one triangle covers.
    #[inline(always)]
    pub(super) fn keep_covered<S: Simd>(
        &mut self,
        at: usize,
        covered: Mask<S>,
        closeness: Floats<S>,
        id: u32,
    ) -> Mask<S> {
        let simd = closeness.simd;
        // Changes nothing, but proves the offset in bounds.
        let at = at & (TILE_SAMPLES - S::LANES);
        self.keep_nearer(
            at,
            covered.select(closeness, floats(simd, f32::MIN)),
            ints(simd, id as i32),
        )
    }

    /// The same for the samples from `4 * four` on, of which NaN wins none.
    #[inline(always)]
    pub(super) fn keep_nearer_four<S: Simd>(&mut self, four: usize, closeness: Four<S>, id: u32) {
        let four = four % (TILE_SAMPLES / 4);
        let (old, ids) = (self.closeness.as_chunks_mut().0, self.ids.as_chunks_mut().0);
        closeness.raise(&mut old[four], &mut ids[four], id);
    }

    /// The same for one sample.
    #[inline(always)]
    pub(super) fn keep_nearer_one(&mut self, at: usize, closeness: f32, id: u32) {
        let (old, old_id) =
            (&mut self.closeness[at % TILE_SAMPLES], &mut self.ids[at % TILE_SAMPLES]);
        *old_id = std::hint::select_unpredictable(closeness > *old, id, *old_id);
        *old = if closeness > *old { closeness } else { *old };
    }

    /// The least closeness in each cell of the tile's rows, a whole tile's width of cells to a row.
    #[inline(always)]
    pub fn farthest_by_cell<S: Simd>(&self, simd: S, tile: &Tile, cells: &mut [f32]) {
        match tile.pass.samples.count() {
            1 => self.farthest_of::<S, CELL>(simd, tile, cells),
            4 => self.farthest_of::<S, { 4 * CELL }>(simd, tile, cells),
            _ => self.farthest_of::<S, { 8 * CELL }>(simd, tile, cells),
        }
    }

    /// A cell has `SAMPLES` samples in each of its two rows.
    #[inline(always)]
    fn farthest_of<S: Simd, const SAMPLES: usize>(&self, simd: S, tile: &Tile, cells: &mut [f32]) {
        const COLUMNS: usize = TILE_WIDTH / CELL;
        for (y, cells) in (0..tile.height).step_by(CELL).zip(cells.as_chunks_mut::<COLUMNS>().0) {
            let rows = [y, (y + 1).min(tile.height - 1)].map(|y| y * COLUMNS * SAMPLES);
            for at in vector_offsets::<S>(COLUMNS) {
                let mut vectors = [floats(simd, 0.0); SAMPLES];
                for (number, vector) in vectors.iter_mut().enumerate() {
                    let at = at * SAMPLES + number * S::LANES;
                    *vector = at_most(
                        self.closeness.load(simd, rows[0] + at),
                        self.closeness.load(simd, rows[1] + at),
                    );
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
        self.keep_covered(at, covered, closeness, id);
    }

    #[inline(always)]
    fn offer_sample(&mut self, at: usize, closeness: f32, id: u32) {
        let (old, old_id) =
            (&mut self.closeness[at % TILE_SAMPLES], &mut self.ids[at % TILE_SAMPLES]);
        let wins = (closeness > *old) | ((closeness == *old) & (id < *old_id));
        *old_id = std::hint::select_unpredictable(wins, id, *old_id);
        *old = if closeness > *old { closeness } else { *old };
    }
}
