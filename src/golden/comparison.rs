//! How two pictures differ.

use std::fmt;

use super::Picture;
use crate::scene::Viewport;

/// One 8-bit step, in 16-bit steps.
pub(super) const STEP: u16 = 257;

/// How far apart two pictures may be and still match. The default is not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Tolerance {
    channel: u8,
    pixels: u64,
}

impl Tolerance {
    /// Every channel of every pixel must be the same.
    pub const EXACT: Self = Self { channel: 0, pixels: 0 };

    /// Counts a pixel as different only if a channel is off by more than this, out of 255.
    pub const fn with_channel(self, channel: u8) -> Self {
        Self { channel, ..self }
    }

    /// Lets this many pixels differ.
    pub const fn with_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }

    pub(super) fn excuses(self, gaps: [u16; 4]) -> bool {
        gaps.into_iter().all(|gap| gap <= u16::from(self.channel) * STEP)
    }
}

/// What [`compare`] found. It displays as one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the sizes agree and the differences are within the tolerance.
    pub matches: bool,
    /// Width and height of the expected picture.
    pub expected_size: [u32; 2],
    /// Width and height of the actual picture. If the sizes differ, no pixels are compared.
    pub actual_size: [u32; 2],
    /// The pixels with a channel that is off by more than the tolerance.
    pub different_pixels: u64,
    /// The most that any channel is off by, out of 255 and rounded up.
    pub max_difference: u8,
    /// The least rectangle around the different pixels.
    pub region: Option<Viewport>,
    /// Peak signal-to-noise ratio in decibels, over red, green and blue, and over alpha too if
    /// that differs. `None` if the pixels are all the same, or the sizes are not.
    pub psnr: Option<f64>,
}

/// Compares all four channels of every pixel.
pub fn compare(expected: &Picture<'_>, actual: &Picture<'_>, tolerance: Tolerance) -> Comparison {
    let mut found = Comparison {
        matches: false,
        expected_size: expected.size(),
        actual_size: actual.size(),
        different_pixels: 0,
        max_difference: 0,
        region: None,
        psnr: None,
    };
    if found.expected_size != found.actual_size {
        return found;
    }
    let mut squares = [0_u64; 4];
    for y in (0..actual.frame.height).filter(|&y| expected.row(y) != actual.row(y)) {
        for (x, gaps) in (0..).zip(row_gaps(expected, actual, y)) {
            for (sum, gap) in squares.iter_mut().zip(gaps) {
                *sum += u64::from(gap) * u64::from(gap);
                found.max_difference = found.max_difference.max(gap.div_ceil(STEP) as u8);
            }
            if !tolerance.excuses(gaps) {
                found.different_pixels += 1;
                found.region = Some(widened(found.region, x, y));
            }
        }
    }
    found.matches = found.different_pixels <= tolerance.pixels;
    found.psnr = psnr(squares, actual.frame.pixels.len());
    found
}

/// How far each channel is off, in 16-bit steps, as far as both pictures reach.
pub(super) fn row_gaps<'a>(
    expected: &'a Picture<'_>,
    actual: &'a Picture<'_>,
    y: u32,
) -> impl Iterator<Item = [u16; 4]> + 'a {
    let wide = |[high, low]: [&'a [[u8; 4]]; 2]| {
        let join = |(high, low): (&[u8; 4], &[u8; 4])| -> [u16; 4] {
            std::array::from_fn(|channel| u16::from_be_bytes([high[channel], low[channel]]))
        };
        high.iter().zip(low).map(join)
    };
    let pairs = wide(expected.row(y)).zip(wide(actual.row(y)));
    pairs.map(|(one, other)| std::array::from_fn(|channel| one[channel].abs_diff(other[channel])))
}

/// Pixels arrive row by row, so the top edge never moves.
fn widened(region: Option<Viewport>, x: u32, y: u32) -> Viewport {
    let region = region.unwrap_or(Viewport::new(x, y, 1, 1));
    let left = region.x.min(x);
    let right = (region.x + region.width).max(x + 1);
    Viewport::new(left, region.y, right - left, y + 1 - region.y)
}

fn psnr(squares: [u64; 4], pixels: usize) -> Option<f64> {
    let channels = if squares[3] == 0 { 3.0 } else { 4.0 };
    let mean = squares.iter().sum::<u64>() as f64 / (pixels as f64 * channels);
    let peak = f64::from(u16::MAX);
    (mean > 0.0).then(|| 10.0 * libm::log10(peak * peak / mean))
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height] = self.expected_size;
        let [actual_width, actual_height] = self.actual_size;
        if self.expected_size != self.actual_size {
            return write!(
                out,
                "the size differs: expected {width}x{height}, actual {actual_width}x{actual_height}"
            );
        }
        let Some(psnr) = self.psnr else { return write!(out, "identical") };
        let count = self.different_pixels;
        let most = self.max_difference;
        if self.matches {
            write!(out, "within tolerance: ")?;
        }
        let pixels = u64::from(width) * u64::from(height);
        write!(out, "{count} of {pixels} pixels differ, by up to {most} of 255")?;
        if let Some(Viewport { x, y, width, height }) = self.region {
            write!(out, ", within {width}x{height} at ({x}, {y})")?;
        }
        write!(out, "; PSNR {psnr:.1} dB")
    }
}
