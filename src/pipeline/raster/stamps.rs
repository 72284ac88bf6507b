//! Stamps: a bit for each pixel of a box of 8x8, set where a triangle covers one place in it.
//!
//! They are made from spans, a triangle to a lane. Drawing then visits only the pixels that are
//! covered, which are a small part of the box.

use super::blocks::{pixel_offset, pixel_offsets};
use super::setup::{Lanes, Setups};
use crate::pipeline::plan::{SIXTEENTH_BITS, SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::*;

const SIDE: i32 = 8;
/// With edges up to this long in x and y, `f32` finds the spans exactly; see [`Edges`].
const LONGEST_EDGE: i32 = 16 * SUBPIXELS;

/// The lanes whose box, as far as it lies in the tile, fits a stamp.
#[inline(always)]
pub fn fitting_lanes<S: Simd>(simd: S, setups: &Setups) -> u16 {
    let across = setups.right.load(simd, 0) - setups.left.load(simd, 0);
    let down = setups.bottom.load(simd, 0) - setups.top.load(simd, 0);
    bits(across.max(down).simd_lt(SIDE) & setups.longest.load(simd, 0).simd_le(LONGEST_EDGE))
}

/// The edge functions of a vector of triangles, over sixteenths of a pixel from the box's corner.
///
/// Their values are whole numbers below 2^22, plus a half. That keeps each crossing 2^-17 pixels
/// from any sample, while rounding moves it by less than 2^-19.
struct Edges<S: Simd> {
    /// Shifted so that a crossing, rounded down, is the first pixel after it.
    origin: Triples<S>,
    per_x: Triples<S>,
    per_y: Triples<S>,
    /// From a value to its crossing, for the edges on either side. In canonical order the first is
    /// on the right and the last on the left; the second is NaN on the side where it is not.
    right: [Floats<S>; 2],
    left: [Floats<S>; 2],
    width: Floats<S>,
    /// Of the tallest box.
    rows: i32,
}

impl<S: Simd> Edges<S> {
    #[inline(always)]
    fn new(simd: S, setups: &Setups, lanes: u16) -> Self {
        let left = setups.left.load(simd, 0);
        let top = setups.top.load(simd, 0);
        let corner = (left << SUBPIXEL_BITS).paired_with(top << SUBPIXEL_BITS);
        let per_x = triples!(|edge| to_floats(setups.per_x[edge].load(simd, 0)));
        let origin = triples!(|edge| {
            let slopes =
                setups.per_x[edge].load(simd, 0).paired_with(setups.per_y[edge].load(simd, 0));
            let value = setups.wrapped_origin[edge].load(simd, 0) + slopes.dot_of_pairs(corner);
            to_floats(value >> SIXTEENTH_BITS) + 0.5 - per_x.0[edge] * 16.0
        });
        // A level edge acts as a right edge that lies far off to one side or the other.
        let Triples([first, second, last]) = triples!(|edge| 1.0 / (1e-9 - per_x.0[edge] * 16.0));
        let is_right = second.simd_gt(0.0);
        let none = floats(simd, f32::NAN);
        let rows = mask(simd, lanes).select(setups.bottom.load(simd, 0) - top + 1, ints(simd, 1));
        Self {
            origin,
            per_x,
            per_y: triples!(|edge| to_floats(setups.per_y[edge].load(simd, 0))),
            right: [first, is_right.select(second, none)],
            left: [last, is_right.select(none, second)],
            width: to_floats(setups.right.load(simd, 0) - left + 1),
            rows: rows.reduce_max(),
        }
    }

    /// The upper and the lower half of each lane's stamp, for a place given in subpixels. Rows
    /// below a lane's box are not cleared.
    #[inline(always)]
    fn stamps(&self, [x, y]: [i32; 2]) -> [Words<S>; 2] {
        let simd = self.width.simd;
        let x = x >> SIXTEENTH_BITS;
        let y = (y >> SIXTEENTH_BITS) + 16 * (self.rows - 1);
        let mut values = self.origin + self.per_x * [x as f32; 3] + self.per_y * [y as f32; 3];
        let per_row = self.per_y * [16.0; 3];
        let mut halves = [words(simd, 0); 2];
        let mut starts = ints(simd, 0);
        let mut ends = ints(simd, 0);
        for row in (0..self.rows).rev() {
            let [first, second, last] = values.0;
            let end = at_most(second * self.right[1], at_most(first * self.right[0], self.width));
            let start = at_least(second * self.left[1], at_least(last * self.left[0], 0.0));
            starts = starts << 8 | to_ints(at_most(start, SIDE as f32));
            ends = ends << 8 | to_ints(at_least(end, 0.0));
            values = values - per_row;
            if row == SIDE / 2 {
                halves[1] = low_bits_by_byte(ends) & !low_bits_by_byte(starts);
            }
        }
        halves[0] = low_bits_by_byte(ends) & !low_bits_by_byte(starts);
        halves
    }
}

/// What a stamp's bit stands for. Its numbers stand four times, ready for four samples.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct StampPixel {
    /// From the box's corner, in subpixels.
    pub x: [f32; 4],
    pub y: [f32; 4],
    /// In its half of the stamp.
    pub bit: [u32; 4],
    /// From the pair of scanlines that the box begins in, if it does so in the upper or the lower.
    pub offsets: [u32; 2],
}

