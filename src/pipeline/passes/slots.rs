//! Light that was shaded triangle by triangle, on its way back into the order of the pixels.
//!
//! Rounding makes a sum depend on its order, which is by draw and then by sample, as with patches.

use std::ops::Range;

use super::resolve::Canvas;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH};
use crate::pipeline::raster::{DepthBuffer, Fragments, NO_TRIANGLE, TILE_SAMPLES, Tile};
use crate::pipeline::surface::{Batch, Row};
use crate::simd::*;

const _: () = assert!(4 * TILE_SAMPLES == 1 << u16::BITS, "a u16 names any slot's first number");

pub struct Slots {
    /// A fragment's share of its pixel's red, green, blue and alpha; zeros between draws. Each vector
    /// of pixels has a vector of slots for each sample, and a fragment takes that of its first.
    shares: Box<Aligned<f32, { 4 * TILE_SAMPLES + 4 }>>,
}

impl Default for Slots {
    fn default() -> Self {
        Self { shares: bytemuck::zeroed_box() }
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
    let mut places = Aligned([0; MAX_LANES]);
    for at in batch.vectors::<S>() {
        let fragments = fragments.load(simd, shaded.first + at);
        let weight = to_floats(fragments.sample_counts()) * per_sample;
        let Triples([red, green, blue]) = triples!(|channel| {
            at_most(at_least(color[channel].load(simd, at), 0.0), ceiling) * weight
        });
        let alpha = if shaded.is_see_through { color[3].load(simd, at) * weight } else { weight };
        let (pixels, last_lane) = (fragments.pixels(), S::LANES as u32 - 1);
        let in_vector = fragments.first_samples() << S::LANES.ilog2() | pixels & last_lane;
        places.store(0, ((pixels & !last_lane) << samples.shift | in_vector) << 2);

        // Loads from memory are cheaper than taking each lane out of its register.
        let (places, rest) = (std::hint::black_box(&places), batch.len - at);
        // A `u16` needs no bounds check.
        let mut put = |lane: usize, share: [f32; 4]| {
            all[usize::from(places[lane] as u16)..][..4].copy_from_slice(&share);
        };
        if rest >= S::LANES {
            scatter_fours([red, green, blue, alpha], put);
        } else {
            scatter_fours(
                [red, green, blue, alpha],
                #[inline(always)]
                |lane, share| {
                    if lane < rest {
                        put(lane, share);
                    }
                },
            );
        }
    }
}

/// A bit for each row, and for each column of vectors, in which some fragments may lie.
#[inline(always)]
pub fn reach_of<S: Simd>(simd: S, fragments: &Fragments, numbers: Range<usize>) -> (u32, u16) {
    // It is cheaper to find a few empty pixels than to look at so many fragments.
    if numbers.len() > TILE_PIXELS / 2 {
        return (!0, (1 << (TILE_WIDTH / S::LANES)) - 1);
    }
    let (mut rows, mut columns) = (words(simd, 0), words(simd, 0));
    for at in vector_offsets::<S>(numbers.len()) {
        // Spare lanes can only add rows and columns, which are then looked at in vain.
        let pixels = fragments.load(simd, numbers.start + at).pixels();
        rows |= words(simd, 1) << (pixels >> TILE_WIDTH.ilog2());
        columns |= words(simd, 1) << ((pixels & (TILE_WIDTH as u32 - 1)) >> S::LANES.ilog2());
    }
    let all = |lanes: &[u32]| lanes.iter().fold(0, |all, one| all | one);
    (all(rows.as_slice()), all(columns.as_slice()) as u16)
}

/// Empties the slots into the canvas.
#[inline(always)]
pub fn add_up<S: Simd>(
    simd: S,
    slots: &mut Slots,
    tile: &Tile,
    (rows, columns): (u32, u16),
    depth: &DepthBuffer,
    canvas: &mut Canvas,
) {
    let reach = (rows & u32::MAX >> (TILE_HEIGHT - tile.height), columns);
    match tile.pass.samples.count() {
        4 => add_up_samples::<S, 4>(simd, slots, reach, depth, canvas),
        _ => add_up_samples::<S, 8>(simd, slots, reach, depth, canvas),
    }
}

#[simd]
fn add_up_samples<S: Simd, const SAMPLES: usize>(
    simd: S,
    slots: &mut Slots,
    (rows, columns): (u32, u16),
    depth: &DepthBuffer,
    canvas: &mut Canvas,
) {
    // A known zero would make each clearing a call.
    let zeros = std::hint::black_box(floats(simd, 0.0));
    for row in (0..TILE_HEIGHT).filter(|row| rows >> row & 1 != 0) {
        for column in set_lanes(columns) {
            let at = row * TILE_WIDTH + column * S::LANES;
            let mut common = words(simd, NO_TRIANGLE);
            for ids in depth.ids[at * SAMPLES..][..S::LANES * SAMPLES].chunks_exact(S::LANES) {
                common &= Words::load(simd, ids);
            }
            if common.simd_eq(NO_TRIANGLE).all_true() {
                continue;
            }
            let shares = &mut slots.shares[4 * at * SAMPLES..][..4 * S::LANES * SAMPLES];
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
