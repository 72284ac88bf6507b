//! `.splat`: 32 bytes for each splat, and no header.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::import::input::Input;
use crate::import::model::{Context, Model};
use crate::mesh::{Splat, SplatSource};
use crate::scene::UpAxis;

const BYTES_EACH: usize = 32;

pub fn read(input: &Input, context: &Context) -> Result<Model> {
    if !input.len().is_multiple_of(BYTES_EACH as u64) {
        return Err(Error::invalid(format!(
            "its length is no multiple of {BYTES_EACH} bytes, so it is cut short or holds no splats"
        )));
    }
    let read = |range: Range<usize>, take: &mut dyn FnMut(&Splat)| {
        let [start, end] = [range.start, range.end].map(|at| at as u64 * BYTES_EACH as u64);
        input
            .read(start..end, &mut Vec::new())?
            .as_chunks()
            .0
            .iter()
            .for_each(|it| take(&decode(it)));
        Ok(())
    };
    let count = usize::try_from(input.len() / BYTES_EACH as u64).unwrap_or(usize::MAX);
    let source = SplatSource { count, harmonics: 1, is_antialiased: false, read: &read };
    super::model(&source, UpAxis::NegativeY, context.choices)
}

fn decode(bytes: &[u8; BYTES_EACH]) -> Splat {
    let words = bytes.as_chunks::<4>().0;
    let [red, green, blue, opacity] = words[6].map(|byte| f32::from(byte) / 255.0);
    let mut splat = Splat {
        mean: [0, 1, 2].map(|at| f32::from_le_bytes(words[at])),
        scale: [3, 4, 5].map(|at| f32::from_le_bytes(words[at])),
        rotation: words[7].map(|byte| f32::from(byte) - 128.0),
        opacity,
        ..Splat::default()
    };
    splat.set_base_color([red, green, blue]);
    splat
}
