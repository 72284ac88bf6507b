//! Bounds the work that a small file can ask for by naming the same data again and again.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Error, Result};

const VALUES_PER_BYTE: u64 = 128;
const FREE_VALUES: u64 = 1 << 25;

#[derive(Default)]
pub struct Budget {
    bytes: AtomicU64,
    spent: AtomicU64,
}

impl Budget {
    /// Counts the bytes of a file that was read.
    pub fn earn(&self, bytes: usize) {
        self.bytes.fetch_add(bytes as u64, Relaxed);
    }

    /// Call it before this many values are made. Which call fails first depends on scheduling, so
    /// the whole model must fail: ask again with 0 at the end.
    pub fn spend(&self, values: usize) -> Result<()> {
        let values = (values as u64).min(1 << 40);
        let limit = FREE_VALUES + VALUES_PER_BYTE * self.bytes.load(Relaxed);
        if self.spent.fetch_add(values, Relaxed).saturating_add(values) > limit {
            return Err(Error::limit(format!(
                "the model unfolds to more values than the limit of {VALUES_PER_BYTE} for each of its bytes"
            )));
        }
        Ok(())
    }
}
