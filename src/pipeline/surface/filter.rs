//! Bilinear and trilinear filtering of the texels that lookups name, in linear light.

use super::lookups::{LevelLookups, Lookups, SQUARE_WORDS, texel_and_share};
use super::triangles::{CAPACITY, Row};
use crate::material::Map;
use crate::simd::*;
use crate::texture::Source;
use crate::texture::mipmap::{CHANNEL_MAX, STRIP_ROW};

/// Channels are squared where they lie in the word, and scaled back only at the end.
const CHANNEL_MASKS: [u32; 3] = [CHANNEL_MAX, CHANNEL_MAX << 10, CHANNEL_MAX << 20];
const CHANNEL_SCALES: [f32; 3] = {
    let red = CHANNEL_MASKS[0] as f32;
    let green = CHANNEL_MASKS[1] as f32;
    let blue = CHANNEL_MASKS[2] as f32;
    [1.0 / (red * red), 1.0 / (green * green), 1.0 / (blue * blue)]
};

/// The upper left and right texel of each lane, then the lower ones.
type Squares<S> = [Floats<S>; 4];

type TexelWindows<'a> = Windows<'a, CAPACITY, SQUARE_WORDS>;

/// The lookups of `len` fragments, with the texels that they are for.
#[derive(Clone, Copy)]
pub struct Filtering<'a> {
    pub lookups: &'a Lookups,
    pub len: usize,
    /// How many of them, from the first on, lie in plain blocks.
    pub plain_len: usize,
    pub texels: &'a [f32],
}

impl Filtering<'_> {
    /// The texels of a large texture come from memory, so all are asked for before any is read.
    #[inline(always)]
    fn prefetch<S: Simd>(&self) {
        let finer = self.lookups.finer.offsets.windows(self.texels);
        let coarser = self.lookups.coarser.offsets.windows(self.texels);
        for at in vector_offsets::<S>(self.len.min(CAPACITY)) {
            prefetch_squares::<S>(&finer, at, at < self.plain_len);
            if self.lookups.blends_levels >> (at / S::LANES) & 1 != 0 {
                prefetch_squares::<S>(&coarser, at, at < self.plain_len);
            }
        }
    }
}

/// A picture that stands in for the first level, and where in it the fragments lie.
#[derive(Clone, Copy)]
pub struct FirstLevel<'a> {
    pub source: &'a Source,
    pub map: &'a Map,
    pub places: &'a [Row; 3],
}

#[simd]
pub fn filter_levels<S: Simd, const CHANNELS: usize>(
    simd: S,
    filtering: Filtering,
    out: &mut [Row],
) {
    let Filtering { lookups, len, texels, .. } = filtering;
    let out = &mut out[..CHANNELS];
    let finer = lookups.finer.offsets.windows(texels);
    let coarser = lookups.coarser.offsets.windows(texels);
    filtering.prefetch::<S>();
    for at in vector_offsets::<S>(len.min(CAPACITY)) {
        let mut color = bilinear(&fetch(simd, &finer, at), &lookups.finer, at);
        if lookups.blends_levels >> (at / S::LANES) & 1 != 0 {
            color = color + bilinear(&fetch(simd, &coarser, at), &lookups.coarser, at);
        }
        store_scaled(color, out, at);
    }
}

/// The same where the first level is not prepared: its texels come from the picture, one by one.
#[simd]
pub fn filter_with_source<S: Simd>(
    simd: S,
    filtering: Filtering,
    first_level: FirstLevel,
    out: &mut [Row],
) {
    let Filtering { lookups, len, texels, .. } = filtering;
    let finer = lookups.finer.offsets.windows(texels);
    let coarser = lookups.coarser.offsets.windows(texels);
    filtering.prefetch::<S>();
    for at in vector_offsets::<S>(len.min(CAPACITY)) {
        let Some(Finest { lanes, columns, rows }) = first_level.finest(simd, at) else { continue };
        for lane in set_lanes(bits(lanes)) {
            let column = columns.as_slice()[lane] as usize;
            first_level.source.prefetch(column, rows.as_slice()[lane] as usize);
        }
    }
    for at in vector_offsets::<S>(len.min(CAPACITY)) {
        let mut squares = fetch(simd, &finer, at);
        first_level.replace(&mut squares, at);
        let mut color = bilinear(&squares, &lookups.finer, at);
        if lookups.blends_levels >> (at / S::LANES) & 1 != 0 {
            color = color + bilinear(&fetch(simd, &coarser, at), &lookups.coarser, at);
        }
        store_scaled(color, out, at);
    }
}

