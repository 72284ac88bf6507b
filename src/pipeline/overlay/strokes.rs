//! Antialiased lines with round ends, from each pixel's distance to them.

use std::ops::Range;

use glam::{Vec2, Vec4};

pub const BAND_HEIGHT: usize = 16;
const CENTERS: Vec4 = Vec4::new(0.5, 1.5, 2.5, 3.5);
/// Adding this leaves a small number, rounded, in the lowest bits.
const ROUNDING: f32 = (1 << 23) as f32;

/// In pixels.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub ends: [Vec2; 2],
    pub width: f32,
    /// 1 for full ink.
    pub strength: f32,
}

impl Stroke {
    pub fn new(from: Vec2, to: Vec2, width: f32) -> Self {
        Self { ends: [from, to], width, strength: 1.0 }
    }

    /// The distance at which its coverage ends. A line thinner than a pixel gets fainter instead.
    fn reach(&self) -> f32 {
        self.width.max(1.0) / 2.0 + 0.5
    }

    fn rows(&self) -> Range<usize> {
        pixels_near(self.ends[0].y, self.ends[1].y, self.reach())
    }
}

/// The pixels whose centres lie within `reach` of an interval.
fn pixels_near(one: f32, other: f32, reach: f32) -> Range<usize> {
    let (low, high) = if one < other { (one, other) } else { (other, one) };
    let pixel = |place: f32| (place as i32).max(0) as usize;
    pixel(low - reach + 0.5)..pixel(high + reach + 0.5)
}

pub fn sort_into_bands(lists: &[Vec<Stroke>], height: usize) -> Vec<Vec<&Stroke>> {
    let mut bands = vec![Vec::new(); height.div_ceil(BAND_HEIGHT)];
    for stroke in lists.iter().flatten() {
        let rows = stroke.rows();
        let end = rows.end.div_ceil(BAND_HEIGHT).min(bands.len());
        for band in &mut bands[(rows.start / BAND_HEIGHT).min(end)..end] {
            band.push(stroke);
        }
    }
    bands
}

/// The coverage of a band's pixels, row by row. `width` is a multiple of four.
pub fn cover_band(strokes: &[&Stroke], top: usize, width: usize) -> Vec<u8> {
    let mut coverage = vec![0; BAND_HEIGHT * width];
    for stroke in strokes {
        let [from, to] = stroke.ends;
        let way = to - from;
        let per_length = way / way.length_squared().max(1e-12);
        let per_row = if way.y.abs() > 1e-3 { 1.0 / way.y } else { 1e3 };
        let reach = stroke.reach();
        let full = 255.0 * stroke.strength * stroke.width.min(1.0);
        let rows = stroke.rows();
        for y in rows.start.max(top)..rows.end.min(top + BAND_HEIGHT) {
            let down = y as f32 + 0.5 - from.y;
            let x_at = |down: f32| from.x + way.x * (down * per_row).clamp(0.0, 1.0);
            let columns = pixels_near(x_at(down - reach), x_at(down + reach), reach);
            let row = &mut coverage[(y - top) * width..][..width];
            // Four at a time, which the compiler vectorizes. Those beyond its reach stay as they are.
            let fours = row.as_chunks_mut::<4>().0.iter_mut().enumerate();
            for (number, four) in fours.take(columns.end.div_ceil(4)).skip(columns.start / 4) {
                let across = Vec4::splat((4 * number as i32) as f32 - from.x) + CENTERS;
                let along =
                    (across * per_length.x + down * per_length.y).clamp(Vec4::ZERO, Vec4::ONE);
                let aside_x = across - along * way.x;
                let aside_y = down - along * way.y;
                let distances = (aside_x * aside_x + aside_y * aside_y).to_array().map(f32::sqrt);
                let shares = (reach - Vec4::from(distances)).clamp(Vec4::ZERO, Vec4::ONE);
                let levels = (shares * full + ROUNDING).to_array();
                for (covered, level) in four.iter_mut().zip(levels) {
                    *covered = (*covered).max(level.to_bits() as u8);
                }
            }
        }
    }
    coverage
}
