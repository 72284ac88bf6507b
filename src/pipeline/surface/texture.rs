//! Sampling textures.

use super::batch::Batch;
use super::runs::{MOST_VECTORS, Row};
use crate::material::{Map, Wrap};
use crate::scene::Filter;
use crate::simd::*;
use crate::texture::mipmap::{CHANNEL_MAX, Pyramid, STRIP, STRIP_ROW};
use crate::texture::{Source, Texture};

/// Texture coordinates of a batch's fragments.
#[derive(Default)]
pub struct Uvs {
    /// u, then v; each with its change along x and along y.
    pub rows: [[Row; 3]; 2],
    /// For the map in hand: u and v within 0…1, and the level of detail.
    places: [Row; 3],
    /// Up to two levels for each vector.
    lookups: [[Lookup; MOST_VECTORS]; 2],
    count: usize,
    reads_first_level: bool,
    /// All that the lookups depend on, besides the coordinates.
    layout: Option<Layout>,
}

type Layout = ([u32; 2], bool, [Wrap; 2], glam::DAffine2, bool, Filter);

impl Uvs {
    pub fn forget_lookups(&mut self) {
        self.layout = None;
    }
}

/// From the upper pair of texels to four words past the start of the lower.
type TexelOffsets = Offsets<{ STRIP_ROW + 4 }>;

/// The texels that one vector of fragments needs from one mip level.
#[derive(Default)]
struct Lookup {
    /// The level's share, the lower row's share of that, and the right column's share.
    weights: [Aligned<f32, MAX_LANES>; 3],
    texels: TexelOffsets,
    at: usize,
    is_first: bool,
}

