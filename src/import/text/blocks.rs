//! Parses text in parallel blocks of whole lines, without ever holding all of it.

use memchr::memchr2_iter;

use super::lines::{CONTINUATION_REACH, continued};
use crate::error::Result;
use crate::import::input::{Input, ReadBuffers};
use crate::parallel;

/// Small enough that the text and what is made of it stay in a core's cache.
const BLOCK_BYTES: u64 = 128 << 10;
const BLOCKS_PER_THREAD: usize = 6;
const VALUES_PER_TASK: usize = 1 << 13;

/// Calls `parse` for each block of the text from `start` on, and `merge` for each wave of parsed
/// blocks, in file order. One wave is merged while the next is parsed. `parse` gets back used `B`s.
pub fn scan<B: Default + Send>(
    input: &Input,
    start: u64,
    parse: impl Fn(&[u8], &mut B) + Sync,
    mut merge: impl FnMut(&mut [B]) -> Result<()> + Send,
) -> Result<()> {
    let count = (input.len() - start).div_ceil(BLOCK_BYTES) as usize;
    let wave = BLOCKS_PER_THREAD * parallel::thread_count();
    let buffers = ReadBuffers::default();
    let parse_wave = |first: usize, blocks: &mut Vec<B>| -> Result<()> {
        blocks.resize_with(wave.min(count - first), B::default);
        let outcomes = parallel::map(blocks.iter_mut().enumerate(), |(offset, block)| {
            let from = start + (first + offset) as u64 * BLOCK_BYTES;
            buffers.lend(|buffer| with_lines(input, start, from, buffer, |text| parse(text, block)))
        });
        outcomes.into_iter().collect()
    };
    let mut parsed = Vec::new();
    let mut next = Vec::new();
    for first in (0..count).step_by(wave) {
        let (merged, read) = parallel::join(|| merge(&mut parsed), || parse_wave(first, &mut next));
        merged.and(read)?;
        std::mem::swap(&mut parsed, &mut next);
    }
    merge(&mut parsed)
}

/// Hands over the lines after the first break at or past `from`, up to the first break at or past
/// the block's end. Neighbours judge a break by the same bytes, so no line is lost or doubled.
fn with_lines(
    input: &Input,
    start: u64,
    from: u64,
    buffer: &mut Vec<u8>,
    take: impl FnOnce(&[u8]),
) -> Result<()> {
    let behind = (from - start).min(CONTINUATION_REACH as u64 + 1);
    let begin = behind as usize;
    let end = (behind + BLOCK_BYTES) as usize;
    let mut ahead = 1024;
    loop {
        let reach = from + BLOCK_BYTES + ahead;
        let text = input.read(from - behind..reach, buffer)?;
        let first = if from == start { Some(0) } else { line_start(text, begin, end) };
        let Some(first) = first else {
            take(&[]);
            return Ok(());
        };
        let last = line_start(text, end, text.len().saturating_sub(1));
        if let Some(last) = last.or((reach >= input.len()).then_some(text.len())) {
            take(&text[first..last]);
            return Ok(());
        }
        ahead *= 4;
    }
}

/// The place after the first line break in `from..to` that no backslash cancels.
fn line_start(text: &[u8], from: usize, to: usize) -> Option<usize> {
    let breaks = memchr2_iter(b'\n', b'\r', text.get(from..to.min(text.len()))?);
    breaks.map(|offset| from + offset).find_map(|at| {
        let (line, is_whole) = match text[at] {
            b'\n' => (text[..at].strip_suffix(b"\r").unwrap_or(&text[..at]), true),
            _ => (&text[..at], text.get(at + 1) != Some(&b'\n')),
        };
        (is_whole && continued(line).is_none()).then_some(at + 1)
    })
}

/// Appends pieces in parallel: touching fresh memory costs more than the copy.
pub fn append_all<'a, T: Copy + Default + Send + Sync + 'a>(
    all: &mut Vec<T>,
    pieces: impl Iterator<Item = &'a [T]> + Clone,
) {
    let start = all.len();
    let added = pieces.clone().map(<[T]>::len).sum::<usize>();
    if start + added > all.capacity() && (start + added) * size_of::<T>() > 1 << 20 {
        // Growing by steps would copy the list again and again, on one thread. Room that is never
        // touched costs nothing, and allocators move blocks beyond this size without copying.
        let _ = all.try_reserve(added.max((64 << 20) / size_of::<T>()));
    }
    if added * size_of::<T>() < 1 << 20 {
        all.reserve(added);
        return pieces.for_each(|piece| all.extend_from_slice(piece));
    }
    parallel::extend(all, added, VALUES_PER_TASK, |_| T::default());
    let mut room = &mut all[start..];
    let places = pieces.filter_map(|piece| Some((room.split_off_mut(..piece.len())?, piece)));
    parallel::for_each(places, |(place, piece)| place.copy_from_slice(piece));
}
