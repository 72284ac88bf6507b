//! Blurring an environment as rough surfaces do: the first half of the split sum.
//!
//! Sampling a lobe at random turns a small sun into sparkles, and spherical harmonics make it ring.
//! So the convolution is done in full. That is affordable because a lobe is cut into rings, and
//! the wider a ring, the coarser the picture that it is applied to.

use std::f32::consts::{SQRT_2, TAU};

use super::panorama::{Grid, Panorama};
use crate::parallel;
use crate::simd::*;
use crate::texture::resample::{Texel, View};

/// Coarsest first.
const WIDTHS: [usize; 4] = [64, 128, 256, 512];
/// Where a ring ends, in texels of its own picture.
const REACH: f32 = 6.0;

/// How a surface that is seen head on gathers light.
#[derive(Clone, Copy)]
pub enum Lobe {
    /// GGX with this roughness.
    Glossy(f32),
    Matt,
}

impl Lobe {
    /// Of a picture that holds all the detail which this lobe leaves.
    pub fn width(&self) -> usize {
        match *self {
            Self::Glossy(..0.1) => 512,
            Self::Glossy(..0.3) => 256,
            Self::Glossy(..0.45) => 128,
            _ => 64,
        }
    }

    /// Up to a factor, for the straight distance between a unit direction and the lobe's axis.
    fn weight(self, chord: f32) -> f32 {
        let cosine = (1.0 - chord * chord / 2.0).max(0.0);
        let Self::Glossy(roughness) = self else { return cosine };
        let alpha_squared = roughness * roughness * roughness * roughness;
        let spread = alpha_squared + (1.0 - alpha_squared) * chord * chord / 4.0;
        let masking = cosine + (alpha_squared + (1.0 - alpha_squared) * cosine * cosine).sqrt();
        cosine / (spread * spread * masking)
    }
}

/// The part of a lobe that one picture of the pyramid takes.
#[derive(Clone, Copy)]
struct Ring {
    lobe: Lobe,
    width: usize,
}

impl Ring {
    /// The chord at which it ends.
    fn reach(width: usize) -> f32 {
        if width == WIDTHS[0] { f32::INFINITY } else { REACH * TAU / width as f32 }
    }

    fn weight(self, chord: f32) -> f32 {
        let within = |width: usize| {
            let fade = ((1.0 - chord / Self::reach(width)) / 0.7).clamp(0.0, 1.0);
            fade * fade * (3.0 - 2.0 * fade)
        };
        let hole = if self.width == self.lobe.width() { 0.0 } else { within(2 * self.width) };
        self.lobe.weight(chord) * (within(self.width) - hole)
    }

    /// Its weight over the whole sphere, up to a factor. The steps are finest near the axis.
    fn total(self) -> f32 {
        let steps = (0..512).map(|step| (step as f32 + 0.5) / 512.0);
        steps.map(|root| self.weight(SQRT_2 * root * root) * root * root * root).sum()
    }

    /// For the first texel of row `y`: offsets into a picture with doubled rows, and weights that
    /// add up to `share`. The other texels of the row have the same, further along.
    fn taps(self, grid: &Grid, half_sines: &[f32], y: usize, share: f32) -> Vec<(usize, f32)> {
        let reach = Self::reach(self.width).min(SQRT_2);
        let radius = grid.rows[y].0;
        let mut taps = Vec::new();
        for (row, &(other_radius, _)) in grid.rows.iter().enumerate() {
            let rise = half_sines[row.abs_diff(y)];
            for (shift, run) in half_sines.iter().enumerate() {
                let chord = 2.0 * (rise * rise + radius * other_radius * run * run).sqrt();
                if chord >= reach {
                    break;
                }
                let weight = self.weight(chord) * other_radius;
                let sides = if shift % (self.width / 2) == 0 { 1 } else { 2 };
                for column in [shift, self.width - shift].into_iter().take(sides) {
                    taps.push(((2 * row * self.width + column) * 4, weight));
                }
            }
        }
        let total: f64 = taps.iter().map(|(_, weight)| f64::from(*weight)).sum();
        taps.iter_mut().for_each(|(_, weight)| *weight *= share / total as f32);
        taps
    }
}

/// An environment at each of the widths, and the same with each row twice, to read around the seam.
pub struct Pyramid(Vec<(Panorama, Vec<f32>)>);

impl Pyramid {
    pub fn new(source: View<impl Texel>) -> Self {
        let mut levels: Vec<(Panorama, Vec<f32>)> = Vec::new();
        for width in WIDTHS.into_iter().rev() {
            let level = match levels.first() {
                Some((finer, _)) => Panorama::resampled(finer.view(), width),
                None => Panorama::resampled(source, width),
            };
            let rows: Vec<_> =
                level.texels.chunks(width).flat_map(|row| [row.as_flattened(); 2]).collect();
            let doubled = rows.concat();
            levels.insert(0, (level, doubled));
        }
        Self(levels)
    }

    pub fn into_level(mut self, width: usize) -> Panorama {
        self.0.swap_remove((width / WIDTHS[0]).ilog2() as usize).0
    }

    pub fn blurred(&self, lobe: Lobe) -> Panorama {
        let widths = WIDTHS.into_iter().filter(|width| *width <= lobe.width());
        let rings = widths.map(|width| Ring { lobe, width });
        let total: f32 = rings.clone().map(Ring::total).sum();
        let mut sum = Panorama::black(WIDTHS[0]);
        for (ring, (_, doubled)) in rings.zip(&self.0) {
            let width = ring.width;
            let share = ring.total() / total;
            let grid = Grid::new(ring.width);
            if width > sum.width {
                sum = Panorama::resampled(sum.view(), width);
            }
            let half_sine = |steps: usize| libm::sinf(steps as f32 * TAU / (2 * width) as f32);
            let half_sines: Vec<f32> = (0..=width / 2).map(half_sine).collect();
            parallel::for_each_chunk(&mut sum.texels, width, |first, row| {
                let taps = ring.taps(&grid, &half_sines, first / width, share);
                dispatch!(Level::new(), simd => add_taps(simd, doubled, &taps, row.as_flattened_mut()));
            });
        }
        sum
    }
}

#[simd]
fn add_taps<S: Simd>(simd: S, source: &[f32], taps: &[(usize, f32)], row: &mut [f32]) {
    const VECTORS: usize = 8;
    for (block, out) in row.chunks_exact_mut(VECTORS * S::LANES).enumerate() {
        let mut sums = [floats(simd, 0.0); VECTORS];
        for &(offset, weight) in taps {
            let values = &source[offset + block * VECTORS * S::LANES..][..VECTORS * S::LANES];
            for (vector, sum) in sums.iter_mut().enumerate() {
                *sum += Floats::load(simd, &values[vector * S::LANES..]) * weight;
            }
        }
        for (sum, out) in sums.iter().zip(out.chunks_exact_mut(S::LANES)) {
            (*sum + Floats::load(simd, out)).store(out);
        }
    }
}
