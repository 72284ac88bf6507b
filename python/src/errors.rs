//! rastral's errors as Python's, in Python's words.

use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyPermissionError, PyValueError};
use pyo3::prelude::*;
use rastral::{ErrorKind, Warning};

/// Lets `?` raise a rastral error.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for rastral::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = error.spelled(as_keyword);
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

pub fn warning_text(warning: &Warning) -> String {
    warning.spelled(as_keyword)
}

/// `` `line_width` `` for `--line-width`, and `` `cull="none"` `` for `--cull none`.
fn as_keyword(option: &str, value: Option<&str>) -> String {
    let keyword = option.replace('-', "_");
    match value {
        Some(value) => format!("`{keyword}=\"{value}\"`"),
        None => format!("`{keyword}`"),
    }
}
