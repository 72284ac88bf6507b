//! From the ids that a tile's samples show to patches, sorted by draw.

use std::ops::Range;

use super::patch::{Details, Patch, Patches};
use crate::pipeline::geometry::TILE_PIXELS;
use crate::pipeline::raster::{NO_TRIANGLE, PAIR, SampleRow, Tile};
use crate::simd::*;

/// Blocks are listed down strips of this many pixels of a pair of scanlines, so that a batch is
/// about a square of 16x16. That has the fewest triangles, and its texels lie closest together.
const STRIP: usize = 32;

#[derive(Default)]
pub struct Collector {
    /// The tile's draws, and then spare ones that keep their memory.
    draws: Vec<TileDraw>,
    draw_count: usize,
    /// For each id, its place in `draws`; empty if there is only one.
    draw_of_id: Vec<u32>,
}

#[derive(Default)]
struct TileDraw {
    draw: u32,
    ids: Range<u32>,
    plain: Vec<Patch>,
    others: Vec<Patch>,
}

impl Collector {
    /// Makes a fragment of each triangle in each pixel. A pixel's fragments are sorted by draw, and
    /// those of one draw by their first samples. That is the order of its sum.
    #[inline(always)]
    pub fn collect<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        ids: &SampleRow<u32>,
        patches: &mut Patches,
    ) {
        patches.clear();
        self.list_draws(tile);
        let details = &mut patches.details;
        match tile.pass.samples.count() {
            1 => collect_blocks::<S, 1>(simd, self, tile, ids, details),
            4 => collect_blocks::<S, 4>(simd, self, tile, ids, details),
            _ => collect_blocks::<S, 8>(simd, self, tile, ids, details),
        }
        for draw in &mut self.draws[..self.draw_count] {
            patches.list.append(&mut draw.plain);
            patches.list.append(&mut draw.others);
        }
    }

    fn list_draws(&mut self, tile: &Tile) {
        self.draw_count = 0;
        self.draw_of_id.clear();
        for ids in tile.draws() {
            if self.draw_count == self.draws.len() {
                self.draws.push(TileDraw::default());
            }
            let own = &mut self.draws[self.draw_count];
            own.draw = tile.triangles[ids.start].draw;
            own.ids = ids.start as u32..ids.end as u32;
            if own.ids.len() < tile.triangles.len() {
                self.draw_of_id.resize(ids.end, self.draw_count as u32);
            }
            self.draw_count += 1;
        }
    }

    #[inline(always)]
    fn draw_of(&mut self, id: u32) -> &mut TileDraw {
        let place = self.draw_of_id.get(id as usize).copied().unwrap_or(0);
        &mut self.draws[place as usize]
    }

    /// Adds a patch that is not plain, cut into its draws.
    #[inline(always)]
    fn add<S: Simd>(&mut self, mut patch: Patch, ids: Words<S>, details: &Details) {
        if self.draw_count == 1 {
            let own = &mut self.draws[0];
            return own.others.push(patch.of_draw(own.draw));
        }
        let ids = ids.bitcast::<Ints<S>>();
        while patch.lanes != 0 {
            let own = self.draw_of(details.first_id(&patch));
            let is_own = ids.simd_gt(own.ids.start as i32 - 1) & ids.simd_lt(own.ids.end as i32);
            let mut piece = patch.of_draw(own.draw);
            piece.lanes &= bits(is_own);
            own.others.push(piece);
            patch.lanes &= !piece.lanes;
        }
    }
}

#[simd]
fn collect_blocks<S: Simd, const SAMPLES: usize>(
    simd: S,
    collector: &mut Collector,
    tile: &Tile,
    ids: &SampleRow<u32>,
    details: &mut Details,
) {
    for strip in (0..2 * tile.width).step_by(STRIP) {
        for pair in (0..tile.pixel_count()).step_by(PAIR) {
            for block in vector_offsets::<S>(STRIP) {
                let at = (pair + strip + block) & (TILE_PIXELS - S::LANES);
                let ids = &ids[at * SAMPLES..][..S::LANES * SAMPLES];
                if !are_all_equal(simd, ids) {
                    collect_mixed_block::<S, SAMPLES>(simd, collector, at, ids, details);
                } else if ids[0] != NO_TRIANGLE {
                    let own = collector.draw_of(ids[0]);
                    own.plain.push(Patch::plain::<S>(at, ids[0]).of_draw(own.draw));
                }
            }
        }
    }
}

/// Makes a patch of each pixel's first triangle, then one of each pixel's second, and so on.
#[inline(always)]
fn collect_mixed_block<S: Simd, const SAMPLES: usize>(
    simd: S,
    collector: &mut Collector,
    at: usize,
    ids: &[u32],
    details: &mut Details,
) {
    let none = words(simd, NO_TRIANGLE);
    let all_samples = (1 << SAMPLES) - 1;
    let mut left = by_sample::<S, SAMPLES>(simd, ids);
    loop {
        let mut ids = left[SAMPLES - 1];
        for earlier in left[..SAMPLES - 1].iter().rev() {
            ids = earlier.simd_eq(none).select(ids, *earlier);
        }
        let lanes = bits(ids.simd_ne(none));
        if lanes == 0 {
            return;
        }
        let mut samples = words(simd, 0);
        for (sample, others) in left.iter_mut().enumerate() {
            let shows: Words<S> = others.simd_eq(ids).ones(simd).bitcast();
            samples |= shows & (1 << sample);
            // No triangle is all ones.
            *others |= shows;
        }
        let mut patch = Patch::new(at, lanes, details.push(ids, samples));
        patch.is_whole = lanes & !bits(samples.simd_eq(all_samples)) == 0;
        collector.add(patch, ids, details);
        if SAMPLES == 1 {
            return;
        }
    }
}

#[inline(always)]
fn are_all_equal<S: Simd>(simd: S, ids: &[u32]) -> bool {
    let first = words(simd, ids[0]);
    let mut are_equal = first.simd_eq(first);
    for at in vector_offsets::<S>(ids.len()) {
        are_equal = are_equal & Words::load(simd, &ids[at..]).simd_eq(first);
    }
    are_equal.all_true()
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
