//! Writing literals and matches as one deflate block (RFC 1951).

use super::huffman::{self, Code};

const MIN_MATCH: usize = 3;
pub(super) const MAX_MATCH: usize = 258;
pub(super) const WINDOW: usize = 32_768;
const END_OF_BLOCK: usize = 256;
/// The order in which the header lists the lengths of its own code.
const HEADER_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// The header at its longest, the end of the block, and room to store eight bytes at once.
const OVERHEAD_BYTES: usize = 640;

/// Bytes from `start` that repeat those `distance` before them.
#[derive(Clone, Copy)]
struct Match {
    start: u32,
    length: u16,
    distance: u16,
}

/// The matches found in some bytes, and how often each symbol occurs.
pub(super) struct DeflateBlock {
    matches: Vec<Match>,
    /// One tally for each byte of a pixel, so that equal bytes do not wait for each other.
    literals: [[u32; 256]; 4],
    lengths: [u32; MAX_MATCH + 1],
    distances: [u32; 30],
}

impl DeflateBlock {
    pub fn with_capacity(matches: usize) -> Self {
        Self {
            matches: Vec::with_capacity(matches),
            literals: [[0; 256]; 4],
            lengths: [0; MAX_MATCH + 1],
            distances: [0; 30],
        }
    }

    /// Every byte outside a match must be counted, up to four at a time.
    #[inline(always)]
    pub fn count_literals(&mut self, bytes: &[u8]) {
        for (tally, byte) in self.literals.iter_mut().zip(bytes) {
            tally[usize::from(*byte)] += 1;
        }
    }

    /// A match of three bytes or more; a long one is cut up.
    #[inline(always)]
    pub fn add_match(&mut self, mut start: usize, mut length: usize, distance: usize) {
        while length > MAX_MATCH {
            let piece = MAX_MATCH.min(length - MIN_MATCH);
            self.add_short_match(start, piece, distance);
            start += piece;
            length -= piece;
        }
        self.add_short_match(start, length, distance);
    }

    #[inline(always)]
    fn add_short_match(&mut self, start: usize, length: usize, distance: usize) {
        self.lengths[length] += 1;
        self.distances[distance_symbol(distance).0] += 1;
        self.matches.push(Match {
            start: start as u32,
            length: length as u16,
            distance: distance as u16,
        });
    }

    /// The block for `bytes[..end]`, and an empty stored block to reach a byte boundary. At least
    /// four bytes must follow `end`.
    pub fn write(&self, bytes: &[u8], end: usize) -> Vec<u8> {
        let counts = self.symbol_counts();
        let symbols = huffman::codes(&counts, 14);
        let distances = huffman::codes(&self.distances, 15);
        let coded =
            counts.iter().zip(&symbols).map(|(n, code)| *n as usize * usize::from(code.length));
        let most_bits = coded.sum::<usize>() + self.matches.len() * (5 + 15 + 13);
        let mut written = vec![0; most_bits / 8 + OVERHEAD_BYTES];
        let mut out = Bits { bytes: &mut written, end: 0, pending: 0, count: 0 };
        out.put_header(&symbols, &distances);

        let lengths: [(u64, u32); MAX_MATCH + 1] = std::array::from_fn(|length| {
            let (symbol, extra, extra_bits) = length_symbol(length.max(MIN_MATCH));
            with_extra(symbols[symbol], extra, extra_bits)
        });
        let mut position = 0;
        for found in &self.matches {
            out.put_literals(&bytes[position..], found.start as usize - position, &symbols);
            let (symbol, extra, extra_bits) = distance_symbol(usize::from(found.distance));
            let length = lengths[usize::from(found.length)];
            let distance = with_extra(distances[symbol], extra, extra_bits);
            out.put(length.0 | distance.0 << length.1, length.1 + distance.1);
            position = found.start as usize + usize::from(found.length);
        }
        out.put_literals(&bytes[position..], end - position, &symbols);
        out.put_code(symbols[END_OF_BLOCK]);
        out.put(0, 3);
        out.put(0, (8 - out.count) % 8);
        out.put(0xffff_0000, 32);
        let end = out.end;
        written.truncate(end);
        written
    }

    fn symbol_counts(&self) -> [u32; 286] {
        let mut counts = [0; 286];
        for (byte, count) in counts[..256].iter_mut().enumerate() {
            *count = self.literals.iter().map(|tally| tally[byte]).sum();
        }
        counts[END_OF_BLOCK] = 1;
        for length in MIN_MATCH..=MAX_MATCH {
            counts[length_symbol(length).0] += self.lengths[length];
        }
        counts
    }
}

