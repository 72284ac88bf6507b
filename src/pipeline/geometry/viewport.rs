//! Perspective divide, viewport mapping and snapping.

use glam::{DVec2, DVec3, DVec4};

use super::screen_vertex::{Corner, Positions};
use crate::pipeline::plan::{SUBPIXELS, Screen};
use crate::simd::*;

/// What these steps need of the screen.
#[derive(Clone, Copy)]
pub struct Viewport {
    width: u32,
    height: u32,
    is_perspective: bool,
}

impl Viewport {
    pub fn of(screen: &Screen) -> Self {
        Self { width: screen.width, height: screen.height, is_perspective: screen.is_perspective }
    }

    /// From clip space to subpixels and closeness.
    #[inline(always)]
    pub fn to_screen<S: Simd>(self, clip: [Floats<S>; 4]) -> Positions<S> {
        let [x, y, closeness] = self.perspective_divide(clip);
        Positions { x: viewport_map(x, self.width), y: viewport_map(y, self.height), closeness }
    }

    /// From clip space to normalized device x and y, and closeness.
    #[inline(always)]
    fn perspective_divide<S: Simd>(self, [x, y, z, w]: [Floats<S>; 4]) -> [Floats<S>; 3] {
        if !self.is_perspective {
            return [x, y, z];
        }
        let closeness = 1.0 / w;
        [x * closeness, y * closeness, closeness]
    }
}

/// From −1…1 to whole subpixels between the outer edges of `pixels` pixels.
#[inline(always)]
fn viewport_map<S: Simd>(ndc: Floats<S>, pixels: u32) -> Ints<S> {
    let half = pixels as i32 * (SUBPIXELS / 2);
    to_ints((at_most(at_least(ndc, -1.0), 1.0) * half as f32).round_ties_even()) + half
}

/// Both steps for a vertex that the clipper made: x and y in pixels, and closeness.
#[inline(always)]
pub fn to_pixels(clip: DVec4, screen: &Screen) -> DVec3 {
    let closeness = if screen.is_perspective { 1.0 / clip.w } else { clip.z };
    let half = DVec2::new(screen.width.into(), screen.height.into()) / 2.0;
    // At an absurd zoom, rounding can leave a cut so far off that its integers would overflow.
    let ndc = (DVec2::new(clip.x, clip.y) / clip.w).clamp(DVec2::splat(-2.0), DVec2::splat(2.0));
    (ndc * half + half).extend(closeness)
}

#[inline(always)]
pub fn snapped(pixels: DVec3, source: u32) -> Corner {
    let snap = |value: f64| (value * f64::from(SUBPIXELS)).round_ties_even() as i32;
    Corner {
        subpixel_x: snap(pixels.x),
        subpixel_y: snap(pixels.y),
        closeness: pixels.z as f32,
        source,
    }
}
