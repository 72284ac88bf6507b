//! Patches: up to sixteen fragments of one draw that lie side by side.

use crate::pipeline::geometry::TILE_WIDTH;
use crate::pipeline::raster::{NO_TRIANGLE, SampleRow, Tile};
use crate::simd::*;

#[derive(Clone, Copy)]
pub struct Patch {
    pub draw: u32,
    /// Which of the list's details are its own.
    pub details: u32,
    /// The offset of its first lane in the tile.
    pub at: u16,
    pub lanes: u16,
    /// Whether its lanes have every sample and the other lanes none, so that nothing else shows.
    pub is_whole: bool,
}

#[derive(Clone, Copy)]
pub struct Details {
    pub ids: Aligned<u32, LANES>,
    /// For pixels, a bit for each sample that shows the fragment. For samples, their closeness.
    pub payload: Aligned<u32, LANES>,
}

#[derive(Default)]
pub struct Patches {
    pub list: Vec<Patch>,
    pub details: Vec<Details>,
    /// For each id in the tile: its draw, and the first id and number of ids of that draw.
    draws: Vec<[u32; 3]>,
}

impl Patches {
    pub fn clear(&mut self) {
        self.list.clear();
        self.details.clear();
    }

    #[inline(always)]
    pub fn push_details<S: Simd>(&mut self, ids: Words<S>, payload: Words<S>) -> u32 {
        self.details.push(Details { ids: Aligned(*ids), payload: Aligned(*payload) });
        self.details.len() as u32 - 1
    }

    /// Makes a fragment of each triangle in each pixel, and sorts the patches by draw.
    #[inline(always)]
    pub fn collect<S: Simd>(&mut self, simd: S, tile: &Tile, ids: &SampleRow<u32>) {
        self.clear();
        self.draws.clear();
        let has_one_draw = tile.end_of_draw(0) == tile.triangles.len();
        while !has_one_draw && self.draws.len() < tile.triangles.len() {
            let (first, end) = (self.draws.len(), tile.end_of_draw(self.draws.len()));
            self.draws
                .resize(end, [tile.triangles[first].draw, first as u32, (end - first) as u32]);
        }
        match tile.pass.samples.count() {
            1 => collect_pixels::<S, 1>(simd, self, tile, ids),
            4 => collect_pixels::<S, 4>(simd, self, tile, ids),
            _ => collect_pixels::<S, 8>(simd, self, tile, ids),
        }
        if !has_one_draw {
            self.list.sort_by_key(|patch| patch.draw);
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, mut patch: Patch, ids: Words<S>, samples: Words<S>) {
        patch.details = self.push_details(ids, samples);
        if self.draws.is_empty() {
            return self.list.push(patch);
        }
        let mut left = patch.lanes;
        while left != 0 {
            let id =
                self.details[patch.details as usize].ids[left.trailing_zeros() as usize % LANES];
            let [draw, first, count] = self.draws[id as usize];
            let lanes = left & bits((ids - first).simd_lt(count));
            self.list.push(Patch {
                draw,
                lanes,
                is_whole: patch.is_whole && lanes == patch.lanes,
                ..patch
            });
            left &= !lanes;
        }
    }
}

#[simd]
fn collect_pixels<S: Simd, const SAMPLES: usize>(
    simd: S,
    patches: &mut Patches,
    tile: &Tile,
    ids: &SampleRow<u32>,
) {
    let draw = tile.triangles[0].draw;
    for at in (0..tile.height * TILE_WIDTH).step_by(LANES) {
        let mut vectors = [words(simd, 0); SAMPLES];
        for (number, vector) in vectors.iter_mut().enumerate() {
            *vector = ids.load(simd, at * SAMPLES + number * LANES);
        }
        let by_sample = by_sample(vectors);
        let mut unseen = words(simd, (1 << SAMPLES) - 1);
        for sample in 0..SAMPLES {
            let ids = by_sample[sample];
            let mut same = words(simd, 1 << sample);
            for (later, other) in by_sample.iter().enumerate().skip(sample + 1) {
                same = other.simd_eq(ids).select(same | (1 << later), same);
            }
            let lanes = bits((unseen & same).simd_ne(0) & ids.simd_ne(NO_TRIANGLE));
            unseen &= !same;
            let is_last = unseen.simd_eq(0).all_true();
            if lanes != 0 {
                patches.add(
                    Patch {
                        draw,
                        details: 0,
                        at: at as u16,
                        lanes,
                        is_whole: is_last && sample == 0,
                    },
                    ids,
                    same,
                );
            }
            if is_last {
                break;
            }
        }
    }
}

/// From sixteen pixels' samples in order, to a vector for each sample.
#[inline(always)]
pub fn by_sample<S: Simd, const SAMPLES: usize>(
    mut vectors: [Words<S>; SAMPLES],
) -> [Words<S>; SAMPLES] {
    for _ in 0..SAMPLES.ilog2() {
        let mixed = vectors;
        for pair in 0..SAMPLES / 2 {
            (vectors[pair], vectors[SAMPLES / 2 + pair]) =
                mixed[2 * pair].deinterleave(mixed[2 * pair + 1]);
        }
    }
    vectors
}
