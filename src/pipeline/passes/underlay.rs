//! Laying a contact shadow, a backdrop and the background under a finished picture.
//!
//! They are mixed in sRGB values, as a browser does. So a picture on a transparent background gives
//! over any colour what that colour as the background does.

use glam::DVec3;

use super::rows::for_each_viewport_row;
use crate::pipeline::lighting::{ContactShadow, border_fade};
use crate::pipeline::plan::{Ground, Request, Screen};
use crate::simd::*;

pub struct Shadow<'a> {
    map: ContactShadow,
    screen: &'a Screen,
    /// The floor's plane in shading space.
    plane: [f32; 4],
    opacity: f32,
}

impl<'a> Shadow<'a> {
    pub fn new(map: ContactShadow, floor: &Ground, request: &'a Request) -> Self {
        let screen = &request.screen;
        let up: DVec3 = floor.up / screen.unit;
        let plane = screen.row_for_shading_space(up.extend(-up.dot(floor.bounds.center())));
        Self { map, screen, plane, opacity: request.options.shadow_opacity }
    }

    /// For a vector of pixels from (x, y) on. Nothing lies under the floor, so it hides nothing.
    #[inline(always)]
    fn alpha<S: Simd>(&self, simd: S, x: usize, y: usize) -> Floats<S> {
        let x = to_floats(lane_numbers(simd) + x as i32) + 0.5;
        let y = floats(simd, y as f32 + 0.5);
        let point = self.screen.position(x, y, floats(simd, 1.0));
        let to_eye = self.screen.to_eye_from(point);
        let [plane_x, plane_y, plane_z, at_origin] = self.plane;
        let rise = to_eye.along([plane_x, plane_y, plane_z]);
        let on_floor = point - to_eye * (point.affine(self.plane) / at_least(rise, 1e-6));
        let is_above = !self.screen.is_perspective || at_origin > 0.0;
        let is_on_map = rise.simd_gt(1e-6) & self.map.covers(on_floor);
        if !(is_above && is_on_map.any_true()) {
            return floats(simd, 0.0);
        }
        only(is_on_map, self.map.darkness(on_floor) * border_fade(self.screen, x, y) * self.opacity)
    }
}

/// `pixels` are the whole frame's, with the viewport drawn on a transparent background.
pub fn add_underlay(request: &Request, shadow: Option<&Shadow>, pixels: &mut [u32]) {
    let options = request.options;
    if shadow.is_none() && options.backdrop.is_none() {
        return;
    }
    let area = options.area();
    let backdrop = options.backdrop.as_ref().map(|it| it.covering(area.width, area.height));
    // The sky comes later still.
    let background =
        if options.environment_background { [0; 4] } else { options.background.to_srgb8() };
    for_each_viewport_row(pixels, options, |y, row| {
        let behind =
            backdrop.as_ref().map(|it| &it.as_raw().as_chunks().0[y * row.len()..][..row.len()]);
        let underlay = Underlay { shadow, backdrop: behind, background };
        dispatch!(request.level, simd => under_row(simd, &underlay, y, bytemuck::cast_slice_mut(row)));
    });
}

struct Underlay<'a> {
    shadow: Option<&'a Shadow<'a>>,
    /// One row of it.
    backdrop: Option<&'a [[u8; 4]]>,
    background: [u8; 4],
}

#[simd]
fn under_row<S: Simd>(simd: S, underlay: &Underlay, y: usize, row: &mut [[u8; 4]]) {
    let background = words(simd, u32::from_le_bytes(underlay.background));
    for (vector, pixels) in row.chunks_mut(S::LANES).enumerate() {
        let mut word = load(simd, pixels);
        if (word >> 24).simd_eq(255).all_true() {
            continue;
        }
        if let Some(shadow) = underlay.shadow {
            let alpha = to_ints(shadow.alpha(simd, vector * S::LANES, y) * 255.0 + 0.5);
            word = over(word, (alpha << 24).bitcast());
        }
        if let Some(backdrop) = underlay.backdrop {
            word = over(word, load(simd, &backdrop[vector * S::LANES..]));
        }
        for (pixel, word) in pixels.iter_mut().zip(over(word, background).as_slice()) {
            *pixel = word.to_le_bytes();
        }
    }
}

/// With red in the lowest byte.
#[inline(always)]
fn load<S: Simd>(simd: S, pixels: &[[u8; 4]]) -> Words<S> {
    let mut words = [0; MAX_LANES];
    for (word, pixel) in words[..S::LANES].iter_mut().zip(pixels) {
        *word = u32::from_le_bytes(*pixel);
    }
    Words::load(simd, &words)
}

/// Porter and Duff's operator, for straight alpha.
#[inline(always)]
fn over<S: Simd>(top: Words<S>, bottom: Words<S>) -> Words<S> {
    let own = byte(top, 3);
    let clearness = 255.0 - own;
    // In floats: Rust 1.95 fails to compile the test for zero words to WebAssembly.
    let is_clear = clearness.simd_eq(255.0);
    if is_clear.all_true() {
        return bottom;
    }
    let rest = byte(bottom, 3) * clearness * (1.0 / 255.0);
    let share = rest / at_least(own + rest, 1.0);
    let mut word = to_ints(own + rest + 0.5) << 24;
    for channel in 0..3 {
        let mixed = byte(top, channel) + (byte(bottom, channel) - byte(top, channel)) * share;
        word |= to_ints(mixed + 0.5) << (8 * channel);
    }
    is_clear.select(bottom, word.bitcast())
}

#[inline(always)]
fn byte<S: Simd>(word: Words<S>, number: u32) -> Floats<S> {
    to_floats((word >> (8 * number) & 255).bitcast())
}
