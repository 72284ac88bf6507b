//! Interference in a thin film, after Belcour and Barla, 2017 (`KHR_materials_iridescence`).

use std::f32::consts::{LOG2_E, TAU};

use crate::pipeline::lighting::ggx::schlick_weight;
use crate::simd::*;

/// The eye's response as Gaussians over the wave number: which of X, Y and Z, then height, centre
/// and variance, in metres.
const RESPONSE: [(usize, f32, f32, f32); 4] = [
    (0, 5.4856e-13, 1.6810e6, 4.3278e9),
    (0, 9.7470e-14, 2.2399e6, 4.5282e9),
    (1, 4.4201e-13, 1.7953e6, 9.3046e9),
    (2, 5.2481e-13, 2.2084e6, 6.6121e9),
];
const WHITE_RESPONSE: f32 = 1.0685e-7;
const RGB_FROM_XYZ: [[f32; 3]; 3] = [
    [3.240_454, -1.537_138_5, -0.498_531_4],
    [-0.969_266, 1.876_010_8, 0.041_556],
    [0.055_643_4, -0.204_025_9, 1.057_225_2],
];

/// Of a film that is `thickness` nanometres thick, on a base with this reflectance head on.
#[simd]
pub fn reflectance<S: Simd>(
    _simd: S,
    ior: f32,
    thickness: Floats<S>,
    facing: Floats<S>,
    beneath: &Triples<S>,
) -> Triples<S> {
    let ior = ior.max(1.0);
    let inside = saturate(1.0 - (1.0 - facing * facing) * (1.0 / (ior * ior))).sqrt();
    let outer = (ior - 1.0) * (ior - 1.0) / ((ior + 1.0) * (ior + 1.0));
    let outer = schlick_weight(facing) * (1.0 - outer) + outer;
    let path = at_most(thickness, 1e6) * inside * (2e-9 * ior);
    let first = fringes(path);
    let second = fringes(path * 2.0);
    triples!(|channel| {
        let root = at_most(beneath.0[channel], 0.9999).sqrt();
        let base_ior = (1.0 + root) / (1.0 - root);
        let ratio = (base_ior - ior) / (base_ior + ior);
        let inner = ratio * ratio + (1.0 - ratio * ratio) * schlick_weight(inside);
        let both = at_most(at_least(outer * inner, 1e-5), 0.9999);
        let returning = (1.0 - outer) * (1.0 - outer) * inner / (1.0 - both);
        // A reflection off a denser base turns the phase by half a wave.
        let waves = first.0[channel] * both.sqrt().copysign(-ratio) + second.0[channel] * both;
        saturate(outer + returning + (returning - (1.0 - outer)) * waves * 2.0)
    })
}

/// The colour of the interference of two waves whose paths differ by this many metres.
#[inline(always)]
fn fringes<S: Simd>(path: Floats<S>) -> Triples<S> {
    let mut xyz = Triples::splat(path.simd, [0.0; 3]);
    for (axis, height, center, variance) in RESPONSE {
        let fading = exp2(path * path * (-TAU * TAU * variance * LOG2_E));
        xyz.0[axis] +=
            cos_turns(path * center) * fading * (height * (TAU * variance).sqrt() / WHITE_RESPONSE);
    }
    xyz.transformed(&RGB_FROM_XYZ)
}