impl Lookup {
    #[inline(always)]
    fn prefetch<S: Simd>(&self, texels: &[f32]) {
        let window = self.texels.of(texels);
        (0..S::LANES / 2).for_each(|pair| prefetch(&window(2 * pair + 1)[STRIP_ROW]));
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
    let (texture, pyramid) = (&*map.texture, map.texture.pyramid());
    let texels: &[f32] = bytemuck::cast_slice(&pyramid.texels);
    // A material's maps mostly have one size and one way of being laid, and so the same lookups.
    let layout = Some((
        texture.size,
        pyramid.has_first_level,
        map.wrap,
        map.transform,
        map.pixelated,
        filter,
    ));
    if uvs.layout == layout {
        uvs.lookups.as_flattened()[..uvs.count]
            .iter()
            .for_each(|lookup| lookup.prefetch::<S>(texels));
    } else {
        // Each step has a short loop of its own, so that the CPU overlaps many vectors' work and
        // the loads do not wait on the arithmetic.
        find_places(simd.paired(), batch, uvs, map, filter);
        find_lookups(simd, batch, uvs, map, pyramid);
        uvs.layout = layout;
    }

    let lookups = &uvs.lookups.as_flattened()[..uvs.count];
    if !pyramid.has_first_level && uvs.reads_first_level {
        return match texture.source(batch.len) {
            Some(source) => {
                filter_with_source(simd, (pyramid, &source), map, lookups, &uvs.places, out)
            }
            None => sample(simd, batch, uvs, map, filter, out),
        };
    }
    if out.len() == 1 {
        filter_all::<S, 1>(simd, texels, lookups, out);
    } else {
        filter_all::<S, 3>(simd, texels, lookups, out);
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
        if matches!(filter, Filter::Trilinear | Filter::Anisotropic) {
            let (across, down) =
                ([u.0[1] * size[0], v.0[1] * size[1]], [u.0[2] * size[0], v.0[2] * size[1]]);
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

#[simd]
fn find_lookups<S: Simd>(simd: S, batch: &Batch, uvs: &mut Uvs, map: &Map, pyramid: &Pyramid) {
    let (texture, last_level) = (&*map.texture, pyramid.level_count - 1);
    let (lookups, texels) = (uvs.lookups.as_flattened_mut(), bytemuck::cast_slice(&pyramid.texels));
    let (mut count, mut finest) = (0, floats(simd, f32::MAX));
    for at in batch.vectors::<S>() {
        let [u, v, detail] = Triples::load(simd, &uvs.places, at).0;
        let mut level = to_ints(detail);
        let share = detail - to_floats(level);
        let mut weight = 1.0 - share;
        for pass in 0..1 + usize::from(share.simd_gt(0.0).any_true()) {
            let (offsets, [across, down]) = locate(texture, pyramid, map.wrap, [u, v], level);
            let lookup = &mut lookups[count];
            Triples([weight, weight * down, across]).store(&mut lookup.weights, 0);
            lookup.texels.set(offsets, texels.len());
            (lookup.at, lookup.is_first) = (at, pass == 0);
            count += 1;
            // Reading offsets that were only just stored would stall, so prefetching lags by two.
            if let Some(earlier) = lookups[..count].iter().nth_back(2) {
                earlier.prefetch::<S>(texels);
            }
            (level, weight) = ((level + 1).min(last_level as i32), share);
        }
        finest = at_most(finest, detail);
    }

    (uvs.count, uvs.reads_first_level) = (count, finest.simd_lt(1.0).any_true());
}

#[simd]
fn filter_all<S: Simd, const CHANNELS: usize>(
    simd: S,
    texels: &[f32],
    lookups: &[Lookup],
    out: &mut [Row],
) {
    let mut color = Triples::splat(simd, [0.0; 3]);
    for lookup in lookups {
        accumulate(&mut color, lookup, &fetch(simd, texels, lookup), &mut out[..CHANNELS]);
    }
}

/// The same where the first level is not prepared: its texels come from the picture, one by one.
#[simd]
fn filter_with_source<S: Simd>(
    simd: S,
    (pyramid, source): (&Pyramid, &Source),
    map: &Map,
    lookups: &[Lookup],
    places: &[Row; 3],
    out: &mut [Row],
) {
    let mut color = Triples::splat(simd, [0.0; 3]);
    let mut squares = [[0.0; 4]; MAX_LANES];
    for lookup in lookups {
        let mut texels = fetch(simd, bytemuck::cast_slice(&pyramid.texels), lookup);
        let [u, v, detail] = Triples::load(simd, places, lookup.at).0;
        let is_finest = detail.simd_lt(1.0);
        if lookup.is_first && is_finest.any_true() {
            let columns = texel_and_share(u, ints(simd, map.texture.size[0] as i32), map.wrap[0]).0;
            let rows = texel_and_share(v, ints(simd, map.texture.size[1] as i32), map.wrap[1]).0;
            for lane in set_lanes(bits(is_finest)) {
                let square = source
                    .square(columns.as_slice()[lane] as usize, rows.as_slice()[lane] as usize);
                squares[lane] = bytemuck::cast(square);
            }
            let finest = gather_fours(
                simd,
                #[inline(always)]
                |lane| &squares[lane],
            );
            for (texel, finest) in texels.iter_mut().zip(&finest) {
                *texel = is_finest.select(*finest, *texel);
            }
        }
        accumulate(&mut color, lookup, &texels, out);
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
    pyramid: &Pyramid,
    wrap: [Wrap; 2],
    point: [Floats<S>; 2],
    level: Ints<S>,
) -> (Words<S>, [Floats<S>; 2]) {
    let simd = level.simd;
    let (width, height) = (ints(simd, texture.size[0] as i32), ints(simd, texture.size[1] as i32));
    let (width, height) = ((width >> level).max(1), (height >> level).max(1));
    let (column, across) = texel_and_share(point[0], width, wrap[0]);
    let (row, down) = texel_and_share(point[1], height, wrap[1]);
    let (strip, within) = (column >> STRIP.ilog2(), column & (STRIP as i32 - 1));
    let first: Words<S> = ((strip * (height + 1) + row) * STRIP_ROW as i32 + within).bitcast();
    (first + look_up(&pyramid.level_starts, level), [across, down])
}

/// The upper left and right texel, then the lower ones.
#[inline(always)]
fn fetch<S: Simd>(simd: S, texels: &[f32], lookup: &Lookup) -> [Floats<S>; 4] {
    let window = lookup.texels.of(texels);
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
    [upper[0], upper[1], lower[0], lower[1]]
}

/// Adds one level's bilinear sample to `color`, and writes the sum so far.
#[inline(always)]
fn accumulate<S: Simd>(
    color: &mut Triples<S>,
    lookup: &Lookup,
    texels: &[Floats<S>; 4],
    out: &mut [Row],
) {
    let [weight, lower_weight, across] = Triples::load(texels[0].simd, &lookup.weights, 0).0;
    let upper_weight = weight - lower_weight;
    let (upper_right, lower_right) = (upper_weight * across, lower_weight * across);
    let filtered = (decoded(texels[0]) * (upper_weight - upper_right)
        + decoded(texels[1]) * upper_right)
        + (decoded(texels[2]) * (lower_weight - lower_right) + decoded(texels[3]) * lower_right);
    *color = if lookup.is_first { filtered } else { *color + filtered };
    for (channel, row) in out.iter_mut().enumerate().take(3) {
        row.store(lookup.at, color.0[channel] * CHANNEL_SCALES[channel]);
    }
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
    // Only −1 can be out of range, and wraps round to the last texel.
    (texel + (side & (texel >> 31)), position - whole)
}

#[inline(always)]
fn decoded<S: Simd>(texels: Floats<S>) -> Triples<S> {
    let texels: Words<S> = texels.bitcast();
    let roots = triples!(|channel| to_floats((texels & CHANNEL_MASKS[channel]).bitcast()));
    roots * roots
}
