//! Finding the distinct triangles of a batch, and which of them each lane shows.

use super::triangles::{CAPACITY, MOST_VECTORS, Row, Triangles};
use crate::simd::*;

/// A triangle's number is its place among the batch's [`Triangles`].
#[derive(Default)]
pub struct Numbering {
    /// For each id of the tile: a claim while a batch is numbered, and then its number.
    by_id: Vec<u32>,
    /// Each id of the batch, at least once.
    candidates: Row<u32>,
    /// The number of each plain vector, and of each lane of the vectors that follow those.
    pub of_plain: [u8; MOST_VECTORS],
    pub of_lanes: Row<u32>,
}

/// The ids of a batch: one for each plain vector, and then one for each lane.
#[derive(Clone, Copy)]
pub struct BatchIds<'a> {
    pub plain: &'a [u32],
    pub mixed: &'a [u32],
    /// All are less.
    pub end: usize,
}

impl Numbering {
    /// Every candidate claims its triangle, and the last claim stands. Unlike a search among the
    /// triangles that are known already, that has no step which waits for the one before.
    #[inline(always)]
    pub fn number<S: Simd>(&mut self, simd: S, ids: BatchIds, triangles: &mut Triangles) {
        if self.by_id.len() < ids.end {
            self.by_id.resize(ids.end, 0);
        }
        let count = self.list_candidates(simd, ids);
        let by_id = &mut self.by_id[..];
        for (claim, id) in (0..).zip(&self.candidates[..count]) {
            by_id[*id as usize] = claim;
        }
        triangles.clear();
        for at in vector_offsets::<S>(count.min(CAPACITY)) {
            let candidates = self.candidates.load(simd, at);
            let claims: Ints<S> = gather(bytemuck::cast_slice(by_id), candidates).bitcast();
            let stands = claims.simd_eq(lane_numbers(simd) + at as i32);
            triangles.add(bits(stands) & first_lanes::<S>(count - at), candidates);
        }

        for (number, id) in (0..).zip(triangles.ids()) {
            by_id[*id as usize] = number;
        }
        for (number, id) in self.of_plain.iter_mut().zip(ids.plain) {
            *number = by_id[*id as usize] as u8;
        }
        let mixed_from = ids.plain.len() * S::LANES;
        for at in vector_offsets::<S>(ids.mixed.len()) {
            let numbers = gather(bytemuck::cast_slice(by_id), Words::load(simd, &ids.mixed[at..]));
            self.of_lanes.store(mixed_from + at, numbers.bitcast::<Words<S>>());
        }
    }

    /// Leaves out the lanes that repeat one of the two before them, which in a block are the pixels
    /// above and to the left. Returns how many are left.
    #[inline(always)]
    fn list_candidates<S: Simd>(&mut self, simd: S, ids: BatchIds) -> usize {
        let mut count = 0;
        for id in ids.plain {
            self.candidates[count] = *id;
            count += 1;
        }
        let one_before = (lane_numbers(simd) - 1).max(0).bitcast();
        let two_before = (lane_numbers(simd) - 2).max(0).bitcast();
        for ids in ids.mixed.chunks_exact(S::LANES) {
            let ids = Words::load(simd, ids);
            let is_new =
                ids.simd_ne(ids.permute(one_before)) & ids.simd_ne(ids.permute(two_before));
            let lanes = bits(is_new) | 1;
            self.candidates.store(count, ids.compress(lanes));
            count += lanes.count_ones() as usize;
        }
        count
    }
}
