//! Filtering one strip of rows, and finding its matches.
//!
//! Every row is stored as its difference from the row above: on rendered pictures Paeth's
//! filter gives about the same size and takes much longer. A general deflater then spends its
//! time on bytes that cannot start a good match. This one steps from pixel to pixel, tries one
//! earlier place for each, and hurries over both runs of zeros and noise.

use std::ops::Range;

use super::block::{Block, MAX_MATCH, WINDOW};

const UP_FILTER: u8 = 2;
const HASH_BITS: u32 = 12;
/// Lets eight bytes be loaded just past any position.
const PADDING: usize = 16;
/// Pixels that are filtered together, or passed over if they equal those above.
const GROUP: usize = 16;
/// After this many pixels in a row without a match, only every `STRIDE`th is tried.
const PATIENCE: usize = 16;
const STRIDE: usize = 8;

pub(super) struct Strip {
    /// Deflate blocks that end on a byte boundary and refer to nothing before them.
    pub blocks: Vec<u8>,
    /// Adler-32 of the filtered bytes.
    pub checksum: u32,
    pub filtered_bytes: usize,
}

/// Keeps `BYTES` of each pixel. `above` is the row before the strip, empty at the picture's top.
pub(super) fn compress<const BYTES: usize>(above: &[u32], rows: &[u32], width: usize) -> Strip {
    let stride = 1 + width * BYTES;
    let end = rows.len() / width * stride;
    let mut filtered = vec![0; end + PADDING];
    let mut block = Block::with_capacity(rows.len() / 4);
    let mut latest = [0; 1 << HASH_BITS];
    let black = vec![0; width];
    let mut above = if above.is_empty() { &black } else { above };
    for (row, start) in rows.chunks_exact(width).zip((0..).step_by(stride)) {
        filtered[start] = UP_FILTER;
        block.count_literals(&[UP_FILTER]);
        filter::<BYTES>(row, above, &mut filtered[start + 1..]);
        find_matches::<BYTES>(&filtered, start + 1..start + stride, &mut latest, &mut block);
        above = row;
    }
    let checksum = zlib_rs::adler32::adler32(1, &filtered[..end]);
    Strip { blocks: block.write(&filtered, end), checksum, filtered_bytes: end }
}

/// `out` holds zeros, and keeps them past the row.
fn filter<const BYTES: usize>(row: &[u32], above: &[u32], out: &mut [u8]) {
    let ((groups, rest), (groups_above, rest_above)) =
        (row.as_chunks::<GROUP>(), above.as_chunks::<GROUP>());
    for (index, (group, above)) in groups.iter().zip(groups_above).enumerate() {
        if group.iter().zip(above).fold(0, |differs, (pixel, above)| differs | (pixel ^ above)) != 0
        {
            subtract::<BYTES>(group, above, &mut out[index * GROUP * BYTES..][..GROUP * BYTES]);
        }
    }
    subtract::<BYTES>(rest, rest_above, &mut out[groups.len() * GROUP * BYTES..]);
}

#[inline(always)]
fn subtract<const BYTES: usize>(pixels: &[u32], above: &[u32], out: &mut [u8]) {
    let mut residues = [0; GROUP * 4];
    let (bytes, above): (&[u8], &[u8]) =
        (bytemuck::cast_slice(pixels), bytemuck::cast_slice(above));
    for ((residue, byte), above) in residues.iter_mut().zip(bytes).zip(above) {
        *residue = byte.wrapping_sub(*above);
    }
    // Each whole word overwrites the spare bytes of the one before.
    let mut packed = [0; GROUP * 4];
    for (index, residue) in residues.as_chunks::<4>().0.iter().enumerate() {
        packed[index * BYTES..][..4].copy_from_slice(residue);
    }
    out[..pixels.len() * BYTES].copy_from_slice(&packed[..pixels.len() * BYTES]);
}

/// `latest` holds, for each hash of eight bytes, the low bits of where they last stood.
fn find_matches<const BYTES: usize>(
    bytes: &[u8],
    row: Range<usize>,
    latest: &mut [u16; 1 << HASH_BITS],
    block: &mut Block,
) {
    let (mut at, mut misses) = (row.start, 0);
    while at + 8 <= row.end {
        let word = eight(bytes, at);
        let slot =
            &mut latest[(word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS)) as usize];
        let distance = if word == 0 { 1 } else { usize::from((at as u16).wrapping_sub(*slot)) };
        *slot = at as u16;
        if word == eight(bytes, at - distance) && (1..=WINDOW).contains(&distance) {
            // What follows a far match is mostly zeros, which are cheaper as a run.
            let end = if word == 0 { row.end } else { row.end.min(at + MAX_MATCH) };
            let length = common_length(bytes, at, distance, end) / BYTES * BYTES;
            block.add_match(at, length, distance);
            (at, misses) = (at + length, 0);
        } else if misses < PATIENCE || at + STRIDE * BYTES > row.end {
            block.count_literals(&word.to_le_bytes()[..BYTES]);
            (at, misses) = (at + BYTES, misses + 1);
        } else {
            bytes[at..at + STRIDE * BYTES]
                .chunks_exact(4)
                .for_each(|four| block.count_literals(four));
            at += STRIDE * BYTES;
        }
    }
    bytes[at..row.end].chunks(4).for_each(|four| block.count_literals(four));
}

/// How many bytes from `at` up to `end` equal those `distance` before them; the first eight do.
#[inline(always)]
fn common_length(bytes: &[u8], at: usize, distance: usize, end: usize) -> usize {
    let differs = |at: usize| eight(bytes, at) ^ eight(bytes, at - distance);
    let mut reach = at + 8;
    while reach < end && differs(reach) == 0 {
        reach += 8;
        while reach + 32 < end && bytes[reach..][..32] == bytes[reach - distance..][..32] {
            reach += 32;
        }
    }
    (reach + differs(reach).trailing_zeros() as usize / 8).min(end) - at
}

#[inline(always)]
fn eight(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*bytes[at..at + 8].first_chunk().unwrap_or(&[0; 8]))
}
