//! What lies behind glass: a picture of linear light, with mip levels for rough glass.

use crate::pipeline::plan::Screen;
use crate::simd::*;
use crate::texture::levels::Levels;
use crate::texture::resample::{Domain, Rgba};

pub struct Backdrop {
    levels: Levels,
    last_level: usize,
    /// From shading space to clip space's x, y and w.
    rows: [[f32; 4]; 3],
    /// The height of a pixel in shading space, at a w of 1.
    pixel_size: f32,
}

impl Backdrop {
    /// `pixels` hold light times alpha, and alpha.
    pub fn new(screen: &Screen, pixels: &[Rgba]) -> Self {
        let size = [screen.width as usize, screen.height as usize];
        let last_level = size[0].max(size[1]).ilog2() as usize;
        let sizes: Vec<_> =
            (0..=last_level).map(|level| size.map(|side| side.div_ceil(1 << level))).collect();
        let mut levels = Levels::new(&sizes, Domain::Flat);
        levels.fill(0, &|y, row| row.copy_from_slice(&pixels[y * size[0]..][..size[0]]));
        (1..=last_level).for_each(|level| levels.reduce(level));
        let rows =
            [0, 1, 3].map(|row| screen.row_for_shading_space(screen.clip_from_world.row(row)));
        Self { levels, last_level, rows, pixel_size: screen.pixel_size }
    }
}

/// What the camera sees beyond points in shading space, blurred over `width` there: light times
/// alpha, and alpha.
#[simd]
pub fn look_behind<S: Simd>(
    _simd: S,
    backdrop: &Backdrop,
    position: &Triples<S>,
    width: Floats<S>,
) -> [Floats<S>; 4] {
    let [x, y, w] = backdrop.rows;
    let nearness = 1.0 / at_least(position.affine(w), 1e-6);
    let place =
        [position.affine(x) * nearness * 0.5 + 0.5, position.affine(y) * nearness * 0.5 + 0.5];
    let pixels = at_most(width * nearness * (1.0 / backdrop.pixel_size), 1e6);
    backdrop.levels.blend(place, log2(pixels * pixels + 1.0) * 0.5, backdrop.last_level)
}
