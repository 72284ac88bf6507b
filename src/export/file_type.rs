//! What the encoders share.

use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FileType {
    Png,
    Jpeg,
    WebP,
    Gif,
    Mp4,
    Npy,
    Exr,
    Json,
}

/// Wraps the complaint of a format's own encoder.
pub(super) fn cannot_encode(error: impl std::fmt::Display) -> Error {
    Error::limit(format!("cannot be encoded: {error}"))
}
