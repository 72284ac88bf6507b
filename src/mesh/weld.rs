//! Finds positions that are equal, so that smoothing can cross seams and triangle soups.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::{ABSENT, GRAIN};

/// Slots that are fetched together, so that their cache misses overlap.
const BATCH: usize = 64;

/// For each position, the first that equals it; `None` if all differ.
pub(super) fn first_equal(positions: &[[f32; 3]]) -> Option<Vec<u32>> {
    let table = Table::new(positions);
    let mut first = vec![0; positions.len()];
    let batches = first.par_chunks_mut(BATCH).enumerate().with_min_len(GRAIN / BATCH);
    let repeats = batches.map(|(batch, slots)| table.insert_batch(batch * BATCH, slots));
    if !repeats.reduce(|| false, |a, b| a | b) {
        return None;
    }
    first.par_chunks_mut(2 * GRAIN).for_each(|entries| {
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
        let slots = (0..positions.len() * 3 / 2 + 1).into_par_iter().with_min_len(8 * GRAIN);
        Self {
            positions,
            slots: slots.map(|_| AtomicU32::new(ABSENT)).collect(),
            index_mask: (positions.len() as u32 + 1).next_power_of_two() - 1,
            seed: RandomState::new().hash_one(0),
        }
    }

    /// Fills in the slots of the positions from `start` on. Returns whether any was known.
    fn insert_batch(&self, start: usize, slots: &mut [u32]) -> bool {
        let mut entries = [0; BATCH];
        for ((slot, entry), index) in slots.iter_mut().zip(&mut entries).zip(start..) {
            let hash = hash(bits(self.positions[index]), self.seed);
            *slot = (((hash >> 32) * self.slots.len() as u64) >> 32) as u32;
            *entry = hash as u32 & !self.index_mask | index as u32;
        }
        black_box(slots.iter().fold(0, |all, slot| all | self.slots[*slot as usize].load(Relaxed)));
        slots
            .iter_mut()
            .zip(entries)
            .fold(false, |any, (slot, entry)| any | self.insert(slot, entry))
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

fn hash([x, y, z]: [u32; 3], seed: u64) -> u64 {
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
        let (period, positions) = (997 * 31, (0..100_000).map(point).collect::<Vec<_>>());
        assert_eq!(first_equal(&positions), Some((0..100_000).map(|at| at % period).collect()));
        assert_eq!(first_equal(&positions[..period as usize]), None);
    }
}
