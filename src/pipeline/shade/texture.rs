//! Sampling textures.

use super::batch::{Batch, Row};
use crate::scene::texture::CHANNEL_MAX;
use crate::scene::{Filter, Map, Texture, Wrap};
use crate::simd::*;

/// Texture coordinates of a batch's fragments.
#[derive(Default)]
pub struct Uvs {
    /// u, then v; each with its change along x and along y.
    pub rows: [[Row; 3]; 2],
}

/// Leaves the texture's linear red, green and blue in `out`.
#[simd]
pub fn sample<S: Simd>(
    simd: S,
    batch: &Batch,
    uvs: &Uvs,
    map: &Map,
    filter: Filter,
    out: &mut [Row],
) {
    let texture = &*map.texture;
    let transform = (map.transform != glam::DAffine2::IDENTITY).then(|| {
        let [u, v, offset] = map.transform.to_cols_array_2d();
        [0, 1].map(|axis| [u[axis] as f32, v[axis] as f32, offset[axis] as f32])
    });
    let last_level = (texture.levels.len() - 1) as f32;
    let size = [texture.levels[0].width as f32, texture.levels[0].height as f32];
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

        let level = to_ints(detail);
        let share = detail - to_floats(level);
        let mut color = bilinear(texture, map.wrap, point, level);
        if share.simd_gt(0.0).any_true() {
            color = color
                + (bilinear(texture, map.wrap, point, (level + 1).min(last_level as i32)) - color)
                    * share;
        }
        let full = if texture.is_color { CHANNEL_MAX * CHANNEL_MAX } else { CHANNEL_MAX } as f32;
        (color * [1.0 / full; 3]).store(out, at);
    }
}

/// Brings a coordinate into 0…1.
#[inline(always)]
fn wrapped<S: Simd>(coordinate: Floats<S>, wrap: Wrap) -> Floats<S> {
    saturate(match wrap {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Clamp => coordinate,
        Wrap::Mirror => (coordinate - (coordinate * 0.5).round_ties_even() * 2.0).abs(),
    })
}

#[inline(always)]
fn bilinear<S: Simd>(
    texture: &Texture,
    wrap: [Wrap; 2],
    point: [Floats<S>; 2],
    level: Ints<S>,
) -> Triples<S> {
    let simd = level.simd;
    let (width, height) =
        (ints(simd, texture.levels[0].width as i32), ints(simd, texture.levels[0].height as i32));
    let (width, height) = ((width >> level).max(1), (height >> level).max(1));
    let (column, across) = texel_and_share(point[0], width, wrap[0]);
    let (row, down) = texel_and_share(point[1], height, wrap[1]);
    let first: Words<S> =
        (row * (width + 1) + column).bitcast::<Words<S>>() + look_up(&texture.level_starts, level);
    let upper = gather_pairs(&texture.texels, first);
    let lower = gather_pairs(&texture.texels, first + (width + 1).bitcast::<Words<S>>());
    let is_color = texture.is_color;
    triples!(|channel| mix(
        mix(decoded(upper.0, channel, is_color), decoded(upper.1, channel, is_color), across),
        mix(decoded(lower.0, channel, is_color), decoded(lower.1, channel, is_color), across),
        down,
    ))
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
fn decoded<S: Simd>(texels: Words<S>, channel: usize, is_color: bool) -> Floats<S> {
    let stored = to_floats(((texels >> (10 * channel as u32)) & CHANNEL_MAX).bitcast());
    if is_color { stored * stored } else { stored }
}
