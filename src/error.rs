//! What can go wrong, and what is only worth a mention.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::message::{Message, message, printable};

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
#[error("{place}{}", message.as_str())]
pub struct Error {
    kind: ErrorKind,
    place: Place,
    message: Box<Message>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, place: Place::default(), message: Box::new(message.into()) }
    }

    pub(crate) fn invalid(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn limit(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn request(message: impl Into<Message>) -> Self {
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

    /// The cause, to go into another message with its options.
    pub(crate) fn cause(&self) -> Message {
        Message::clone(&self.message)
    }

    /// The same after file and line.
    pub(crate) fn whole(&self) -> Message {
        let place = &self.place;
        message!("{place}{cause}", cause = self.cause())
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
        self.message.as_str()
    }

    /// As `to_string`, for a program whose options are no flags. `spell` gets the name of each
    /// option in the message, and the value if the message names one.
    ///
    /// ```
    /// let error = rastral::RenderOptions::default().with_samples(3).validate().unwrap_err();
    /// assert_eq!(error.to_string(), "--aa must be 1, 4 or 8");
    /// assert_eq!(error.spelled(|option, _| format!("?{option}=")), "?aa= must be 1, 4 or 8");
    /// ```
    pub fn spelled(&self, spell: impl Fn(&str, Option<&str>) -> String) -> String {
        self.whole().spelled(&spell)
    }
}

/// Something that cost part of the picture, but not the picture.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning {
    place: Place,
    message: Box<Message>,
    count: u64,
    /// The extension, element or property that is not drawn, if that is the cause.
    skipped: Option<Box<str>>,
}

impl Warning {
    pub(crate) fn new(message: impl Into<Message>) -> Self {
        Self { place: Place::default(), message: Box::new(message.into()), count: 1, skipped: None }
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
        self.message.as_str()
    }

    /// How many occurrences this warning stands for.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// As [`Error::spelled`].
    pub fn spelled(&self, spell: impl Fn(&str, Option<&str>) -> String) -> String {
        Error::from(self.clone()).spelled(spell)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Error::from(self.clone()).fmt(out)
    }
}

/// For callers that treat warnings as errors.
impl From<Warning> for Error {
    fn from(warning: Warning) -> Self {
        let mut message = warning.message;
        if warning.count > 1 {
            let more = warning.count - 1;
            *message = message!("{first} (and {more} more like it)", first = *message);
        }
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
