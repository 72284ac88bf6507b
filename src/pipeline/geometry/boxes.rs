//! Where boxes around triangles lie on the screen, and how near their triangles can come.
//!
//! Skipping a box must never change a pixel, so every result bounds what the later stages would
//! compute, rounding included.

use super::cull::{Extents, PixelBoxes};
use crate::mesh::TriangleBounds;
use crate::pipeline::plan::{Pass, Placement, SUBPIXELS};
use crate::simd::*;

/// Sixteen roundings, as a share of the value.
const ROUNDING: f32 = 1.0 / (1 << 20) as f32;
/// In pixels: more than snapping can move a vertex.
const SNAPPING: f32 = 0.02;

/// The most that a triangle's closeness can come out as. That is evaluated from its plane, whose
/// terms nearly cancel in a sliver. So the error grows with `thinness`, its box's area over twice
/// its own, and with `range`, how far its corners' closeness differs.
#[inline(always)]
pub fn with_rounding<S: Simd>(
    nearest: Floats<S>,
    range: Floats<S>,
    thinness: Floats<S>,
) -> Floats<S> {
    nearest + (nearest.abs() + range * thinness * 4.0) * ROUNDING
}

/// A box to a lane.
pub struct ScreenBoxes<S: Simd> {
    /// The lanes that lie beyond a side of the picture.
    pub outside: u16,
    /// The others that lie wholly before the eye. The fields below hold only for these.
    pub ahead: u16,
    /// Those of them whose vertices are all inside every plane.
    pub inside: u16,
    /// As far as they lie in the picture.
    pub extents: Extents<S>,
    pub pixels: PixelBoxes<S>,
    /// No sample of their triangles is closer.
    pub nearest: Floats<S>,
}

/// Boxes in object space.
struct ObjectBoxes<S: Simd> {
    low: Triples<S>,
    high: Triples<S>,
    longest_side: Floats<S>,
    /// The greatest magnitude of each coordinate.
    reach: Triples<S>,
}

impl<S: Simd> ObjectBoxes<S> {
    /// Spare lanes repeat the last.
    #[inline(always)]
    fn load(simd: S, bounds: &[TriangleBounds]) -> Self {
        let numbers = lane_numbers(simd).min(bounds.len() as i32 - 1).bitcast::<Words<S>>();
        let offsets = numbers * (size_of::<TriangleBounds>() / 4) as u32;
        let [x, y, z, longest_side] = gather_fours_at(bytemuck::cast_slice(bounds), offsets);
        let low = Triples([x, y, z]);
        let [x, y, z, _] = gather_fours_at(bytemuck::cast_slice(bounds), offsets + 4);
        let high = Triples([x, y, z]);
        let reach = triples!(|axis| at_least(low.0[axis].abs(), high.0[axis].abs()));
        Self { low, high, longest_side, reach }
    }

    #[inline(always)]
    fn corner(&self, number: usize) -> Triples<S> {
        triples!(|axis| if number >> axis & 1 == 0 { self.low.0[axis] } else { self.high.0[axis] })
    }

    /// The least value of a matrix's row, or of a plane's distance, within each box.
    #[inline(always)]
    fn least(&self, row: [f32; 4]) -> Floats<S> {
        let [x, y, z] =
            triples!(|axis| at_most(self.low.0[axis] * row[axis], self.high.0[axis] * row[axis])).0;
        x + y + z + row[3]
    }

    /// How far rounding can move that value.
    #[inline(always)]
    fn error(&self, row: [f32; 4]) -> Floats<S> {
        self.reach.affine([row[0].abs(), row[1].abs(), row[2].abs(), row[3].abs()]) * ROUNDING
    }

    /// How far it can differ among the corners of one triangle.
    #[inline(always)]
    fn span(&self, row: [f32; 4]) -> Floats<S> {
        self.longest_side * (row[0].abs() + row[1].abs() + row[2].abs()) + self.error(row) * 2.0
    }
}

