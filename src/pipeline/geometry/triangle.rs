//! A triangle that is ready to be rasterized.

use super::cull::{BackfaceCull, doubled_areas};
use super::screen_vertex::{Corner, Positions};
use crate::simd::*;

/// Set in the source of a back face's first corner.
pub const BACK_FACE: u32 = 1 << 31;
/// Set in the source of the second corner if the clipper made the triangle.
pub const CUT: u32 = 1 << 31;
/// The bits of a source that hold a vertex's index.
pub const INDEX: u32 = !(1 << 31);

/// One cache line. The corners run clockwise from the topmost, so that the same three points give
/// the same depths however a file lists them.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct ScreenTriangle {
    pub corners: [Corner; 3],
    pub draw: u32,
    /// Its number in the mesh; 0 for lines and points.
    pub face: u32,
    /// For a cut triangle: the chunk that holds its weights, and which they are.
    pub chunk: u32,
    pub cut: u32,
}

impl ScreenTriangle {
    /// Grows in scene order. Pieces of one face, and the strokes of one draw, are never reordered.
    pub fn rank(&self) -> u64 {
        u64::from(self.draw) << 32 | u64::from(self.face)
    }

    pub fn is_back(&self) -> bool {
        self.corners[0].source & BACK_FACE != 0
    }

    pub fn is_cut(&self) -> bool {
        self.corners[1].source & CUT != 0
    }

    pub fn nearest_corner(&self) -> f32 {
        self.corners.iter().map(|corner| corner.closeness).fold(f32::MIN, f32::max)
    }
}

/// For each corner of a cut triangle, its share of the vertices that the three sources name.
pub type CutWeights = [[f32; 3]; 3];

/// The order that puts corners clockwise from the topmost, leftmost one.
#[inline(always)]
pub fn canonical_order(corners: &[Corner; 3], is_clockwise: bool) -> [usize; 3] {
    const ORDERS: [[[usize; 3]; 3]; 2] =
        [[[0, 2, 1], [1, 0, 2], [2, 1, 0]], [[0, 1, 2], [1, 2, 0], [2, 0, 1]]];
    let rank = |corner: usize| {
        (i64::from(corners[corner].subpixel_y) << 32)
            + (i64::from(corners[corner].subpixel_x) << 2)
            + corner as i64
    };
    ORDERS[usize::from(is_clockwise)][(rank(0).min(rank(1)).min(rank(2)) & 3) as usize]
}

/// As [`canonical_order`], for a triangle in each lane.
#[derive(Clone, Copy)]
struct CanonicalOrder<S: Simd> {
    is_clockwise: Mask<S>,
    starts_at_b: Mask<S>,
    starts_at_c: Mask<S>,
}

impl<S: Simd> CanonicalOrder<S> {
    #[inline(always)]
    fn new([a, b, c]: &[Positions<S>; 3], is_clockwise: Mask<S>) -> Self {
        let starts_at_b = comes_before(b, a) & comes_before(b, c);
        Self { is_clockwise, starts_at_b, starts_at_c: comes_before(c, a) & !starts_at_b }
    }

    #[inline(always)]
    fn apply<V: Vector<S>>(self, [a, b, c]: [V; 3]) -> [V; 3] {
        let Self { is_clockwise, starts_at_b, starts_at_c } = self;
        let next = starts_at_b.select(c, starts_at_c.select(a, b));
        let last = starts_at_b.select(a, starts_at_c.select(b, c));
        [
            starts_at_b.select(b, starts_at_c.select(c, a)),
            is_clockwise.select(next, last),
            is_clockwise.select(last, next),
        ]
    }
}

#[inline(always)]
fn comes_before<S: Simd>(one: &Positions<S>, other: &Positions<S>) -> Mask<S> {
    one.y.simd_lt(other.y) | (one.y.simd_eq(other.y) & one.x.simd_lt(other.x))
}

/// The corners of an uncut triangle for each lane, in canonical order.
#[derive(Default)]
pub struct ReadyCorners([Aligned<Corner, MAX_LANES>; 3]);

impl ReadyCorners {
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        corners @ [a, b, c]: &[Positions<S>; 3],
        sources: [Words<S>; 3],
        area: Floats<S>,
        cull: &BackfaceCull,
    ) {
        let order = CanonicalOrder::new(corners, area.simd_gt(0.0));
        let x = order.apply([a.x, b.x, c.x]);
        let y = order.apply([a.y, b.y, c.y]);
        let closeness = order.apply([a.closeness, b.closeness, c.closeness]);
        let mut sources = order.apply(sources);
        sources[0] = cull.are_backs(area).select(sources[0] | BACK_FACE, sources[0]);
        for (corner, out) in self.0.iter_mut().enumerate() {
            let positions = Positions { x: x[corner], y: y[corner], closeness: closeness[corner] };
            positions.store(sources[corner], &mut **out);
        }
    }

    /// The indices of a lane's vertices.
    #[inline(always)]
    pub fn sources(&self, lane: usize) -> [u32; 3] {
        let [a, b, c] = &self.0;
        let lane = lane % MAX_LANES;
        [a[lane].source & INDEX, b[lane].source, c[lane].source]
    }

    #[inline(always)]
    pub fn push_onto(&self, list: &mut Vec<ScreenTriangle>, lane: usize, draw: u32, face: u32) {
        // Filled in place: a finished triangle would pass through the stack, and stall there.
        let blank = ScreenTriangle { corners: Default::default(), draw, face, chunk: 0, cut: 0 };
        for (corner, ready) in list.push_mut(blank).corners.iter_mut().zip(&self.0) {
            *corner = ready[lane % MAX_LANES];
        }
    }
}

/// The corners of each lane's triangle, and their sources.
#[inline(always)]
pub fn gather_corners<S: Simd>(
    simd: S,
    triangles: &[&ScreenTriangle],
) -> ([Positions<S>; 3], [Words<S>; 3]) {
    let triangles = &triangles[..S::LANES];
    Positions::of_three([
        gather_fours(
            simd,
            #[inline(always)]
            |lane| triangles[lane].corners[0].as_floats(),
        ),
        gather_fours(
            simd,
            #[inline(always)]
            |lane| triangles[lane].corners[1].as_floats(),
        ),
        gather_fours(
            simd,
            #[inline(always)]
            |lane| triangles[lane].corners[2].as_floats(),
        ),
    ])
}

/// How the barycentric weights of the second and third corner change from subpixel to subpixel.
#[derive(Clone, Copy)]
pub struct Gradients<S: Simd> {
    pub per_x: [Floats<S>; 2],
    pub per_y: [Floats<S>; 2],
}

impl<S: Simd> Gradients<S> {
    #[inline(always)]
    pub fn new(corners: &[Positions<S>; 3]) -> Self {
        let [a, b, c] = corners;
        let scale = 1.0 / doubled_areas(corners);
        Self {
            per_x: [to_floats(c.y - a.y) * scale, to_floats(a.y - b.y) * scale],
            per_y: [to_floats(a.x - c.x) * scale, to_floats(b.x - a.x) * scale],
        }
    }

    /// The value at the first corner, and its change along x and along y.
    #[inline(always)]
    pub fn plane(&self, [a, b, c]: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let to_b = b - a;
        let to_c = c - a;
        [
            a,
            to_b * self.per_x[0] + to_c * self.per_x[1],
            to_b * self.per_y[0] + to_c * self.per_y[1],
        ]
    }
}
