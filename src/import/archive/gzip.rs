//! One file in gzip.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};
use crate::import::input::{Input, MAX_WHOLE_BYTES};
use crate::memory::out_of_memory;

/// The third byte names deflate, the only method that there is.
pub fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b\x08")
}

/// The name of what a gzip file holds.
pub fn without_gzip_extension(path: &Path) -> PathBuf {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("gz") => path.with_extension(""),
        _ => path.to_owned(),
    }
}

/// Stops one byte after `most`, so that the caller can tell that there is too much.
pub fn expand_gzip(input: &Input, most: u64) -> Result<Vec<u8>> {
    let packed = input.all()?;
    let mut decoder = MultiGzDecoder::new(&packed[..]).take(most.min(MAX_WHOLE_BYTES) + 1);
    let mut bytes = Vec::new();
    decoder.read_to_end(&mut bytes).map_err(|error| match error.kind() {
        ErrorKind::OutOfMemory => out_of_memory("to expand it"),
        _ => Error::invalid(format!("the gzip data is cut short or damaged ({error})")),
    })?;
    Ok(bytes)
}
