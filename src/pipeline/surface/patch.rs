//! Patches: fragments of one draw within one block, at most one to a pixel.

use std::hint::select_unpredictable;

use crate::pipeline::geometry::TILE_PIXELS;
use crate::simd::*;

#[derive(Clone, Copy)]
pub struct Patch {
    pub draw: u32,
    /// Where its own start among the [`Details`]. A plain patch has none, and this is its id.
    details: u32,
    /// The offset of its first lane in the tile.
    pub at: u16,
    pub lanes: u16,
    /// The offset of its fragments in the batch, once it is packed.
    pub place: u16,
    /// Whether each of its fragments has all samples of its pixel.
    pub is_whole: bool,
    /// Whether one triangle has all samples of the block, as within any large triangle.
    is_plain: bool,
}

impl Patch {
    /// A patch of the first draw, whose fragments need not be whole.
    #[inline(always)]
    pub fn new(at: usize, lanes: u16, details: u32) -> Self {
        Self { draw: 0, details, at: at as u16, lanes, place: 0, is_whole: false, is_plain: false }
    }

    #[inline(always)]
    pub fn plain<S: Simd>(at: usize, id: u32) -> Self {
        Self { is_whole: true, is_plain: true, ..Self::new(at, all_lanes::<S>(), id) }
    }

    #[inline(always)]
    pub fn of_draw(self, draw: u32) -> Self {
        Self { draw, ..self }
    }

    /// The one triangle of a plain patch.
    #[inline(always)]
    pub fn plain_id(&self) -> Option<u32> {
        self.is_plain.then_some(self.details)
    }

    #[inline(always)]
    pub fn fragment_count(&self) -> usize {
        self.lanes.count_ones() as usize
    }

    /// The lanes that it takes in a batch: all, if it is so full that it may as well stay in place.
    #[inline(always)]
    pub fn kept_lanes<S: Simd>(&self) -> u16 {
        let is_full = self.fragment_count() >= S::LANES * 3 / 4;
        select_unpredictable(is_full, all_lanes::<S>(), self.lanes)
    }
}

/// For each patch that is not plain, a vector of triangle ids and a vector of payload: for pixels,
/// a bit for each sample that shows the fragment; for samples, their closeness.
#[derive(Default)]
pub struct Details {
    words: Vec<u32>,
    len: usize,
}

impl Details {
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, ids: Words<S>, payload: Words<S>) -> u32 {
        let start = self.len;
        self.len += 2 * S::LANES;
        if self.len > self.words.len() {
            self.grow();
        }
        let own = &mut self.words[start..start + 2 * S::LANES];
        ids.store(own);
        payload.store(&mut own[S::LANES..]);
        start as u32
    }

    #[cold]
    fn grow(&mut self) {
        self.words.resize(2 * self.len.max(TILE_PIXELS), 0);
    }

    #[inline(always)]
    pub fn ids<S: Simd>(&self, simd: S, patch: &Patch) -> Words<S> {
        Words::load(simd, &self.words[patch.details as usize..])
    }

    #[inline(always)]
    pub fn first_id(&self, patch: &Patch) -> u32 {
        self.words[(patch.details + patch.lanes.trailing_zeros()) as usize]
    }

    #[inline(always)]
    pub fn payload<S: Simd>(&self, simd: S, patch: &Patch) -> Words<S> {
        Words::load(simd, &self.words[patch.details as usize + S::LANES..])
    }
}

/// Sorted by draw, and each draw's plain patches come first.
#[derive(Default)]
pub struct Patches {
    pub list: Vec<Patch>,
    pub details: Details,
}

impl Patches {
    pub fn clear(&mut self) {
        self.list.clear();
        self.details.len = 0;
    }
}
