//! DEC's sixel graphics: bands of six rows, each drawn once for each of its colours.

use std::collections::BTreeMap;
use std::fmt::Write;

use rastral::Frame;
use rastral::front_end::quantize;

pub fn codes(frame: &Frame) -> String {
    let width = frame.width() as usize;
    let (palette, indices) = quantize(frame.pixels());
    // Square pixels; those that are not drawn stay as they are.
    let mut codes = format!("\x1bP0;1q\"1;1;{width};{}", frame.height());
    for (number, color) in palette.iter().enumerate() {
        let [red, green, blue] = color.map(|byte| (u32::from(byte) * 100 + 127) / 255);
        let _ = write!(codes, "#{number};2;{red};{green};{blue}");
    }
    for band in indices.chunks(6 * width) {
        let mut columns_by_color: BTreeMap<u8, Vec<u8>> = BTreeMap::new();
        for (at, index) in band.iter().enumerate() {
            if usize::from(*index) < palette.len() {
                let columns = columns_by_color.entry(*index).or_insert_with(|| vec![0; width]);
                columns[at % width] |= 1 << (at / width);
            }
        }
        for (index, columns) in columns_by_color {
            let _ = write!(codes, "#{index}");
            for run in columns.chunk_by(u8::eq) {
                let letter = char::from(b'?' + run[0]);
                let _ = match run.len() {
                    1 => write!(codes, "{letter}"),
                    count => write!(codes, "!{count}{letter}"),
                };
            }
            codes.push('$');
        }
        codes.push('-');
    }
    codes + "\x1b\\\n"
}
