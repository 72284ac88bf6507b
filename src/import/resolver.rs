//! Files that the caller hands over, in place of the disk.

use std::collections::HashMap;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, ErrorKind, Result};

type Find = dyn Fn(&Path) -> Option<Vec<u8>> + Send + Sync;

/// The caller's function. A loader is unwind-safe, and holds no state that a panic could break.
pub(super) struct Resolver(AssertUnwindSafe<Arc<Find>>);

impl Resolver {
    pub fn new(find: Arc<Find>) -> Self {
        Self(AssertUnwindSafe(find))
    }
}

impl Clone for Resolver {
    fn clone(&self) -> Self {
        Self::new(self.0.0.clone())
    }
}

impl fmt::Debug for Resolver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Resolver")
    }
}

/// The answers during one load: finding a file and opening it are one question to the caller.
pub(super) struct Resolved {
    resolver: Resolver,
    answers: Mutex<HashMap<PathBuf, Option<Arc<Vec<u8>>>>>,
}

impl Resolved {
    pub fn new(resolver: &Resolver) -> Self {
        Self { resolver: resolver.clone(), answers: Mutex::default() }
    }

    pub fn get(&self, path: &Path) -> Result<Arc<Vec<u8>>> {
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let path = plain(path);
        let known = answers().get(&path).cloned();
        let answer = known.unwrap_or_else(|| {
            let answer = (self.resolver.0.0)(&path).map(Arc::new);
            answers().insert(path, answer.clone());
            answer
        });
        answer.ok_or_else(|| Error::new(ErrorKind::Io, "is not among the files that were given"))
    }
}

/// Without `.`, with `..` only at the start, and with forward slashes on every platform.
pub(super) fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && plain.file_name().is_some() {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    if cfg!(windows) { plain.to_string_lossy().replace('\\', "/").into() } else { plain }
}
