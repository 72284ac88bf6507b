//! Binning: sorting a chunk's triangles by the bands of tiles that they touch.

use std::ops::{AddAssign, Range};

use super::cull::{PixelBoxes, doubled_area};
use super::points::PointBins;
use super::screen_vertex::{Corner, Positions};
use super::triangle::{
    BACK_FACE, CUT, CanonicalOrder, CutWeights, ScreenTriangle, canonical_order,
};
use crate::pipeline::plan::{Pass, SUBPIXEL_BITS};
use crate::simd::*;

pub const TILE_WIDTH: usize = 64;
pub const TILE_HEIGHT: usize = 32;
pub const TILE_PIXELS: usize = TILE_WIDTH * TILE_HEIGHT;

/// What one task made of a stretch of primitives. Chunks are drained in order, so the picture
/// cannot depend on which thread made which.
#[derive(Default)]
pub struct Chunk {
    pub number: u32,
    pub triangles: Vec<ScreenTriangle>,
    pub cuts: Vec<CutWeights>,
    pub counts: Counts,
    /// Points are binned on their own, a draw at a time.
    pub points: Vec<PointBins>,
    pub(super) spare_points: Vec<Corner>,
    /// How many triangles it may well get.
    expected: usize,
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

/// A triangle of the chunk, and the tiles of a band that its box touches.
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
    pub occluded: u64,
    pub too_small: u64,
    pub drawn: u64,
    pub clipped: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, more: Self) {
        self.outside += more.outside;
        self.culled += more.culled;
        self.occluded += more.occluded;
        self.too_small += more.too_small;
        self.drawn += more.drawn;
        self.clipped += more.clipped;
    }
}

/// Where a triangle came from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub draw: u32,
    pub face: u32,
    pub is_back: bool,
}

impl Chunk {
    pub fn reset(&mut self, number: usize, expected: usize) {
        self.expected = expected;
        self.spare_points = self.points.drain(..).next().map_or(Vec::new(), |bins| bins.points);
        self.number = number as u32;
        self.triangles.clear();
        self.cuts.clear();
        self.reaches = Vec::with_capacity(expected);
        self.counts = Counts::default();
    }

    /// Adds one lane's triangle, which must have an area and lie in the picture.
    #[inline(always)]
    pub fn push(&mut self, draw: u32, face: u32, ready: &ReadyTriangles, lane: usize) {
        self.make_room(1);
        prefetch(self.triangles.as_ptr().wrapping_add(self.triangles.len() + 16));
        // Filled in place: a finished triangle would pass through the stack, and stall there.
        let blank =
            ScreenTriangle { corners: Default::default(), draw, face, chunk: self.number, cut: 0 };
        for (corner, ready) in self.triangles.push_mut(blank).corners.iter_mut().zip(&ready.corners)
        {
            *corner = ready[lane % MAX_LANES];
        }
        self.reaches.push(bytemuck::cast([ready.tiles[0][lane], ready.tiles[1][lane]]));
    }

    /// Growing by small steps would copy and fault in several times the memory that is used.
    #[inline(always)]
    fn make_room(&mut self, count: usize) {
        if self.triangles.len() + count > self.triangles.capacity() {
            self.triangles.reserve(self.expected.max(count));
            self.has_grown = true;
        }
    }

    /// Adds any triangle that could cover a sample, and says whether it could.
    pub fn offer(
        &mut self,
        pass: &Pass,
        corners: &[Corner; 3],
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
        corners[0].source |= BACK_FACE * u32::from(origin.is_back);
        let tile = |pixel: i32, side: usize| (pixel as usize / side) as u16;
        let reach = [
            tile(left, TILE_WIDTH),
            tile(right, TILE_WIDTH),
            tile(top, TILE_HEIGHT),
            tile(bottom, TILE_HEIGHT),
        ];
        self.make_room(1);
        self.triangles.push(ScreenTriangle {
            corners,
            draw: origin.draw,
            face: origin.face,
            chunk: self.number,
            cut: 0,
        });
        self.reaches.push(reach);
        if let (Some(weights), Some(pushed)) = (weights, self.triangles.last_mut()) {
            pushed.corners[1].source |= CUT;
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
        let first = reaches.iter().map(|[.., top, _]| usize::from(*top)).min().unwrap_or(0);
        let end = reaches.iter().map(|[.., bottom]| usize::from(*bottom) + 1).max().unwrap_or(0);
        self.bands = first..end;

        // First how many triangles start in each band, then where each starts, and last its end.
        self.band_ends.clear();
        self.band_ends.resize(self.bands.len() + 1, 0);
        let (mut opened, mut closed) = (0, 0u32);
        let mut closing = vec![0u32; self.band_ends.len()];
        for &[.., top, bottom] in &reaches {
            self.band_ends[usize::from(top) - first] += 1;
            closing[usize::from(bottom) + 1 - first] += 1;
        }
        let mut total = 0;
        for (cursor, closing) in self.band_ends.iter_mut().zip(closing) {
            (opened, closed) = (opened + *cursor, closed + closing);
            *cursor = total;
            total += opened - closed;
        }
        self.entries.resize(total as usize, Entry::default());
        for (triangle, &[first_column, last_column, top, bottom]) in (0..).zip(&reaches) {
            for cursor in
                &mut self.band_ends[usize::from(top) - first..usize::from(bottom) + 1 - first]
            {
                self.entries[*cursor as usize] = Entry { triangle, first_column, last_column };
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

/// A triangle for each lane, in canonical order, on its way to a chunk.
#[derive(Default)]
pub struct ReadyTriangles {
    corners: [Aligned<Corner, MAX_LANES>; 3],
    /// The two halves of each [`TileBox`].
    tiles: [Aligned<i32, MAX_LANES>; 2],
}

impl ReadyTriangles {
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        corners @ [a, b, c]: &[Positions<S>; 3],
        sources: [Words<S>; 3],
        [is_clockwise, is_back]: [Mask<S>; 2],
        boxes: &PixelBoxes<S>,
    ) {
        let order = CanonicalOrder::new(corners, is_clockwise);
        let (x, y) = (order.apply([a.x, b.x, c.x]), order.apply([a.y, b.y, c.y]));
        let closeness = order.apply([a.closeness, b.closeness, c.closeness]);
        let mut sources = order.apply(sources);
        sources[0] = is_back.select(sources[0] | BACK_FACE, sources[0]);
        for (corner, out) in self.corners.iter_mut().enumerate() {
            Positions { x: x[corner], y: y[corner], closeness: closeness[corner] }
                .store(sources[corner], &mut **out);
        }

        let (across, down) = (TILE_WIDTH.ilog2(), TILE_HEIGHT.ilog2());
        let (first, second) = if cfg!(target_endian = "little") { (0, 16) } else { (16, 0) };
        self.tiles[0].store(0, (boxes.left >> across) << first | (boxes.right >> across) << second);
        self.tiles[1].store(0, (boxes.top >> down) << first | (boxes.bottom >> down) << second);
    }
}
