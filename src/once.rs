//! Values that are made on first use, by work that is itself parallel.

use std::sync::OnceLock;

/// Makes the value outside the lock: a thread that waits for its share of parallel work takes up
/// other tasks meanwhile, and one of those may want the same value.
pub(crate) fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}