static PIXELS: [StampPixel; 64] = {
    let blank = StampPixel { x: [0.0; 4], y: [0.0; 4], bit: [0; 4], offsets: [0; 2] };
    let mut pixels = [blank; 64];
    let mut number = 0;
    while number < 64 {
        let x = number % SIDE;
        let y = number / SIDE;
        pixels[number as usize] = StampPixel {
            x: [(x * SUBPIXELS) as f32; 4],
            y: [(y * SUBPIXELS) as f32; 4],
            bit: [1 << (number % 32); 4],
            offsets: [
                pixel_offset(x as usize, y as usize) as u32,
                pixel_offset(x as usize, y as usize + 1) as u32,
            ],
        };
        number += 1;
    }
    pixels
};

/// The stamps of a vector of triangles, for `FOURS` times four samples and for the pixel's centre.
pub struct Stamps<const FOURS: usize> {
    /// By four samples, half and lane.
    samples: [[Lanes<[u32; 4]>; 2]; FOURS],
    /// The halves of the stamps of any sample, and of the centre.
    any: [Lanes<u32>; 2],
    centers: [Lanes<u32>; 2],
    /// The box's corner: in subpixels from the triangle's first corner, and as a pixel's offset.
    pub corner: [Lanes<f32>; 2],
    offset: Lanes<i32>,
}

impl<const FOURS: usize> Stamps<FOURS> {
    #[inline(always)]
    pub fn new() -> Self {
        let (any, centers, corner, offset) = Default::default();
        Self { samples: [Default::default(); FOURS], any, centers, corner, offset }
    }

    /// `places` are the samples, and may go on with the centre.
    #[inline(always)]
    pub fn make<S: Simd>(&mut self, simd: S, setups: &Setups, lanes: u16, places: &[[i32; 2]]) {
        let edges = Edges::new(simd, setups, lanes);
        let mut stamps = [[words(simd, 0); 2]; 9];
        for (stamp, place) in stamps.iter_mut().zip(places) {
            *stamp = edges.stamps(*place);
        }
        let left = setups.left.load(simd, 0);
        let top = setups.top.load(simd, 0);
        for half in 0..2 {
            let rows = setups.bottom.load(simd, 0) - top + (1 - half as i32 * SIDE / 2);
            // Two shifts, since one of 32 places is not defined.
            let places: Words<S> = (rows.max(0).min(SIDE / 2) << 2).bitcast();
            let in_box = !(words(simd, !0) << places << places);
            let mut any = words(simd, 0);
            for (out, [a, b, c, d]) in self.samples.iter_mut().zip(stamps.as_chunks().0) {
                let [a, b, c, d] = [a[half], b[half], c[half], d[half]];
                any |= a | b | c | d;
                let four = [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
                store_fours::<S>(four, bytemuck::cast_slice_mut(&mut *out[half]));
            }
            self.any[half].store(0, any & in_box);
            self.centers[half].store(0, stamps[4 * FOURS][half] & in_box);
        }
        self.corner[0].store(0, to_floats((left << SUBPIXEL_BITS) - setups.x[0].load(simd, 0)));
        self.corner[1].store(0, to_floats((top << SUBPIXEL_BITS) - setups.y[0].load(simd, 0)));
        self.offset.store(0, pixel_offsets(left, top));
    }

    /// The pixels in which a lane's triangle covers any sample, each with its half of the stamp.
    #[inline(always)]
    pub fn touched(&self, lane: usize) -> impl Iterator<Item = (&'static StampPixel, usize)> {
        pixels_of(&self.any, lane)
    }

    /// The pixels whose centre it covers.
    #[inline(always)]
    pub fn centers(&self, lane: usize) -> impl Iterator<Item = &'static StampPixel> {
        pixels_of(&self.centers, lane).map(|(pixel, _)| pixel)
    }

    /// The offset in the tile of a pixel of a lane's stamp.
    #[inline(always)]
    pub fn offset(&self, lane: usize, pixel: &StampPixel) -> usize {
        let corner = self.offset[lane] as usize;
        (corner & !1) + pixel.offsets[corner & 1] as usize
    }

    /// One half of a lane's stamps for four samples.
    #[inline(always)]
    pub fn of_four(&self, four: usize, half: usize, lane: usize) -> &[u32; 4] {
        &self.samples[four][half][lane]
    }
}

#[inline(always)]
fn pixels_of(
    [upper, lower]: &[Lanes<u32>; 2],
    lane: usize,
) -> impl Iterator<Item = (&'static StampPixel, usize)> {
    let mut bits = u64::from(upper[lane]) | u64::from(lower[lane]) << 32;
    std::iter::from_fn(move || {
        let number = std::num::NonZero::new(bits)?.trailing_zeros() as usize;
        bits &= bits - 1;
        Some((&PIXELS[number], number / 32))
    })
}

/// For each byte, which is at most 8: that many low bits.
#[inline(always)]
fn low_bits_by_byte<S: Simd>(counts: Ints<S>) -> Words<S> {
    const LOW_BITS: [u8; 16] = [0, 1, 3, 7, 15, 31, 63, 127, 255, 0, 0, 0, 0, 0, 0, 0];
    counts.bitcast::<Words<S>>().look_up_bytes(&LOW_BITS)
}
