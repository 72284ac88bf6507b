//! Sampling textures.

use super::batch::Batch;
use super::runs::{CAPACITY, Row};
use crate::material::{Map, Wrap};
use crate::scene::Filter;
use crate::simd::*;
use crate::texture::Texture;
use crate::texture::mipmap::{CHANNEL_MAX, STRIP, STRIP_ROW};

/// Texture coordinates of a batch's fragments.
#[derive(Default)]
pub struct Uvs {
    /// u, then v; each with its change along x and along y.
    pub rows: [[Row; 3]; 2],
    /// For the map in hand: u and v within 0…1, and the level of detail.
    places: [Row; 3],
    /// Up to two levels for each vector.
    lookups: [Lookup; 2 * CAPACITY / LANES],
}

/// From the upper pair of texels to four words past the start of the lower.
type TexelOffsets = Offsets<{ STRIP_ROW + 4 }>;

/// The texels that one vector of fragments needs from one mip level.
#[derive(Default)]
struct Lookup {
    /// The level's share, the lower row's share of that, and the right column's share.
    weights: [Aligned<f32, LANES>; 3],
    texels: TexelOffsets,
    at: usize,
    is_first: bool,
}

/// Leaves the texture's linear red, green and blue in `out`.
#[simd]
pub fn sample<S: Simd>(
    simd: S,
    batch: &Batch,
    uvs: &mut Uvs,
    map: &Map,
    filter: Filter,
    out: &mut [Row],
) {
    let texture = &*map.texture;
    let transform = (map.transform != glam::DAffine2::IDENTITY).then(|| {
        let [u, v, offset] = map.transform.to_cols_array_2d();
        [0, 1].map(|axis| [u[axis] as f32, v[axis] as f32, offset[axis] as f32])
    });
    let last_level = (texture.pyramid.level_count - 1) as f32;
    let size = texture.size.map(|side| side as f32);
    for at in batch.vectors() {
        let (mut u, mut v) =
            (Triples::load(simd, &uvs.rows[0], at), Triples::load(simd, &uvs.rows[1], at));
        if let Some([to_u, to_v]) = transform {
            (u, v) = (
                u * [to_u[0]; 3] + v * [to_u[1]; 3] + [to_u[2], 0.0, 0.0],
                u * [to_v[0]; 3] + v * [to_v[1]; 3] + [to_v[2], 0.0, 0.0],
            );
        }
        // OpenGL's level of detail: the base-two logarithm of a pixel's longer side in texels.
        let mut detail = floats(simd, 0.0);
        if filter == Filter::Trilinear {
            let (across, down) =
                ([u.0[1] * size[0], v.0[1] * size[1]], [u.0[2] * size[0], v.0[2] * size[1]]);
            let longer = at_least(
                across[0] * across[0] + across[1] * across[1],
                down[0] * down[0] + down[1] * down[1],
            );
            detail = at_most(log2(at_least(longer, 1.0)) * 0.5, last_level);
        }
        let mut point = [wrapped(u.0[0], map.wrap[0]), wrapped(v.0[0], map.wrap[1])];
        if filter == Filter::Nearest || map.pixelated {
            for axis in 0..2 {
                let center = (at_most((point[axis] * size[axis]).floor(), size[axis] - 1.0) + 0.5)
                    / size[axis];
                point[axis] = detail.simd_eq(0.0).select(center, point[axis]);
            }
        }

        Triples([point[0], point[1], detail]).store(&mut uvs.places, at);
    }
    // Each step has a short loop of its own, so that the CPU overlaps many vectors' work and the
    // loads do not wait on the arithmetic.
    let mut count = 0;
    for at in batch.vectors() {
        let [u, v, detail] = Triples::load(simd, &uvs.places, at).0;
        let mut level = to_ints(detail);
        let share = detail - to_floats(level);
        let mut weight = 1.0 - share;
        for pass in 0..1 + usize::from(share.simd_gt(0.0).any_true()) {
            let (texels, [across, down]) = locate(texture, map.wrap, [u, v], level);
            let lookup = &mut uvs.lookups[count];
            Triples([weight, weight * down, across]).store(&mut lookup.weights, 0);
            (lookup.texels, lookup.at, lookup.is_first) = (texels, at, pass == 0);
            count += 1;
            // Two lookups back, the offsets have left the store queue.
            if let Some(earlier) = uvs.lookups[..count].iter().nth_back(2) {
                let window = earlier.texels.of(bytemuck::cast_slice(&texture.pyramid.texels));
                (1..LANES).step_by(2).for_each(|lane| prefetch(&window(lane)[STRIP_ROW]));
            }
            (level, weight) = ((level + 1).min(last_level as i32), share);
        }
    }
    let mut color = Triples::splat(simd, [0.0; 3]);
    for lookup in &uvs.lookups[..count] {
        let filtered = bilinear(simd, texture, lookup);
        color = if lookup.is_first { filtered } else { color + filtered };
        (color * CHANNEL_SCALES).store(out, lookup.at);
    }
}

