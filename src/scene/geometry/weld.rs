//! Finds positions that are equal, so that smoothing can cross seams and triangle soups.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::{ABSENT, GRAIN};

/// For each position, the first that equals it; `None` if all differ.
///
/// Threads share one hash table. Each slot ends up with the least index of its position, so
/// neither their order nor the hash's seed shows in the result.
pub(super) fn first_equal(positions: &[[f32; 3]]) -> Option<Vec<u32>> {
    let size = positions.len() + positions.len() / 2 + 1;
    let slots = (0..size).into_par_iter().with_min_len(8 * GRAIN);
    let table: Vec<AtomicU32> = slots.map(|_| AtomicU32::new(ABSENT)).collect();
    let seed = RandomState::new().hash_one(0);
    let insert = |index: usize| {
        let key = bits(positions[index]);
        let mut slot = (((hash(key, seed) >> 32) * size as u64) >> 32) as usize;
        loop {
            let mut holder = table[slot].load(Relaxed);
            if holder == ABSENT {
                let claim = table[slot].compare_exchange(ABSENT, index as u32, Relaxed, Relaxed);
                let Err(winner) = claim else { return slot as u32 };
                holder = winner;
            }
            if bits(positions[holder as usize]) == key {
                if holder > index as u32 {
                    table[slot].fetch_min(index as u32, Relaxed);
                }
                return slot as u32;
            }
            slot = if slot + 1 == size { 0 } else { slot + 1 };
        }
    };
    let indices = (0..positions.len()).into_par_iter().with_min_len(GRAIN);
    let mut first: Vec<u32> = indices.map(insert).collect();
    let look_up = |(index, entry): (usize, &mut u32)| {
        *entry = table[*entry as usize].load(Relaxed);
        *entry != index as u32
    };
    let repeats = first.par_iter_mut().enumerate().with_min_len(2 * GRAIN).map(look_up);
    repeats.reduce(|| false, |a, b| a | b).then_some(first)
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
