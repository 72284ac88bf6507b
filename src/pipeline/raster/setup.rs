//! Triangle set-up, a triangle to a lane.

use super::tile::Tile;
use crate::pipeline::geometry::{BACK_FACE, Gradients, PixelBoxes, ScreenTriangle, gather_corners};
use crate::pipeline::plan::SUBPIXELS;
use crate::simd::*;

pub type Lanes<T> = Aligned<T, MAX_LANES>;

/// All positions are from the tile's top left corner.
///
/// Edge k runs from corner k to the next. A point (x, y) in subpixels is on its inner side if
/// `per_x * (x − x[k]) + per_y * (y − y[k]) + bias` is not negative.
#[derive(Default)]
pub struct Setups {
    /// Of the first lane's triangle.
    pub first_id: u32,
    pub x: [Lanes<i32>; 3],
    pub y: [Lanes<i32>; 3],
    pub per_x: [Lanes<i32>; 3],
    pub per_y: [Lanes<i32>; 3],
    /// The top-left rule: 0 if samples on the edge are in, else −1.
    pub bias: [Lanes<i32>; 3],
    /// That sum at the tile's corner, in wrapping arithmetic.
    pub wrapped_origin: [Lanes<i32>; 3],
    /// Closeness at the first corner, and its change along x and y.
    pub closeness: [Lanes<f32>; 3],
    /// The longer side of the box, in subpixels.
    pub longest: Lanes<i32>,
    /// The pixels to visit, inclusive.
    pub left: Lanes<i32>,
    pub right: Lanes<i32>,
    pub top: Lanes<i32>,
    pub bottom: Lanes<i32>,
}

impl Setups {
    /// Returns the lanes whose box meets the tile.
    #[inline(always)]
    pub fn prepare<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        group: &[&ScreenTriangle],
        first_id: u32,
    ) -> u16 {
        self.first_id = first_id;
        let mut padded = [group[0]; MAX_LANES];
        let whole_group = group.get(..S::LANES).unwrap_or_else(|| {
            padded[..group.len()].copy_from_slice(group);
            &padded
        });
        let (mut corners, sources) = gather_corners(simd, whole_group);
        for corner in &mut corners {
            corner.x -= tile.x as i32 * SUBPIXELS;
            corner.y -= tile.y as i32 * SUBPIXELS;
        }

        let mut longest = ints(simd, 0);
        for edge in 0..3 {
            let from = corners[edge];
            let to = corners[(edge + 1) % 3];
            let per_x = from.y - to.y;
            let per_y = to.x - from.x;
            let is_top_or_left = per_x.simd_gt(0) | (per_x.simd_eq(0) & per_y.simd_gt(0));
            let bias = is_top_or_left.select(ints(simd, 0), ints(simd, -1));
            self.x[edge].store(0, from.x);
            self.y[edge].store(0, from.y);
            self.per_x[edge].store(0, per_x);
            self.per_y[edge].store(0, per_y);
            self.bias[edge].store(0, bias);
            self.wrapped_origin[edge].store(0, bias - per_x * from.x - per_y * from.y);
            longest = longest.max(per_x.abs()).max(per_y.abs());
        }

        let [first, per_x, per_y] = Gradients::new(&corners).plane([
            corners[0].closeness,
            corners[1].closeness,
            corners[2].closeness,
        ]);
        // A back face steps behind by what snapping and rounding can add, so that a front face in
        // the same plane wins even if it is split into other triangles.
        let step = per_x.abs() + per_y.abs() + first.abs() * (1.0 / (1 << 20) as f32);
        self.closeness[0].store(0, (sources[0] & BACK_FACE).simd_eq(0).select(first, first - step));
        self.closeness[1].store(0, per_x);
        self.closeness[2].store(0, per_y);

        let boxes = PixelBoxes::new(&corners, &tile.pass.samples).within(tile.width, tile.height);
        self.longest.store(0, longest);
        self.left.store(0, boxes.left);
        self.right.store(0, boxes.right);
        self.top.store(0, boxes.top);
        self.bottom.store(0, boxes.bottom);
        first_lanes::<S>(group.len()) & bits(boxes.hold_samples())
    }

    #[inline(always)]
    pub fn id(&self, lane: usize) -> u32 {
        self.first_id + lane as u32
    }

    /// The numbers that [`Setups::closeness_across`] and [`Setups::closeness_down`] use.
    #[inline(always)]
    pub fn closeness_plane(&self, lane: usize) -> [f32; 3] {
        [self.closeness[0][lane], self.closeness[1][lane], self.closeness[2][lane]]
    }

    /// The part of closeness that depends on x, in subpixels from the first corner.
    ///
    /// Closeness is always this plus [`Setups::closeness_down`], evaluated afresh at each sample,
    /// so it is the same whichever way the sample is reached.
    #[inline(always)]
    pub fn closeness_across<S: Simd>(&self, lane: usize, x: Floats<S>) -> Floats<S> {
        x * self.closeness[1][lane] + self.closeness[0][lane]
    }

    #[inline(always)]
    pub fn closeness_down<S: Simd>(&self, lane: usize, y: Floats<S>) -> Floats<S> {
        y * self.closeness[2][lane]
    }
}
