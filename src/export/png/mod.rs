//! A PNG encoder that compresses strips of rows in parallel.
//!
//! The strips' size depends on the picture alone, and all of it is plain integer code, so the
//! bytes are the same for any threads and CPU.

mod block;
mod filter;
mod huffman;
mod strip;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use zlib_rs::adler32::adler32_combine;
use zlib_rs::crc32::crc32;

use crate::parallel;

const STRIP_PIXELS: usize = 1 << 16;
/// Deflate with a 32 KiB window, marked as fast.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// A last block with fixed codes and nothing in it.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// What the leading bytes of each 32-bit pixel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Channels {
    Gray16,
    Rgb,
    Rgba,
}

impl Channels {
    /// Leaves alpha out where it says nothing.
    pub fn for_colors(pixels: &[u32]) -> Self {
        let needs_alpha = AtomicBool::new(false);
        parallel::for_each(pixels.chunks(1 << 17), |chunk| {
            if !needs_alpha.load(Relaxed) && !are_opaque(chunk) {
                needs_alpha.store(true, Relaxed);
            }
        });
        if needs_alpha.into_inner() { Self::Rgba } else { Self::Rgb }
    }
}

fn are_opaque(pixels: &[u32]) -> bool {
    let common_bits = pixels.iter().fold(u32::MAX, |all, pixel| all & pixel);
    common_bits.to_ne_bytes()[3] == u8::MAX
}

pub(super) fn encode(size: [u32; 2], pixels: &[u32], channels: Channels) -> Vec<u8> {
    let mut file = begin(size, channels);
    let pieces = compress(size[0], pixels, channels);
    file.reserve(pieces.iter().map(|piece| piece.len() + 12).sum::<usize>() + 12);
    for piece in &pieces {
        put_chunk(&mut file, b"IDAT", &[piece]);
    }
    put_chunk(&mut file, b"IEND", &[]);
    file
}

/// The signature and the chunks that come before any pixels.
pub(super) fn begin([width, height]: [u32; 2], channels: Channels) -> Vec<u8> {
    let (bits, color_type) = match channels {
        Channels::Gray16 => (16, 0),
        Channels::Rgb => (8, 2),
        Channels::Rgba => (8, 6),
    };
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    let layout = [bits, color_type, 0, 0, 0];
    put_chunk(&mut file, b"IHDR", &[&width.to_be_bytes(), &height.to_be_bytes(), &layout]);
    put_chunk(&mut file, b"tEXt", &[b"Software\0rastral"]);
    file
}

/// One zlib stream of the filtered rows, in pieces that each fit a chunk.
pub(super) fn compress(width: u32, pixels: &[u32], channels: Channels) -> Vec<Vec<u8>> {
    let width = width as usize;
    let strip_pixels = STRIP_PIXELS.div_ceil(width) * width;
    let compress = match channels {
        Channels::Gray16 => strip::compress::<2>,
        Channels::Rgb => strip::compress::<3>,
        Channels::Rgba => strip::compress::<4>,
    };
    let strips = parallel::map(parallel::ranges(pixels.len(), strip_pixels), |rows| {
        let row_above = &pixels[rows.start.saturating_sub(width)..rows.start];
        compress(row_above, &pixels[rows], width)
    });
    let checksum = strips
        .iter()
        .fold(1, |sum, strip| adler32_combine(sum, strip.checksum, strip.filtered_bytes as u64));
    let mut pieces: Vec<Vec<u8>> = strips.into_iter().map(|strip| strip.blocks).collect();
    if let Some(first) = pieces.first_mut() {
        first.splice(..0, ZLIB_HEADER);
    }
    if let Some(last) = pieces.last_mut() {
        last.extend(LAST_BLOCK.into_iter().chain(checksum.to_be_bytes()));
    }
    pieces
}

pub(super) fn put_chunk(file: &mut Vec<u8>, name: &[u8; 4], parts: &[&[u8]]) {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    file.extend((length as u32).to_be_bytes());
    let start = file.len();
    file.extend(name);
    for part in parts {
        file.extend_from_slice(part);
    }
    let checksum = crc32(0, &file[start..]);
    file.extend(checksum.to_be_bytes());
}
