//! Finds and opens the files that a model names: on disk and within the confining folder, among the
//! caller's own files, or in the archive that the model lies in.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::archive::{Mount, Mounts};
use super::input::{Input, unreadable};
use super::resolver::{Resolved, Resolver, plain};
use super::{search, text};
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;

/// No file system takes longer paths.
const MAX_NAME: usize = 4096;

/// A folder's entries by their names in lower case.
type Listing = HashMap<String, OsString>;

pub(super) struct Files {
    /// Free of links and `..`.
    confine: Option<PathBuf>,
    listings: Mutex<HashMap<PathBuf, Listing>>,
    /// In place of the disk.
    resolved: Option<Resolved>,
    pub mounts: Mounts,
}

impl Files {
    pub fn new(confine: Option<&Path>, resolver: Option<&Resolver>) -> Result<Self> {
        let resolve = |folder: &Path| {
            let resolved = folder.canonicalize().ok().filter(|resolved| resolved.is_dir());
            resolved.ok_or_else(|| {
                Error::request(message!("{confine} needs a folder", confine)).in_file(folder)
            })
        };
        let confine = confine.filter(|_| resolver.is_none()).map(resolve).transpose()?;
        let resolved = resolver.map(Resolved::new);
        Ok(Self { confine, listings: Mutex::default(), resolved, mounts: Mounts::default() })
    }

    /// Makes the archive at a path that a file gave stand in for a folder.
    pub fn mount(&self, path: &Path) -> Result<Arc<Mount>> {
        self.mounts.mount(path, || self.open_regular(path))
    }

    /// The same for all paths that lead to one file.
    pub fn identity(&self, path: &Path) -> PathBuf {
        match self.resolved {
            Some(_) => plain(path),
            None => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        }
    }

    /// Opens a path that the user gave, which may be a pipe.
    pub fn open_any(&self, path: &Path) -> Result<Input<'static>> {
        self.open(path, Self::admit)
    }

    /// Opens a path that a file gave.
    pub fn open_regular(&self, path: &Path) -> Result<Input<'static>> {
        self.open(path, Self::admit_regular)
    }

    fn open(
        &self,
        path: &Path,
        admit: fn(&Self, &Path) -> Result<PathBuf>,
    ) -> Result<Input<'static>> {
        if let Some(mount) = self.mounts.around_file(path) {
            return Ok(mount.read(path)?.into());
        }
        match &self.resolved {
            Some(resolved) => Ok(resolved.get(path)?.to_vec().into()),
            None => Input::open(File::open(admit(self, path)?).map_err(unreadable)?),
        }
    }

    /// Finds a file by a name that was right on some other computer. `model` is the path of what is
    /// being loaded, and `namer` that of the file with the name. The error's message goes on from
    /// the name.
    pub fn find(&self, name: &[u8], namer: &Path, model: &Path) -> Result<PathBuf> {
        let folders = [folder_of(namer), folder_of(model)];
        let folders = if folders[0] == folders[1] { &folders[..1] } else { &folders };
        let mount = self.mounts.around_folder(folders[0]);
        let own_folder = format!("{}.fbm", model.file_stem().unwrap_or_default().display());
        let mut failure = Error::new(ErrorKind::Io, "was not found");
        for spelling in text::readings(&name[..name.len().min(MAX_NAME)]) {
            let spelling = spelling.replace('\\', "/");
            if let Some(mount) = &mount {
                match mount.find(&spelling, folders[0]) {
                    Ok(path) => return Ok(path),
                    Err(error) => failure = error,
                }
                continue;
            }
            for folder in folders {
                match self.as_written(&spelling, folder) {
                    Ok(path) => return Ok(path),
                    Err(error) if error.kind() == ErrorKind::Refused => failure = error,
                    Err(_) => {}
                }
            }
            for parts in search::guesses(&spelling, &own_folder) {
                let mut walks = folders.iter().filter_map(|folder| self.walk(folder, &parts));
                if let Some(path) = walks.find(|path| self.admit_regular(path).is_ok()) {
                    return Ok(path);
                }
            }
        }
        Err(failure)
    }

    /// The regular file of just this name.
    pub fn as_written(&self, name: impl AsRef<Path>, folder: &Path) -> Result<PathBuf> {
        let spelling = name.as_ref().to_string_lossy();
        if let Some(mount) = self.mounts.around_folder(folder) {
            return mount.as_written(&spelling, folder);
        }
        // Windows would open `//host/share` over the network.
        if spelling.contains("://") || spelling.starts_with("//") {
            return Err(Error::new(ErrorKind::Refused, "is a URL, and rastral opens none"));
        }
        let path = folder.join(&name);
        self.admit_regular(&path).map(|_| path)
    }

    /// Follows the parts of a path in any letter case.
    fn walk(&self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        if self.resolved.is_some() {
            return Some(parts.iter().fold(folder.to_owned(), |path, part| path.join(part)));
        }
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        let mut path = folder.to_owned();
        for part in parts {
            if *part == ".." {
                path.push(part);
                continue;
            }
            let listing = listings.entry(path.clone()).or_insert_with(|| self.list(&path));
            let alike = listing.get(&part.to_lowercase())?;
            let is_exact = alike != part && path.join(part).symlink_metadata().is_ok();
            path.push(if is_exact { part.as_ref() } else { alike.as_os_str() });
        }
        Some(path)
    }

    fn list(&self, folder: &Path) -> Listing {
        let entries = self.admit(&Path::new(".").join(folder)).ok().map(fs::read_dir);
        let entries = entries.into_iter().flatten().flatten().flatten();
        let mut names: Vec<OsString> = entries.map(|entry| entry.file_name()).collect();
        // Of two names that differ in case only, every file system then yields the same.
        names.sort();
        let key = |name: &OsString| text::decode(name.as_encoded_bytes()).to_lowercase();
        names.into_iter().map(|name| (key(&name), name)).collect()
    }

    /// Checks before opening, because opening a pipe waits for its writer.
    fn admit_regular(&self, path: &Path) -> Result<PathBuf> {
        if let Some(resolved) = &self.resolved {
            return resolved.get(path).map(|_| path.to_owned());
        }
        let path = self.admit(path)?;
        if !fs::metadata(&path).map_err(unreadable)?.is_file() {
            return Err(Error::new(ErrorKind::Refused, "is not a regular file"));
        }
        Ok(path)
    }

    /// The path to open, if it may be opened.
    fn admit(&self, path: &Path) -> Result<PathBuf> {
        let Some(confine) = &self.confine else { return Ok(path.to_owned()) };
        let resolved = path.canonicalize();
        // A missing file is judged by its folder, so that messages do not tell what exists outside.
        let nearest = resolved.as_ref().ok().cloned().or_else(|| {
            Path::new(".").join(path).ancestors().find_map(|folder| folder.canonicalize().ok())
        });
        if !nearest.is_some_and(|nearest| nearest.starts_with(confine)) {
            return Err(Error::new(
                ErrorKind::Refused,
                message!("lies outside the {confine} folder", confine),
            ));
        }
        resolved.map_err(unreadable)
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}
