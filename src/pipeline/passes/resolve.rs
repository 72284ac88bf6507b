//! Averaging samples in linear light, blending front to back, and encoding sRGB bytes.

use crate::color::Color;
use crate::pipeline::geometry::TILE_PIXELS;
use crate::pipeline::lighting::Film;
use crate::pipeline::plan::Samples;
use crate::pipeline::raster::{Grid, Rows, Tile, TilePixels, pixel_at, pixel_offset, write_rows};
use crate::pipeline::surface::{Batch, CAPACITY, Details, Patch, Row, unpack};
use crate::simd::*;

/// The spare end keeps the rows of one pixel from sharing the low bits of their addresses.
pub type PixelRow = Aligned<f32, { TILE_PIXELS + 9 * MAX_LANES }>;

/// Less light than this changes no byte.
const LEAST_CLEARNESS: f32 = 1e-4;

/// The light gathered for a tile so far, in the order of blocks.
#[derive(Default)]
pub struct Canvas {
    /// The finished pixels: at first the background, and then those that show one solid fragment.
    bytes: TilePixels<u32>,
    /// For all other pixels: red, green and blue times alpha, and alpha.
    sums: [PixelRow; 4],
    /// For each block, whether its sums have begun.
    has_sums: Aligned<bool, { TILE_PIXELS / 8 }>,
    /// For each sample, the share of light that gets through the layers so far; empty if none.
    clear: Vec<PixelRow>,
    /// The bytes of the batch in hand, if most of it is finished pixels.
    encoded: Row,
    /// The most that a fragment's light can be; above 1 if the sums are kept as they are.
    ceiling: f32,
}

impl Canvas {
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, film: Film, background: &Background) {
        self.ceiling = film.ceiling();
        self.has_sums.fill(false);
        self.clear.clear();
        for at in vector_offsets::<S>(TILE_PIXELS) {
            self.bytes.store(at, words(simd, background.word));
        }
    }

    pub fn expect_layers(&mut self, tile: &Tile) {
        self.clear.resize(tile.pass.samples.count(), Aligned([1.0; _]));
    }

    /// Whether enough light still gets through anywhere in the tile to change a byte.
    #[inline(always)]
    pub fn is_open<S: Simd>(&self, simd: S, tile: &Tile) -> bool {
        let grid = Grid::new(simd, &Samples::new(1), 0);
        for at in vector_offsets::<S>(tile.pixel_count()) {
            let [x, y] = pixel_at(at);
            let is_in_tile = (grid.column + x as i32).simd_lt(tile.width as i32)
                & (grid.row + y as i32).simd_lt(tile.height as i32);
            for sample in &self.clear {
                if (is_in_tile & sample.load(simd, at).simd_gt(LEAST_CLEARNESS)).any_true() {
                    return true;
                }
            }
        }
        false
    }
}

/// A shaded batch.
pub struct Shaded<'a> {
    pub batch: &'a Batch,
    pub color: &'a [Row; 4],
    pub is_see_through: bool,
    pub patches: &'a [Patch],
    pub details: &'a Details,
}

