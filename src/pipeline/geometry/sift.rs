//! The triangle stage's first step: dropping, cheaply, most of what cannot be seen.

use std::ops::Range;

use super::assemble::PrimitiveRange;
use super::bin::Counts;
use super::cells::{may_cover, sample_rows};
use super::cull::{BackfaceCull, boxes_between_samples, doubled_areas};
use super::screen_vertex::{Positions, ScreenVertex};
use crate::simd::*;

/// Triangles sifted in one go, while their vertices stay in the first-level cache.
pub const SIFTED_AT_ONCE: usize = 256;
/// More vertices than this overflow a core's own cache, and are worth prefetching.
const CACHED_VERTICES: usize = 1 << 14;

/// For each vector of triangles, the lanes that are left.
pub type Survivors = [u16; SIFTED_AT_ONCE / 8];

/// Drops and counts what is outside, culled or too small.
#[simd]
pub fn sift<S: Simd>(
    simd: S,
    range: &PrimitiveRange,
    faces: Range<usize>,
    total: &mut Counts,
) -> Survivors {
    let PrimitiveRange { pass, vertices, .. } = *range;
    let (draw, placement) = pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let triangles = &placement.mesh.triangles;
    let mut survivors = Survivors::default();
    let mut padded = [0; 3 * MAX_LANES];
    let [mut outside, mut culled, mut too_small] = [Survivors::default(); 3];
    for (vector, at) in vector_offsets::<S>(faces.len().min(SIFTED_AT_ONCE)).enumerate() {
        let rest = triangles[faces.start + at..].as_flattened();
        if vertices.len() > CACHED_VERTICES
            && let Some(upcoming) = rest.get(3 * 32..3 * (32 + S::LANES))
        {
            for index in upcoming {
                prefetch(vertices.as_ptr().wrapping_add(*index as usize));
            }
        }
        let indices = rest.get(..3 * S::LANES).unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        let (corners, [a, b, c]) = gather_interleaved(simd, vertices, indices);

        let present = first_lanes::<S>(faces.len() - at);
        let inside = present & bits((a | b | c).simd_eq(0));
        outside[vector] = present & !bits((a & b & c).simd_eq(0));
        culled[vector] = inside & cull.culled_lanes(doubled_areas(&corners));
        too_small[vector] =
            boxes_between_samples(&corners, &pass.samples, inside & !culled[vector]);
        survivors[vector] = present & !(outside[vector] | culled[vector] | too_small[vector]);
    }
    total.outside += count(&outside);
    total.culled += count(&culled);
    total.too_small += count(&too_small);
    survivors
}

/// The same by cells alone: what it drops counts as too small, whichever way it faces.
#[simd]
pub fn sift_by_cells<S: Simd>(
    simd: S,
    range: &PrimitiveRange,
    faces: Range<usize>,
    total: &mut Counts,
) -> Survivors {
    let triangles = &range.pass.draw(range.draw).1.mesh.triangles;
    let samples = &range.pass.samples;
    let whole = triangles[faces.clone()].as_flattened();
    let rest = 3 * faces.len() % S::LANES;
    let table = bytemuck::cast_slice(range.cells);
    let mut cells = Aligned([0f32; 3 * SIFTED_AT_ONCE + 1]);
    for (indices, out) in whole.chunks_exact(S::LANES).zip(cells.chunks_exact_mut(S::LANES)) {
        gather(table, Words::load(simd, indices)).store(out);
    }
    for (index, out) in whole.iter().zip(cells.iter_mut()).skip(whole.len() - rest) {
        *out = table[*index as usize];
    }
    let mut survivors = Survivors::default();
    let rows = sample_rows(simd, samples);
    for (left, at) in survivors.iter_mut().zip(vector_offsets::<S>(faces.len().min(SIFTED_AT_ONCE)))
    {
        let [a, b, c, _] = gather_threes(simd, &*cells, at);
        let cells = [a.bitcast(), b.bitcast(), c.bitcast()];
        *left = first_lanes::<S>(faces.len() - at) & bits(may_cover(cells, rows, samples));
    }
    total.too_small += faces.len() as u64 - count(&survivors);
    survivors
}

#[inline(always)]
fn count(lanes: &Survivors) -> u64 {
    bytemuck::cast::<_, [u64; SIFTED_AT_ONCE / 32]>(*lanes)
        .iter()
        .map(|bits| u64::from(bits.count_ones()))
        .sum()
}

/// The corners and outcodes of triangles whose indices lie one after another.
#[inline(always)]
fn gather_interleaved<S: Simd>(
    simd: S,
    vertices: &[ScreenVertex],
    indices: &[u32],
) -> ([Positions<S>; 3], [Words<S>; 3]) {
    let data: &[f32] = bytemuck::cast_slice(vertices);
    let offsets = [
        Offsets::<4, _>::new(Words::load(simd, indices) << 2, data.len()),
        Offsets::new(Words::load(simd, &indices[S::LANES..]) << 2, data.len()),
        Offsets::new(Words::load(simd, &indices[2 * S::LANES..]) << 2, data.len()),
    ];
    let windows = [offsets[0].of(data), offsets[1].of(data), offsets[2].of(data)];
    macro_rules! corner {
        ($corner:literal) => {
            gather_fours(
                simd,
                #[inline(always)]
                |lane| windows[(3 * lane + $corner) / S::LANES]((3 * lane + $corner) % S::LANES),
            )
        };
    }
    Positions::of_three([corner!(0), corner!(1), corner!(2)])
}
