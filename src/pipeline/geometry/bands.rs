//! Sorting a chunk's triangles or clusters by the bands of tiles that they touch.

use std::ops::Range;

pub const TILE_WIDTH: usize = 64;
pub const TILE_HEIGHT: usize = 32;
pub const TILE_PIXELS: usize = TILE_WIDTH * TILE_HEIGHT;

/// First and last column, and first and last band.
pub type TileBox = [u16; 4];

/// From the first and last column and row of pixels.
#[inline(always)]
pub fn tile_box([left, right, top, bottom]: [u16; 4]) -> TileBox {
    const WIDTH: u16 = TILE_WIDTH as u16;
    const HEIGHT: u16 = TILE_HEIGHT as u16;
    [left / WIDTH, right / WIDTH, top / HEIGHT, bottom / HEIGHT]
}

/// One of the chunk's items, and the tiles of a band that its box touches.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub item: u32,
    pub first_column: u16,
    pub last_column: u16,
}

#[derive(Default)]
pub struct BandIndex {
    /// The entries of each band in `bands`, one band after another.
    entries: Vec<Entry>,
    band_ends: Vec<u32>,
    bands: Range<usize>,
}

impl BandIndex {
    /// A counting sort, which keeps the items' order within each band.
    pub fn sort(&mut self, reaches: &[TileBox]) {
        let mut first = u16::MAX;
        let mut last = 0;
        for &[.., top, bottom] in reaches {
            first = first.min(top);
            last = last.max(bottom);
        }
        let first = usize::from(first);
        self.bands = first..usize::from(last) + 1;

        // First how many items each band has, then where they start, and last where they end.
        self.band_ends.clear();
        self.band_ends.resize(self.bands.len(), 0);
        let cursors = &mut self.band_ends[..];
        for &[.., top, bottom] in reaches {
            for_each_band(top, bottom, |band| cursors[band - first] += 1);
        }
        let mut total = 0;
        for cursor in cursors.iter_mut() {
            total += std::mem::replace(cursor, total);
        }
        self.entries.resize(total as usize, Entry::default());
        let entries = &mut self.entries[..];
        for (item, &[first_column, last_column, top, bottom]) in (0..).zip(reaches) {
            for_each_band(top, bottom, |band| {
                let cursor = &mut cursors[band - first];
                entries[*cursor as usize] = Entry { item, first_column, last_column };
                *cursor += 1;
            });
        }
    }

    pub fn band(&self, band: usize) -> &[Entry] {
        if !self.bands.contains(&band) {
            return &[];
        }
        let band = band - self.bands.start;
        let start = band.checked_sub(1).map_or(0, |before| self.band_ends[before]);
        &self.entries[start as usize..self.band_ends[band] as usize]
    }
}

/// Most items lie in one band, and then never enter the loop.
#[inline(always)]
fn for_each_band(top: u16, bottom: u16, mut visit: impl FnMut(usize)) {
    let mut band = usize::from(top);
    visit(band);
    while band < usize::from(bottom) {
        band += 1;
        visit(band);
    }
}
