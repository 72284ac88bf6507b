//! The GLB container around a document.

use super::document::unsupported_version;
use crate::error::{Error, Result};

/// The JSON chunk, and the binary one if there is one.
pub(super) fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let word = |bytes: &[u8], at: usize| {
        Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
    };
    if let Some(version) = word(bytes, 4).filter(|version| *version != 2) {
        return Err(unsupported_version(&version.to_string()));
    }
    let cut_short =
        || Error::invalid("a GLB chunk is longer than the file; it is cut short or damaged");
    let end = word(bytes, 8).ok_or_else(cut_short)?.min(bytes.len());
    let mut rest = bytes.get(12..end).ok_or_else(cut_short)?;
    let mut text = None;
    let mut blob = None;
    while let (Some(length), Some(kind)) = (word(rest, 0), rest.get(4..8)) {
        let chunk;
        (chunk, rest) = rest[8..].split_at_checked(length).ok_or_else(cut_short)?;
        match kind {
            b"JSON" => text = text.or(Some(chunk)),
            b"BIN\0" => blob = blob.or(Some(chunk)),
            _ => {}
        }
    }
    Ok((text.ok_or_else(|| Error::invalid("the GLB file has no JSON chunk"))?, blob))
}
