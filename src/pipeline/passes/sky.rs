//! Laying the environment under a finished picture.

use super::resolve::encode;
use super::rows::for_each_viewport_row;
use crate::environment::Environment;
use crate::pipeline::lighting::{Curve, Lighting};
use crate::pipeline::plan::Request;
use crate::simd::*;

/// Parallel rays would all meet one point of the sky. It is shown as through a lens instead, whose
/// picture is this high at distance 1.
const PARALLEL_VIEW: f32 = 0.7;

/// `pixels` are the whole frame's, with the viewport drawn on a transparent background.
pub fn add_sky(request: &Request, lighting: &Lighting, pixels: &mut [u32]) {
    if !request.options.environment_background {
        return;
    }
    for_each_viewport_row(pixels, request.options, |y, row| {
        dispatch!(request.level, simd => under_bytes(simd, request, lighting, y, row));
    });
}

/// The same for a row of the viewport that holds light times alpha, and alpha.
pub fn add_sky_light(request: &Request, lighting: &Lighting, y: usize, row: &mut [[f32; 4]]) {
    dispatch!(request.level, simd => under_light(simd, request, lighting, y, row));
}

#[simd]
fn under_bytes<S: Simd>(
    simd: S,
    request: &Request,
    lighting: &Lighting,
    y: usize,
    row: &mut [u32],
) {
    for (vector, pixels) in row.chunks_mut(S::LANES).enumerate() {
        let mut spare = [0; MAX_LANES];
        spare[..pixels.len()].copy_from_slice(pixels);
        let drawn = Words::load(simd, &spare);
        let bytes = if cfg!(target_endian = "big") { drawn.swap_bytes() } else { drawn };
        let is_solid = (bytes >> 24).simd_eq(255);
        if is_solid.all_true() {
            continue;
        }
        let sky = lighting
            .film
            .develop(sky(simd, request, lighting, vector * S::LANES, y), Curve::Neutral);
        let mut color = triples!(|channel| saturate(sky.0[channel]));
        if (bytes >> 24).simd_ne(0).any_true() {
            let shares =
                triples!(|channel| to_floats((bytes >> (8 * channel as u32) & 255).bitcast()))
                    * [1.0 / 255.0; 3];
            let alpha = to_floats((bytes >> 24).bitcast()) * (1.0 / 255.0);
            color = color.mix(triples!(|channel| linear_from_srgb(shares.0[channel])), alpha);
        }
        is_solid.select(drawn, encode(color, ints(simd, 255))).store(&mut spare);
        pixels.copy_from_slice(&spare[..pixels.len()]);
    }
}

#[simd]
fn under_light<S: Simd>(
    simd: S,
    request: &Request,
    lighting: &Lighting,
    y: usize,
    row: &mut [[f32; 4]],
) {
    for (vector, pixels) in row.chunks_mut(S::LANES).enumerate() {
        let sky = sky(simd, request, lighting, vector * S::LANES, y);
        for (lane, [light @ .., alpha]) in pixels.iter_mut().enumerate() {
            for (light, sky) in light.iter_mut().zip(&sky.0) {
                *light += sky.as_slice()[lane] * (1.0 - *alpha);
            }
            *alpha = 1.0;
        }
    }
}

/// The environment's light in a vector of pixels from (x, y) on.
#[simd]
fn sky<S: Simd>(simd: S, request: &Request, lighting: &Lighting, x: usize, y: usize) -> Triples<S> {
    let screen = &request.screen;
    let Some(surroundings) = &lighting.surroundings else {
        return Triples::splat(simd, [0.0; 3]);
    };
    let x = to_floats(lane_numbers(simd) + x as i32) + 0.5;
    let y = floats(simd, y as f32 + 0.5);
    let (direction, pixel) = if screen.is_perspective {
        (screen.to_eye(x, y) * [-1.0; 3], screen.pixel_size)
    } else {
        let pixel = PARALLEL_VIEW / screen.height as f32;
        let [right, up, back] = screen.axes.as_mat3().to_cols_array_2d();
        let across = (x - screen.width as f32 / 2.0) * pixel;
        let rise = (screen.height as f32 / 2.0 - y) * pixel;
        ((Triples::scaled(right, across) + Triples::scaled(up, rise) - back).normalized(), pixel)
    };
    let roughness = floats(simd, surroundings.environment.roughness_for_pixels(pixel));
    surroundings
        .environment
        .radiance(Environment::locate(direction.transformed(&surroundings.rows), roughness))
}
