//! A cheap first test for meshes whose triangles are far smaller than the gaps between samples.
//!
//! Samples lie on a lattice, one in each of its columns and rows in a pixel. A vertex's cell is the
//! next column and row from it, so a triangle can cover a sample only if its cells differ both ways.

use super::screen_vertex::Positions;
use crate::pipeline::plan::{Pass, Placement, SUBPIXEL_BITS, Samples};
use crate::simd::*;

/// The cell of a vertex that lies outside a plane.
const OUTSIDE: u32 = u32::MAX;

/// Whether so few of a placement's triangles will pass that the test pays.
pub fn suits(pass: &Pass, placement: &Placement) -> bool {
    let screen = pass.screen;
    let samples = pass.samples.count();
    // Centres do not lie on the lattice.
    !(pass.samples.adds_centers || pass.samples.are_anywhere)
        && screen.width.max(screen.height) as usize * samples < 0xffff
        && placement.pixels_per_triangle(screen) * (samples as f32) < 1.0
}

/// The column in the low half of a word, and the row in the high one.
#[inline(always)]
pub fn cells_of<S: Simd>(at: &Positions<S>, outcode: Words<S>, samples: &Samples) -> Words<S> {
    let round = samples.inset - 1;
    let shift = SUBPIXEL_BITS - samples.shift;
    let cells = (at.x + round) >> shift | (at.y + round) >> shift << 16;
    outcode.simd_eq(0).select(cells.bitcast(), words(outcode.simd, OUTSIDE))
}

/// For each column of the lattice, again and again, the row in a pixel of its sample.
#[inline(always)]
pub fn sample_rows<S: Simd>(simd: S, samples: &Samples) -> Ints<S> {
    let mut rows = [0; MAX_LANES];
    let shift = SUBPIXEL_BITS - samples.shift;
    for lane in 0..S::LANES {
        rows[lane - lane % samples.count() + (samples.x[lane] >> shift) as usize] =
            samples.y[lane] >> shift;
    }
    Ints::load(simd, &rows)
}

/// The lanes whose triangle may cover a sample, or has a corner outside.
#[inline(always)]
pub fn may_cover<S: Simd>([a, b, c]: [Words<S>; 3], rows: Ints<S>, samples: &Samples) -> Mask<S> {
    let x: [Ints<S>; 3] = [(a & 0xffff).bitcast(), (b & 0xffff).bitcast(), (c & 0xffff).bitcast()];
    let y: [Ints<S>; 3] = [(a >> 16).bitcast(), (b >> 16).bitcast(), (c >> 16).bitcast()];
    let left = x[0].min(x[1]).min(x[2]);
    let right = x[0].max(x[1]).max(x[2]);
    let top = y[0].min(y[1]).min(y[2]);
    let bottom = y[0].max(y[1]).max(y[2]);
    // Only the first two columns are looked at; a wider triangle passes if it spans a row.
    let last = samples.count() as i32 - 1;
    let height = bottom - top;
    let in_first = ((rows.permute(left.bitcast()) - top) & last).simd_lt(height);
    let in_second = ((rows.permute((left + 1).bitcast()) - top) & last).simd_lt(height);
    let width = right - left;
    (in_first & width.simd_gt(0))
        | (in_second & width.simd_gt(1))
        | (height.simd_gt(0) & width.simd_gt(2))
        | right.simd_eq(0xffff)
}
