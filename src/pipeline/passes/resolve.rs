//! Averaging samples in linear light, blending front to back, and encoding sRGB bytes.

use crate::color::Color;
use crate::pipeline::geometry::{TILE_PIXELS, TILE_WIDTH};
use crate::pipeline::lighting::Film;
use crate::pipeline::raster::{Rows, Tile};
use crate::pipeline::surface::{Batch, Patch, Patches, Row, unpack};
use crate::simd::*;

/// The spare end keeps the rows of one pixel from sharing the low bits of their addresses.
pub type PixelRow = Aligned<f32, { TILE_PIXELS + 9 * MAX_LANES }>;

/// What has become of a vector of pixels.
#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Untouched,
    Summing,
    Written,
}

/// The light gathered for a tile so far.
#[derive(Default)]
pub struct Canvas {
    /// Red, green and blue times alpha, and alpha.
    sums: [PixelRow; 4],
    states: Aligned<State, { TILE_PIXELS / 8 }>,
    /// For each sample, the share of light that gets through the layers so far; empty if none.
    clear: Vec<PixelRow>,
    /// The bytes of the batch in hand, if most of it goes straight to the picture.
    encoded: Row,
    /// The most that a fragment's light can be; above 1 if the sums are kept as they are.
    ceiling: f32,
}

impl Canvas {
    pub fn start(&mut self, film: Film) {
        self.ceiling = film.ceiling();
        self.states.fill(State::Untouched);
        self.clear.clear();
    }

    pub fn expect_layers(&mut self, tile: &Tile) {
        self.clear.resize(tile.pass.samples.count(), Aligned([1.0; _]));
    }

    #[inline(always)]
    pub fn sums_so_far<S: Simd>(&self, simd: S, at: usize) -> Option<[Floats<S>; 4]> {
        if self.states[at / S::LANES] != State::Summing {
            return None;
        }
        let Triples([red, green, blue]) = Triples::load(simd, &self.sums, at);
        Some([red, green, blue, self.sums[3].load(simd, at)])
    }

    #[inline(always)]
    pub fn set_sums<S: Simd>(&mut self, at: usize, [red, green, blue, alpha]: [Floats<S>; 4]) {
        self.states[at / S::LANES] = State::Summing;
        Triples([red, green, blue]).store(&mut self.sums, at);
        self.sums[3].store(at, alpha);
    }

    /// Whether enough light still gets through anywhere to change a byte.
    pub fn is_open(&self, tile: &Tile) -> bool {
        let mut rows =
            self.clear.iter().flat_map(|sample| sample.chunks(TILE_WIDTH).take(tile.height));
        rows.any(|row| row[..tile.width].iter().any(|clear| *clear > 1e-4))
    }
}

/// A shaded batch.
pub struct Shaded<'a> {
    pub batch: &'a Batch,
    pub color: &'a [Row; 4],
    pub is_see_through: bool,
    pub patches: &'a [Patch],
    pub all: &'a Patches,
}

