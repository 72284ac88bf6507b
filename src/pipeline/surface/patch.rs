//! Patches: up to a vector of fragments of one draw that lie side by side.

use std::ops::Range;

use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::raster::{NO_TRIANGLE, SampleRow, Tile};
use crate::simd::*;

#[derive(Clone, Copy)]
pub struct Patch {
    pub draw: u32,
    /// Where its own details start in the list's.
    pub details: u32,
    /// The offset of its first lane in the tile.
    pub at: u16,
    pub lanes: u16,
    /// Whether its lanes have every sample and the other lanes none, so that nothing else shows.
    pub is_whole: bool,
}

#[derive(Default)]
pub struct Patches {
    pub list: Vec<Patch>,
    /// A vector of triangle ids for each patch, each followed by a vector of payload: for pixels,
    /// a bit for each sample that shows the fragment; for samples, their closeness.
    details: Vec<u32>,
    /// The tile's draws if it has several, and for each id which of them is its own.
    draws: Vec<TileDraw>,
    draw_of_id: Vec<u32>,
    latest: usize,
    /// Patches on their way to the list, with an index into `draws` for their draw.
    unsorted: Vec<Patch>,
}

struct TileDraw {
    draw: u32,
    ids: Range<u32>,
    patches: u32,
}

impl Patches {
    pub fn clear(&mut self) {
        self.list.clear();
        self.details.clear();
    }

    #[inline(always)]
    pub fn push_details<S: Simd>(&mut self, ids: Words<S>, payload: Words<S>) -> u32 {
        self.details.reserve(2 * S::LANES);
        self.details.extend_from_slice(ids.as_slice());
        self.details.extend_from_slice(payload.as_slice());
        (self.details.len() - 2 * S::LANES) as u32
    }

    #[inline(always)]
    pub fn ids<S: Simd>(&self, simd: S, patch: &Patch) -> Words<S> {
        Words::load(simd, &self.details[patch.details as usize..])
    }

    #[inline(always)]
    pub fn payload<S: Simd>(&self, simd: S, patch: &Patch) -> Words<S> {
        Words::load(simd, &self.details[patch.details as usize + S::LANES..])
    }

    /// Makes a fragment of each triangle in each pixel, and sorts the patches by draw.
    #[inline(always)]
    pub fn collect<S: Simd>(&mut self, simd: S, tile: &Tile, ids: &SampleRow<u32>) {
        self.start(tile);
        match tile.pass.samples.count() {
            1 => collect_pixels::<S, 1>(simd, self, tile, ids),
            4 => collect_pixels::<S, 4>(simd, self, tile, ids),
            _ => collect_pixels::<S, 8>(simd, self, tile, ids),
        }
        self.sort_by_draw();
    }

    fn start(&mut self, tile: &Tile) {
        self.clear();
        self.draws.clear();
        self.draw_of_id.clear();
        self.latest = 0;
        let has_one_draw = tile.end_of_draw(0) == tile.triangles.len();
        while !has_one_draw && self.draw_of_id.len() < tile.triangles.len() {
            let (first, end) = (self.draw_of_id.len(), tile.end_of_draw(self.draw_of_id.len()));
            self.draw_of_id.resize(end, self.draws.len() as u32);
            self.draws.push(TileDraw {
                draw: tile.triangles[first].draw,
                ids: first as u32..end as u32,
                patches: 0,
            });
        }
    }

    /// A counting sort, which keeps the order within each draw.
    fn sort_by_draw(&mut self) {
        let mut total = 0;
        for draw in &mut self.draws {
            total += std::mem::replace(&mut draw.patches, total);
        }
        self.list.extend(&self.unsorted);
        for patch in self.unsorted.drain(..) {
            let TileDraw { draw, patches: next, .. } = &mut self.draws[patch.draw as usize];
            self.list[*next as usize] = Patch { draw: *draw, ..patch };
            *next += 1;
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, mut patch: Patch, ids: Words<S>, samples: Words<S>) {
        patch.details = self.push_details(ids, samples);
        if self.draws.is_empty() {
            return self.list.push(patch);
        }
        let (mut left, ids) = (patch.lanes, ids.bitcast::<Ints<S>>());
        while left != 0 {
            // Most patches go on with the draw before, which spares finding theirs.
            let TileDraw { ids: own, .. } = &self.draws[self.latest];
            let lanes =
                left & bits(ids.simd_gt(own.start as i32 - 1) & ids.simd_lt(own.end as i32));
            if lanes == 0 {
                self.latest = self.draw_of_id[ids.compress(left).as_slice()[0] as usize] as usize;
                continue;
            }
            self.draws[self.latest].patches += 1;
            let is_whole = patch.is_whole && lanes == patch.lanes;
            self.unsorted.push(Patch { draw: self.latest as u32, lanes, is_whole, ..patch });
            if lanes == left {
                break;
            }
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
    for at in vector_offsets::<S>(tile.height.min(TILE_HEIGHT) * TILE_WIDTH) {
        let by_sample = by_sample::<S, SAMPLES>(simd, &ids[at * SAMPLES..][..S::LANES * SAMPLES]);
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

/// From the samples of a vector of pixels, in order, to a vector for each sample.
#[inline(always)]
fn by_sample<S: Simd, const SAMPLES: usize>(simd: S, ids: &[u32]) -> [Words<S>; SAMPLES] {
    let mut vectors = [Words::load(simd, ids); SAMPLES];
    let fours: &[[f32; 4]] = bytemuck::cast_slice(ids);
    for (half, vectors) in vectors.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let [a, b, c, d] = gather_fours(
            simd,
            #[inline(always)]
            |lane| &fours[lane * (SAMPLES / 4) + half],
        );
        *vectors = [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
    }
    vectors
}
