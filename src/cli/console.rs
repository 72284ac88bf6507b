//! Results on standard output, messages on standard error, and no panic if either is closed.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a command, or its work on one input, stopped.
#[derive(Clone, Debug)]
pub enum Failure {
    Message(String),
    /// A result was made but could not be written. Nothing excuses that.
    Unwritten(String),
    /// Whoever read standard output has gone, and wants no message.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    pub fn at(path: &Path, message: impl Display) -> Self {
        Self::Message(format!("{}: {message}", shown(path)))
    }

    pub fn tell(&self) {
        if !matches!(self, Self::ClosedPipe) {
            tell(format_args!("error: {self}"));
        }
    }

    /// Whether the fault lies with the disk or a pipe, and not with an input.
    pub fn is_failed_write(&self) -> bool {
        matches!(self, Self::Unwritten(_) | Self::ClosedPipe)
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Message(message) | Self::Unwritten(message) => message,
            Self::ClosedPipe => "standard output was closed",
        })
    }
}

impl From<rastral::Error> for Failure {
    fn from(error: rastral::Error) -> Self {
        Self::new(error)
    }
}

/// Names `path` in an error that names no file yet.
pub fn about(path: &Path) -> impl Fn(rastral::Error) -> Failure {
    move |error| if error.file().is_some() { error.into() } else { Failure::at(path, error) }
}

/// A bug must cost one input, not the batch, and must not look like exit status 1.
pub fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Failure::new("rastral has met a bug of its own; please report it")))
}

/// One write a line, so that the lines of parallel processes do not mix.
pub fn tell(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub fn tell_each(kind: &str, messages: impl IntoIterator<Item = impl Display>) {
    for message in messages {
        tell(format_args!("{kind}: {message}"));
    }
}

pub fn print(line: impl Display) -> Result<()> {
    print_bytes(format!("{line}\n").as_bytes())
}

pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Unwritten(format!("standard output cannot be written: {error}")),
    })
}

pub fn shown(path: &Path) -> String {
    escaped(&path.to_string_lossy())
}

/// Text from a file or a file name, unable to steer a terminal or reorder a line.
pub fn escaped(text: &str) -> String {
    replacing_unsafe(text, |letter| letter.escape_default().to_string())
}

/// One line. JSON itself escapes only the first 32 of the letters that can steer a terminal.
pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(replacing_unsafe(&value.to_string(), |letter| format!("\\u{:04x}", u32::from(letter))))
}

fn replacing_unsafe(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        // Unicode's line and paragraph separators, and its controls of writing direction.
        let reorders = matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if letter.is_control() || reorders {
            safe += &escape(letter);
        } else {
            safe.push(letter);
        }
    }
    safe
}
