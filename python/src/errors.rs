//! rastral's errors as Python's, in Python's words.

use std::fmt::Display;

use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyPermissionError, PyValueError};
use pyo3::prelude::*;
use rastral::{ErrorKind, Settings};

/// Flags that are keywords too, but no keys of [`Settings`].
const OTHER_FLAGS: [&str; 3] = ["confine", "simd", "strict"];

/// Lets `?` raise a rastral error.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for rastral::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = reworded(&error);
            let is_missing = || error.file().is_some_and(|it| matches!(it.try_exists(), Ok(false)));
            match error.kind() {
                ErrorKind::Io if is_missing() => PyFileNotFoundError::new_err(message),
                ErrorKind::Io => PyOSError::new_err(message),
                ErrorKind::Refused => PyPermissionError::new_err(message),
                _ => PyValueError::new_err(message),
            }
        })
    }
}

/// The message with `` `line_width` `` for `--line-width`.
pub fn reworded(message: impl Display) -> String {
    let message = message.to_string();
    let mut pieces = message.split("--");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end = piece.find(|it: char| !it.is_ascii_lowercase() && it != '-');
        let (flag, rest) = piece.split_at(end.unwrap_or(piece.len()));
        let is_known = OTHER_FLAGS.contains(&flag) || Settings::keys().any(|(_, key)| key == flag);
        // Within a word, the dashes belong to a file's name.
        if !is_known || !(text.is_empty() || text.ends_with([' ', '('])) {
            text += &format!("--{piece}");
            continue;
        }
        let keyword = flag.replace('-', "_");
        let next_word = rest.strip_prefix(' ').and_then(|it| it.split([' ', ',', ';']).next());
        text += &match next_word {
            Some(word @ ("all" | "none" | "environment")) => {
                format!("`{keyword}=\"{word}\"`{}", &rest[1 + word.len()..])
            }
            _ => format!("`{keyword}`{rest}"),
        };
    }
    text
}
