//! A triangle that is ready to be rasterized.

use super::screen_vertex::{ScreenVertex, ScreenVertices};
use crate::simd::*;

/// Set in the tag of a back face's first corner.
pub const BACK_FACE: u32 = 1 << 31;
/// Set in the tag of the second corner if the clipper made the triangle.
pub const CUT: u32 = 1 << 31;
/// The bits of a tag that hold a vertex's index.
pub const INDEX: u32 = !(1 << 31);

/// One cache line. The corners run clockwise from the topmost, so that the same three points give
/// the same depths however a file lists them.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct ScreenTriangle {
    pub corners: [ScreenVertex; 3],
    pub draw: u32,
    /// Its number in the mesh.
    pub face: u32,
    /// For a cut triangle: the chunk that holds its weights, and which they are.
    pub chunk: u32,
    pub cut: u32,
}

/// For each corner of a cut triangle, its share of the vertices that the three tags name.
pub type CutWeights = [[f32; 3]; 3];

/// The order that puts corners clockwise from the topmost, leftmost one.
#[inline(always)]
pub fn canonical_order(corners: &[ScreenVertex; 3], is_clockwise: bool) -> [usize; 3] {
    const ORDERS: [[[usize; 3]; 3]; 2] =
        [[[0, 2, 1], [1, 0, 2], [2, 1, 0]], [[0, 1, 2], [1, 2, 0], [2, 0, 1]]];
    let rank = |corner: usize| {
        (i64::from(corners[corner].subpixel_y) << 32)
            + (i64::from(corners[corner].subpixel_x) << 2)
            + corner as i64
    };
    ORDERS[usize::from(is_clockwise)][(rank(0).min(rank(1)).min(rank(2)) & 3) as usize]
}

/// As [`canonical_order`], for sixteen triangles.
#[inline(always)]
pub fn in_canonical_order<S: Simd>(
    [a, b, c]: [ScreenVertices<S>; 3],
    is_clockwise: Mask<S>,
) -> [ScreenVertices<S>; 3] {
    let (b, c) =
        (ScreenVertices::select(is_clockwise, b, c), ScreenVertices::select(is_clockwise, c, b));
    let from_b = comes_before(&b, &a) & comes_before(&b, &c);
    let from_c = comes_before(&c, &a) & !from_b;
    [
        ScreenVertices::select(from_b, b, ScreenVertices::select(from_c, c, a)),
        ScreenVertices::select(from_b, c, ScreenVertices::select(from_c, a, b)),
        ScreenVertices::select(from_b, a, ScreenVertices::select(from_c, b, c)),
    ]
}

#[inline(always)]
fn comes_before<S: Simd>(one: &ScreenVertices<S>, other: &ScreenVertices<S>) -> Mask<S> {
    one.y.simd_lt(other.y) | (one.y.simd_eq(other.y) & one.x.simd_lt(other.x))
}

#[inline(always)]
pub fn gather_corners<S: Simd>(
    simd: S,
    triangles: &[&ScreenTriangle; LANES],
) -> [ScreenVertices<S>; 3] {
    [
        gather_fours(
            simd,
            #[inline(always)]
            |lane| triangles[lane].corners[0].as_floats(),
        )
        .into(),
        gather_fours(
            simd,
            #[inline(always)]
            |lane| triangles[lane].corners[1].as_floats(),
        )
        .into(),
        gather_fours(
            simd,
            #[inline(always)]
            |lane| triangles[lane].corners[2].as_floats(),
        )
        .into(),
    ]
}

/// How the barycentric weights of the second and third corner change from subpixel to subpixel.
#[derive(Clone, Copy)]
pub struct Gradients<S: Simd> {
    pub per_x: [Floats<S>; 2],
    pub per_y: [Floats<S>; 2],
}

impl<S: Simd> Gradients<S> {
    #[inline(always)]
    pub fn new(corners: &[ScreenVertices<S>; 3]) -> Self {
        let [a, b, c] = corners;
        let scale = 1.0 / super::cull::doubled_areas(corners);
        Self {
            per_x: [to_floats(c.y - a.y) * scale, to_floats(a.y - b.y) * scale],
            per_y: [to_floats(a.x - c.x) * scale, to_floats(b.x - a.x) * scale],
        }
    }

    /// The value at the first corner, and its change along x and along y.
    #[inline(always)]
    pub fn plane(&self, [a, b, c]: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let (to_b, to_c) = (b - a, c - a);
        [
            a,
            to_b * self.per_x[0] + to_c * self.per_x[1],
            to_b * self.per_y[0] + to_c * self.per_y[1],
        ]
    }
}
