//! Vertices after the vertex stage.

use bytemuck::{Pod, Zeroable};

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
