//! Walking folders, in the same order on every machine.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::console::Failure;

/// A file that was found, or a folder that could not be listed.
pub struct Listing {
    /// Its path below the folder that is searched.
    pub below: PathBuf,
    pub failure: Option<Failure>,
}

impl Listing {
    pub fn is_file(&self) -> bool {
        self.failure.is_none()
    }
}

/// The wanted files at any depth, by name. Hidden files and folders are left out.
pub fn files_below(folder: &Path, wanted: &dyn Fn(&Path) -> bool) -> Vec<Listing> {
    let mut walk = Walk { root: folder, wanted, ancestors: Vec::new(), found: Vec::new() };
    walk.enter(Path::new(""));
    walk.found
}

struct Walk<'a> {
    root: &'a Path,
    wanted: &'a dyn Fn(&Path) -> bool,
    /// The real paths of the open folders: a link back to one must not be followed.
    ancestors: Vec<PathBuf>,
    found: Vec<Listing>,
}

impl Walk<'_> {
    fn enter(&mut self, below: &Path) {
        let folder = self.root.join(below);
        let real = resolved(&folder);
        if self.ancestors.iter().any(|ancestor| ancestor.starts_with(&real)) {
            return;
        }
        self.ancestors.push(real);
        for name in self.names_in(below) {
            let path = folder.join(&name);
            let below = below.join(name);
            match fs::metadata(&path) {
                Ok(metadata) if metadata.is_dir() => self.enter(&below),
                // A pipe would block. A broken link is kept, to fail by name.
                Ok(metadata) if !metadata.is_file() => {}
                _ if (self.wanted)(&path) => self.found.push(Listing { below, failure: None }),
                _ => {}
            }
        }
        self.ancestors.pop();
    }

    fn names_in(&mut self, below: &Path) -> Vec<std::ffi::OsString> {
        let folder = self.root.join(below);
        let names: io::Result<Vec<_>> = fs::read_dir(&folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names = names.unwrap_or_else(|error| {
            let failure = Failure::at(&folder, format_args!("cannot be listed: {error}"));
            self.found.push(Listing { below: below.to_owned(), failure: Some(failure) });
            Vec::new()
        });
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort_unstable();
        names
    }
}

/// One spelling for all paths to a file, whether or not it exists yet.
pub fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let mut parts = path.components();
        match parts.next_back() {
            Some(Component::Normal(name)) => resolved(parts.as_path()).join(name),
            Some(Component::ParentDir) => {
                let mut parent = resolved(parts.as_path());
                parent.pop();
                parent
            }
            None => fs::canonicalize(".").unwrap_or_default(),
            _ => path.to_owned(),
        }
    })
}
