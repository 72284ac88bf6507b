//! Work on the threads of the current rayon pool.
//!
//! Every call into rayon stands here. Its iterators are generic, and each use of one compiles to
//! some seventy functions, which came to a fifth of the library's build time. So work is halved
//! again and again through one [`rayon::join`] that takes trait objects, and is compiled once.
//!
//! Each item or chunk is a task of its own, and should hold some microseconds of work. Results come
//! in the order of the items, on any number of threads.

use std::ops::Range;

/// How many threads the pool has.
pub(crate) fn thread_count() -> usize {
    rayon::current_num_threads()
}

/// Runs `work` on a thread of the pool, so that the steps within it need not wake the caller.
pub(crate) fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let mut work = Some(work);
    let mut result = None;
    enter_pool(&mut || result = work.take().map(|work| work()));
    result.expect("the pool has run the work")
}

/// Runs both, side by side if a thread is free.
pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let mut first = Some(first);
    let mut second = Some(second);
    let mut first_result = None;
    let mut second_result = None;
    join_tasks(&mut || first_result = first.take().map(|work| work()), &mut || {
        second_result = second.take().map(|work| work())
    });
    first_result.zip(second_result).expect("the pool has run both")
}

/// Runs `work`, which may start tasks and go on without them, and then waits for those.
pub(crate) fn with_background<'task, R: Send>(
    work: impl FnOnce(&Background<'_, 'task>) -> R + Send,
) -> R {
    rayon::scope(|scope| work(&Background(scope)))
}

/// Takes the tasks of [`with_background`].
pub(crate) struct Background<'scope, 'task>(&'scope rayon::Scope<'task>);

impl<'task> Background<'_, 'task> {
    pub(crate) fn start(&self, task: Box<dyn FnOnce() + Send + 'task>) {
        self.0.spawn(|_| task());
    }
}

/// Calls `work` with each item.
pub(crate) fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    for_each_chunk(&mut items, 1, |_, chunk| {
        if let Some(item) = chunk[0].take() {
            work(item);
        }
    });
}

/// What `work` makes of each item.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut tasks: Vec<(Option<T>, Option<R>)> =
        items.into_iter().map(|item| (Some(item), None)).collect();
    for_each_chunk(&mut tasks, 1, |_, chunk| {
        let (item, result) = &mut chunk[0];
        *result = item.take().map(&work);
    });
    let mut results = Vec::with_capacity(tasks.len());
    for (_, result) in tasks {
        results.extend(result);
    }
    results
}

/// Calls `work` with each chunk of `values`, after the index of the chunk's first value. All chunks
/// but the last have `chunk_len` values.
pub(crate) fn for_each_chunk<T: Send>(
    values: &mut [T],
    chunk_len: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    assert!(chunk_len > 0, "chunks cannot be empty");
    if !values.is_empty() {
        halve(values, 0, chunk_len, &work);
    }
}

/// The indices below `count` in ranges of `range_len`, as items for [`for_each`] and [`map`].
pub(crate) fn ranges(count: usize, range_len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(range_len).map(move |start| start..count.min(start + range_len))
}

/// `make` of each index below `count`, `chunk_len` of them to a task.
pub(crate) fn collect<T: Send>(
    count: usize,
    chunk_len: usize,
    make: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut list = Vec::with_capacity(count);
    extend(&mut list, count, chunk_len, make);
    list
}

/// Appends what [`collect`] would give.
///
/// The tasks write straight into the spare capacity. Filling it with defaults first would leave all
/// page faults to one thread, and those cost more than most values do.
#[allow(unsafe_code)]
pub(crate) fn extend<T: Send>(
    list: &mut Vec<T>,
    count: usize,
    chunk_len: usize,
    make: impl Fn(usize) -> T + Sync,
) {
    list.reserve(count);
    for_each_chunk(&mut list.spare_capacity_mut()[..count], chunk_len, |first, slots| {
        for (offset, slot) in slots.iter_mut().enumerate() {
            slot.write(make(first + offset));
        }
    });
    // SAFETY: the chunks cover all `count` slots and each was written, or a panic has left here.
    unsafe { list.set_len(list.len() + count) };
}

/// `first` is the index that `values` start at. Threads steal the largest halves, and so each works
/// on neighbouring chunks.
fn halve<T: Send>(
    values: &mut [T],
    first: usize,
    chunk_len: usize,
    work: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    if values.len() <= chunk_len {
        return work(first, values);
    }
    let middle = values.len().div_ceil(chunk_len) / 2 * chunk_len;
    let (low, high) = values.split_at_mut(middle);
    join_tasks(&mut || halve(low, first, chunk_len, work), &mut || {
        halve(high, first + middle, chunk_len, work)
    });
}

#[inline(never)]
fn join_tasks(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

#[inline(never)]
fn enter_pool(work: &mut (dyn FnMut() + Send)) {
    rayon::scope(|_| work());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_cover_each_value_once_and_know_their_place() {
        for count in [0, 1, 6, 7, 8, 100] {
            let mut values = vec![0; count];
            for_each_chunk(&mut values, 7, |first, chunk| {
                assert_eq!(first % 7, 0);
                assert_eq!(chunk.len(), (count - first).min(7));
                for (offset, value) in chunk.iter_mut().enumerate() {
                    *value += first + offset + 1;
                }
            });
            assert_eq!(values, Vec::from_iter(1..=count));
        }
    }

    #[test]
    fn results_keep_the_order_of_their_items() {
        assert_eq!(map(0..100, |number| 2 * number), Vec::from_iter((0..200).step_by(2)));
        assert_eq!(map(ranges(10, 4), |range| range), [0..4, 4..8, 8..10]);
        assert_eq!(join(|| 1, || in_pool(|| "two")), (1, "two"));
    }

    #[test]
    fn background_tasks_are_awaited() {
        let mut squares = [0; 4];
        let tasks = squares.iter_mut().enumerate();
        with_background(|background| {
            for (number, square) in tasks {
                background.start(Box::new(move || *square = number * number));
            }
        });
        assert_eq!(squares, [0, 1, 4, 9]);
    }

    #[test]
    fn extending_keeps_what_was_there() {
        let mut words = collect(2, 1, |index| format!("old {index}"));
        extend(&mut words, 3, 2, |index| format!("new {index}"));
        assert_eq!(words, ["old 0", "old 1", "new 0", "new 1", "new 2"]);
    }
}
