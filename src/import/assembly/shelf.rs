//! The files that a model names, beside it or in an archive with it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::import::model::Context;
use crate::import::package::{Package, part_name};
use crate::import::text::decode;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Place {
    File(PathBuf),
    /// An archive's number, and the entry's [`part_name`].
    Entry(usize, String),
}

#[derive(Default)]
struct Archive {
    entries: HashMap<String, Result<Arc<Vec<u8>>>>,
    /// The first entry of each name without its folders.
    by_file_name: HashMap<String, String>,
}

pub struct Shelf<'a> {
    pub context: &'a Context<'a>,
    archives: Vec<Archive>,
}

impl<'a> Shelf<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, archives: Vec::new() }
    }

    /// Where the model itself is.
    pub fn home(&self) -> Place {
        Place::File(self.context.path.to_owned())
    }

    /// Takes in the archive that was found at `place`. Returns its entries in their order.
    pub fn unpack(
        &mut self,
        bytes: &[u8],
        format: &str,
        place: &Place,
        budget: &Budget,
    ) -> Result<Vec<Place>> {
        let (package, mut archive) = (Package::open(bytes, format)?, Archive::default());
        let names = package.names_in_order();
        let size: u64 = names.iter().filter_map(|name| package.size(name)).sum();
        match place {
            // So that an archive of ordinary text may ask for as much as that text would.
            Place::File(_) => budget.earn(size.min(8 * package.packed_size()) as usize),
            // Expansion would multiply with each level.
            Place::Entry(..) if size >= package.packed_size() => {
                return Err(Error::limit("an archive within an archive must not be compressed"));
            }
            Place::Entry(..) => budget.spend(size as usize)?,
        }
        for name in &names {
            archive.entries.insert((*name).to_owned(), package.bytes(name).map(Arc::new));
            archive.by_file_name.entry(file_name(name).to_owned()).or_insert((*name).to_owned());
        }
        self.archives.push(archive);
        let number = self.archives.len() - 1;
        Ok(names.into_iter().map(|name| Place::Entry(number, name.to_owned())).collect())
    }

    /// Finds a picture by a name that may be stale. The error's message goes on from the name.
    pub fn find(&self, name: &[u8], beside: &Place) -> Result<Place> {
        match beside {
            Place::File(path) => {
                let folders = [folder(path), self.context.folder()];
                self.context.files.find(name, &folders).map(Place::File)
            }
            Place::Entry(number, _) => self.as_written(&decode(name), beside).or_else(|error| {
                let name = part_name(&decode(name));
                let alike = self.archives[*number].by_file_name.get(file_name(&name));
                Ok(Place::Entry(*number, alike.ok_or(error)?.clone()))
            }),
        }
    }

    /// The file of just this name. Nothing in an archive reaches outside it.
    pub fn as_written(&self, name: &str, beside: &Place) -> Result<Place> {
        match beside {
            Place::File(path) => {
                let name = name.replace('\\', "/");
                let name = name.trim_start_matches("./");
                self.context.files.as_written(name, folder(path)).map(Place::File)
            }
            Place::Entry(number, own) => {
                let name = part_name(name);
                let near = own.rsplit_once('/').map_or("", |(folder, _)| folder);
                let mut names = [near, ""].into_iter().map(|folder| joined(folder, &name));
                let found = names.find(|name| self.archives[*number].entries.contains_key(name));
                let missing = || Error::new(ErrorKind::Io, "is not in the archive");
                Ok(Place::Entry(*number, found.ok_or_else(missing)?))
            }
        }
    }

    /// The same for all names of one file.
    pub fn identity(&self, place: &Place) -> Place {
        place
            .path()
            .map_or_else(|| place.clone(), |it| Place::File(self.context.files.identity(it)))
    }

    pub fn read(&self, place: &Place) -> Result<Arc<Vec<u8>>> {
        match place {
            Place::File(path) => {
                Ok(Arc::new(self.context.files.open_regular(path)?.all()?.into_owned()))
            }
            Place::Entry(number, name) => self.archives[*number].entries[name].clone(),
        }
    }
}

impl Place {
    pub fn path(&self) -> Option<&PathBuf> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// Whether it is an entry with one of these extensions.
    pub fn is_entry_of(&self, extensions: &[&str]) -> bool {
        let Self::Entry(_, name) = self else { return false };
        // macOS adds a hidden twin of each file.
        !file_name(name).starts_with("._")
            && name.rsplit_once('.').is_some_and(|(_, own)| extensions.contains(&own))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn file_name(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

fn joined(folder: &str, name: &str) -> String {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(name.split('/')) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
