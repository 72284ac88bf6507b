//! From the pictures of a lens's faces to its own, by bilinear interpolation.
//!
//! Bytes are mixed as they are, as OpenCV's `remap` mixes them. The faces are antialiased already.

use glam::Vec4;

use super::faces::{LensMap, Spot};
use crate::color::Color;
use crate::pipeline::Frame;
use crate::pipeline::passes::for_each_viewport_row;
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS};
use crate::scene::RenderOptions;

const WHOLE: u32 = SUBPIXELS as u32;

/// The four pixels around a spot, and how far it lies from the first of them, in subpixels.
struct Footprint<T> {
    corners: [T; 4],
    across: u32,
    down: u32,
}

impl<T: Copy> Footprint<T> {
    /// The face's margin holds all four.
    #[inline(always)]
    fn new(spot: &Spot, values: &[T], width: u32) -> Self {
        let x = spot.x - WHOLE / 2;
        let y = spot.y - WHOLE / 2;
        let width = width as usize;
        let first = (y >> SUBPIXEL_BITS) as usize * width + (x >> SUBPIXEL_BITS) as usize;
        let rows = &values[first..first + width + 2];
        let corners = [rows[0], rows[1], rows[width], rows[width + 1]];
        Self { corners, across: x % WHOLE, down: y % WHOLE }
    }

    /// For colours with straight alpha, of which the clear ones must not count.
    fn mixed(&self, widened: impl Fn(T) -> Vec4) -> Vec4 {
        let across = self.across as f32 / WHOLE as f32;
        let down = self.down as f32 / WHOLE as f32;
        let [a, b, c, d] = self.corners.map(widened).map(|it| (it * it.w).with_w(it.w));
        let upper = a + (b - a) * across;
        let lower = c + (d - c) * across;
        let sum = upper + (lower - upper) * down;
        if sum.w > 0.0 { (sum / sum.w).with_w(sum.w) } else { Vec4::ZERO }
    }
}

pub fn resample_picture(
    map: &LensMap,
    faces: &[Frame],
    outside: Color,
    options: &RenderOptions,
    pixels: &mut [u32],
) {
    let outside = u32::from_ne_bytes(outside.to_srgb8());
    let faces: Vec<(&[u32], u32)> = faces.iter().map(|it| (&*it.pixels, it.width)).collect();
    for_each_viewport_row(pixels, options, |y, row| {
        let spots = &map.spots[y * row.len()..];
        for (pixel, spot) in row.iter_mut().zip(spots) {
            *pixel = match faces.get(spot.face as usize) {
                Some((pixels, width)) => mixed_bytes(&Footprint::new(spot, pixels, *width)),
                None => outside,
            };
        }
    });
}

#[inline(always)]
fn mixed_bytes(footprint: &Footprint<u32>) -> u32 {
    const ALPHA: u32 = u32::from_ne_bytes([0, 0, 0, 255]);
    let [a, b, c, d] = footprint.corners;
    let differences = (a ^ b) | (a ^ c) | (a ^ d);
    if differences == 0 {
        return a;
    }
    if differences & ALPHA != 0 {
        return mixed_with_alpha(footprint);
    }
    let upper = lerp(spread(a), spread(b), footprint.across);
    let lower = lerp(spread(c), spread(d), footprint.across);
    let mixed = lerp(upper, lower, footprint.down);
    (mixed | mixed >> 24) as u32
}

const EVERY_OTHER_BYTE: u64 = 0x00ff_00ff_00ff_00ff;

/// Gives each byte sixteen bits, so that one multiplication serves all four.
#[inline(always)]
fn spread(word: u32) -> u64 {
    (u64::from(word) | u64::from(word) << 24) & EVERY_OTHER_BYTE
}

#[inline(always)]
fn lerp(from: u64, to: u64, share: u32) -> u64 {
    const HALVES: u64 = 0x0080_0080_0080_0080;
    let sums = from * u64::from(WHOLE - share) + to * u64::from(share) + HALVES;
    sums >> SUBPIXEL_BITS & EVERY_OTHER_BYTE
}

#[inline(never)]
fn mixed_with_alpha(footprint: &Footprint<u32>) -> u32 {
    let mixed = footprint.mixed(|word| Vec4::from(word.to_ne_bytes().map(f32::from)));
    u32::from_ne_bytes(mixed.to_array().map(|channel| (channel + 0.5) as u8))
}

pub fn resample_light(
    map: &LensMap,
    faces: &[Frame],
    options: &RenderOptions,
    light: &mut [[f32; 4]],
) {
    for_each_viewport_row(light, options, |y, row| {
        let spots = &map.spots[y * row.len()..];
        for (pixel, spot) in row.iter_mut().zip(spots) {
            *pixel = match faces.get(spot.face as usize) {
                Some(face) => {
                    let light = face.radiance().expect("the faces have what the frame has");
                    Footprint::new(spot, light, face.width).mixed(Vec4::from).to_array()
                }
                None => options.background.to_linear(),
            };
        }
    });
}
