//! Labelled pictures in a grid.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use crate::color::{Color, linear_from_srgb, srgb_from_linear};
use crate::error::{Error, Result};
use crate::message::message;
use crate::pipeline::Frame;

const FONT: (FontWeight, RasterHeight) = (FontWeight::Regular, RasterHeight::Size16);
const LETTER_WIDTH: u32 = get_raster_width(FONT.0, FONT.1) as u32;
const LABEL_HEIGHT: u32 = 22;
/// Narrower cells would have no room for a label.
const MIN_CELL_WIDTH: u32 = 11 * LETTER_WIDTH;
const GAP: u32 = 6;
/// Viewers and browsers struggle past this.
const MAX_SIDE: u32 = 16_384;
const PAPER: [u8; 4] = [204, 208, 214, 255];
const INK: [u8; 4] = [24, 26, 30, 255];

/// A contact sheet or a drawing sheet: labelled pictures in a grid.
///
/// If the sheet would pass 16384 pixels a side, all pictures shrink by one whole factor.
#[derive(Clone, Debug)]
pub struct Sheet {
    frame: Frame,
    columns: u32,
    rows: u32,
    /// The room for a picture.
    cell: [u32; 2],
    shrink: u32,
}

impl Sheet {
    /// An empty sheet for pictures of up to this width and height.
    pub fn new(columns: u32, rows: u32, picture_size: [u32; 2]) -> Result<Self> {
        if columns == 0 || rows == 0 || picture_size.contains(&0) {
            return Err(Error::request("a sheet needs at least one cell of at least one pixel"));
        }
        let room = |count: u32, frame: u32| ((MAX_SIDE - GAP) / count).saturating_sub(frame);
        let across = room(columns, GAP);
        let down = room(rows, GAP + LABEL_HEIGHT);
        if across == 0 || down == 0 {
            let why = message!("{columns} by {rows} pictures do not fit one {sheet}", sheet);
            return Err(Error::limit(why));
        }
        let shrink = picture_size[0].div_ceil(across).max(picture_size[1].div_ceil(down));
        let [width, height] = picture_size.map(|side| side.div_ceil(shrink));
        let cell = [width.max(MIN_CELL_WIDTH.min(across)), height];
        let frame = Frame::new(
            GAP + columns * (cell[0] + GAP),
            GAP + rows * (cell[1] + LABEL_HEIGHT + GAP),
            Color::from_srgb8(PAPER),
        )?;
        Ok(Self { frame, columns, rows, cell, shrink })
    }

    /// Puts a picture and its label in a cell, counted from 0 row by row.
    ///
    /// # Panics
    ///
    /// If the sheet has no such cell.
    pub fn place(&mut self, cell: usize, picture: &Frame, label: &str) {
        assert!(cell < self.columns as usize * self.rows as usize, "the sheet has no cell {cell}");
        let left = GAP + cell as u32 % self.columns * (self.cell[0] + GAP);
        let top = GAP + cell as u32 / self.columns * (self.cell[1] + LABEL_HEIGHT + GAP);
        let picture = if picture.pixels.is_empty() { &Frame::default() } else { picture };
        let fitting =
            picture.width.div_ceil(self.cell[0]).max(picture.height.div_ceil(self.cell[1]));
        let shrink = self.shrink.max(fitting);
        let width = picture.width.div_ceil(shrink);
        let height = picture.height.div_ceil(shrink);
        let corner = [left + (self.cell[0] - width) / 2, top + (self.cell[1] - height) / 2];
        let linear: [f32; 256] = std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0));
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            *self.pixel(corner[0] + x, corner[1] + y) = average(picture, [x, y], shrink, &linear);
        }
        self.write(label, left, top + self.cell[1] + 4);
        self.frame.sources.extend_from_slice(&picture.sources);
    }

    /// The sheet as it stands, to be saved like any picture.
    pub fn into_frame(self) -> Frame {
        self.frame
    }

    fn pixel(&mut self, x: u32, y: u32) -> &mut [u8; 4] {
        let width = self.frame.width as usize;
        &mut self.frame.pixels_mut()[y as usize * width + x as usize]
    }

    /// Centres the label under a cell. A long one loses its start, where names agree most.
    fn write(&mut self, label: &str, left: u32, top: u32) {
        let room = (self.cell[0] / LETTER_WIDTH) as usize;
        let mut letters: Vec<char> = label.chars().collect();
        if letters.len() > room {
            letters.drain(..letters.len() - room);
            letters.iter_mut().take(2).for_each(|letter| *letter = '.');
        }
        let left = left + (self.cell[0] - letters.len() as u32 * LETTER_WIDTH) / 2;
        for (place, letter) in (0..).zip(letters) {
            let glyph = [letter, '?'].into_iter().find_map(|it| get_raster(it, FONT.0, FONT.1));
            for (y, row) in (top..).zip(glyph.map_or(&[][..], |glyph| glyph.raster())) {
                for (x, &coverage) in (left + place * LETTER_WIDTH..).zip(*row) {
                    *self.pixel(x, y) = mix(PAPER, INK, coverage);
                }
            }
        }
    }
}

/// The mean in linear light of a square of `side` pixels.
fn average(picture: &Frame, block: [u32; 2], side: u32, linear: &[f32; 256]) -> [u8; 4] {
    let [left, top] = block.map(|at| at * side);
    let right = picture.width.min(left + side);
    let bottom = picture.height.min(top + side);
    let pixels = (top..bottom).flat_map(|y| (left..right).map(move |x| on_checks(picture, x, y)));
    let first = on_checks(picture, left, top);
    if side == 1 || pixels.clone().all(|pixel| pixel == first) {
        return first;
    }
    let mut sum = [0.0; 3];
    for pixel in pixels {
        sum = std::array::from_fn(|channel| sum[channel] + linear[usize::from(pixel[channel])]);
    }
    let count = ((right - left) * (bottom - top)) as f32;
    let [red, green, blue] = sum.map(|sum| (srgb_from_linear(sum / count) * 255.0 + 0.5) as u8);
    [red, green, blue, 255]
}

/// A pixel over the chequerboard that stands for transparency.
fn on_checks(picture: &Frame, x: u32, y: u32) -> [u8; 4] {
    let [red, green, blue, alpha] =
        picture.pixels()[y as usize * picture.width as usize + x as usize];
    let gray = if (x ^ y) & 8 == 0 { 255 } else { 236 };
    let pixel = [red, green, blue, 255];
    if alpha == 255 { pixel } else { mix([gray, gray, gray, 255], pixel, alpha) }
}

fn mix(below: [u8; 4], above: [u8; 4], share: u8) -> [u8; 4] {
    std::array::from_fn(|channel| {
        let below = u32::from(below[channel]) * u32::from(255 - share);
        ((below + u32::from(above[channel]) * u32::from(share) + 127) / 255) as u8
    })
}
