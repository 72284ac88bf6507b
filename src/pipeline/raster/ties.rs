//! A depth buffer for triangles that are not in scene order.
//!
//! Order matters only where two triangles are equally near, which is rare. So the plain depth test
//! runs, each tie is noted, and the notes are settled afterwards.

use super::depth::{DepthBuffer, TILE_SAMPLES, in_bounds};
use super::target::{SampleTarget, Target};
use crate::simd::*;

/// A triangle that came exactly as close as a sample's own.
pub struct Tie {
    sample: usize,
    closeness: f32,
    id: u32,
}

pub struct TieWatch<'a> {
    depth: &'a mut DepthBuffer,
    ties: Vec<Tie>,
}

impl<'a> TieWatch<'a> {
    pub fn new(depth: &'a mut DepthBuffer) -> Self {
        Self { depth, ties: Vec::new() }
    }

    /// Gives each tie that still stands to the triangle of the lower rank.
    pub fn settle(&mut self, rank: impl Fn(u32) -> Option<u64>) {
        for Tie { sample, closeness, id } in self.ties.drain(..) {
            let own = &mut self.depth.ids[sample];
            if self.depth.closeness[sample] == closeness && rank(id) < rank(*own) {
                *own = id;
            }
        }
    }

    /// `offered` is NaN where the triangle does not cover a sample.
    #[cold]
    fn note(&mut self, first: usize, offered: &[f32], id: u32) {
        for (sample, &closeness) in (first..).zip(offered) {
            if closeness == self.depth.closeness[sample] {
                self.ties.push(Tie { sample, closeness, id });
            }
        }
    }
}

impl Target for TieWatch<'_> {
    const TAKES_SINGLE_SAMPLES: bool = true;

    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32) {
        let simd = closeness.simd;
        let old = self.depth.closeness.load(simd, in_bounds::<S>(at));
        if (covered & closeness.simd_eq(old)).any_true() {
            let mut offered = [0.0; MAX_LANES];
            covered.select(closeness, floats(simd, f32::NAN)).store(&mut offered);
            self.note(in_bounds::<S>(at), &offered[..S::LANES], id);
        }
        self.depth.offer(at, covered, closeness, id);
    }

    #[inline(always)]
    fn offer_sample(&mut self, at: usize, closeness: f32, id: u32) {
        let at = at % TILE_SAMPLES;
        let old = self.depth.closeness[at];
        if closeness == old {
            self.note(at, &[closeness], id);
        }
        let old_id = &mut self.depth.ids[at];
        *old_id = std::hint::select_unpredictable(closeness > old, id, *old_id);
        self.depth.closeness[at] = if closeness > old { closeness } else { old };
    }
}

impl SampleTarget for TieWatch<'_> {
    #[inline(always)]
    fn offer_four<S: Simd>(&mut self, four: usize, closeness: Four<S>, id: u32) {
        let four = four % (TILE_SAMPLES / 4);
        if closeness.equals_any(&self.depth.closeness.as_chunks().0[four]) {
            self.note(4 * four, &closeness.to_array(), id);
        }
        self.depth.offer_four(four, closeness, id);
    }
}
