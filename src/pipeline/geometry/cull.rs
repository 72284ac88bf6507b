//! Backface culling, and dropping triangles that cannot cover a sample.

use super::screen_vertex::{Corner, Positions};
use crate::pipeline::plan::{Draw, Placement, SUBPIXEL_BITS, SUBPIXELS, Samples};
use crate::simd::*;

/// Which windings a draw leaves out, as they appear in the picture.
#[derive(Clone, Copy)]
pub struct BackfaceCull {
    clockwise: bool,
    counter_clockwise: bool,
    /// Whether back faces run clockwise.
    backs: Option<bool>,
}

impl BackfaceCull {
    /// For strokes, which have no back.
    pub const STROKES: Self = Self { clockwise: false, counter_clockwise: false, backs: None };

    pub fn new(draw: &Draw, placement: &Placement) -> Self {
        let fronts_run_clockwise = placement.fronts_run_clockwise;
        let culls = |is_front: bool| if is_front { draw.culls_front } else { draw.culls_back };
        Self {
            clockwise: culls(fronts_run_clockwise),
            counter_clockwise: culls(!fronts_run_clockwise),
            backs: Some(!fronts_run_clockwise),
        }
    }

    #[inline(always)]
    pub fn is_back(&self, is_clockwise: bool) -> bool {
        self.backs == Some(is_clockwise)
    }

    #[inline(always)]
    pub fn are_backs<S: Simd>(&self, area: Floats<S>) -> Mask<S> {
        let sign = match self.backs {
            Some(true) => 1.0,
            Some(false) => -1.0,
            None => 0.0,
        };
        (area * sign).simd_gt(0.0)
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
    let first = side(b);
    let second = side(c);
    first.0 * second.1 - first.1 * second.0
}

/// As [`doubled_area`], rounded, but with its exact sign.
#[inline(always)]
pub fn doubled_areas<S: Simd>([a, b, c]: &[Positions<S>; 3]) -> Floats<S> {
    let first = (b.x - a.x, b.y - a.y);
    let second = (c.x - a.x, c.y - a.y);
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
    pub fn new(corners: &[Positions<S>; 3], samples: &Samples) -> Self {
        Extents::of(corners).pixels(samples)
    }

    /// Their parts within a rectangle that starts at the first pixel.
    #[inline(always)]
    pub fn within(self, width: usize, height: usize) -> Self {
        Self {
            left: self.left.max(0),
            right: self.right.min(width as i32 - 1),
            top: self.top.max(0),
            bottom: self.bottom.min(height as i32 - 1),
        }
    }

    #[inline(always)]
    pub fn hold_samples(&self) -> Mask<S> {
        self.left.simd_le(self.right) & self.top.simd_le(self.bottom)
    }
}

/// Boxes in subpixels.
#[derive(Clone, Copy)]
pub struct Extents<S: Simd> {
    pub left: Ints<S>,
    pub top: Ints<S>,
    pub width: Ints<S>,
    pub height: Ints<S>,
}

impl<S: Simd> Extents<S> {
    #[inline(always)]
    pub fn of([a, b, c]: &[Positions<S>; 3]) -> Self {
        let left = a.x.min(b.x).min(c.x);
        let top = a.y.min(b.y).min(c.y);
        let width = a.x.max(b.x).max(c.x) - left;
        let height = a.y.max(b.y).max(c.y) - top;
        Self { left, top, width, height }
    }

    #[inline(always)]
    pub fn longer_side(&self) -> Ints<S> {
        self.width.max(self.height)
    }

    #[inline(always)]
    pub fn pixels(&self, samples: &Samples) -> PixelBoxes<S> {
        let (low, high) = samples.rounding();
        PixelBoxes {
            left: (self.left + low) >> SUBPIXEL_BITS,
            right: (self.left + self.width + high) >> SUBPIXEL_BITS,
            top: (self.top + low) >> SUBPIXEL_BITS,
            bottom: (self.top + self.height + high) >> SUBPIXEL_BITS,
        }
    }

    /// From each box's corner to the next sample at a place in its pixel.
    #[inline(always)]
    fn to_next(self, [x, y]: [i32; 2]) -> [Ints<S>; 2] {
        [(x - self.left) & (SUBPIXELS - 1), (y - self.top) & (SUBPIXELS - 1)]
    }

    /// Whether any sample lies in a box or on its border.
    #[inline(always)]
    pub fn hold_any(&self, samples: &Samples) -> Mask<S> {
        let mut misses = self.width.simd_eq(self.width);
        for place in samples.binned_places() {
            let [across, down] = self.to_next(*place);
            misses = misses & (across.simd_gt(self.width) | down.simd_gt(self.height));
        }
        !misses
    }
}

/// The lanes of `candidates` that are less than a pixel across, with no sample in their box.
#[inline(always)]
pub fn boxes_between_samples<S: Simd>(
    corners: &[Positions<S>; 3],
    samples: &Samples,
    candidates: u16,
) -> u16 {
    let extents = Extents::of(corners);
    let small = candidates & bits(extents.longer_side().simd_lt(SUBPIXELS));
    if small == 0 || samples.are_anywhere { 0 } else { small & !bits(extents.hold_any(samples)) }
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
    let extents = Extents::of(corners);
    let mut missed = candidates & bits(extents.longer_side().simd_lt(SUBPIXELS));
    if missed == 0 || samples.are_anywhere {
        return 0;
    }
    let sign = floats(area.simd, 1.0).copysign(area);
    let to_b = [to_floats(b.x - a.x) * sign, to_floats(b.y - a.y) * sign];
    let to_c = [to_floats(c.x - a.x) * sign, to_floats(c.y - a.y) * sign];
    for place in samples.binned_places() {
        let [across, down] = extents.to_next(*place);
        let x = to_floats(across + (extents.left - a.x));
        let y = to_floats(down + (extents.top - a.y));
        // Barycentric weights times the area; whole numbers small enough to be exact.
        let of_b = x * to_c[1] - y * to_c[0];
        let of_c = y * to_b[0] - x * to_b[1];
        missed &= !bits(at_most(of_b, of_c).simd_ge(0.0) & (of_b + of_c).simd_le(area.abs()));
    }
    missed
}
