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
    /// A bit for each plane that it lies outside.
    pub outcode: u32,
}

/// A point, or a corner of a triangle, that lies inside all planes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Corner {
    pub subpixel_x: i32,
    pub subpixel_y: i32,
    pub closeness: f32,
    /// Its vertex's index in the mesh. A triangle keeps flags in the top bit.
    pub source: u32,
}

impl ScreenVertex {
    #[inline(always)]
    pub fn corner(self, source: u32) -> Corner {
        let Self { subpixel_x, subpixel_y, closeness, .. } = self;
        Corner { subpixel_x, subpixel_y, closeness, source }
    }
}

impl Corner {
    #[inline(always)]
    pub fn as_floats(&self) -> &[f32; 4] {
        bytemuck::cast_ref(self)
    }
}

/// A position on the screen for each lane.
#[derive(Clone, Copy)]
pub struct Positions<S: Simd> {
    pub x: Ints<S>,
    pub y: Ints<S>,
    pub closeness: Floats<S>,
}

impl<S: Simd> Positions<S> {
    /// From gathered [`ScreenVertex`]es or [`Corner`]s; with their outcodes or sources.
    #[inline(always)]
    pub fn of_three([a, b, c]: [[Floats<S>; 4]; 3]) -> ([Self; 3], [Words<S>; 3]) {
        ([Self::of(a), Self::of(b), Self::of(c)], [a[3].bitcast(), b[3].bitcast(), c[3].bitcast()])
    }

    #[inline(always)]
    pub fn of([x, y, closeness, _]: [Floats<S>; 4]) -> Self {
        Self { x: x.bitcast(), y: y.bitcast(), closeness }
    }

    #[inline(always)]
    pub fn vertex(&self, outcodes: Words<S>, lane: usize) -> ScreenVertex {
        ScreenVertex {
            subpixel_x: self.x.as_slice()[lane],
            subpixel_y: self.y.as_slice()[lane],
            closeness: self.closeness.as_slice()[lane],
            outcode: outcodes.as_slice()[lane],
        }
    }

    /// Writes [`ScreenVertex`]es or [`Corner`]s, with their outcodes or sources.
    #[inline(always)]
    pub fn store(&self, fourth: Words<S>, out: &mut [impl Pod]) {
        let fields = [self.x.bitcast(), self.y.bitcast(), self.closeness, fourth.bitcast()];
        store_fours(fields, bytemuck::cast_slice_mut(out));
    }
}