/// The symbol, the extra value and its number of bits.
fn length_symbol(length: usize) -> (usize, usize, u32) {
    let over = length - MIN_MATCH;
    let bits = (over | 4).ilog2() - 2;
    match length {
        MAX_MATCH => (285, 0, 0),
        _ => (257 + 4 * bits as usize + (over >> bits), over & ((1 << bits) - 1), bits),
    }
}

#[inline(always)]
fn distance_symbol(distance: usize) -> (usize, usize, u32) {
    let over = distance - 1;
    let bits = (over | 2).ilog2() - 1;
    (2 * bits as usize + (over >> bits), over & ((1 << bits) - 1), bits)
}

#[inline(always)]
fn with_extra(code: Code, extra: usize, extra_bits: u32) -> (u64, u32) {
    (u64::from(code.bits) | (extra as u64) << code.length, u32::from(code.length) + extra_bits)
}

struct Bits<'a> {
    bytes: &'a mut [u8],
    end: usize,
    /// Fewer than eight bits that belong at `end`.
    pending: u64,
    count: u32,
}

impl Bits<'_> {
    /// Up to 56 bits.
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) {
        self.pending |= bits << self.count;
        self.count += count;
        self.bytes[self.end..self.end + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.end += self.count as usize / 8;
        self.pending >>= self.count & !7;
        self.count %= 8;
    }

    #[inline(always)]
    fn put_code(&mut self, code: Code) {
        self.put(code.bits.into(), code.length.into());
    }

    /// Four at a time, which is why their codes have 14 bits at most. Of the last four, those past
    /// `count` are masked off: a branch on how many there are would often be mispredicted.
    #[inline(always)]
    fn put_literals(&mut self, bytes: &[u8], count: usize, symbols: &[Code; 286]) {
        let joined = |four: &[u8; 4]| {
            let mut bits = 0;
            let mut ends = [0; 5];
            for (place, byte) in four.iter().enumerate() {
                let code = symbols[usize::from(*byte)];
                bits |= u64::from(code.bits) << ends[place];
                ends[place + 1] = ends[place] + u32::from(code.length);
            }
            (bits, ends)
        };
        let fours = bytes.as_chunks().0;
        for four in &fours[..count / 4] {
            let (bits, ends) = joined(four);
            self.put(bits, ends[4]);
        }
        let (bits, ends) = joined(&fours[count / 4]);
        self.put(bits & ((1 << ends[count % 4]) - 1), ends[count % 4]);
    }

    #[inline(always)]
    fn put_header(&mut self, symbols: &[Code], distances: &[Code]) {
        let used =
            |codes: &[Code]| codes.iter().rposition(|code| code.length > 0).map_or(1, |it| it + 1);
        let symbols = &symbols[..used(symbols)];
        let distances = &distances[..used(distances)];
        let lengths: Vec<u8> = symbols.iter().chain(distances).map(|code| code.length).collect();
        let items = header_items(&lengths);
        let mut counts = [0; 19];
        items.iter().for_each(|(symbol, ..)| counts[*symbol] += 1);
        let codes = huffman::codes(&counts, 7);
        let listed = HEADER_ORDER.map(|symbol| codes[symbol]);
        let listed = &listed[..used(&listed).max(4)];

        const NOT_LAST_AND_DYNAMIC: u64 = 0b100;
        self.put(NOT_LAST_AND_DYNAMIC, 3);
        self.put(symbols.len() as u64 - 257, 5);
        self.put(distances.len() as u64 - 1, 5);
        self.put(listed.len() as u64 - 4, 4);
        for code in listed {
            self.put(code.length.into(), 3);
        }
        for (symbol, extra, extra_bits) in items {
            let (bits, count) = with_extra(codes[symbol], extra, extra_bits);
            self.put(bits, count);
        }
    }
}

/// Code lengths as the header's symbols, with runs of zeros shortened.
fn header_items(lengths: &[u8]) -> Vec<(usize, usize, u32)> {
    let mut items = Vec::with_capacity(lengths.len());
    for run in lengths.chunk_by(|one, other| one == other).flat_map(|run| run.chunks(138)) {
        match (run[0], run.len()) {
            (0, count @ 11..) => items.push((18, count - 11, 7)),
            (0, count @ 3..) => items.push((17, count - 3, 3)),
            (length, count) => items.extend(std::iter::repeat_n((length.into(), 0, 0), count)),
        }
    }
    items
}
