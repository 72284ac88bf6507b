//! Binning: a chunk collects triangles, clusters and points, with the tiles that each touches.

use std::ops::AddAssign;

use super::bands::{BandIndex, TILE_HEIGHT, TILE_WIDTH, TileBox, tile_box};
use super::clusters::BinnedCluster;
use super::cull::{PixelBoxes, doubled_area};
use super::points::PointBins;
use super::screen_vertex::Corner;
use super::triangle::{BACK_FACE, CUT, CutWeights, ReadyCorners, ScreenTriangle, canonical_order};
use crate::pipeline::plan::{Pass, SUBPIXEL_BITS};
use crate::simd::*;

/// What one task made of its pieces. Chunks are drained in order, so the picture cannot depend on
/// which thread made which.
#[derive(Default)]
pub struct Chunk {
    pub number: u32,
    pub triangles: Vec<ScreenTriangle>,
    pub triangle_bands: BandIndex,
    /// Whether some of those came from clusters, and so are not in scene order.
    pub has_shuffled_faces: bool,
    pub cuts: Vec<CutWeights>,
    pub clusters: Vec<BinnedCluster>,
    pub cluster_bands: BandIndex,
    /// Points are binned on their own, a draw at a time.
    pub points: Vec<PointBins>,
    pub counts: Counts,
    pub(super) spare_points: Vec<Corner>,
    /// How many triangles it may well get.
    expected: usize,
    /// Whether `triangles` was given room for all of those.
    has_grown: bool,
    /// Until they are sorted: for each triangle, the tiles that its box touches.
    reaches: Vec<TileBox>,
}

/// What became of the source triangles.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub outside: u64,
    pub culled: u64,
    pub occluded: u64,
    pub too_small: u64,
    pub drawn: u64,
    /// Those that are left to the tiles to decide on.
    pub in_clusters: u64,
    /// Each of these is in one of the counts above too.
    pub clipped: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, more: Self) {
        self.outside += more.outside;
        self.culled += more.culled;
        self.occluded += more.occluded;
        self.too_small += more.too_small;
        self.drawn += more.drawn;
        self.in_clusters += more.in_clusters;
        self.clipped += more.clipped;
    }
}

impl Counts {
    /// Shares out the triangles in clusters by what the tiles counted. A cluster can be hidden in
    /// one tile and seen in the next, so the occluded ones are an estimate.
    pub fn settled(mut self, in_tiles: Self) -> Self {
        let undecided = std::mem::take(&mut self.in_clusters) - in_tiles.drawn - in_tiles.culled;
        let occluded = in_tiles.occluded.min(undecided);
        self += Self { occluded, too_small: undecided - occluded, ..in_tiles };
        self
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
        self.has_shuffled_faces = false;
        self.cuts.clear();
        self.clusters.clear();
        self.reaches = Vec::with_capacity(expected);
        self.counts = Counts::default();
    }

    /// Adds one lane's triangle, which must have an area and lie in the picture.
    #[inline(always)]
    pub fn push(&mut self, draw: u32, face: u32, ready: &ReadyTriangles, lane: usize) {
        self.make_room();
        prefetch(self.triangles.as_ptr().wrapping_add(self.triangles.len() + 16));
        ready.corners.push_onto(&mut self.triangles, lane, draw, face);
        self.reaches.push(bytemuck::cast([ready.tiles[0][lane], ready.tiles[1][lane]]));
    }

    /// Growing by small steps would copy and fault in several times the memory that is used.
    #[inline(always)]
    fn make_room(&mut self) {
        if self.triangles.len() == self.triangles.capacity() {
            self.triangles.reserve(self.expected.max(1));
            self.has_grown = true;
        }
    }

    /// Adds a triangle that was cut from its source, if it could cover a sample, and says so.
    pub fn offer(
        &mut self,
        pass: &Pass,
        corners: &[Corner; 3],
        weights: CutWeights,
        origin: Origin,
    ) -> bool {
        let (low, high) = pass.samples.rounding();
        let pixels = |[a, b, c]: [i32; 3], side: u32| {
            let first = (a.min(b).min(c) + low) >> SUBPIXEL_BITS;
            let last = (a.max(b).max(c) + high) >> SUBPIXEL_BITS;
            [first.max(0), last.min(side as i32 - 1)]
        };
        let [left, right] = pixels(corners.map(|corner| corner.subpixel_x), pass.screen.width);
        let [top, bottom] = pixels(corners.map(|corner| corner.subpixel_y), pass.screen.height);
        let area = doubled_area(corners);
        if area == 0 || left > right || top > bottom {
            return false;
        }
        let order = canonical_order(corners, area > 0);
        let mut corners = order.map(|corner| corners[corner]);
        corners[0].source |= BACK_FACE * u32::from(origin.is_back);
        corners[1].source |= CUT;
        self.make_room();
        self.triangles.push(ScreenTriangle {
            corners,
            draw: origin.draw,
            face: origin.face,
            chunk: self.number,
            cut: self.cuts.len() as u32,
        });
        self.cuts.push(order.map(|corner| order.map(|source| weights[corner][source])));
        self.reaches.push(tile_box([left, right, top, bottom].map(|pixel| pixel as u16)));
        true
    }

    pub fn sort_into_bands(&mut self) {
        // What is freed here serves the thread's next chunk, and is still in cache then.
        let mut reaches = std::mem::take(&mut self.reaches);
        if std::mem::take(&mut self.has_grown) {
            self.triangles.shrink_to_fit();
        }
        self.triangle_bands.sort(&reaches);
        reaches.clear();
        reaches.extend(self.clusters.iter().map(|cluster| tile_box(cluster.pixels)));
        self.cluster_bands.sort(&reaches);
    }
}

/// A triangle for each lane, on its way to a chunk.
#[derive(Default)]
pub struct ReadyTriangles {
    pub corners: ReadyCorners,
    /// The two halves of each [`TileBox`].
    tiles: [Aligned<i32, MAX_LANES>; 2],
}

impl ReadyTriangles {
    #[inline(always)]
    pub fn set_boxes<S: Simd>(&mut self, boxes: &PixelBoxes<S>) {
        let across = TILE_WIDTH.ilog2();
        let down = TILE_HEIGHT.ilog2();
        self.tiles[0].store(0, in_memory_order(boxes.left >> across, boxes.right >> across));
        self.tiles[1].store(0, in_memory_order(boxes.top >> down, boxes.bottom >> down));
    }
}

/// Two numbers of 16 bits, of which `first` is stored first.
#[inline(always)]
fn in_memory_order<S: Simd>(first: Ints<S>, second: Ints<S>) -> Ints<S> {
    if cfg!(target_endian = "little") { first | second << 16 } else { first << 16 | second }
}