/// Takes the first `S::LANES` of `bounds`, or all if they are fewer.
#[simd]
pub fn project_boxes<S: Simd>(
    simd: S,
    bounds: &[TriangleBounds],
    pass: &Pass,
    placement: &Placement,
) -> ScreenBoxes<S> {
    let boxes = ObjectBoxes::load(simd, bounds);
    let rows @ [to_x, to_y, to_z, to_w] = placement.clip_from_object;
    let w_error = boxes.error(to_w);
    let z_error = boxes.error(to_z);
    let least_w = boxes.least(to_w) - w_error;
    let is_finite = (boxes.error(to_x) + boxes.error(to_y) + z_error).simd_lt(1e20);
    let is_ahead = least_w.simd_gt(w_error * 16.0) & is_finite;
    let most_per_w = 1.0 / least_w;

    // The range of normalized device x and y.
    let mut least = [floats(simd, f32::MAX); 2];
    let mut most = [floats(simd, f32::MIN); 2];
    for number in 0..8 {
        let corner = boxes.corner(number);
        let per_w = 1.0 / corner.affine(to_w);
        for axis in 0..2 {
            let value = corner.affine(rows[axis]) * per_w;
            least[axis] = at_most(least[axis], value);
            most[axis] = at_least(most[axis], value);
        }
    }

    let to_near = std::array::from_fn(|column| to_w[column] - to_z[column]);
    let mut is_inside =
        boxes.least(to_z).simd_gt(z_error) & boxes.least(to_near).simd_gt(z_error + w_error);
    for plane in &placement.planes {
        is_inside = is_inside & boxes.least(*plane).simd_gt(boxes.error(*plane));
    }
    let mut is_outside = mask(simd, 0);
    let mut starts = [ints(simd, 0); 2];
    let mut ends = [ints(simd, 0); 2];
    let mut thinness = floats(simd, 1.0);
    for (axis, pixels) in [pass.screen.width, pass.screen.height].into_iter().enumerate() {
        let half = pixels as f32 / 2.0;
        let half_in_subpixels = half * SUBPIXELS as f32;
        let farthest = at_least(least[axis].abs(), most[axis].abs());
        let error = (boxes.error(rows[axis]) + w_error * farthest) * most_per_w;
        let slack = error * 2.0 + SNAPPING / half;
        let from = least[axis] - slack;
        let to = most[axis] + slack;
        is_outside = is_outside | from.simd_gt(1.0) | to.simd_lt(-1.0);
        is_inside = is_inside & from.simd_gt(-1.0) & to.simd_lt(1.0);
        starts[axis] = to_ints(saturate(from * 0.5 + 0.5) * (2.0 * half_in_subpixels));
        ends[axis] = to_ints(saturate(to * 0.5 + 0.5) * (2.0 * half_in_subpixels));
        // No triangle has less than one subpixel of doubled area.
        let side = (boxes.span(rows[axis]) + boxes.span(to_w)) * most_per_w;
        thinness *= at_most(side, 2.0) * half_in_subpixels + 2.0;
    }
    let nearest = if pass.screen.is_perspective {
        let range = boxes.span(to_w) * most_per_w * most_per_w + most_per_w * ROUNDING;
        with_rounding(most_per_w, range, thinness)
    } else {
        let most_z = -boxes.least([-to_z[0], -to_z[1], -to_z[2], -to_z[3]]);
        with_rounding(most_z + z_error, boxes.span(to_z), thinness)
    };

    let [left, top] = starts;
    let extents = Extents { left, top, width: ends[0] - left, height: ends[1] - top };
    let present = first_lanes::<S>(bounds.len());
    let ahead = present & bits(is_ahead & !is_outside);
    ScreenBoxes {
        outside: present & bits(is_ahead & is_outside),
        ahead,
        inside: ahead & bits(is_inside),
        extents,
        pixels: extents.pixels(&pass.samples),
        nearest,
    }
}
