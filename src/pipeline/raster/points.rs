//! Finding the points of a tile that no other point hides, by rasterizing them as squares.

use super::depth::DepthBuffer;
use super::tile::Tile;
use crate::pipeline::geometry::{
    Corner, PointBins, ScreenTriangle, Square, TILE_HEIGHT, TILE_WIDTH,
};
use crate::pipeline::plan::{Coverage, SUBPIXEL_BITS, SUBPIXELS, Samples};
use crate::simd::*;

/// Fewer points than this hide too few of one another to pay for looking.
const LEAST_POINTS: usize = 128;

#[derive(Default)]
pub struct PointSieve {
    /// Its ids count the halves of squares. Only they are read, so it need not be in the order of
    /// blocks, and is in that of rows: squares then start on any row, and take a third fewer vectors.
    depth: DepthBuffer,
    marks: Vec<bool>,
    /// The result, in scene order.
    pub triangles: Vec<ScreenTriangle>,
}

/// `bins` are in scene order.
#[simd]
pub fn sift_points<S: Simd>(simd: S, tile: &Tile, bins: &[&PointBins], sieve: &mut PointSieve) {
    let square = Square::new(tile.pass.options.point_size);
    let column = tile.x / TILE_WIDTH;
    let band = tile.y / TILE_HEIGHT;
    let is_opaque = |bin: &PointBins| tile.pass.draw(bin.draw).0.coverage == Coverage::Opaque;
    let count: usize = bins.iter().map(|bin| bin.tile(column, band).len()).sum();
    let is_dense = count >= LEAST_POINTS && !tile.pass.samples.are_anywhere;

    if is_dense {
        sieve.depth.clear(simd, tile.sample_count());
        let mut first = 0;
        for (number, bin) in bins.iter().enumerate() {
            if let Some(next) = bins.get(number + 1) {
                next.tile(column, band)
                    .iter()
                    .step_by(4)
                    .take(32)
                    .for_each(|point| prefetch(point));
            }
            let points = bin.tile(column, band);
            if is_opaque(bin) {
                fill_squares(simd, tile, square, points, first, &mut sieve.depth);
            }
            first += points.len();
        }
        sieve.depth.mark_winners(tile, 2 * count, &mut sieve.marks);
    }

    sieve.triangles.clear();
    let mut first = 0;
    for bin in bins {
        let points = bin.tile(column, band);
        let keeps_all = !is_dense || !is_opaque(bin);
        for (number, point) in (first..).zip(points) {
            let [upper, lower] =
                if keeps_all { [true; 2] } else { sieve.marks.as_chunks().0[number] };
            if !(upper | lower)
                || square.around(point.subpixel_x).is_empty()
                || square.around(point.subpixel_y).is_empty()
            {
                continue;
            }
            for half in (0..2).filter(|half| [upper, lower][*half] || !square.is_regular()) {
                sieve.triangles.push(square.half(point, half, bin.draw));
            }
        }
        first += points.len();
    }
}

/// The samples of a vector within one row.
#[derive(Clone, Copy)]
struct RowGrid<S: Simd> {
    /// Base-two logarithm of the samples in a pixel.
    shift: u32,
    /// Each lane's position in subpixels.
    x: Ints<S>,
    y: Ints<S>,
}

impl<S: Simd> RowGrid<S> {
    #[inline(always)]
    fn new(simd: S, samples: &Samples) -> Self {
        let x =
            (lane_numbers(simd) >> samples.shift << SUBPIXEL_BITS) + Ints::load(simd, &samples.x);
        Self { shift: samples.shift, x, y: Ints::load(simd, &samples.y) }
    }

    /// Samples in a row of the tile.
    #[inline(always)]
    fn stride(&self) -> usize {
        TILE_WIDTH << self.shift
    }

    /// Pixels in a vector.
    #[inline(always)]
    fn step(&self) -> i32 {
        S::LANES as i32 >> self.shift
    }
}

/// Every point visits the same number of rows and vectors, which keeps the loops predictable.
#[simd]
fn fill_squares<S: Simd>(
    simd: S,
    tile: &Tile,
    square: Square,
    points: &[Corner],
    first: usize,
    depth: &mut DepthBuffer,
) {
    let grid = RowGrid::new(simd, &tile.pass.samples);
    match tile.pass.options.point_size.ceil() as i32 + 1 + i32::from(!square.is_regular()) {
        // The default size gets its loops unrolled.
        4 if grid.shift == 2 => {
            fill_boxes(&RowGrid { shift: 2, ..grid }, 4, tile, square, points, first, depth)
        }
        pixels => fill_boxes(&grid, pixels, tile, square, points, first, depth),
    }
}

#[inline(always)]
fn fill_boxes<S: Simd>(
    grid: &RowGrid<S>,
    pixels: i32,
    tile: &Tile,
    square: Square,
    points: &[Corner],
    first: usize,
    depth: &mut DepthBuffer,
) {
    let simd = grid.x.simd;
    let rows = pixels.min(TILE_HEIGHT as i32);
    let columns = (pixels.min(TILE_WIDTH as i32) + grid.step() - 1) / grid.step();
    let behind = floats(simd, f32::MIN);
    let ahead = floats(simd, f32::MAX);
    for (number, point) in (first as i32..).zip(points) {
        let across = square.around(point.subpixel_x - tile.x as i32 * SUBPIXELS);
        let down = square.around(point.subpixel_y - tile.y as i32 * SUBPIXELS);
        let left =
            (across.start >> SUBPIXEL_BITS).min(TILE_WIDTH as i32 - columns * grid.step()).max(0);
        let top = (down.start >> SUBPIXEL_BITS).min(TILE_HEIGHT as i32 - rows).max(0);
        // From here on, samples are measured from the square's top left corner.
        let first_x = grid.x + (left * SUBPIXELS - across.start);
        let mut y = grid.y + (top * SUBPIXELS - down.start);
        let mut row = top as usize * grid.stride() + ((left as usize) << grid.shift);
        for _ in 0..rows {
            let is_in_row = (y | (down.end - down.start - 1 - y)).simd_gt(-1);
            let of_row = is_in_row.select(floats(simd, point.closeness), behind);
            let mut x = first_x;
            let mut at = row;
            for _ in 0..columns {
                let is_in_column = (x | (across.end - across.start - 1 - x)).simd_gt(-1);
                let closeness = at_most(of_row, is_in_column.select(ahead, behind));
                depth.keep_nearer(at, closeness, 2 * number - ((x - y) >> 31));
                x += grid.step() * SUBPIXELS;
                at += S::LANES;
            }
            y += SUBPIXELS;
            row += grid.stride();
        }
    }
}
