//! Spreading inputs over the threads, with bounded memory.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::input::Input;

/// What the items that run side by side may need in all.
const MEMORY_BUDGET: u64 = 1 << 30;
/// Memory for each byte of a model file, on the safe side for all but compressed ones.
const BYTES_PER_FILE_BYTE: u64 = 8;

pub fn loading_bytes(input: &Input) -> u64 {
    let sizes = input.known_files().into_iter().filter_map(|path| path.metadata().ok());
    sizes.map(|metadata| metadata.len()).sum::<u64>().saturating_mul(BYTES_PER_FILE_BYTE)
}

/// Does `work` for each item, and hands the results to `deliver` in the items' order until it
/// returns false.
///
/// Each thread works through small items with a `State` of its own. They are not rayon tasks,
/// because a thread that waits within one task starts others, without limit. An item that needs
/// more `bytes` than a thread's share runs alone; it is large enough to keep all threads busy.
pub fn run<Item: Sync, State: Default, Done: Send>(
    items: &[Item],
    bytes: impl Fn(&Item) -> u64,
    work: impl Fn(&mut State, &Item) -> Done + Sync,
    mut deliver: impl FnMut(Done) -> bool + Send,
) {
    if let [only] = items {
        // The process is about to end, which frees memory faster.
        let mut state = std::mem::ManuallyDrop::new(State::default());
        deliver(work(&mut state, only));
        return;
    }
    let share = MEMORY_BUDGET / rayon::current_num_threads() as u64;
    let queue = Mutex::new(Queue { next: 0, waiting: BTreeMap::new(), deliver });
    let stopped = AtomicBool::new(false);
    let work_through = |indices: &[usize], taken: &AtomicUsize| {
        let mut state = State::default();
        while let Some(&index) = indices.get(taken.fetch_add(1, Relaxed))
            && !stopped.load(Relaxed)
        {
            let done = work(&mut state, &items[index]);
            let goes_on = queue.lock().is_ok_and(|mut queue| queue.push(index, done));
            stopped.fetch_or(!goes_on, Relaxed);
        }
    };
    let work_side_by_side = |indices: &[usize]| {
        if !indices.is_empty() {
            let taken = AtomicUsize::new(0);
            rayon::broadcast(|_| work_through(indices, &taken));
        }
    };
    let mut small_ones = Vec::new();
    for (index, item) in items.iter().enumerate() {
        if bytes(item) <= share {
            small_ones.push(index);
        } else {
            work_side_by_side(&std::mem::take(&mut small_ones));
            work_through(&[index], &AtomicUsize::new(0));
        }
    }
    work_side_by_side(&small_ones);
}

/// Results that wait for those before them.
struct Queue<Done, Deliver> {
    next: usize,
    waiting: BTreeMap<usize, Done>,
    deliver: Deliver,
}

impl<Done, Deliver: FnMut(Done) -> bool> Queue<Done, Deliver> {
    fn push(&mut self, index: usize, done: Done) -> bool {
        self.waiting.insert(index, done);
        while let Some(done) = self.waiting.remove(&self.next) {
            if !(self.deliver)(done) {
                return false;
            }
            self.next += 1;
        }
        true
    }
}
