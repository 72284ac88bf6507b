//! Binning: sorting a chunk's triangles by the bands of tiles that they touch.

use std::ops::Range;

use super::cull::{PixelBoxes, doubled_area};
use super::screen_vertex::ScreenVertex;
use super::triangle::{BACK_FACE, CUT, CutWeights, ScreenTriangle, canonical_order};
use crate::pipeline::plan::{Pass, SUBPIXEL_BITS};
use crate::simd::*;

pub const TILE_WIDTH: usize = 64;
pub const TILE_HEIGHT: usize = 32;

/// What one task made of a stretch of primitives. Chunks are drained in order, so the picture
/// cannot depend on which thread made which.
#[derive(Default)]
pub struct Chunk {
    pub number: u32,
    pub triangles: Vec<ScreenTriangle>,
    pub cuts: Vec<CutWeights>,
    pub counts: Counts,
    /// How many primitives it is made from.
    primitives: usize,
    /// Whether `triangles` was given room for all of those.
    has_grown: bool,
    /// Until they are sorted: for each triangle, the tiles that its box touches.
    reaches: Vec<TileBox>,
    /// The triangles of each band in `bands`, one band after another.
    entries: Vec<Entry>,
    band_ends: Vec<u32>,
    bands: Range<usize>,
}

/// First and last column, and first and last band.
pub type TileBox = [u16; 4];

/// Consecutive triangles whose boxes touch the same tiles.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub start: u32,
    pub end: u32,
    pub first_column: u16,
    pub last_column: u16,
}

/// What became of the source triangles.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub outside: u64,
    pub culled: u64,
    pub too_small: u64,
    pub drawn: u64,
    pub clipped: u64,
}

/// Where a triangle came from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub draw: u32,
    pub face: u32,
    pub is_back: bool,
}

impl Chunk {
    pub fn reset(&mut self, number: usize, primitives: usize) {
        self.primitives = primitives;
        self.number = number as u32;
        self.triangles.clear();
        self.cuts.clear();
        self.reaches = Vec::with_capacity(primitives);
        self.counts = Counts::default();
    }

    /// Makes room for triangles that have an area, lie in the picture and are in canonical order.
    #[inline(always)]
    pub fn append(&mut self, count: usize, draw: u32) -> (&mut [ScreenTriangle], &mut [TileBox]) {
        let first = self.triangles.len();
        if first + count > self.triangles.capacity() {
            // Growing by steps would copy and fault in several times the memory that is used.
            self.triangles.reserve(self.primitives);
            self.has_grown = true;
        }
        let blank = ScreenTriangle {
            corners: Default::default(),
            draw,
            face: 0,
            chunk: self.number,
            cut: 0,
        };
        self.triangles.extend((0..count).map(|_| blank));
        self.reaches.extend((0..count).map(|_| [0; 4]));
        (&mut self.triangles[first..], &mut self.reaches[first..])
    }

    /// Adds any triangle that could cover a sample, and says whether it could.
    pub fn offer(
        &mut self,
        pass: &Pass,
        corners: &[ScreenVertex; 3],
        weights: Option<CutWeights>,
        origin: Origin,
    ) -> bool {
        let (low, high) = pass.samples.rounding();
        let pixels = |[a, b, c]: [i32; 3], side: u32| {
            let first = (a.min(b).min(c) + low) >> SUBPIXEL_BITS;
            (first.max(0), ((a.max(b).max(c) + high) >> SUBPIXEL_BITS).min(side as i32 - 1))
        };
        let (left, right) = pixels(corners.map(|corner| corner.subpixel_x), pass.screen.width);
        let (top, bottom) = pixels(corners.map(|corner| corner.subpixel_y), pass.screen.height);
        let area = doubled_area(corners);
        if area == 0 || left > right || top > bottom {
            return false;
        }
        let order = canonical_order(corners, area > 0);
        let mut corners = order.map(|corner| corners[corner]);
        corners[0].tag |= BACK_FACE * u32::from(origin.is_back);
        let tile = |pixel: i32, side: usize| (pixel as usize / side) as u16;
        let reach = [
            tile(left, TILE_WIDTH),
            tile(right, TILE_WIDTH),
            tile(top, TILE_HEIGHT),
            tile(bottom, TILE_HEIGHT),
        ];
        self.triangles.push(ScreenTriangle {
            corners,
            draw: origin.draw,
            face: origin.face,
            chunk: self.number,
            cut: 0,
        });
        self.reaches.push(reach);
        if let (Some(weights), Some(pushed)) = (weights, self.triangles.last_mut()) {
            pushed.corners[1].tag |= CUT;
            pushed.cut = self.cuts.len() as u32;
            self.cuts.push(order.map(|corner| order.map(|source| weights[corner][source])));
        }
        true
    }

    /// A counting sort, which keeps the triangles' order within each band.
    pub fn sort_into_bands(&mut self) {
        // What is freed here serves the thread's next chunk, and is still in cache then.
        let reaches = std::mem::take(&mut self.reaches);
        if std::mem::take(&mut self.has_grown) {
            self.triangles.shrink_to_fit();
        }
        // Neighbouring triangles mostly share their tiles, so they are sorted as one entry.
        let mut unsorted = Vec::with_capacity(reaches.len());
        let (mut first, mut end, mut start) = (u16::MAX, 0, 0);
        for alike in reaches.chunk_by(|one, other| one == other) {
            let [first_column, last_column, top, bottom] = alike[0];
            let entry = Entry { start, end: start + alike.len() as u32, first_column, last_column };
            unsorted.extend((top..bottom + 1).map(|band| (band, entry)));
            (first, end, start) = (first.min(top), end.max(bottom + 1), entry.end);
        }
        self.bands = first.into()..end.into();
        self.band_ends.clear();
        self.band_ends.resize(self.bands.len(), 0);
        for (band, _) in &unsorted {
            self.band_ends[usize::from(band - first)] += 1;
        }
        let mut total = 0;
        for cursor in &mut self.band_ends {
            total += std::mem::replace(cursor, total);
        }
        self.entries.resize(unsorted.len(), Entry::default());
        for (band, entry) in &unsorted {
            let cursor = &mut self.band_ends[usize::from(band - first)];
            self.entries[*cursor as usize] = *entry;
            *cursor += 1;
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

/// The two halves of each lane's [`TileBox`].
#[inline(always)]
pub fn tile_boxes<S: Simd>(boxes: &PixelBoxes<S>) -> [[i32; LANES]; 2] {
    let (across, down) = (TILE_WIDTH.ilog2(), TILE_HEIGHT.ilog2());
    let (first, second) = if cfg!(target_endian = "little") { (0, 16) } else { (16, 0) };
    [
        *((boxes.left >> across) << first | (boxes.right >> across) << second),
        *((boxes.top >> down) << first | (boxes.bottom >> down) << second),
    ]
}
