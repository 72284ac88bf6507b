//! Scanlines: the exact span of each row of samples, and then blocks along two scanlines at a time.

use fearless_simd::{SimdBase as _, SimdFloat as _};

use super::blocks::{Grid, pixel_offset};
use super::setup::Setups;
use super::target::Target;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::SUBPIXELS;
use crate::simd::*;

#[inline(always)]
pub fn fill<S: Simd>(grid: &Grid<S>, setups: &Setups, lane: usize, target: &mut impl Target) {
    let simd = grid.x.simd;
    let id = setups.id(lane);
    let edges =
        [Edge::new(setups, 0, lane), Edge::new(setups, 1, lane), Edge::new(setups, 2, lane)];
    let bottom = setups.bottom[lane].min(TILE_HEIGHT as i32 - 1);
    let sample_x = to_floats(grid.x & (SUBPIXELS - 1)).widen();
    let first_x = to_floats(grid.x - setups.x[0][lane]);
    let lanes_in_column = S::LANES >> grid.width_shift();
    let same_in_each_column = (lane_numbers(simd) & (lanes_in_column as i32 - 1)).bitcast();
    let mut firsts = Aligned([0f32; 2 * MAX_LANES]);
    let mut lasts = Aligned([0f32; 2 * MAX_LANES]);

    // A vector of spans is a block turned on its side: each of its columns is a pair of scanlines.
    let rows_at_once = 2 * grid.width();
    let mut top = setups.top[lane] & -2;
    while top <= bottom {
        let pair_tops = (grid.column << 1) + top;
        let sample_y = to_floats(grid.y + pair_tops * SUBPIXELS).widen();
        let low = span(simd, &edges, sample_x.0, sample_y.0);
        let high = span(simd, &edges, sample_x.1, sample_y.1);
        let first = Floats::narrowed(simd, low.0, high.0);
        let last = Floats::narrowed(simd, low.1, high.1);
        firsts.store(0, first);
        lasts.store(0, last);
        // All of these pairs visit the same columns, which keeps the loop predictable.
        let is_filled = first.simd_le(last) & (pair_tops + grid.row).simd_le(bottom);
        let leftmost = is_filled.select(first, floats(simd, TILE_WIDTH as f32));
        let start = to_ints(leftmost).reduce_min() & -grid.width();
        let end = to_ints(is_filled.select(last, floats(simd, -1.0))).reduce_max();

        let mut spans = 0;
        let mut row = top;
        top += rows_at_once;
        while row < top.min(bottom + 1) {
            let first = firsts.load(simd, spans).permute(same_in_each_column);
            let last = lasts.load(simd, spans).permute(same_in_each_column);
            let y = to_floats(grid.y + (row * SUBPIXELS - setups.y[0][lane]));
            let down = setups.closeness_down(lane, y);
            let mut columns = to_floats(grid.column + start);
            let mut x = first_x + (start * SUBPIXELS) as f32;
            let mut at = (pixel_offset(start as usize, row as usize) << grid.shift) + grid.first;
            let mut left = start;
            while left <= end {
                let covered = columns.simd_ge(first) & columns.simd_le(last);
                target.offer(at, covered, setups.closeness_across(lane, x) + down, id);
                // Whole numbers, so the sums are exact.
                columns += grid.width() as f32;
                x += (grid.width() * SUBPIXELS) as f32;
                at += grid.across();
                left += grid.width();
            }
            spans += lanes_in_column;
            row += 2;
        }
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
        let per_x = f64::from(setups.per_x[edge][lane]);
        let per_y = f64::from(setups.per_y[edge][lane]);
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
    let mut before = S::RawDoubles::splat(simd.token(), 0.0);
    let mut last = S::RawDoubles::splat(simd.token(), (TILE_WIDTH - 1) as f64);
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
