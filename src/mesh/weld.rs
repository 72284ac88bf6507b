//! Finds positions that are equal, so that smoothing can cross seams and triangle soups.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::{ABSENT, GRAIN};
use crate::parallel;

/// Slots that are fetched together, so that their cache misses overlap.
const BATCH: usize = 64;

/// For each position, the first that equals it; `None` if all differ.
pub(super) fn first_equal(positions: &[[f32; 3]]) -> Option<Vec<u32>> {
    let table = Table::new(positions);
    let mut first = vec![0; positions.len()];
    let has_repeats = AtomicBool::new(false);
    parallel::for_each_chunk(&mut first, GRAIN, |start, slots| {
        let mut is_any_known = false;
        for (number, batch) in slots.chunks_mut(BATCH).enumerate() {
            is_any_known |= table.insert_batch(start + number * BATCH, batch);
        }
        has_repeats.fetch_or(is_any_known, Relaxed);
    });
    if !has_repeats.into_inner() {
        return None;
    }
    parallel::for_each_chunk(&mut first, 2 * GRAIN, |_, entries| {
        for entry in entries {
            *entry = table.slots[*entry as usize].load(Relaxed) & table.index_mask;
        }
    });
    Some(first)
}

/// A hash table that all threads share. Each slot ends up with the least index of its position,
/// so neither their order nor the seed shows in the result.
struct Table<'a> {
    positions: &'a [[f32; 3]],
    /// An index, and above it some bits of the hash, which spare most looks at the positions.
    slots: Vec<AtomicU32>,
    index_mask: u32,
    seed: u64,
}

impl<'a> Table<'a> {
    fn new(positions: &'a [[f32; 3]]) -> Self {
        let slot_count = positions.len() * 3 / 2 + 1;
        Self {
            positions,
            slots: parallel::collect(slot_count, 8 * GRAIN, |_| AtomicU32::new(ABSENT)),
            index_mask: (positions.len() as u32 + 1).next_power_of_two() - 1,
            seed: RandomState::new().hash_one(0),
        }
    }

    /// Fills in the slots of the positions from `start` on. Returns whether any was known.
    fn insert_batch(&self, start: usize, slots: &mut [u32]) -> bool {
        let mut entries = [0; BATCH];
        for ((slot, entry), index) in slots.iter_mut().zip(&mut entries).zip(start..) {
            let hash = hash(bits(self.positions[index]), self.seed);
            // Lemire's reduction to a range, which needs no division.
            *slot = (((hash >> 32) * self.slots.len() as u64) >> 32) as u32;
            *entry = hash as u32 & !self.index_mask | index as u32;
        }
        // Touching all slots first stands in for a prefetch, which has no safe, portable form.
        black_box(slots.iter().fold(0, |all, slot| all | self.slots[*slot as usize].load(Relaxed)));
        let mut is_any_known = false;
        for (slot, entry) in slots.iter_mut().zip(entries) {
            is_any_known |= self.insert(slot, entry);
        }
        is_any_known
    }

    /// Moves `slot` on to where the entry belongs. Returns whether its position was known.
    #[inline]
    fn insert(&self, slot: &mut u32, entry: u32) -> bool {
        let key = |entry: u32| bits(self.positions[(entry & self.index_mask) as usize]);
        loop {
            let place = &self.slots[*slot as usize];
            let mut holder = place.load(Relaxed);
            if holder == ABSENT {
                let claim = place.compare_exchange(ABSENT, entry, Relaxed, Relaxed);
                let Err(winner) = claim else { return false };
                holder = winner;
            }
            if (holder ^ entry) & !self.index_mask == 0 && key(holder) == key(entry) {
                if entry < holder {
                    place.fetch_min(entry, Relaxed);
                }
                return true;
            }
            *slot = if *slot as usize + 1 == self.slots.len() { 0 } else { *slot + 1 };
        }
    }
}

fn bits(position: [f32; 3]) -> [u32; 3] {
    // Adding zero turns −0 into 0.
    position.map(|number| (number + 0.0).to_bits())
}

/// Folded multiplication, as in wyhash. The seed keeps a file from being made to collide.
fn hash(bits: [u32; 3], seed: u64) -> u64 {
    let [x, y, z] = bits;
    let mix = |word: u64| {
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    mix(mix((u64::from(x) << 32 | u64::from(y)) ^ seed) ^ u64::from(z))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_position_finds_its_first_occurrence() {
        let point =
            |at: u32| [(at % 997) as f32, (at % 31) as f32, if at < 9 { -0.0 } else { 0.0 }];
        let period = 997 * 31;
        let positions = (0..100_000).map(point).collect::<Vec<_>>();
        assert_eq!(first_equal(&positions), Some((0..100_000).map(|at| at % period).collect()));
        assert_eq!(first_equal(&positions[..period as usize]), None);
    }
}
