//! The next few layers of each sample, sorted as they arrive: a k-buffer (Bavoil et al., 2007).
//!
//! Peeling one layer at a time draws each triangle once for every layer above it. This finds many
//! layers in one go, so that a deep pile costs in proportion to its depth.

use super::depth::{DepthBuffer, NO_TRIANGLE};
use super::tile::Tile;
use crate::simd::*;

/// Bounds a worker's memory, at eight bytes each.
const MOST_FRAGMENTS: usize = 1 << 20;

#[derive(Default)]
pub struct Stack {
    /// A whole tile's samples for each layer, nearest first.
    closeness: Vec<f32>,
    ids: Vec<u32>,
    /// For each sample, how many layers it has.
    heights: Vec<i32>,
    /// The most layers that a sample keeps.
    depth: usize,
    /// The layers that were handed out.
    taken: usize,
}

impl Stack {
    /// Makes room for `wanted` layers, or as many as memory allows.
    pub fn start(&mut self, tile: &Tile, wanted: usize) {
        let samples = tile.sample_count();
        self.depth = wanted.min(MOST_FRAGMENTS / samples);
        self.taken = 0;
        self.heights.clear();
        self.heights.resize(samples, 0);
        if self.ids.len() < self.depth * samples {
            self.closeness.resize(self.depth * samples, 0.0);
            self.ids.resize(self.depth * samples, 0);
        }
    }

    pub fn clear(&mut self) {
        self.taken = self.depth;
    }

    pub fn has_layers_left(&self) -> bool {
        self.taken < self.depth
    }

    /// Sorts a fragment in, which must lie before the last layer of a sample that is full. Once the
    /// sample is full, `floor` holds that layer.
    #[inline(always)]
    pub fn insert(&mut self, sample: usize, closeness: f32, id: u32, floor: &mut DepthBuffer) {
        let samples = self.heights.len();
        let height = self.depth.min(self.heights[sample] as usize + 1);
        self.heights[sample] = height as i32;
        let last = (height - 1) * samples + sample;
        // Triangles come nearly in order, so few fragments move.
        let mut slot = last;
        while let Some(above) = slot.checked_sub(samples) {
            let other = self.closeness[above];
            if other > closeness || (other == closeness && self.ids[above] < id) {
                break;
            }
            self.closeness[slot] = other;
            self.ids[slot] = self.ids[above];
            slot = above;
        }
        self.closeness[slot] = closeness;
        self.ids[slot] = id;
        if height == self.depth {
            floor.closeness[sample] = self.closeness[last];
            floor.ids[sample] = self.ids[last];
        }
    }

    /// Moves the next layer to `layer`, and says whether any sample has one.
    #[inline(always)]
    pub fn take<S: Simd>(&mut self, simd: S, tile: &Tile, layer: &mut DepthBuffer) -> bool {
        let first = self.taken * self.heights.len();
        let mut lanes_found = 0;
        for at in tile.sample_vectors::<S>() {
            let is_there = Ints::load(simd, &self.heights[at..]).simd_gt(self.taken as i32);
            let ids = Words::load(simd, &self.ids[first + at..]);
            layer.ids.store(at, is_there.select(ids, words(simd, NO_TRIANGLE)));
            layer.closeness.store(at, Floats::load(simd, &self.closeness[first + at..]));
            lanes_found |= bits(is_there);
        }
        self.taken += 1;
        lanes_found != 0
    }
}
