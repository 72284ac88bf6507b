//! Light that was shaded triangle by triangle, on its way back into the order of the pixels.
//!
//! Rounding makes a sum depend on its order, which is by draw and then by sample, as with patches.

use super::resolve::Canvas;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::raster::{DepthBuffer, Fragments, NO_TRIANGLE, TILE_SAMPLES, Tile};
use crate::pipeline::surface::{Batch, Row};
use crate::simd::*;

pub struct Slots {
    /// A fragment's share of its pixel's red, green, blue and alpha; zeros between draws. Each vector
    /// of pixels has a vector of slots for each sample, and a fragment takes that of its first.
    shares: Box<Aligned<[f32; 4], TILE_SAMPLES>>,
    /// A bit for each row, and for each column of vectors, that has any.
    rows: u32,
    columns: u8,
}

impl Default for Slots {
    fn default() -> Self {
        Self { shares: bytemuck::zeroed_box(), rows: 0, columns: 0 }
    }
}

/// A shaded batch of a dense tile's fragments from `first` on.
pub struct ShadedFragments<'a> {
    pub batch: &'a Batch,
    pub color: &'a [Row; 4],
    pub is_see_through: bool,
    pub fragments: &'a Fragments,
    pub first: usize,
}

#[simd]
pub fn scatter<S: Simd>(
    simd: S,
    slots: &mut Slots,
    tile: &Tile,
    shaded: &ShadedFragments,
    ceiling: f32,
) {
    let (ShadedFragments { batch, color, fragments, .. }, samples) = (shaded, &tile.pass.samples);
    let (per_sample, all) = (1.0 / samples.count() as f32, &mut *slots.shares);
    let (mut rows, mut columns) = (words(simd, 0), words(simd, 0));
    let (mut shares, mut places) = (Aligned([[0.0; 4]; MAX_LANES]), Aligned([0; MAX_LANES]));
    for at in batch.vectors::<S>() {
        let fragments = fragments.load(simd, shaded.first + at);
        let weight = to_floats(fragments.sample_counts()) * per_sample;
        let Triples([red, green, blue]) = triples!(|channel| {
            at_most(at_least(color[channel].load(simd, at), 0.0), ceiling) * weight
        });
        let alpha = if shaded.is_see_through { color[3].load(simd, at) * weight } else { weight };
        store_fours([red, green, blue, alpha], shares.as_flattened_mut());
        let (pixels, last_lane) = (fragments.pixels(), S::LANES as u32 - 1);
        let in_vector = fragments.first_samples() << S::LANES.ilog2() | pixels & last_lane;
        places.store(0, (pixels & !last_lane) << samples.shift | in_vector);
        // Spare lanes can only add rows and columns, which are then looked at in vain.
        rows |= words(simd, 1) << (pixels >> TILE_WIDTH.ilog2());
        columns |= words(simd, 1) << ((pixels & (TILE_WIDTH as u32 - 1)) >> S::LANES.ilog2());

        // Loads from memory are cheaper than taking each lane out of its register.
        let (places, shares) = std::hint::black_box((&places, &shares));
        let put = |lane: usize| all[places[lane] as usize % TILE_SAMPLES] = shares[lane];
        match batch.len - at {
            rest if rest < S::LANES => (0..rest).for_each(put),
            _ => (0..S::LANES).for_each(put),
        }
    }
    slots.rows |= rows.as_slice().iter().fold(0, |all, one| all | one);
    slots.columns |= columns.as_slice().iter().fold(0, |all, one| all | one) as u8;
}

/// Empties the slots into the canvas.
#[inline(always)]
pub fn add_up<S: Simd>(
    simd: S,
    slots: &mut Slots,
    tile: &Tile,
    depth: &DepthBuffer,
    canvas: &mut Canvas,
) {
    match tile.pass.samples.count() {
        4 => add_up_samples::<S, 4>(simd, slots, tile.height, depth, canvas),
        _ => add_up_samples::<S, 8>(simd, slots, tile.height, depth, canvas),
    }
}

#[simd]
fn add_up_samples<S: Simd, const SAMPLES: usize>(
    simd: S,
    slots: &mut Slots,
    height: usize,
    depth: &DepthBuffer,
    canvas: &mut Canvas,
) {
    let (rows, columns) = (std::mem::take(&mut slots.rows), std::mem::take(&mut slots.columns));
    // A known zero would make each clearing a call.
    let zeros = std::hint::black_box(floats(simd, 0.0));
    for row in (0..height.min(TILE_HEIGHT)).filter(|row| rows >> row & 1 != 0) {
        for column in set_lanes(columns.into()) {
            let at = row * TILE_WIDTH + column * S::LANES;
            let mut common = words(simd, NO_TRIANGLE);
            for ids in depth.ids[at * SAMPLES..][..S::LANES * SAMPLES].chunks_exact(S::LANES) {
                common &= Words::load(simd, ids);
            }
            if common.simd_eq(NO_TRIANGLE).all_true() {
                continue;
            }
            let shares = slots.shares[at * SAMPLES..][..S::LANES * SAMPLES].as_flattened_mut();
            let mut totals = Aligned([[0.0; 4]; MAX_LANES]);
            if let Some(sums) = canvas.sums_so_far(simd, at) {
                store_fours(sums, totals.as_flattened_mut());
            }
            for part in vector_offsets::<S>(4 * S::LANES) {
                let mut total = Floats::load(simd, &totals.as_flattened()[part..]);
                for sample in 0..SAMPLES {
                    let shares = &mut shares[sample * 4 * S::LANES + part..];
                    total += Floats::load(simd, shares);
                    zeros.store(shares);
                }
                total.store(&mut totals.as_flattened_mut()[part..]);
            }
            let sums = gather_fours(
                simd,
                #[inline(always)]
                |lane| &totals[lane],
            );
            canvas.set_sums(at, sums);
        }
    }
}
