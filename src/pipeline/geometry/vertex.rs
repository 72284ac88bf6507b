//! The vertex stage: model, view and projection in one matrix, and outcodes.

use bytemuck::{Pod, Zeroable};

use super::viewport::{perspective_divide, viewport_map};
use crate::pipeline::camera::Screen;
use crate::pipeline::draws::Placement;
use crate::simd::*;

/// A vertex on the screen. Position and closeness mean nothing while it is outside a plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct ScreenVertex {
    pub subpixel_x: i32,
    pub subpixel_y: i32,
    pub closeness: f32,
    /// From the vertex stage, a bit for each plane that it lies outside. In a triangle, its index
    /// in the mesh.
    pub tag: u32,
}

/// Sixteen [`ScreenVertex`]es.
#[derive(Clone, Copy)]
pub struct ScreenVertices<S: Simd> {
    pub x: Ints<S>,
    pub y: Ints<S>,
    pub closeness: Floats<S>,
    pub tag: Words<S>,
}

impl ScreenVertex {
    #[inline(always)]
    pub fn as_floats(&self) -> &[f32; 4] {
        bytemuck::cast_ref(self)
    }
}

impl<S: Simd> ScreenVertices<S> {
    #[inline(always)]
    pub fn select(condition: Mask<S>, yes: Self, no: Self) -> Self {
        Self {
            x: condition.select(yes.x, no.x),
            y: condition.select(yes.y, no.y),
            closeness: condition.select(yes.closeness, no.closeness),
            tag: condition.select(yes.tag, no.tag),
        }
    }

    #[inline(always)]
    pub fn store(&self, out: &mut [ScreenVertex; LANES]) {
        store_fours(
            [self.x.bitcast(), self.y.bitcast(), self.closeness, self.tag.bitcast()],
            bytemuck::cast_mut(out),
        );
    }
}

impl<S: Simd> From<[Floats<S>; 4]> for ScreenVertices<S> {
    #[inline(always)]
    fn from([x, y, closeness, tag]: [Floats<S>; 4]) -> Self {
        Self { x: x.bitcast(), y: y.bitcast(), closeness, tag: tag.bitcast() }
    }
}

/// Transforms the vertices from `first` on into `out`, whose length is a multiple of 16.
#[simd]
pub fn transform_vertices<S: Simd>(
    simd: S,
    placement: &Placement,
    screen: &Screen,
    first: usize,
    out: &mut [ScreenVertex],
) {
    let positions = &placement.mesh.positions.padded()[first * 3..];
    let rows = &placement.clip_from_object;
    let mut offsets: Words<S> = (lane_numbers(simd) * 3).bitcast();
    for out in out.as_chunks_mut::<LANES>().0 {
        let [x, y, z, _] = gather_fours_at(positions, offsets);
        offsets += 3 * LANES as u32;
        let position = Triples([x, y, z]);
        let clip = [
            position.affine(rows[0]),
            position.affine(rows[1]),
            position.affine(rows[2]),
            position.affine(rows[3]),
        ];
        let [x, y, z, w] = clip;

        let mut outcode = words(simd, 0);
        let within = [
            x.simd_ge(-w),
            x.simd_le(w),
            y.simd_ge(-w),
            y.simd_le(w),
            z.simd_le(w) & w.simd_gt(0.0),
            z.simd_ge(0.0),
        ];
        for (bit, inside) in within.iter().enumerate() {
            outcode = inside.select(outcode, outcode | (1 << bit));
        }
        for (bit, plane) in placement.planes.iter().enumerate() {
            outcode = position.affine(*plane).simd_ge(0.0).select(outcode, outcode | (64 << bit));
        }

        let [x, y, closeness] = perspective_divide(clip, screen);
        let (x, y) = (viewport_map(x, screen.width), viewport_map(y, screen.height));
        ScreenVertices { x, y, closeness, tag: outcode }.store(out);
    }
}
