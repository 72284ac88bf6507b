//! What the optional decoders share.

use crate::error::{Error, ErrorKind, Result};

/// Runs another crate's decoder. If a bad file makes it panic, that is an error like any other.
#[cfg(any(feature = "draco", feature = "ktx2", feature = "las", feature = "meshopt"))]
pub(super) fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(damaged(format, "the decoder gave up")))
}

#[cfg(any(feature = "draco", feature = "ktx2", feature = "las", feature = "meshopt"))]
pub(super) fn damaged(format: &str, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("its {format} data is damaged: {cause}"))
}

/// The refusal of a build that lacks the cargo feature for `what`.
pub(super) fn left_out<T>(what: &str, feature: &str) -> Result<T> {
    let message = format!("{what} needs a build of rastral with the cargo feature `{feature}`");
    Err(Error::new(ErrorKind::Unsupported, message))
}
