//! The limit on what compressed geometry expands to.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Error, Result};

/// This many bytes may be decoded for each byte of the buffers, beyond a free allowance.
const RATIO: u64 = 256;
const FREE_BYTES: u64 = 64 << 20;

pub(super) struct Expansion {
    pub allowed: u64,
    spent: AtomicU64,
}

impl Expansion {
    pub fn new(buffer_bytes: u64) -> Self {
        Self { allowed: FREE_BYTES + RATIO * buffer_bytes, spent: AtomicU64::new(0) }
    }

    /// Counts bytes against the limit. Once past it, it fails for any amount, and so fails the
    /// whole model: which stream came too late depends on scheduling.
    pub fn spend(&self, bytes: u64) -> Result<()> {
        // Wild claims must not wrap the sum around.
        let bytes = bytes.min(self.allowed + 1);
        if self.spent.load(Relaxed) > self.allowed
            || self.spent.fetch_add(bytes, Relaxed) + bytes > self.allowed
        {
            return Err(Error::limit(format!(
                "the compressed geometry expands past the limit of {RATIO} times the size of the \
                 buffers, plus {} MiB",
                FREE_BYTES >> 20
            )));
        }
        Ok(())
    }
}
