//! How far an archive may expand.

use crate::error::{Error, Result};

/// An archive may expand to this many times its size, beyond a free allowance. Meshes reach a
/// tenth of that.
const MAX_EXPANSION: u64 = 200;
const FREE_BYTES: u64 = 64 << 20;

/// The bytes that an archive, and all archives within it, may still expand to.
#[derive(Clone, Copy)]
pub struct Allowance(u64);

impl Allowance {
    pub fn for_size(packed_size: u64) -> Self {
        Self(packed_size.saturating_mul(MAX_EXPANSION).saturating_add(FREE_BYTES))
    }

    pub fn bytes_left(self) -> u64 {
        self.0
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(|| {
            Error::limit(format!(
                "the archive expands past the limit of {MAX_EXPANSION} times its size"
            ))
        })?;
        Ok(())
    }
}
