//! Splats by band of tiles, and within a band from near to far. Ties keep the scene's order.

use super::project::Chunk;
use crate::pipeline::geometry::TILE_WIDTH;

const DIGIT_BITS: u32 = 11;
/// Fewer entries are not worth the tables of a radix sort.
const LEAST_FOR_RADIX: usize = 512;

#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// Grows with the depth.
    key: u32,
    /// The chunk's number, and the splat's within it.
    splat: u32,
    columns: [u16; 2],
}

impl Entry {
    #[inline]
    pub fn new(depth: f32, splat: usize, [left, right, ..]: [u16; 4]) -> Self {
        let bits = depth.to_bits();
        let key = if depth.is_sign_negative() { !bits } else { bits | 1 << 31 };
        Self { key, splat: splat as u32, columns: [left, right] }
    }
}

/// A chunk's entries, band by band.
#[derive(Default)]
pub struct BandLists {
    entries: Vec<Entry>,
    /// Where each band starts, up to the last that has any, and where that one ends.
    starts: Vec<u32>,
}

impl BandLists {
    /// A counting sort. Each of `reaches` ends with a splat's first and last band.
    pub fn fill(&mut self, reaches: &[[u16; 4]], entry: impl Fn(usize) -> Entry) {
        let bands = |reach: &[u16; 4]| usize::from(reach[2]) + 1..usize::from(reach[3]) + 2;
        self.starts.clear();
        self.starts.resize(reaches.iter().map(|it| bands(it).end).max().unwrap_or(0), 0);
        for reach in reaches {
            self.starts[bands(reach)].iter_mut().for_each(|count| *count += 1);
        }
        // A band's count becomes its start, and then, as it is filled, the start of the next.
        let total = counts_to_starts(&mut self.starts);
        self.entries.resize(total, Entry::default());
        for (number, reach) in reaches.iter().enumerate() {
            let entry = entry(number);
            for next in &mut self.starts[bands(reach)] {
                self.entries[*next as usize] = entry;
                *next += 1;
            }
        }
    }

    fn of(&self, band: usize) -> &[Entry] {
        match self.starts.get(band..band + 2) {
            Some(&[start, end]) => &self.entries[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// Returns their sum.
fn counts_to_starts(counts: &mut [u32]) -> usize {
    let mut total = 0;
    for count in counts {
        total += std::mem::replace(count, total);
    }
    total as usize
}

pub struct Band {
    /// For each tile, its splats from near to far.
    pub columns: Vec<Vec<u32>>,
}

impl Band {
    pub fn sorted(chunks: &[Chunk], number: usize, width: u32) -> Self {
        let lists: Vec<&[Entry]> = chunks.iter().map(|chunk| chunk.bands.of(number)).collect();
        let entries = sorted_by_key(lists.concat());
        let count = (width as usize).div_ceil(TILE_WIDTH);
        let mut columns = vec![Vec::new(); count];
        for &Entry { splat, columns: [left, right], .. } in &entries {
            for column in &mut columns[usize::from(left)..=usize::from(right)] {
                column.push(splat);
            }
        }
        Self { columns }
    }
}

/// A stable radix sort, from the lowest digit up, of the bits in which the keys differ.
fn sorted_by_key(mut entries: Vec<Entry>) -> Vec<Entry> {
    if entries.len() < LEAST_FOR_RADIX {
        entries.sort_by_key(|entry| entry.key);
        return entries;
    }
    let keys = || entries.iter().map(|entry| entry.key);
    let least = keys().min().unwrap_or(0);
    let bits = (keys().max().unwrap_or(0) - least).checked_ilog2().map_or(0, |it| it + 1);
    let mut spare = entries.clone();
    for shift in (0..bits).step_by(DIGIT_BITS as usize) {
        let digit = |entry: &Entry| ((entry.key - least) >> shift) as usize % (1 << DIGIT_BITS);
        let mut starts = [0; 1 << DIGIT_BITS];
        entries.iter().for_each(|entry| starts[digit(entry)] += 1);
        counts_to_starts(&mut starts);
        for entry in &entries {
            let next = &mut starts[digit(entry)];
            spare[*next as usize] = *entry;
            *next += 1;
        }
        std::mem::swap(&mut entries, &mut spare);
    }
    entries
}
