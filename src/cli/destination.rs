//! Writing to a path that may be `-`.

use std::path::{Path, PathBuf};

use rastral::{ErrorKind, Writer};

use crate::console::{self, Failure, Result};
use crate::streams::is_standard_stream;

const PANEL_EXTENSION: &str = "diff.png";

pub fn write(writer: &Writer, path: &Path, bytes: &[u8]) -> Result<()> {
    if is_standard_stream(path) {
        return console::print_bytes(bytes);
    }
    writer.write(path, bytes).map_err(|error| match error.kind() {
        ErrorKind::Io => Failure::Unwritten(error.to_string()),
        _ => error.into(),
    })
}

/// Where the expected/actual/difference panel of a picture goes.
pub fn panel_beside(picture: &Path) -> PathBuf {
    match picture.extension() {
        Some(extension) if extension == "png" => picture.with_extension(PANEL_EXTENSION),
        _ => picture.with_added_extension(PANEL_EXTENSION),
    }
}

pub fn is_panel(path: &Path) -> bool {
    path.to_string_lossy().strip_suffix(PANEL_EXTENSION).is_some_and(|start| start.ends_with('.'))
}
