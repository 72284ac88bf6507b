//! The fragments of a tile of small triangles, sorted by triangle.
//!
//! Under antialiasing such triangles share most pixels, so that patches are half empty and runs
//! are a fragment long. In this order, vectors are full and each triangle is set up once.

use std::ops::Range;

use super::batch::Batch;
use super::patch::by_sample;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS};
use crate::pipeline::raster::{NO_TRIANGLE, SampleRow, TILE_SAMPLES, Tile};
use crate::simd::*;

/// A fragment is one word. From the lowest bit up: its slot, how many more samples than one show
/// it, and its triangle's id.
const SLOT_BITS: u32 = TILE_SAMPLES.ilog2();
const ID_SHIFT: u32 = SLOT_BITS + 3;

/// A tile of fewer triangles than this has long runs as it is.
const FEWEST: usize = 64;

#[derive(Default)]
pub struct Fragments {
    /// Both have room for a vector to start at any fragment.
    unsorted: Vec<u32>,
    sorted: Vec<u32>,
    /// For each unsorted fragment, how many of its triangle's come before it.
    ranks: Vec<u16>,
    /// For each id, where its fragments start; and where the last one's end.
    starts: Vec<u16>,
    /// For each row, a bit for each vector of pixels that has any.
    pub occupied: [u8; TILE_HEIGHT],
}

/// A vector of fragments.
#[derive(Clone, Copy)]
pub struct FragmentLanes<S: Simd>(Words<S>);

impl<S: Simd> FragmentLanes<S> {
    /// Each vector of pixels has a vector of slots for each sample. A fragment's is that of the
    /// first sample that shows it.
    #[inline(always)]
    pub fn slots(self) -> Words<S> {
        self.0 & (TILE_SAMPLES as u32 - 1)
    }

    #[inline(always)]
    pub fn sample_counts(self) -> Ints<S> {
        ((self.0 >> SLOT_BITS & 7) + 1).bitcast()
    }
}

impl Fragments {
    pub fn suit(tile: &Tile) -> bool {
        tile.pass.samples.count() > 1
            && (FEWEST..=1 << (u32::BITS - ID_SHIFT)).contains(&tile.triangles.len())
    }

    /// Makes a fragment of each triangle in each pixel.
    #[inline(always)]
    pub fn collect<S: Simd>(&mut self, simd: S, tile: &Tile, ids: &SampleRow<u32>) {
        let room = TILE_WIDTH * TILE_HEIGHT * tile.pass.samples.count() + MAX_LANES;
        self.unsorted.resize(room, 0);
        self.sorted.resize(room, 0);
        self.ranks.resize(room, 0);
        let len = match tile.pass.samples.count() {
            4 => list::<S, 4>(simd, tile, ids, self),
            _ => list::<S, 8>(simd, tile, ids, self),
        };
        self.sort(len, tile.triangles.len());
    }

    /// A counting sort. Neighbours often wait for the same counter, so only its first round counts.
    #[inline(never)]
    fn sort(&mut self, len: usize, triangles: usize) {
        self.starts.clear();
        self.starts.resize(triangles + 1, 0);
        let (unsorted, ranks) = (&self.unsorted[..len], &mut self.ranks[..len]);
        let (sorted, starts) = (&mut self.sorted[..], &mut self.starts[..]);
        for (fragment, rank) in unsorted.iter().zip(&mut *ranks) {
            let count = &mut starts[(fragment >> ID_SHIFT) as usize];
            *rank = std::mem::replace(count, *count + 1);
        }
        let mut total = 0;
        for start in starts.iter_mut() {
            total += std::mem::replace(start, total);
        }
        for (fragment, rank) in unsorted.iter().zip(&*ranks) {
            sorted[usize::from(starts[(fragment >> ID_SHIFT) as usize] + rank)] = *fragment;
        }
    }

    /// The numbers of the fragments that some triangles have.
    pub fn of(&self, ids: Range<usize>) -> Range<usize> {
        self.starts[ids.start].into()..self.starts[ids.end].into()
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: usize) -> FragmentLanes<S> {
        FragmentLanes(Words::load(simd, &self.sorted[first..]))
    }

    /// Fills a batch with fragments of one draw, which must fit.
    #[inline(always)]
    pub fn pack<S: Simd>(&self, simd: S, batch: &mut Batch, tile: &Tile, numbers: Range<usize>) {
        let center = |pixels: usize| pixels as i32 * SUBPIXELS + SUBPIXELS / 2;
        let (left, top, shift) = (center(tile.x), center(tile.y), tile.pass.samples.shift);
        let last_lane = S::LANES as u32 - 1;
        for at in vector_offsets::<S>(numbers.len()) {
            let fragments = self.load(simd, numbers.start + at);
            let slots = fragments.slots();
            let pixels: Ints<S> = (slots >> shift & !last_lane | slots & last_lane).bitcast();
            let x = ((pixels & (TILE_WIDTH as i32 - 1)) << SUBPIXEL_BITS) + left;
            let y = (pixels >> TILE_WIDTH.ilog2() << SUBPIXEL_BITS) + top;
            batch.put(at, to_floats(x), to_floats(y), fragments.0 >> ID_SHIFT);
        }
        batch.close(simd, tile, numbers.len());
    }
}

/// Writes the fragments in the order of their slots, and returns how many there are.
#[simd]
fn list<S: Simd, const SAMPLES: usize>(
    simd: S,
    tile: &Tile,
    ids: &SampleRow<u32>,
    fragments: &mut Fragments,
) -> usize {
    let (out, occupied, mut len) = (&mut fragments.unsorted[..], &mut fragments.occupied, 0);
    occupied.fill(0);
    for at in vector_offsets::<S>(tile.height.min(TILE_HEIGHT) * TILE_WIDTH) {
        let by_sample = by_sample::<S, SAMPLES>(simd, &ids[at * SAMPLES..][..S::LANES * SAMPLES]);
        let mut common = by_sample[0];
        for ids in &by_sample {
            common &= *ids;
        }
        if common.simd_eq(NO_TRIANGLE).all_true() {
            continue;
        }
        occupied[at / TILE_WIDTH] |= 1 << (at % TILE_WIDTH / S::LANES);
        let slots = (lane_numbers(simd) + (at * SAMPLES) as i32).bitcast::<Words<S>>();
        for sample in 0..SAMPLES {
            let ids = by_sample[sample];
            let mut fragments = ids << ID_SHIFT | (slots + (sample * S::LANES) as u32);
            let mut is_spent = ids.simd_eq(NO_TRIANGLE);
            for (other, others) in by_sample.iter().enumerate() {
                if other < sample {
                    is_spent = is_spent | others.simd_eq(ids);
                } else if other > sample {
                    fragments +=
                        others.simd_eq(ids).ones(simd).bitcast::<Words<S>>() & 1 << SLOT_BITS;
                }
            }
            let lanes = all_lanes::<S>() & !bits(is_spent);
            fragments.compress(lanes).store(&mut out[len..]);
            len += lanes.count_ones() as usize;
        }
    }
    len
}
