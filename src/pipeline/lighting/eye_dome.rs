//! Eye-dome lighting (Boucheny, 2009), which shows the shape of points that have no normals: a point is the darker,
//! the more its neighbours in the picture stand in front of it.

use crate::pipeline::plan::Screen;
use crate::simd::*;

/// Where each neighbour lies, in steps, and its weight. Those towards the studio's key light, up
/// and to the left, weigh most, so that slopes facing away from it are darker.
const NEIGHBOURS: [([i32; 2], f32); 8] = [
    ([-1, 0], 0.16),
    ([0, -1], 0.2),
    ([1, 0], 0.06),
    ([0, 1], 0.04),
    ([-2, -2], 0.26),
    ([2, -2], 0.13),
    ([-2, 2], 0.11),
    ([2, 2], 0.04),
];
/// A steeper slope than this is the edge of something else, and darkens no further.
const STEEPEST: f32 = 2.5;
const STRENGTH: f32 = 1.5;

pub struct EyeDome {
    /// The depth buffer at the pixels' centres.
    pub closeness: Vec<f32>,
    /// In pixels.
    step: i32,
}

impl EyeDome {
    pub fn new(closeness: Vec<f32>, point_size: f32) -> Self {
        Self { closeness, step: point_size.ceil().max(2.0) as i32 }
    }

    /// The share of its colour that a fragment keeps.
    #[inline(always)]
    pub fn light<S: Simd>(
        &self,
        screen: &Screen,
        x: Floats<S>,
        y: Floats<S>,
        closeness: Floats<S>,
    ) -> Floats<S> {
        let width = screen.width as i32;
        let height = screen.height as i32;
        let per_pixel = screen.closeness_per_pixel(1.0) as f32;
        let per_pixel =
            if screen.is_perspective { closeness * per_pixel } else { floats(x.simd, per_pixel) };
        let per_step = 1.0 / (per_pixel * self.step as f32);
        let mut hidden = floats(x.simd, 0.0);
        for ([right, down], weight) in NEIGHBOURS {
            let column = (to_ints(x) + right * self.step).max(0).min(width - 1);
            let row = (to_ints(y) + down * self.step).max(0).min(height - 1);
            let other = at_least(gather(&self.closeness, (row * width + column).bitcast()), 0.0);
            let steps = ((right * right + down * down) as f32).sqrt();
            let slope = (other - closeness) * per_step * (1.0 / steps);
            hidden += at_most(at_least(slope, 0.0), STEEPEST) * weight;
        }
        exp2(hidden * -STRENGTH)
    }
}