/// The lanes that need the first level, and the upper left texel of each.
struct Finest<S: Simd> {
    lanes: Mask<S>,
    columns: Ints<S>,
    rows: Ints<S>,
}

impl FirstLevel<'_> {
    #[inline(always)]
    fn finest<S: Simd>(&self, simd: S, at: usize) -> Option<Finest<S>> {
        let [u, v, detail] = Triples::load(simd, self.places, at).0;
        let lanes = detail.simd_lt(1.0);
        if !lanes.any_true() {
            return None;
        }
        let [width, height] = self.map.texture.size;
        let (columns, _) = texel_and_share(u, ints(simd, width as i32), self.map.wrap[0]);
        let (rows, _) = texel_and_share(v, ints(simd, height as i32), self.map.wrap[1]);
        Some(Finest { lanes, columns, rows })
    }

    /// Reads the squares of the lanes that need the first level.
    #[inline(always)]
    fn replace<S: Simd>(&self, squares: &mut Squares<S>, at: usize) {
        let simd = squares[0].simd;
        let Some(Finest { lanes: is_finest, columns, rows }) = self.finest(simd, at) else {
            return;
        };
        let stored = self.source.stored_bytes();
        let mut by_lane = [[0.0; 4]; MAX_LANES];
        for lane in set_lanes(bits(is_finest)) {
            let column = columns.as_slice()[lane] as usize;
            let row = rows.as_slice()[lane] as usize;
            by_lane[lane] = bytemuck::cast(self.source.square(column, row, stored));
        }
        let finest = gather_fours(
            simd,
            #[inline(always)]
            |lane| &by_lane[lane],
        );
        for (texel, finest) in squares.iter_mut().zip(&finest) {
            *texel = is_finest.select(*finest, *texel);
        }
    }
}

/// In a plain block, two opposite corners bring most of the cache lines that it needs.
#[inline(always)]
fn prefetch_squares<S: Simd>(windows: &TexelWindows, at: usize, is_plain: bool) {
    prefetch(&windows.get(at)[0]);
    prefetch(&windows.get(at + S::LANES - 1)[STRIP_ROW]);
    if !is_plain {
        for column in 0..S::LANES / 2 - 1 {
            prefetch(&windows.get(at + 2 * column + 1)[STRIP_ROW]);
        }
    }
}

#[inline(always)]
fn fetch<S: Simd>(simd: S, windows: &TexelWindows, at: usize) -> Squares<S> {
    let upper = gather_fours(
        simd,
        #[inline(always)]
        |lane| &windows.get(at + lane).as_chunks().0[0],
    );
    let lower = gather_fours(
        simd,
        #[inline(always)]
        |lane| &windows.get(at + lane).as_rchunks().1[SQUARE_WORDS / 4 - 1],
    );
    [upper[0], upper[1], lower[0], lower[1]]
}

/// One level's share of each fragment's colour.
#[inline(always)]
fn bilinear<S: Simd>(squares: &Squares<S>, lookups: &LevelLookups, at: usize) -> Triples<S> {
    let [weight, lower_weight, across] = Triples::load(squares[0].simd, &lookups.weights, at).0;
    let upper_weight = weight - lower_weight;
    let upper_right = upper_weight * across;
    let lower_right = lower_weight * across;
    let upper =
        decoded(squares[0]) * (upper_weight - upper_right) + decoded(squares[1]) * upper_right;
    let lower =
        decoded(squares[2]) * (lower_weight - lower_right) + decoded(squares[3]) * lower_right;
    upper + lower
}

#[inline(always)]
fn decoded<S: Simd>(texels: Floats<S>) -> Triples<S> {
    let texels: Words<S> = texels.bitcast();
    let roots = triples!(|channel| to_floats((texels & CHANNEL_MASKS[channel]).bitcast()));
    roots * roots
}

#[inline(always)]
fn store_scaled<S: Simd>(color: Triples<S>, out: &mut [Row], at: usize) {
    for (channel, row) in out.iter_mut().enumerate().take(3) {
        row.store(at, color.0[channel] * CHANNEL_SCALES[channel]);
    }
}
