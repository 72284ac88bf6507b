//! An equirectangular picture in floats, and where its texels lie on the sphere.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use crate::texture::resample::{Domain, Resampler, Rgba, Texel, View};

/// Half as high as it is wide.
pub struct Panorama {
    pub width: usize,
    pub texels: Vec<Rgba>,
}

impl Panorama {
    pub fn black(width: usize) -> Self {
        Self { width, texels: vec![[0.0; 4]; width * width / 2] }
    }

    pub fn resampled(source: View<impl Texel>, width: usize) -> Self {
        let resampler = Resampler::new(source, [width, width / 2], Domain::Sphere);
        let mut panorama = Self::black(width);
        panorama.texels.chunks_mut(width).enumerate().for_each(|(y, row)| resampler.row(y, row));
        panorama
    }

    pub fn view(&self) -> View<'_, Rgba> {
        View { texels: &self.texels, stride: self.width, size: [self.width, self.width / 2] }
    }

    pub fn row(&self, y: usize) -> &[Rgba] {
        &self.texels[y * self.width..][..self.width]
    }
}

/// The sine and cosine of each row's angle from the zenith, and of each column's longitude.
pub struct Grid {
    pub rows: Vec<(f32, f32)>,
    columns: Vec<(f32, f32)>,
}

impl Grid {
    pub fn new(width: usize) -> Self {
        let angle = |at: usize| (at as f32 + 0.5) * TAU / width as f32;
        Self {
            rows: (0..width / 2).map(|y| libm::sincosf(angle(y))).collect(),
            columns: (0..width).map(|x| libm::sincosf(angle(x) - PI)).collect(),
        }
    }

    pub fn direction(&self, x: usize, y: usize) -> Vec3 {
        let (radius, height) = self.rows[y];
        let (sin, cos) = self.columns[x];
        Vec3::new(radius * cos, height, radius * sin)
    }
}
