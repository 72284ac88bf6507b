//! GIF, still and animated.

use gif::{DisposalMethod, Repeat};

use super::file_type::cannot_encode;
use super::palette::{TRANSPARENT, quantize};
use crate::error::Result;
use crate::pipeline::Frame;

pub(super) type Compressed = gif::Frame<'static>;

pub(super) fn still(frame: &Frame) -> Result<Vec<u8>> {
    assemble(vec![compress(frame)?], None)
}

pub(super) fn compress(frame: &Frame) -> Result<Compressed> {
    let side = |side: u32| u16::try_from(side).map_err(cannot_encode);
    let width = side(frame.width)?;
    let height = side(frame.height)?;
    let (mut palette, indices) = quantize(frame.pixels());
    let transparent = indices.contains(&TRANSPARENT).then_some(TRANSPARENT);
    palette.resize(256, [0; 3]);
    let palette = palette.into_flattened();
    let mut compressed =
        Compressed::from_palette_pixels(width, height, indices, palette, transparent);
    // Else the frame before would show through the transparent pixels.
    compressed.dispose = DisposalMethod::Background;
    compressed.make_lzw_pre_encoded();
    Ok(compressed)
}

/// With a rate, the frames loop. There must be at least one.
pub(super) fn assemble(frames: Vec<Compressed>, frames_a_second: Option<u16>) -> Result<Vec<u8>> {
    let write = || {
        let mut encoder = gif::Encoder::new(Vec::new(), frames[0].width, frames[0].height, &[])?;
        if frames_a_second.is_some() {
            encoder.set_repeat(Repeat::Infinite)?;
        }
        // Delays are whole hundredths of a second; rounding each start keeps the rate.
        let start =
            |index: usize| frames_a_second.map_or(0, |rate| index * 100 / usize::from(rate));
        for (index, mut frame) in frames.into_iter().enumerate() {
            frame.delay = (start(index + 1) - start(index)) as u16;
            encoder.write_lzw_pre_encoded_frame(&frame)?;
        }
        encoder.into_inner()
    };
    write().map_err(cannot_encode)
}
