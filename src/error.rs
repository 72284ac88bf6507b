//! What can go wrong, and what is only worth a mention.

use std::fmt::{self, Write as _};
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`], for callers that react to some kinds only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// A file or an array is broken, or holds nothing to draw.
    Invalid,
    /// A file needs a format or an extension that rastral lacks.
    Unsupported,
    /// A file or a request is past a documented limit.
    Limit,
    /// The camera or the options ask for something impossible.
    Request,
    /// Access to a file was refused: it lies outside the confining folder, or is an input.
    Refused,
}

/// A failure, shown as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}{message}")]
pub struct Error {
    kind: ErrorKind,
    place: Place,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl AsRef<str>) -> Self {
        Self { kind, place: Place::default(), message: printable(message.as_ref()) }
    }

    pub(crate) fn invalid(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn limit(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn request(message: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::Request, message)
    }

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.place.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.place.line = Some(line);
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file at fault, if any.
    pub fn file(&self) -> Option<&Path> {
        self.place.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.place.line
    }

    /// The cause, without file and line.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Something that cost part of the picture, but not the picture.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning {
    place: Place,
    message: String,
    count: u64,
    /// The extension, element or property that is not drawn, if that is the cause.
    skipped: Option<Box<str>>,
}

impl Warning {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self {
            place: Place::default(),
            message: printable(message.as_ref()),
            count: 1,
            skipped: None,
        }
    }

    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.place.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.place.line = Some(line);
        self
    }

    pub(crate) fn times(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    pub(crate) fn skipping(mut self, name: &str) -> Self {
        self.skipped = Some(printable(name).into());
        self
    }

    pub(crate) fn skipped(&self) -> Option<&str> {
        self.skipped.as_deref()
    }

    /// The file concerned, if any.
    pub fn file(&self) -> Option<&Path> {
        self.place.file.as_deref()
    }

    /// The line of the first occurrence, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.place.line
    }

    /// The cause, without file and line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How many occurrences this warning stands for.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.place, self.message)?;
        if self.count > 1 {
            write!(out, " (and {} more like it)", self.count - 1)?;
        }
        Ok(())
    }
}

/// For callers that treat warnings as errors.
impl From<Warning> for Error {
    fn from(warning: Warning) -> Self {
        let message = Warning { place: Place::default(), ..warning.clone() }.to_string();
        Self { kind: ErrorKind::Invalid, place: warning.place, message }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Place {
    file: Option<PathBuf>,
    line: Option<u64>,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_ref().map(|file| printable(&file.to_string_lossy()));
        match (file, self.line) {
            (Some(file), Some(line)) => write!(out, "{file}:{line}: "),
            (Some(file), None) => write!(out, "{file}: "),
            (None, Some(line)) => write!(out, "line {line}: "),
            (None, None) => Ok(()),
        }
    }
}

/// Escapes what could steer a terminal or reorder a line: names come from untrusted files.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control()
            || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            let _ = write!(shown, "{}", letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown
}
