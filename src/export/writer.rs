//! Writing a file whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Writes files whole or not at all, and never over one that it was told to protect.
///
/// It creates folders, follows symbolic links and keeps the permissions of a file that it
/// replaces. Devices and named pipes are written in place.
#[derive(Clone, Debug, Default)]
pub struct Writer {
    protected: HashSet<Identity>,
}

impl Writer {
    /// A writer that protects nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Protects these files, under whatever name they are later reached.
    #[must_use]
    pub fn protecting(mut self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.protected.extend(files.into_iter().filter_map(|file| identity(file.as_ref())));
        self
    }

    /// Fails if `path` is a protected file.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if identity(path).is_some_and(|file| self.protected.contains(&file)) {
            let why = "is read as a model, material, texture or camera and will not be written over; \
                       choose another output path";
            return Err(Error::new(ErrorKind::Refused, why).in_file(path));
        }
        Ok(())
    }

    /// Makes `bytes` the content of `path`. After a failure the old file is still whole.
    pub fn write(&self, path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let path = path.as_ref();
        self.check(path)?;
        write(path, bytes).map_err(|error| {
            Error::new(ErrorKind::Io, format!("cannot be written: {error}")).in_file(path)
        })
    }
}

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

/// What all names of one regular file have in common.
fn identity(path: &Path) -> Option<Identity> {
    let metadata = (!is_windows_device(path)).then(|| fs::metadata(path))?.ok()?;
    metadata.is_file().then_some(())?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        Some((metadata.dev(), metadata.ino()))
    }
    #[cfg(not(unix))]
    fs::canonicalize(path).ok()
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if is_windows_device(path) {
        return File::options().write(true).open(path)?.write_all(bytes);
    }
    let old = fs::metadata(path).ok();
    let target = follow_links(path)?;
    if old.as_ref().is_some_and(|old| !old.is_file()) || is_descriptor(&target) {
        return File::create(path)?.write_all(bytes);
    }
    // Renaming would succeed where writing would not.
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    if !folder.is_dir() {
        fs::create_dir_all(folder).map_err(|error| {
            let why = format!("the folder {} cannot be made: {error}", folder.display());
            io::Error::new(error.kind(), why)
        })?;
    }
    #[cfg(target_os = "linux")]
    if write_unnamed(folder, &target, bytes, old.as_ref())? {
        return Ok(());
    }
    let mut draft = draft_name().make_in(folder, |name| File::create_new(name))?;
    fill(draft.as_file_mut(), bytes, old.as_ref())?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Names the file only once it is whole, so that not even a killed process leaves a part of it.
/// Returns false if the file system cannot do so.
#[cfg(target_os = "linux")]
fn write_unnamed(
    folder: &Path,
    target: &Path,
    bytes: &[u8],
    old: Option<&Metadata>,
) -> io::Result<bool> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let Ok(file) = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)) else {
        return Ok(false);
    };
    let mut file = File::from(file);
    fill(&mut file, bytes, old)?;
    let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
    let link = |name: &Path| -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, &descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    };
    if old.is_none() && link(target).is_ok() {
        return Ok(true);
    }
    let Ok(draft) = draft_name().make_in(folder, link) else { return Ok(false) };
    draft.persist(target).map(|()| true).map_err(|failure| failure.error)
}

fn draft_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".rastral-").suffix(".tmp");
    builder
}

fn fill(file: &mut File, bytes: &[u8], old: Option<&Metadata>) -> io::Result<()> {
    if let Some(old) = old {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(old.permissions());
    }
    file.write_all(bytes)
}

/// The name at the end of a chain of symbolic links, which need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = path.with_file_name(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Such as `NUL` or a named pipe, which takes even a question about it for its one connection.
fn is_windows_device(path: &Path) -> bool {
    cfg!(windows)
        && std::path::absolute(path).is_ok_and(|it| it.to_string_lossy().starts_with(r"\\.\"))
}

/// Whether this names a file that is already open, as `/dev/stdout` does.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/proc") || path.starts_with("/dev/fd")
}
