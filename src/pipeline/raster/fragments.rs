//! The fragments of a dense tile, listed triangle by triangle as they are drawn.
//!
//! Under antialiasing small triangles share most pixels, so that patches would be half empty and
//! runs a fragment long. In this order, vectors are full and each triangle is set up once.

use std::ops::Range;

use super::depth::{DepthBuffer, TILE_SAMPLES};
use crate::pipeline::geometry::TILE_PIXELS;
use crate::simd::*;

/// A fragment is one word. From the lowest bit up: its pixel, the first sample that shows it, how
/// many more do, and its triangle's id.
const FIRST_SHIFT: u32 = TILE_PIXELS.ilog2();
const COUNT_SHIFT: u32 = FIRST_SHIFT + 3;
const ID_SHIFT: u32 = COUNT_SHIFT + 3;
pub const MOST_IDS: usize = 1 << (u32::BITS - ID_SHIFT);

/// In the list. No more than half as many can show at once.
const ROOM: usize = 2 * TILE_SAMPLES;

#[derive(Default)]
pub struct Fragments {
    words: Vec<u32>,
    len: usize,
}

/// Takes the fragments that may show.
pub(super) struct Entrants<'a> {
    words: &'a mut [u32; ROOM],
    len: &'a mut usize,
}

impl Entrants<'_> {
    /// Without a branch, which could not be predicted.
    #[inline(always)]
    pub fn add_if(&mut self, may_show: bool, id: u32, pixel: usize) {
        self.words[*self.len % ROOM] = (id << ID_SHIFT) + pixel as u32;
        *self.len += usize::from(may_show);
    }
}

impl Fragments {
    pub(super) fn clear(&mut self) {
        self.len = 0;
        if self.words.is_empty() {
            self.words = vec![0; ROOM];
        }
    }

    /// Lets `draw` add as many fragments as a tile has pixels.
    #[inline(always)]
    pub(super) fn extend<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        depth: &mut DepthBuffer,
        draw: impl FnOnce(&mut DepthBuffer, Entrants),
    ) {
        if self.len + TILE_PIXELS + MAX_LANES > ROOM {
            drop_hidden::<S, SAMPLES>(simd, self, depth);
        }
        // A copy can stay in a register.
        let mut len = self.len;
        draw(depth, Entrants { words: &mut self.words.as_chunks_mut().0[0], len: &mut len });
        self.len = len;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn id(&self, number: usize) -> usize {
        (self.words[number] >> ID_SHIFT) as usize
    }

    /// The numbers of the fragments from `first` on whose ids are below `end_id`.
    pub fn up_to_id(&self, first: usize, end_id: usize) -> Range<usize> {
        let is_below = |word: &u32| ((word >> ID_SHIFT) as usize) < end_id;
        first..first + self.words[first..self.len].partition_point(is_below)
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: usize) -> FragmentLanes<S> {
        FragmentLanes(Words::load(simd, &self.words[first..]))
    }
}

/// Keeps the fragments that still show, and notes which samples show them.
#[simd]
pub(super) fn drop_hidden<S: Simd, const SAMPLES: usize>(
    simd: S,
    fragments: &mut Fragments,
    depth: &DepthBuffer,
) {
    let (shown, mut kept): (&[f32], _) = (bytemuck::cast_slice(&*depth.ids), 0);
    let Fragments { words: list, len } = fragments;
    for at in vector_offsets::<S>(*len) {
        let entrants = FragmentLanes(Words::load(simd, &list[at..]));
        let (ids, pixels) = (entrants.ids(), entrants.pixels());
        let (mut count, mut first) = (ints(simd, 0), ints(simd, 0));
        let mut is_unseen = ints(simd, -1);
        for four in (0..SAMPLES as u32).step_by(4) {
            for shown in &gather_fours_at(shown, (pixels << SAMPLES.ilog2()) + four) {
                let shows = shown.bitcast::<Words<S>>().simd_eq(ids).ones(simd);
                is_unseen &= !shows;
                (count, first) = (count - shows, first - is_unseen);
            }
        }
        let samples: Words<S> = ((count - 1) << COUNT_SHIFT | first << FIRST_SHIFT).bitcast();
        let lanes = first_lanes::<S>(*len - at) & bits(count.simd_gt(0));
        (ids << ID_SHIFT | samples | pixels).compress(lanes).store(&mut list[kept..]);
        kept += lanes.count_ones() as usize;
    }
    *len = kept;
}

/// A vector of fragments.
#[derive(Clone, Copy)]
pub struct FragmentLanes<S: Simd>(Words<S>);

impl<S: Simd> FragmentLanes<S> {
    #[inline(always)]
    pub fn ids(self) -> Words<S> {
        self.0 >> ID_SHIFT
    }

    /// Offsets in the tile.
    #[inline(always)]
    pub fn pixels(self) -> Words<S> {
        self.0 & (TILE_PIXELS as u32 - 1)
    }

    #[inline(always)]
    pub fn first_samples(self) -> Words<S> {
        self.0 >> FIRST_SHIFT & 7
    }

    #[inline(always)]
    pub fn sample_counts(self) -> Ints<S> {
        ((self.0 >> COUNT_SHIFT & 7) + 1).bitcast()
    }
}
