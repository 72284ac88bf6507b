//! Archives that stand in for folders: `pack.zip/models/chair.obj` is an entry of `pack.zip`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::allowance::Allowance;
use super::gzip::expand_gzip;
use super::package::{Package, joined, part_name};
use crate::error::{Error, ErrorKind, Result};
use crate::import::input::Input;

/// A download has one archive within another, and a USDZ in that may hold a fourth.
const MAX_NESTING: usize = 5;
/// Of the entries that share a file name, how many are compared.
const MOST_NAMESAKES: usize = 256;

/// The archives of one load, by their paths.
#[derive(Default)]
pub struct Mounts(Mutex<HashMap<PathBuf, Arc<Mount>>>);

pub struct Mount {
    pub root: PathBuf,
    pub package: Package<'static>,
    /// The archive that this one lies in.
    outer: Option<Arc<Mount>>,
    /// Shared with that one, since expansion would otherwise multiply with each level.
    allowance: Arc<Mutex<Allowance>>,
    /// The [`part_name`] of each entry, by that of its last part.
    by_file_name: HashMap<String, Vec<String>>,
}

impl Mounts {
    fn all(&self) -> MutexGuard<'_, HashMap<PathBuf, Arc<Mount>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the archive at `path` a folder. `open` is called unless it is one already.
    pub fn mount(
        &self,
        path: &Path,
        open: impl FnOnce() -> Result<Input<'static>>,
    ) -> Result<Arc<Mount>> {
        if let Some(known) = self.all().get(path) {
            return Ok(known.clone());
        }
        let outer = self.around_file(path);
        if outer.as_ref().is_some_and(|outer| outer.outwards().count() >= MAX_NESTING) {
            return Err(Error::limit(format!(
                "archives nest deeper than the limit of {MAX_NESTING}"
            )));
        }
        let package = Package::open(open()?, "the file")?;
        let allowance = match &outer {
            Some(outer) => outer.allowance.clone(),
            None => Arc::new(Mutex::new(Allowance::for_size(package.packed_size()))),
        };
        let mut by_file_name = HashMap::<String, Vec<String>>::new();
        for entry in package.entries() {
            by_file_name
                .entry(file_name(&entry.part).to_owned())
                .or_default()
                .push(entry.part.clone());
        }
        let mount =
            Arc::new(Mount { root: path.to_owned(), package, outer, allowance, by_file_name });
        mount.allowance().spend(mount.package.expanded_size())?;
        self.all().insert(path.to_owned(), mount.clone());
        Ok(mount)
    }

    /// The innermost archive that a folder is, or lies in.
    pub fn around_folder(&self, folder: &Path) -> Option<Arc<Mount>> {
        let all = self.all();
        if all.is_empty() {
            return None;
        }
        folder.ancestors().find_map(|ancestor| all.get(ancestor)).cloned()
    }

    pub fn around_file(&self, path: &Path) -> Option<Arc<Mount>> {
        self.around_folder(path.parent()?)
    }

    /// The file that a path leads into: its outermost archive, or else itself.
    pub fn container(&self, path: &Path) -> PathBuf {
        let mount = self.around_file(path);
        let outermost = mount.as_ref().and_then(|mount| mount.outwards().last());
        outermost.map_or(path, |mount| &mount.root).to_owned()
    }

    /// What the gzip file at `path` holds.
    pub fn expand_gzip(&self, input: &Input, path: &Path) -> Result<Vec<u8>> {
        let expand = |allowance: &mut Allowance| {
            let bytes = expand_gzip(input, allowance.bytes_left())?;
            allowance.spend(bytes.len() as u64)?;
            Ok(bytes)
        };
        match self.around_file(path) {
            Some(mount) => expand(&mut mount.allowance()),
            None => expand(&mut Allowance::for_size(input.len())),
        }
    }
}

impl Mount {
    fn allowance(&self) -> MutexGuard<'_, Allowance> {
        self.allowance.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Itself, then the archive that it lies in, and so on.
    pub fn outwards(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |mount| mount.outer.as_deref())
    }

    /// What the archive counts for where work is bounded by the size of the input. Ordinary text
    /// counts as it would outside, and a bomb little more than its own size.
    #[cfg(feature = "usd")]
    pub fn weight(&self) -> usize {
        self.package.expanded_size().min(8 * self.package.packed_size()) as usize
    }

    /// The [`part_name`] of a path that lies within.
    fn part_of(&self, path: &Path) -> String {
        part_name(&path.strip_prefix(&self.root).unwrap_or(path).to_string_lossy())
    }

    fn path_of(&self, part: &str) -> Result<PathBuf> {
        let missing = || Error::new(ErrorKind::Io, "is not in the archive");
        Ok(self.root.join(&self.package.entry(part).ok_or_else(missing)?.name))
    }

    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        self.package.bytes(&self.part_of(path))
    }

    /// The entry of just this name, from `folder` or from the root. No `..` leads out.
    pub fn as_written(&self, name: &str, folder: &Path) -> Result<PathBuf> {
        let name = name.replace('\\', "/");
        let near = joined(&self.part_of(folder), &name);
        self.path_of(&part_name(&near)).or_else(|_| self.path_of(&part_name(&name)))
    }

    /// An entry by a name that may be stale, here or in an archive around this one.
    pub fn find(&self, name: &str, folder: &Path) -> Result<PathBuf> {
        self.as_written(name, folder).or_else(|error| {
            let name = part_name(name);
            self.outwards().find_map(|mount| mount.namesake(&name, folder)).ok_or(error)
        })
    }

    /// Of the entries with this file name: the one whose folders agree best with those in the
    /// name, then the one nearest to `folder`, then the first.
    fn namesake(&self, name: &str, folder: &Path) -> Option<PathBuf> {
        let folder = self.part_of(folder);
        let likeness = |part: &&String| {
            let tail = part.rsplit('/').zip(name.rsplit('/')).take_while(|(a, b)| a == b).count();
            let head = part.split('/').zip(folder.split('/')).take_while(|(a, b)| a == b).count();
            std::cmp::Reverse([tail, head])
        };
        let namesakes = self.by_file_name.get(file_name(name))?;
        self.path_of(namesakes.iter().take(MOST_NAMESAKES).min_by_key(likeness)?).ok()
    }
}

fn file_name(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}
