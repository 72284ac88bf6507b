//! The colour that a splat has from where it is seen, in sRGB.

use glam::{DAffine3, DVec3};

use super::project::Cloud;
use crate::color::srgb_from_linear;
use crate::material::{ColorScale, Coloring, Quantity};
use crate::mesh::{HARMONIC_STEP, MOST_HARMONICS};
use crate::scene::Instance;
use crate::simd::*;

/// Where the colours come from. Of all materials, only those of a figure count.
pub enum Dye<'a> {
    Own,
    /// With its opacity.
    Even([f32; 3], f32),
    Coordinate(&'a ColorScale, usize, &'a DAffine3),
}

impl<'a> Dye<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        let Some(material) = &instance.material else { return Self::Own };
        match &material.coloring {
            Coloring::Own => Self::Own,
            Coloring::Even => {
                Self::Even(material.color.rgb.map(srgb_from_linear), material.color.alpha)
            }
            Coloring::Scale(scale) => match scale.quantity {
                Quantity::Coordinate(axis) => {
                    Self::Coordinate(scale, axis, &instance.world_from_object)
                }
                Quantity::Field(_) => Self::Even(ColorScale::UNKNOWN.map(srgb_from_linear), 1.0),
            },
        }
    }

    #[inline(always)]
    pub fn opacity(&self) -> f32 {
        if let Self::Even(_, opacity) = self { *opacity } else { 1.0 }
    }
}

/// For the vector of splats from `first` on.
#[simd]
pub fn colors<S: Simd>(simd: S, cloud: &Cloud, first: usize, means: Triples<S>) -> Triples<S> {
    match cloud.dye {
        Dye::Own => own_colors(simd, cloud, first, means),
        Dye::Even(color, _) => Triples::splat(simd, color),
        Dye::Coordinate(scale, axis, world_from_object) => {
            let mut colors = [[0.0; MAX_LANES]; 3];
            for lane in 0..S::LANES {
                let mean =
                    DVec3::from(means.0.each_ref().map(|part| f64::from(part.as_slice()[lane])));
                let color = scale.color_of(world_from_object.transform_point3(mean)[axis]);
                for (channel, light) in colors.iter_mut().zip(color) {
                    channel[lane] = light;
                }
            }
            triples!(|channel| to_floats(srgb_byte(Floats::load(simd, &colors[channel])))
                * (1.0 / 255.0))
        }
    }
}

#[inline(always)]
fn own_colors<S: Simd>(simd: S, cloud: &Cloud, first: usize, means: Triples<S>) -> Triples<S> {
    let gaussians = cloud.gaussians;
    let block = first / MAX_LANES;
    let lane = first % MAX_LANES;
    let mut color =
        triples!(|channel| Floats::load(simd, &gaussians.blocks[block].color[channel][lane..]));
    if gaussians.harmonics > 1 {
        let from_eye = means * [cloud.eye.w; 3] - cloud.eye.truncate().to_array();
        let basis = basis(from_eye.normalized_at_any_scale());
        let pairs = &gaussians.pairs[block * gaussians.pair_count()..];
        let mut sum = Triples::splat(simd, [0.0; 3]);
        for (harmonic, weight) in basis.iter().take(gaussians.harmonics - 1).enumerate() {
            let steps = triples!(|channel| {
                let place = 3 * harmonic + channel;
                let pair = Ints::load(simd, &pairs[place / 2][lane..]);
                to_floats((if place.is_multiple_of(2) { pair << 16 } else { pair }) >> 16)
            });
            sum = sum + steps * *weight;
        }
        color = color + sum * [HARMONIC_STEP; 3];
    }
    triples!(|channel| at_least(color.0[channel], 0.0))
}

/// The real spherical harmonics of degrees 1 to 3, with the Condon-Shortley sign.
#[inline(always)]
fn basis<S: Simd>(Triples([x, y, z]): Triples<S>) -> [Floats<S>; MOST_HARMONICS - 1] {
    let xx = x * x;
    let yy = y * y;
    let zz = z * z;
    let equator = xx - yy;
    let polar = zz * 5.0 - 1.0;
    [
        y * -0.488_602_5,
        z * 0.488_602_5,
        x * -0.488_602_5,
        x * y * 1.092_548_4,
        y * z * -1.092_548_4,
        (zz * 3.0 - 1.0) * 0.315_391_57,
        x * z * -1.092_548_4,
        equator * 0.546_274_2,
        y * (xx * 3.0 - yy) * -0.590_043_6,
        x * y * z * 2.890_611_4,
        y * polar * -0.457_045_8,
        z * (zz * 5.0 - 3.0) * 0.373_176_33,
        x * polar * -0.457_045_8,
        z * equator * 1.445_305_7,
        x * (xx - yy * 3.0) * -0.590_043_6,
    ]
}
