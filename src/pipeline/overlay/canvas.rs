//! The picture as something to paint on. Paint is mixed in sRGB, as in a drawing program, where
//! thin dark lines keep their weight.

use glam::Vec2;

use super::strokes::{BAND_HEIGHT, Stroke, cover_band, sort_into_bands};
use crate::color::Color;
use crate::parallel;
use crate::scene::RenderOptions;

pub struct Canvas<'a> {
    /// The frame's rows that the viewport has a part of.
    rows: &'a mut [[u8; 4]],
    stride: usize,
    left: usize,
    width: usize,
}

/// In pixels.
#[derive(Clone, Copy)]
pub struct Rectangle {
    pub low: Vec2,
    pub high: Vec2,
}

impl Rectangle {
    pub fn around(center: Vec2, size: Vec2) -> Self {
        Self { low: center - size / 2.0, high: center + size / 2.0 }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.low.cmple(point).all() && point.cmple(self.high).all()
    }
}

impl<'a> Canvas<'a> {
    pub fn new(pixels: &'a mut [u32], options: &RenderOptions) -> Self {
        let area = options.area();
        let stride = options.width as usize;
        let rows = &mut pixels[area.y as usize * stride..][..area.height as usize * stride];
        let rows = bytemuck::cast_slice_mut(rows);
        Self { rows, stride, left: area.x as usize, width: area.width as usize }
    }

    /// Does nothing outside the viewport.
    pub fn dab(&mut self, x: i32, y: i32, color: [u8; 4], coverage: u8) {
        if (0..self.width as i32).contains(&x)
            && y >= 0
            && let Some(pixel) =
                self.rows.get_mut(y as usize * self.stride + self.left + x as usize)
        {
            *pixel = over(color, coverage, *pixel);
        }
    }

    /// The sides are moved to whole pixels.
    pub fn fill(&mut self, area: Rectangle, color: Color) {
        let color = color.to_srgb8();
        let [left, top, right, bottom] =
            [area.low.x, area.low.y, area.high.x, area.high.y].map(|side| side.round() as i32);
        for y in top..bottom {
            for x in left..right {
                self.dab(x, y, color, u8::MAX);
            }
        }
    }

    /// A pixel takes the greatest coverage that any stroke gives it, so joints are no darker, and
    /// the order of the strokes does not matter.
    pub fn stroke(&mut self, lists: &[Vec<Stroke>], color: Color) {
        let Self { stride, left, width, .. } = *self;
        let color = color.to_srgb8();
        let bands = sort_into_bands(lists, self.rows.len() / stride);
        if bands.iter().all(Vec::is_empty) {
            return;
        }
        parallel::for_each_chunk(self.rows, BAND_HEIGHT * stride, |first, rows| {
            let top = first / stride;
            let strokes = &bands[top / BAND_HEIGHT];
            if strokes.is_empty() {
                return;
            }
            let padded = width.next_multiple_of(8);
            let coverage = cover_band(strokes, top, padded);
            for (row, coverage) in rows.chunks_mut(stride).zip(coverage.chunks(padded)) {
                let runs = row[left..left + width].chunks_mut(8).zip(coverage.as_chunks::<8>().0);
                for (pixels, shares) in runs.filter(|(_, shares)| **shares != [0; 8]) {
                    for (pixel, share) in pixels.iter_mut().zip(shares).filter(|(_, it)| **it != 0)
                    {
                        *pixel = over(color, *share, *pixel);
                    }
                }
            }
        });
    }
}

/// Porter and Duff's operator, for straight alpha.
#[inline]
fn over(color: [u8; 4], coverage: u8, under: [u8; 4]) -> [u8; 4] {
    let own = (u32::from(color[3]) * u32::from(coverage) + 127) / 255;
    let mix = |own: u32, rest: u32, total: u32, alpha: u8| {
        let channel = |at: usize| {
            ((u32::from(color[at]) * own + u32::from(under[at]) * rest + total / 2) / total) as u8
        };
        [channel(0), channel(1), channel(2), alpha]
    };
    if under[3] == u8::MAX {
        return mix(own, 255 - own, 255, u8::MAX);
    }
    let rest = u32::from(under[3]) * (255 - own);
    let total = 255 * own + rest;
    if own == 0 { under } else { mix(255 * own, rest, total, ((total + 127) / 255) as u8) }
}
