//! The studio that shiny surfaces mirror: a floor, a backdrop and three soft boxes.
//!
//! It is a formula, not a picture. Roughness blurs it by widening every transition.

use crate::simd::*;

const FLOOR: [f32; 3] = [0.13, 0.125, 0.12];
const HORIZON: [f32; 3] = [0.42, 0.44, 0.47];
const ZENITH: [f32; 3] = [0.62, 0.65, 0.70];

struct SoftBox {
    /// Its right, up and centre directions.
    axes: [[f32; 3]; 3],
    /// Sines of half its width and height.
    half_size: [f32; 2],
    radiance: [f32; 3],
}

/// Each stands where one of the studio's lamps does.
const SOFT_BOXES: [SoftBox; 3] = [
    SoftBox {
        axes: [[0.815, 0.0, 0.58], [0.325, 0.828, -0.456], [-0.48, 0.56, 0.675]],
        half_size: [0.40, 0.30],
        radiance: [2.6, 2.5, 2.35],
    },
    SoftBox {
        axes: [[0.6, 0.0, -0.8], [0.0, 1.0, 0.0], [0.8, 0.0, 0.6]],
        half_size: [0.17, 0.52],
        radiance: [1.25, 1.35, 1.5],
    },
    SoftBox {
        axes: [[-0.841, 0.0, -0.541], [-0.297, 0.833, 0.463], [0.45, 0.55, -0.70]],
        half_size: [0.55, 0.16],
        radiance: [1.5, 1.5, 1.6],
    },
];

/// The light from a unit direction in the studio's axes, as a surface this rough gathers it.
#[inline(always)]
pub fn radiance<S: Simd>(direction: Triples<S>, roughness: Floats<S>) -> Triples<S> {
    let blur = roughness * roughness * 1.8 + 0.04;
    let sharpness = 0.5 / blur;
    // The horizon lies below the middle, because the camera usually looks down.
    let height = direction.0[1] + direction.0[2] * 0.2 + 0.15;
    let above = smoothstep(height * sharpness * 0.6 + 0.5);
    let overhead = saturate(height);
    let mut light = triples!(|channel| {
        let sky = overhead * (ZENITH[channel] - HORIZON[channel]) + HORIZON[channel];
        (sky - FLOOR[channel]) * above + FLOOR[channel]
    });
    for soft_box in &SOFT_BOXES {
        let local = direction.transformed(&soft_box.axes);
        let mut share = smoothstep(local.0[2] * sharpness + 0.25);
        for axis in 0..2 {
            // A box blurred is the difference of two blurred steps, which keeps its total light.
            let offset = local.0[axis];
            let half = soft_box.half_size[axis];
            share *= smoothstep((offset + half) * sharpness + 0.5)
                - smoothstep((offset - half) * sharpness + 0.5);
        }
        light = light + Triples::scaled(soft_box.radiance, share);
    }
    light
}