/// Channels are squared where they lie in the word, and scaled back only at the end.
const CHANNEL_MASKS: [u32; 3] = [CHANNEL_MAX, CHANNEL_MAX << 10, CHANNEL_MAX << 20];
const CHANNEL_SCALES: [f32; 3] = {
    let [red, green, blue] =
        [CHANNEL_MASKS[0] as f32, CHANNEL_MASKS[1] as f32, CHANNEL_MASKS[2] as f32];
    [1.0 / (red * red), 1.0 / (green * green), 1.0 / (blue * blue)]
};

/// Brings a coordinate into 0…1.
#[inline(always)]
fn wrapped<S: Simd>(coordinate: Floats<S>, wrap: Wrap) -> Floats<S> {
    saturate(match wrap {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Clamp => coordinate,
        Wrap::Mirror => (coordinate - (coordinate * 0.5).round_ties_even() * 2.0).abs(),
    })
}

/// The pairs of texels above and below a point, and how far across and down between them it lies.
#[inline(always)]
fn locate<S: Simd>(
    texture: &Texture,
    wrap: [Wrap; 2],
    point: [Floats<S>; 2],
    level: Ints<S>,
) -> (TexelOffsets, [Floats<S>; 2]) {
    let simd = level.simd;
    let (width, height) = (ints(simd, texture.size[0] as i32), ints(simd, texture.size[1] as i32));
    let (width, height) = ((width >> level).max(1), (height >> level).max(1));
    let (column, across) = texel_and_share(point[0], width, wrap[0]);
    let (row, down) = texel_and_share(point[1], height, wrap[1]);
    let (strip, within) = (column >> STRIP.ilog2(), column & (STRIP as i32 - 1));
    let first: Words<S> = ((strip * (height + 1) + row) * STRIP_ROW as i32 + within).bitcast();
    (
        Offsets::new(
            first + look_up(&texture.pyramid.level_starts, level),
            texture.pyramid.texels.len(),
        ),
        [across, down],
    )
}

#[inline(always)]
fn bilinear<S: Simd>(simd: S, texture: &Texture, lookup: &Lookup) -> Triples<S> {
    let window = lookup.texels.of(bytemuck::cast_slice(&texture.pyramid.texels));
    let upper = gather_fours(
        simd,
        #[inline(always)]
        |lane| &window(lane).as_chunks().0[0],
    );
    let lower = gather_fours(
        simd,
        #[inline(always)]
        |lane| &window(lane).as_rchunks().1[(STRIP_ROW + 4) / 4 - 1],
    );
    let [weight, lower_weight, across] = Triples::load(simd, &lookup.weights, 0).0;
    let upper_weight = weight - lower_weight;
    let (upper_right, lower_right) = (upper_weight * across, lower_weight * across);
    (decoded(upper[0]) * (upper_weight - upper_right) + decoded(upper[1]) * upper_right)
        + (decoded(lower[0]) * (lower_weight - lower_right) + decoded(lower[1]) * lower_right)
}

/// The texel at or before a coordinate, and the share of the one after it.
#[inline(always)]
fn texel_and_share<S: Simd>(
    coordinate: Floats<S>,
    side: Ints<S>,
    wrap: Wrap,
) -> (Ints<S>, Floats<S>) {
    let mut position = coordinate * to_floats(side) - 0.5;
    if wrap != Wrap::Repeat {
        position = at_most(at_least(position, 0.0), to_floats(side - 1));
    }
    let whole = position.floor();
    let texel = to_ints(whole);
    (texel.simd_lt(0).select(side - 1, texel), position - whole)
}

#[inline(always)]
fn decoded<S: Simd>(texels: Floats<S>) -> Triples<S> {
    let texels: Words<S> = texels.bitcast();
    let roots = triples!(|channel| to_floats((texels & CHANNEL_MASKS[channel]).bitcast()));
    roots * roots
}
