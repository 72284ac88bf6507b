//! The order of a tile's pixels in memory, which makes each vector a block two scanlines high.
//!
//! ```text
//!  0  2  4  6 |  8 10 12 14 | …      Eight lanes are 4x2 pixels, and sixteen 8x2. A pixel's samples
//!  1  3  5  7 |  9 11 13 15 | …      follow one another, so a vector of them is a narrower block.
//! ```
//!
//! A block is more compact than a stretch of one row. Fewer of them cover a small triangle, more of
//! them lie within one triangle, and their texels lie closer together.

use crate::pipeline::geometry::{TILE_PIXELS, TILE_WIDTH};
use crate::pipeline::plan::{SUBPIXEL_BITS, Samples};
use crate::simd::*;

/// Pixels in a pair of scanlines.
pub const PAIR: usize = 2 * TILE_WIDTH;

/// A value for each pixel of a tile, in the order of blocks.
pub type TilePixels<T> = Aligned<T, TILE_PIXELS>;

/// A tile's rows of one plane of the output, or of one plane after another.
pub type Rows<'a, 'b> = &'a mut [&'b mut [u32]];

pub const fn pixel_offset(x: usize, y: usize) -> usize {
    y / 2 * PAIR + 2 * x + y % 2
}

#[inline(always)]
pub fn pixel_offsets<S: Simd>(x: Ints<S>, y: Ints<S>) -> Ints<S> {
    (y >> 1 << PAIR.ilog2()) + (x << 1) + (y & 1)
}

/// The inverse of [`pixel_offset`].
pub const fn pixel_at(offset: usize) -> [usize; 2] {
    [offset % PAIR / 2, offset / PAIR * 2 + offset % 2]
}

/// The samples of one vector, relative to the top left corner of its block.
#[derive(Clone, Copy)]
pub struct Grid<S: Simd> {
    /// Base-two logarithm of the samples in a pixel.
    pub shift: u32,
    /// Each lane's pixel.
    pub column: Ints<S>,
    pub row: Ints<S>,
    /// Each lane's position in subpixels.
    pub x: Ints<S>,
    pub y: Ints<S>,
    /// The offset of the first lane within the block.
    pub first: usize,
}

impl<S: Simd> Grid<S> {
    /// How many vectors a block takes. Only eight samples in eight lanes need two, one for each row.
    #[inline(always)]
    pub fn parts(samples: &Samples) -> usize {
        (2 * samples.count()).div_ceil(S::LANES)
    }

    #[inline(always)]
    pub fn new(simd: S, samples: &Samples, part: usize) -> Self {
        let pixel = (lane_numbers(simd) >> samples.shift) + part as i32;
        let column = pixel >> 1;
        let row = pixel & 1;
        Self {
            shift: samples.shift,
            column,
            row,
            x: (column << SUBPIXEL_BITS) + Ints::load(simd, &samples.x),
            y: (row << SUBPIXEL_BITS) + Ints::load(simd, &samples.y),
            first: part * S::LANES,
        }
    }

    /// Base-two logarithm of a block's width in pixels.
    #[inline(always)]
    pub fn width_shift(&self) -> u32 {
        (S::LANES.ilog2() - 1).saturating_sub(self.shift)
    }

    #[inline(always)]
    pub fn width(&self) -> i32 {
        1 << self.width_shift()
    }

    /// Samples from a block to the one on its right.
    #[inline(always)]
    pub fn across(&self) -> usize {
        S::LANES.max(2 << self.shift)
    }

    /// Samples from a block to the one below.
    #[inline(always)]
    pub fn down(&self) -> usize {
        PAIR << self.shift
    }
}

/// Takes a value for each pixel from the order of blocks to a plane's rows.
#[inline(always)]
pub fn write_rows<S: Simd>(simd: S, pixels: &[u32], rows: Rows) {
    let pairs = bytemuck::cast_slice::<_, f32>(pixels).as_chunks::<PAIR>().0;
    for (pair, rows) in pairs.iter().zip(rows.chunks_mut(2)) {
        if let [upper, lower] = rows
            && let Some(upper) = upper.first_chunk_mut::<TILE_WIDTH>()
            && let Some(lower) = lower.first_chunk_mut::<TILE_WIDTH>()
        {
            for x in vector_offsets::<S>(TILE_WIDTH) {
                let left = Floats::load(simd, &pair[2 * x..]);
                let (even, odd) = left.deinterleave(Floats::load(simd, &pair[2 * x + S::LANES..]));
                even.bitcast::<Words<S>>().store(&mut upper[x..]);
                odd.bitcast::<Words<S>>().store(&mut lower[x..]);
            }
        } else {
            write_cut_rows(pair, rows);
        }
    }
}

/// At the picture's right and lower edge.
fn write_cut_rows(pair: &[f32; PAIR], rows: Rows) {
    for (y, row) in rows.iter_mut().enumerate() {
        for (word, column) in row.iter_mut().zip(pair.as_chunks::<2>().0) {
            *word = column[y].to_bits();
        }
    }
}
