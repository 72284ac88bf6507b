//! Scanlines: the exact span of each row of samples, then SIMD along it.

use fearless_simd::{SimdBase as _, SimdFloat as _};

use super::setup::Setups;
use super::{Grid, Target};
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::SUBPIXELS;
use crate::simd::*;

#[inline(always)]
pub fn fill<S: Simd>(
    grid: &Grid<S>,
    setups: &Setups,
    lane: usize,
    id: u32,
    target: &mut impl Target,
) {
    let simd = grid.x.simd;
    let edges =
        [Edge::new(setups, 0, lane), Edge::new(setups, 1, lane), Edge::new(setups, 2, lane)];
    let (top, bottom) = (setups.top[lane], setups.bottom[lane].min(TILE_HEIGHT as i32 - 1));
    let samples = 1 << grid.shift;
    let sample_x = to_floats(grid.x & (SUBPIXELS - 1)).widen();
    let of_each_pixel = (lane_numbers(simd) & (samples as i32 - 1)).bitcast();
    let first_x = to_floats(grid.x - setups.x[0][lane]);
    let (mut firsts, mut lasts) = (Aligned([0f32; 2 * MAX_LANES]), Aligned([0f32; 2 * MAX_LANES]));

    // A vector of spans holds each sample's span in as many rows as a vector has pixels.
    let mut row = top;
    while row <= bottom {
        let sample_y = to_floats(grid.y + (grid.pixel + row) * SUBPIXELS).widen();
        let (low, high) = (
            span(simd, &edges, sample_x.0, sample_y.0),
            span(simd, &edges, sample_x.1, sample_y.1),
        );
        let (first, last) =
            (Floats::narrowed(simd, low.0, high.0), Floats::narrowed(simd, low.1, high.1));
        firsts.store(0, first);
        lasts.store(0, last);
        // All the rows of this vector visit the same pixels, which keeps the loop predictable.
        let is_filled = first.simd_le(last) & (grid.pixel + row).simd_le(bottom);
        let start = to_ints(is_filled.select(first, floats(simd, TILE_WIDTH as f32))).reduce_min()
            & -grid.step();
        let end = to_ints(is_filled.select(last, floats(simd, -1.0))).reduce_max();

        for (spans, row) in (row..(row + grid.step()).min(bottom + 1)).enumerate() {
            let first = firsts.load(simd, spans * samples).permute(of_each_pixel);
            let last = lasts.load(simd, spans * samples).permute(of_each_pixel);
            let down = setups
                .closeness_down(lane, to_floats(grid.y + (row * SUBPIXELS - setups.y[0][lane])));
            let mut pixels = to_floats(grid.pixel + start);
            let mut x = first_x + (start * SUBPIXELS) as f32;
            let mut at = row as usize * grid.stride() + ((start as usize) << grid.shift);
            let mut left = start;
            while left <= end {
                let covered = pixels.simd_ge(first) & pixels.simd_le(last);
                target.offer(at, covered, setups.closeness_across(lane, x) + down, id);
                // Whole numbers, so the sums are exact.
                pixels += grid.step() as f32;
                x += (grid.step() * SUBPIXELS) as f32;
                at += S::LANES;
                left += grid.step();
            }
        }
        row += grid.step();
    }
}

/// An edge function. Its values are whole numbers below 2^50, which `f64` holds exactly.
struct Edge {
    per_x: f64,
    per_y: f64,
    /// At the tile's corner, plus a half.
    origin: f64,
    pixels_per_unit: f64,
}

impl Edge {
    #[inline(always)]
    fn new(setups: &Setups, edge: usize, lane: usize) -> Self {
        let (per_x, per_y) =
            (f64::from(setups.per_x[edge][lane]), f64::from(setups.per_y[edge][lane]));
        let corner =
            per_x * f64::from(setups.x[edge][lane]) + per_y * f64::from(setups.y[edge][lane]);
        Self {
            per_x,
            per_y,
            origin: f64::from(setups.bias[edge][lane]) + 0.5 - corner,
            // A level edge acts as a right edge that lies far off to one side or the other.
            pixels_per_unit: if per_x == 0.0 {
                1e9
            } else {
                1.0 / (per_x.abs() * f64::from(SUBPIXELS))
            },
        }
    }
}

/// The first and last pixel of the tile whose sample at (x, y) is inside all three edges.
///
/// Each edge allows `floor(value / step)` pixels. The half added to the value keeps the quotient
/// further from any whole number than rounding can move it, so the floor is exact.
#[inline(always)]
fn span<S: Simd>(
    simd: S,
    edges: &[Edge; 3],
    x: S::RawDoubles,
    y: S::RawDoubles,
) -> (S::RawDoubles, S::RawDoubles) {
    let (mut before, mut last) = (
        S::RawDoubles::splat(simd.token(), 0.0),
        S::RawDoubles::splat(simd.token(), (TILE_WIDTH - 1) as f64),
    );
    for edge in edges {
        let pixels = (x * edge.per_x + y * edge.per_y + edge.origin) * edge.pixels_per_unit;
        if edge.per_x > 0.0 {
            before = before.min(pixels);
        } else {
            last = last.min(pixels);
        }
    }
    (-before.floor(), last.floor())
}
