//! Finding the matches in one strip of rows.
//!
//! A general deflater spends its time on bytes that cannot start a good match. This one steps
//! from pixel to pixel, tries one earlier place for each, and hurries over runs of zeros and noise.

use std::ops::Range;

use super::block::{DeflateBlock, MAX_MATCH, WINDOW};
use super::filter::filter_row;

const HASH_BITS: u32 = 12;
/// Lets whole words be loaded past the last row.
const PADDING: usize = 24;
/// After this many pixels in a row without a match, only every `STRIDE`th is tried.
const PATIENCE: usize = 16;
const STRIDE: usize = 8;
/// A 1 in every byte.
const ONES: u64 = u64::MAX / 255;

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
    let mut block = DeflateBlock::with_capacity(rows.len() / 4);
    let mut latest = [0; 1 << HASH_BITS];
    let black = vec![0; width];
    let mut above = if above.is_empty() { &black } else { above };
    for (row, start) in rows.chunks_exact(width).zip((0..).step_by(stride)) {
        filter_row::<BYTES>(row, above, &mut filtered[start..start + stride]);
        block.count_literals(&filtered[start..=start]);
        find_matches::<BYTES>(&filtered, start + 1..start + stride, &mut latest, &mut block);
        above = row;
    }
    let checksum = zlib_rs::adler32::adler32(1, &filtered[..end]);
    Strip { blocks: block.write(&filtered, end), checksum, filtered_bytes: end }
}

/// `latest` holds, for each hash, the low bits of where its bytes last stood.
fn find_matches<const BYTES: usize>(
    bytes: &[u8],
    row: Range<usize>,
    latest: &mut [u16; 1 << HASH_BITS],
    block: &mut DeflateBlock,
) {
    let mut at = row.start;
    let mut misses = 0;
    while at + 8 <= row.end {
        let word = eight(bytes, at);
        // Gentle slopes cost about a bit a byte as literals, so only long matches of them pay.
        let second = if word != 0 && is_gentle(word) { u64::MAX } else { 0 };
        let third = if is_gentle(eight(bytes, at + 8)) { second } else { 0 };
        let key =
            |at| [eight(bytes, at), eight(bytes, at + 8) & second, eight(bytes, at + 16) & third];
        let slot = &mut latest[hash(key(at))];
        let distance = if word == 0 { 1 } else { usize::from((at as u16).wrapping_sub(*slot)) };
        *slot = at as u16;
        let differs = key(at).iter().zip(key(at - distance)).fold(0, |all, (a, b)| all | (a ^ b));
        // One step among zeros is cheaper as a literal and a run than as a far match.
        let is_lone_step = || third != 0 && steps_in(key(at)) == 1;
        if differs == 0 && (1..=WINDOW).contains(&distance) && !is_lone_step() {
            // What follows a far match is mostly zeros, which are cheaper as a run.
            let end = if word == 0 { row.end } else { row.end.min(at + MAX_MATCH) };
            let length = common_length(bytes, at, distance, end) / BYTES * BYTES;
            block.add_match(at, length, distance);
            at += length;
            misses = 0;
        } else if misses < PATIENCE || at + STRIDE * BYTES > row.end {
            block.count_literals(&word.to_le_bytes()[..BYTES]);
            at += BYTES;
            misses += 1;
        } else {
            bytes[at..at + STRIDE * BYTES]
                .chunks_exact(4)
                .for_each(|four| block.count_literals(four));
            at += STRIDE * BYTES;
        }
    }
    bytes[at..row.end].chunks(4).for_each(|four| block.count_literals(four));
}

/// Whether every byte stands for a step from −1 to 2.
#[inline(always)]
fn is_gentle(word: u64) -> bool {
    let each_plus_one = ((word & (0x7f * ONES)) + ONES) ^ (word & (0x80 * ONES));
    each_plus_one & (0xfc * ONES) == 0
}

/// How many bytes of these gentle words are not zero.
#[inline(always)]
fn steps_in(words: [u64; 3]) -> u64 {
    words.iter().map(|word| (word | word >> 1) & ONES).sum::<u64>().wrapping_mul(ONES) >> 56
}

#[inline(always)]
fn hash([first, second, third]: [u64; 3]) -> usize {
    let mixed = first ^ second.rotate_left(19) ^ third.rotate_left(45);
    (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS)) as usize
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
