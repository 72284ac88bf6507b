//! Sampling textures.

use super::batch::Batch;
use super::filter::{Filtering, FirstLevel, filter_levels, filter_with_source};
use super::lookups::Lookups;
use super::triangles::Row;
use crate::material::{Map, Wrap};
use crate::scene::Filter;
use crate::simd::*;

/// Texture coordinates of a batch's fragments.
#[derive(Default)]
pub struct Uvs {
    /// u, then v; each with its change along x and along y.
    pub rows: [[Row; 3]; 2],
    /// For the map in hand: u and v within 0…1, and the level of detail.
    places: [Row; 3],
    lookups: Lookups,
    /// All that the lookups depend on, besides the coordinates.
    layout: Option<Layout>,
}

#[derive(PartialEq)]
struct Layout {
    size: [u32; 2],
    has_first_level: bool,
    wrap: [Wrap; 2],
    transform: glam::DAffine2,
    is_pixelated: bool,
    filter: Filter,
}

impl Uvs {
    pub fn forget_lookups(&mut self) {
        self.layout = None;
    }
}

/// Leaves the texture's linear red, green and blue in `out`, or its red if that has one row.
#[simd]
pub fn sample<S: Simd>(
    simd: S,
    batch: &Batch,
    uvs: &mut Uvs,
    map: &Map,
    filter: Filter,
    out: &mut [Row],
) {
    let pyramid = map.texture.pyramid();
    // A material's maps mostly have one size and one way of being laid, and so the same lookups.
    let layout = Some(Layout {
        size: map.texture.size,
        has_first_level: pyramid.has_first_level,
        wrap: map.wrap,
        transform: map.transform,
        is_pixelated: map.pixelated,
        filter,
    });
    if uvs.layout != layout {
        // Each step has a short loop of its own, so that the CPU overlaps many vectors' work and
        // the loads do not wait on the arithmetic.
        find_places(simd.paired(), batch, uvs, map, filter);
        uvs.lookups.find(simd, &uvs.places, batch.len, map, pyramid);
        uvs.layout = layout;
    }

    let texels = bytemuck::cast_slice(&pyramid.texels);
    let plain_len = batch.plain_count * S::LANES;
    let filtering = Filtering { lookups: &uvs.lookups, len: batch.len, plain_len, texels };
    if !pyramid.has_first_level && uvs.lookups.reads_first_level {
        let Some(source) = map.texture.source(batch.len) else {
            return sample(simd, batch, uvs, map, filter, out);
        };
        let first_level = FirstLevel { source: &source, map, places: &uvs.places };
        filter_with_source(simd, filtering, first_level, out);
    } else if out.len() == 1 {
        filter_levels::<S, 1>(simd, filtering, out);
    } else {
        filter_levels::<S, 3>(simd, filtering, out);
    }
    if map.wrap.contains(&Wrap::Black) {
        blacken_outside(simd, batch, uvs, map, out);
    }
}

/// Fades over one texel at the edge, as filtering with a black border would.
#[simd]
fn blacken_outside<S: Simd>(simd: S, batch: &Batch, uvs: &Uvs, map: &Map, out: &mut [Row]) {
    let [per_u, per_v, offset] = map.transform.to_cols_array_2d();
    for axis in (0..2).filter(|axis| map.wrap[*axis] == Wrap::Black) {
        for at in batch.vectors::<S>() {
            let place = uvs.rows[0][0].load(simd, at) * per_u[axis] as f32
                + uvs.rows[1][0].load(simd, at) * per_v[axis] as f32
                + offset[axis] as f32;
            let inside =
                saturate(at_most(place, 1.0 - place) * map.texture.size[axis] as f32 + 0.5);
            for row in out.iter_mut() {
                row.store(at, row.load(simd, at) * inside);
            }
        }
    }
}

#[simd]
fn find_places<S: Simd>(simd: S, batch: &Batch, uvs: &mut Uvs, map: &Map, filter: Filter) {
    let texture = &*map.texture;
    let transform = (map.transform != glam::DAffine2::IDENTITY).then(|| {
        let [u, v, offset] = map.transform.to_cols_array_2d();
        [0, 1].map(|axis| [u[axis] as f32, v[axis] as f32, offset[axis] as f32])
    });

    let last_level = (texture.pyramid().level_count - 1) as f32;
    let size = texture.size.map(|side| side as f32);
    for at in batch.vectors::<S>() {
        let mut u = Triples::load(simd, &uvs.rows[0], at);
        let mut v = Triples::load(simd, &uvs.rows[1], at);
        if let Some([to_u, to_v]) = transform {
            (u, v) = (
                u * [to_u[0]; 3] + v * [to_u[1]; 3] + [to_u[2], 0.0, 0.0],
                u * [to_v[0]; 3] + v * [to_v[1]; 3] + [to_v[2], 0.0, 0.0],
            );
        }
        // OpenGL's level of detail: the base-two logarithm of a pixel's longer side in texels.
        let mut detail = floats(simd, 0.0);
        if matches!(filter, Filter::Trilinear | Filter::Anisotropic) {
            let across = [u.0[1] * size[0], v.0[1] * size[1]];
            let down = [u.0[2] * size[0], v.0[2] * size[1]];
            let longer = at_least(
                across[0] * across[0] + across[1] * across[1],
                down[0] * down[0] + down[1] * down[1],
            );
            if longer.simd_gt(1.0).any_true() {
                detail = at_most(log2(at_least(longer, 1.0)) * 0.5, last_level);
            }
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
}

/// Brings a coordinate into 0…1.
#[inline(always)]
fn wrapped<S: Simd>(coordinate: Floats<S>, wrap: Wrap) -> Floats<S> {
    saturate(match wrap {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Clamp | Wrap::Black => coordinate,
        Wrap::Mirror => (coordinate - (coordinate * 0.5).round_ties_even() * 2.0).abs(),
    })
}