/// Adds each fragment's light by the samples that show it. A whole, solid one needs no sum.
#[simd]
pub fn accumulate<S: Simd>(simd: S, canvas: &mut Canvas, tile: &Tile, shaded: &Shaded) {
    let per_sample = 1.0 / tile.pass.samples.count() as f32;
    let is_solid = !shaded.is_see_through && canvas.clear.is_empty() && canvas.ceiling == 1.0;
    let (plain, others) = shaded.patches.split_at(shaded.batch.plain_count);
    let whole_count = plain.len() + others.iter().filter(|patch| patch.is_whole).count();
    let is_encoded = is_solid && 2 * whole_count > shaded.patches.len();
    if is_encoded {
        encode_batch(simd, shaded, &mut canvas.encoded);
        for (patch, place) in plain.iter().zip(vector_offsets::<S>(CAPACITY)) {
            let at = usize::from(patch.at) & (TILE_PIXELS - S::LANES);
            canvas.bytes.store(at, canvas.encoded.load(simd, place).bitcast::<Words<S>>());
        }
    }
    let unfinished = if is_encoded { others } else { shaded.patches };
    for patch in unfinished {
        // Changes nothing, but proves the offset in bounds.
        let at = usize::from(patch.at) & (TILE_PIXELS - S::LANES);
        let lanes = mask(simd, patch.lanes);
        if is_encoded && patch.is_whole {
            canvas.bytes.store_where(
                simd,
                at,
                lanes,
                unpack(simd, &canvas.encoded, patch).bitcast(),
            );
            continue;
        }
        let color = triples!(|channel| unpack(simd, &shaded.color[channel], patch));
        let color = triples!(|channel| at_most(at_least(color.0[channel], 0.0), canvas.ceiling));
        let mut alpha = floats(simd, 1.0);
        if shaded.is_see_through {
            alpha = only(lanes, unpack(simd, &shaded.color[3], patch));
        }
        let samples = match patch.plain_id() {
            Some(_) => words(simd, (1 << tile.pass.samples.count()) - 1),
            None => lanes.select(shaded.details.payload(simd, patch), words(simd, 0)),
        };
        let mut weight = if canvas.clear.is_empty() {
            to_floats(samples.count_ones().bitcast())
        } else {
            floats(simd, 0.0)
        };
        for (sample, row) in canvas.clear.iter_mut().enumerate() {
            let clear = row.load(simd, at);
            let shows = (samples & (1 << sample)).simd_ne(0);
            weight += only(shows, clear);
            row.store(at, shows.select(clear * (1.0 - alpha), clear));
        }
        weight *= per_sample;
        let has_sums = std::mem::replace(&mut canvas.has_sums[at / S::LANES], true);
        // A mask, since a branch on this could not be predicted.
        let old_bits = words(simd, u32::from(has_sums).wrapping_neg());
        let values = [color.0[0], color.0[1], color.0[2], alpha];
        for (sum, value) in canvas.sums.iter_mut().zip(&values) {
            let old: Floats<S> = (sum.load(simd, at).bitcast::<Words<S>>() & old_bits).bitcast();
            sum.store(at, old + *value * weight);
        }
    }
}

#[inline(always)]
fn encode_batch<S: Simd>(simd: S, shaded: &Shaded, out: &mut Row) {
    for at in shaded.batch.vectors::<S>() {
        let color = Triples::load(simd, shaded.color, at);
        out.store(at, encode(color, ints(simd, 255)).bitcast::<Floats<S>>());
    }
}

pub struct Background {
    pub word: u32,
    /// Linear light times alpha.
    light: [f32; 3],
    alpha: f32,
}

impl From<Color> for Background {
    fn from(color: Color) -> Self {
        let bytes = color.to_srgb8();
        let Color { rgb, alpha } = Color::from_srgb8(bytes);
        Self { word: u32::from_ne_bytes(bytes), light: rgb.map(|channel| channel * alpha), alpha }
    }
}

/// Lays the sums over the background, and writes all pixels.
#[simd]
pub fn resolve<S: Simd>(simd: S, canvas: &mut Canvas, background: &Background, rows: Rows) {
    for at in vector_offsets::<S>(TILE_PIXELS) {
        if !canvas.has_sums[at / S::LANES] {
            continue;
        }
        let covered = at_most(canvas.sums[3].load(simd, at), 1.0);
        let mut color = Triples::load(simd, &canvas.sums, at)
            + Triples::scaled(background.light, 1.0 - covered);
        let mut alpha = ints(simd, 255);
        if background.alpha < 1.0 {
            let total = covered + (1.0 - covered) * background.alpha;
            color = color * (1.0 / at_least(total, 1e-12));
            alpha = to_ints(saturate(total) * 255.0 + 0.5);
        }
        let shows = covered.simd_gt(0.0) & alpha.simd_gt(0);
        canvas.bytes.store_where(simd, at, shows, encode(color, alpha));
    }
    write_rows(simd, &canvas.bytes[..], rows);
}

/// Writes the sums themselves, four words a pixel.
pub fn write_light(canvas: &Canvas, lanes: usize, rows: Rows) {
    let [red, green, blue, alpha] = &canvas.sums;
    for (y, row) in rows.iter_mut().enumerate() {
        for (x, pixel) in row.as_chunks_mut().0.iter_mut().enumerate() {
            let at = pixel_offset(x, y);
            *pixel = if canvas.has_sums[at >> lanes.ilog2()] {
                bytemuck::cast([red[at], green[at], blue[at], alpha[at].min(1.0)])
            } else {
                [0; 4]
            };
        }
    }
}

#[inline(always)]
pub fn encode<S: Simd>(color: Triples<S>, alpha: Ints<S>) -> Words<S> {
    let [red, green, blue] = color.0;
    let word: Words<S> =
        (srgb_byte(red) | srgb_byte(green) << 8 | srgb_byte(blue) << 16 | alpha << 24).bitcast();
    if cfg!(target_endian = "big") { word.swap_bytes() } else { word }
}
