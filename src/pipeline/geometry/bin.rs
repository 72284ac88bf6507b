//! Binning: sorting a chunk's triangles by the bands of tiles that they touch.

use std::ops::Range;

use super::cull::doubled_area;
use super::triangle::{BACK_FACE, CUT, CutWeights, ScreenTriangle, canonical_order};
use super::vertex::ScreenVertex;
use crate::pipeline::pass::Pass;
use crate::pipeline::samples::SUBPIXEL_BITS;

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
    /// For each triangle, the tiles that its box touches.
    reaches: Vec<TileBox>,
    /// The triangles of each band in `bands`, one band after another.
    entries: Vec<Entry>,
    band_ends: Vec<u32>,
    bands: Range<usize>,
}

/// First and last column, and first and last band.
pub type TileBox = [u16; 4];

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub triangle: u32,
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
    pub fn reset(&mut self, number: usize) {
        self.number = number as u32;
        self.triangles.clear();
        self.cuts.clear();
        self.reaches.clear();
        self.counts = Counts::default();
    }

    /// Adds a triangle that is known to have an area and to lie in the picture.
    #[inline(always)]
    pub fn push(
        &mut self,
        corners: &[ScreenVertex; 3],
        is_clockwise: bool,
        origin: Origin,
        reach: TileBox,
    ) -> [usize; 3] {
        let order = canonical_order(corners, is_clockwise);
        let mut corners = [corners[order[0]], corners[order[1]], corners[order[2]]];
        corners[0].tag |= BACK_FACE * u32::from(origin.is_back);
        self.triangles.push(ScreenTriangle {
            corners,
            draw: origin.draw,
            face: origin.face,
            chunk: self.number,
            cut: 0,
        });
        self.reaches.push(reach);
        order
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
        let order = self.push(corners, area > 0, origin, tile_box([left, right, top, bottom]));
        if let (Some(weights), Some(pushed)) = (weights, self.triangles.last_mut()) {
            pushed.corners[1].tag |= CUT;
            pushed.cut = self.cuts.len() as u32;
            self.cuts.push(order.map(|corner| order.map(|source| weights[corner][source])));
        }
        true
    }

    /// A counting sort, which keeps the triangles' order within each band.
    pub fn sort_into_bands(&mut self) {
        let first = self.reaches.iter().map(|reach| reach[2]).min().unwrap_or(0);
        let end = self.reaches.iter().map(|reach| reach[3] + 1).max().unwrap_or(0);
        self.bands = first.into()..end.into();
        let bands_of =
            |reach: &TileBox| usize::from(reach[2] - first)..usize::from(reach[3] - first) + 1;
        self.band_ends.clear();
        self.band_ends.resize(self.bands.len(), 0);
        for band in self.reaches.iter().flat_map(bands_of) {
            self.band_ends[band] += 1;
        }
        let mut total = 0;
        for cursor in &mut self.band_ends {
            total += std::mem::replace(cursor, total);
        }
        self.entries.resize(total as usize, Entry::default());
        for (triangle, reach) in (0..).zip(&self.reaches) {
            for cursor in &mut self.band_ends[bands_of(reach)] {
                self.entries[*cursor as usize] =
                    Entry { triangle, first_column: reach[0], last_column: reach[1] };
                *cursor += 1;
            }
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

#[inline(always)]
pub fn tile_box([left, right, top, bottom]: [i32; 4]) -> TileBox {
    let tile = |pixel: i32, side: usize| (pixel as usize / side) as u16;
    [
        tile(left, TILE_WIDTH),
        tile(right, TILE_WIDTH),
        tile(top, TILE_HEIGHT),
        tile(bottom, TILE_HEIGHT),
    ]
}
