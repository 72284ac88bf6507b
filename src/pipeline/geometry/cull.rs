//! Backface culling, and dropping triangles that cannot cover a sample.

use super::screen_vertex::{Corner, Positions};
use crate::pipeline::plan::{Draw, Placement, SUBPIXEL_BITS, SUBPIXELS, Samples};
use crate::simd::*;

/// Which windings a draw leaves out, as they appear in the picture.
#[derive(Clone, Copy)]
pub struct BackfaceCull {
    clockwise: bool,
    counter_clockwise: bool,
    fronts_run_clockwise: bool,
}

impl BackfaceCull {
    pub fn new(draw: &Draw, placement: &Placement) -> Self {
        let fronts_run_clockwise = placement.fronts_run_clockwise;
        let culls = |is_front: bool| if is_front { draw.culls_front } else { draw.culls_back };
        Self {
            clockwise: culls(fronts_run_clockwise),
            counter_clockwise: culls(!fronts_run_clockwise),
            fronts_run_clockwise,
        }
    }

    #[inline(always)]
    pub fn is_back(&self, is_clockwise: bool) -> bool {
        is_clockwise != self.fronts_run_clockwise
    }

    #[inline(always)]
    pub fn are_backs<S: Simd>(&self, is_clockwise: Mask<S>) -> Mask<S> {
        if self.fronts_run_clockwise { !is_clockwise } else { is_clockwise }
    }

    #[inline(always)]
    pub fn culls(&self, is_clockwise: bool) -> bool {
        if is_clockwise { self.clockwise } else { self.counter_clockwise }
    }

    #[inline(always)]
    pub fn culled_lanes<S: Simd>(&self, area: Floats<S>) -> u16 {
        let of = |culls: bool, lanes: u16| if culls { lanes } else { 0 };
        of(self.clockwise, bits(area.simd_gt(0.0)))
            | of(self.counter_clockwise, bits(area.simd_lt(0.0)))
    }
}

/// Twice the area in subpixels, positive for clockwise corners.
#[inline(always)]
pub fn doubled_area([a, b, c]: &[Corner; 3]) -> i64 {
    let side = |to: &Corner| {
        (i64::from(to.subpixel_x - a.subpixel_x), i64::from(to.subpixel_y - a.subpixel_y))
    };
    let (first, second) = (side(b), side(c));
    first.0 * second.1 - first.1 * second.0
}

/// As [`doubled_area`], rounded, but with its exact sign.
#[inline(always)]
pub fn doubled_areas<S: Simd>([a, b, c]: &[Positions<S>; 3]) -> Floats<S> {
    let (first, second) = ((b.x - a.x, b.y - a.y), (c.x - a.x, c.y - a.y));
    let rounded =
        to_floats(first.0) * to_floats(second.1) - to_floats(first.1) * to_floats(second.0);
    // Where the products nearly cancel, their difference fits in 32 bits even if they do not.
    let wrapped = first.0 * second.1 - first.1 * second.0;
    rounded.abs().simd_lt((1 << 30) as f32).select(to_floats(wrapped), rounded)
}

/// The first and last column and row of pixels that have a sample within the corners' box.
#[derive(Clone, Copy)]
pub struct PixelBoxes<S: Simd> {
    pub left: Ints<S>,
    pub right: Ints<S>,
    pub top: Ints<S>,
    pub bottom: Ints<S>,
}

impl<S: Simd> PixelBoxes<S> {
    #[inline(always)]
    pub fn new([a, b, c]: &[Positions<S>; 3], samples: &Samples) -> Self {
        let (low, high) = samples.rounding();
        Self {
            left: (a.x.min(b.x).min(c.x) + low) >> SUBPIXEL_BITS,
            right: (a.x.max(b.x).max(c.x) + high) >> SUBPIXEL_BITS,
            top: (a.y.min(b.y).min(c.y) + low) >> SUBPIXEL_BITS,
            bottom: (a.y.max(b.y).max(c.y) + high) >> SUBPIXEL_BITS,
        }
    }

    #[inline(always)]
    pub fn hold_samples(&self) -> Mask<S> {
        self.left.simd_le(self.right) & self.top.simd_le(self.bottom)
    }
}

/// The top left of each triangle's box, and its width and height, in subpixels.
#[inline(always)]
pub fn extents<S: Simd>([a, b, c]: &[Positions<S>; 3]) -> [Ints<S>; 4] {
    let (left, top) = (a.x.min(b.x).min(c.x), a.y.min(b.y).min(c.y));
    [left, top, a.x.max(b.x).max(c.x) - left, a.y.max(b.y).max(c.y) - top]
}

/// The lanes of `candidates` that are less than a pixel across, with no sample in their box.
#[inline(always)]
pub fn boxes_between_samples<S: Simd>(
    corners: &[Positions<S>; 3],
    samples: &Samples,
    candidates: u16,
) -> u16 {
    let [left, top, width, height] = extents(corners);
    let mut misses = width.max(height).simd_lt(SUBPIXELS);
    if candidates & bits(misses) == 0 {
        return 0;
    }
    for &[x, y] in samples.binned_places() {
        misses = misses
            & (((x - left) & (SUBPIXELS - 1)).simd_gt(width)
                | ((y - top) & (SUBPIXELS - 1)).simd_gt(height));
    }
    candidates & bits(misses)
}

/// The lanes of `candidates` that are less than a pixel across and surely cover no sample.
///
/// Such a triangle's box holds each sample of the pattern at most once, so one test each decides.
#[inline(always)]
pub fn between_samples<S: Simd>(
    corners: &[Positions<S>; 3],
    area: Floats<S>,
    samples: &Samples,
    candidates: u16,
) -> u16 {
    let [a, b, c] = corners;
    let [left, top, width, height] = extents(corners);
    let mut missed = candidates & bits(width.max(height).simd_lt(SUBPIXELS));
    if missed == 0 {
        return 0;
    }
    let sign = floats(area.simd, 1.0).copysign(area);
    let (to_b, to_c) = (
        [to_floats(b.x - a.x) * sign, to_floats(b.y - a.y) * sign],
        [to_floats(c.x - a.x) * sign, to_floats(c.y - a.y) * sign],
    );
    for &[x, y] in samples.binned_places() {
        let x = to_floats(((x - left) & (SUBPIXELS - 1)) + (left - a.x));
        let y = to_floats(((y - top) & (SUBPIXELS - 1)) + (top - a.y));
        // Barycentric weights times the area; whole numbers small enough to be exact.
        let (of_b, of_c) = (x * to_c[1] - y * to_c[0], y * to_b[0] - x * to_b[1]);
        missed &= !bits(at_most(of_b, of_c).simd_ge(0.0) & (of_b + of_c).simd_le(area.abs()));
    }
    missed
}
