//! Pictures of a difference.

use super::comparison::{STEP, row_gaps};
use super::{Picture, Tolerance};
use crate::error::Result;
use crate::export::Sheet;
use crate::pipeline::{Frame, Pixels};

const EXCUSED: [u8; 4] = [255, 200, 40, 255];
const ON_ONE_SIDE_ONLY: [u8; 4] = [40, 90, 255, 255];

/// A pale copy of `expected`, with different pixels in red (the further off, the darker), those
/// within the tolerance in yellow, and those that only one picture has in blue.
pub fn difference(expected: &Picture<'_>, actual: &Picture<'_>, tolerance: Tolerance) -> Frame {
    let width = expected.frame.width.max(actual.frame.width);
    let height = expected.frame.height.max(actual.frame.height);
    let shared_rows = expected.frame.height.min(actual.frame.height);
    // One wide and one tall picture would span far more than either holds.
    let most = 2 * expected.frame.pixels.len().max(actual.frame.pixels.len());
    let height = height.min((most / width.max(1) as usize) as u32);
    let pixels = Pixels::filled(width as usize * height as usize, ON_ONE_SIDE_ONLY);
    let mut frame = Frame { width, height, pixels, ..Frame::default() };
    for (y, row) in (0..shared_rows).zip(frame.pixels_mut().chunks_mut(width.max(1) as usize)) {
        let beneath = expected.row(y)[0];
        for ((pixel, beneath), gaps) in
            row.iter_mut().zip(beneath).zip(row_gaps(expected, actual, y))
        {
            *pixel = match gaps.into_iter().fold(0, u16::max) {
                0 => pale(*beneath),
                _ if tolerance.excuses(gaps) => EXCUSED,
                most => [255 - (most / STEP / 2) as u8, 0, 0, 255],
            };
        }
    }
    frame
}

/// Expected, actual and their [`difference`] side by side, labelled.
pub fn panel(expected: &Picture<'_>, actual: &Picture<'_>, tolerance: Tolerance) -> Result<Frame> {
    let difference = difference(expected, actual, tolerance);
    let mut sheet = Sheet::new(3, 1, [difference.width, difference.height])?;
    sheet.place(0, &expected.frame, "expected");
    sheet.place(1, &actual.frame, "actual");
    sheet.place(2, &difference, "difference");
    Ok(sheet.into_frame())
}

fn pale([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let darkness = 255 - (u32::from(red) + 2 * u32::from(green) + u32::from(blue)) / 4;
    let gray = 255 - (darkness * u32::from(alpha) / 255 / 4) as u8;
    [gray, gray, gray, 255]
}