/// Adds each fragment's light by the samples that show it. Solid pixels go straight to `rows`.
#[simd]
pub fn accumulate<S: Simd>(
    simd: S,
    canvas: &mut Canvas,
    tile: &Tile,
    shaded: &Shaded,
    background: &Background,
    rows: Rows,
) {
    let per_sample = 1.0 / tile.pass.samples.count() as f32;
    let is_direct = !shaded.is_see_through && canvas.clear.is_empty() && canvas.ceiling == 1.0;
    let whole = shaded.patches.iter().filter(|patch| patch.is_whole).count();
    let is_encoded = is_direct && 2 * whole > shaded.patches.len();
    if is_encoded {
        encode_batch(simd.paired(), shaded, &mut canvas.encoded);
    }
    let mut first = 0;
    for patch in shaded.patches {
        let (at, lanes) =
            (usize::from(patch.at) & (TILE_PIXELS - S::LANES), mask(simd, patch.lanes));
        if is_encoded && patch.is_whole {
            let pixels = unpack(simd, &canvas.encoded, first, patch).bitcast();
            write(rows, at, lanes.select(pixels, words(simd, background.word)));
            canvas.states[at / S::LANES] = State::Written;
            first += patch.lanes.count_ones() as usize;
            continue;
        }
        let color = triples!(|channel| unpack(simd, &shaded.color[channel], first, patch));
        let alpha = if shaded.is_see_through {
            unpack(simd, &shaded.color[3], first, patch)
        } else {
            floats(simd, 1.0)
        };
        first += patch.lanes.count_ones() as usize;
        let color = triples!(|channel| at_most(at_least(color.0[channel], 0.0), canvas.ceiling));
        let samples = lanes.select(shaded.all.payload(simd, patch), words(simd, 0));
        let mut weight = if canvas.clear.is_empty() {
            to_floats(samples.count_ones().bitcast())
        } else {
            floats(simd, 0.0)
        };
        for (sample, row) in canvas.clear.iter_mut().enumerate() {
            let (clear, shows) = (row.load(simd, at), (samples & (1 << sample)).simd_ne(0));
            weight += only(shows, clear);
            row.store(at, shows.select(clear * (1.0 - alpha), clear));
        }
        weight *= per_sample;
        let is_first = std::mem::replace(&mut canvas.states[at / S::LANES], State::Summing)
            == State::Untouched;
        let values = [color.0[0], color.0[1], color.0[2], alpha];
        for (sum, value) in canvas.sums.iter_mut().zip(&values) {
            let share = *value * weight;
            sum.store(at, if is_first { share } else { sum.load(simd, at) + share });
        }
    }
    assert!(first == shaded.batch.len, "the patches hold the batch's fragments");
}

#[inline(always)]
fn encode_batch<S: Simd>(simd: S, shaded: &Shaded, out: &mut Row) {
    for at in shaded.batch.vectors::<S>() {
        out.store(at, words(simd, u32::from_ne_bytes([0, 0, 0, 255])).bitcast::<Floats<S>>());
    }
    for (channel, row) in shaded.color[..3].iter().enumerate() {
        let shift =
            u32::from_ne_bytes(std::array::from_fn(|byte| u8::from(byte == channel))).ilog2();
        for at in shaded.batch.vectors::<S>() {
            let word =
                out.load(simd, at).bitcast::<Ints<S>>() | srgb_byte(row.load(simd, at)) << shift;
            out.store(at, word.bitcast::<Floats<S>>());
        }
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

/// Lays the sums over the background, and writes every pixel that is not written yet.
#[simd]
pub fn resolve<S: Simd>(simd: S, canvas: &Canvas, background: &Background, rows: Rows) {
    for (vector, state) in canvas.states[..rows.len() * TILE_WIDTH / S::LANES].iter().enumerate() {
        let at = vector * S::LANES;
        match state {
            State::Written => {}
            State::Untouched => write(rows, at, words(simd, background.word)),
            State::Summing => {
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
                write(rows, at, shows.select(encode(color, alpha), words(simd, background.word)));
            }
        }
    }
}

/// Writes the sums themselves, four words a pixel.
pub fn write_light(canvas: &Canvas, lanes: usize, rows: Rows) {
    for (row, first) in rows.iter_mut().zip((0..).step_by(TILE_WIDTH)) {
        for (pixel, at) in row.as_chunks_mut().0.iter_mut().zip(first..) {
            let is_drawn = canvas.states[at >> lanes.ilog2()] == State::Summing;
            let [red, green, blue, alpha] = &canvas.sums;
            *pixel = if is_drawn {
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

#[inline(always)]
pub fn write<S: Simd>(rows: Rows, at: usize, pixels: Words<S>) {
    let Some(rest) = rows[at / TILE_WIDTH].get_mut(at % TILE_WIDTH..) else { return };
    if rest.len() >= S::LANES {
        pixels.store(rest);
    } else {
        let mut spare = [0; MAX_LANES];
        pixels.store(&mut spare);
        rest.copy_from_slice(&spare[..rest.len()]);
    }
}
