//! A ZIP archive, whose entries are expanded one at a time.

use std::collections::HashMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use zip::ZipArchive;

use super::allowance::Allowance;
use crate::error::{Error, Result};
use crate::import::input::{Input, check_whole};
use crate::import::text::{decode, unescaped};
use crate::import::warnings::quoted;
use crate::memory::out_of_memory;

pub struct Package<'a> {
    archive: ZipArchive<InputCursor<'a>>,
    /// In the archive's order, without folders and repeats.
    entries: Vec<Entry>,
    /// Indices into those, by [`part_name`].
    by_part: HashMap<String, usize>,
    packed_size: u64,
    expanded_size: u64,
}

pub struct Entry {
    /// As the archive spells it, but relative and without `..`.
    pub name: String,
    /// Its [`part_name`].
    pub part: String,
    /// Expanded.
    pub size: u64,
    number: usize,
}

/// Part names are URIs from the archive's root, in which letter case does not count.
pub fn part_name(path: &str) -> String {
    joined("", &decode(&unescaped(path)).replace('\\', "/")).to_lowercase()
}

/// A path with forward slashes, in which a `..` at the root leads nowhere.
pub(super) fn joined(folder: &str, name: &str) -> String {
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

impl<'a> Package<'a> {
    /// `what` is the subject of a message.
    pub fn open(input: Input<'a>, what: &str) -> Result<Self> {
        let packed_size = input.len();
        let cursor = InputCursor { input: Arc::new(input), at: 0 };
        let archive = ZipArchive::new(cursor).map_err(|error| {
            Error::invalid(format!(
                "{what} is a ZIP archive, but this is cut short or none ({error})"
            ))
        })?;
        let mut entries = Vec::new();
        let mut by_part = HashMap::new();
        let mut expanded_size = 0u64;
        for (number, name) in archive.file_names_raw().enumerate() {
            let size = archive.by_index_data(number).map_or(0, |entry| entry.size());
            expanded_size = expanded_size.saturating_add(size);
            let spelling = decode(name).replace('\\', "/");
            // On Windows, a drive letter would make the name a path of its own.
            let name = joined("", spelling.rsplit(":/").next().unwrap_or_default());
            let part = part_name(&name);
            // An entry without a name would have its archive's own path.
            let is_file = !spelling.ends_with('/') && !part.is_empty();
            if is_file && !by_part.contains_key(&part) {
                by_part.insert(part.clone(), entries.len());
                entries.push(Entry { name, part, size, number });
            }
        }
        Allowance::for_size(packed_size).spend(expanded_size)?;
        Ok(Self { archive, entries, by_part, packed_size, expanded_size })
    }

    pub fn packed_size(&self) -> u64 {
        self.packed_size
    }

    pub fn expanded_size(&self) -> u64 {
        self.expanded_size
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn entry(&self, part: &str) -> Option<&Entry> {
        Some(&self.entries[*self.by_part.get(part)?])
    }

    /// The [`part_name`] of each entry.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.part.as_str())
    }

    /// The expanded size of a part, if the archive has it.
    pub fn size(&self, part: &str) -> Option<u64> {
        Some(self.entry(part)?.size)
    }

    /// Streams a part, never more of it than the archive declares.
    pub fn read<T>(
        &self,
        part: &str,
        read: impl FnOnce(&mut BufReader<&mut dyn Read>) -> Result<T>,
    ) -> Result<T> {
        let missing = || Error::invalid(format!("part {} is not in the archive", quoted(part)));
        let named = |error: Error| {
            Error::new(error.kind(), format!("part {}: {}", quoted(part), error.message()))
        };
        let mut archive = self.archive.clone();
        let entry = archive.by_index(self.entry(part).ok_or_else(missing)?.number);
        let entry = entry.map_err(|error| named(Error::invalid(error.to_string())))?;
        // The extra byte lets the reader reach the end, where it checks the sum.
        let size = entry.size().saturating_add(1);
        read(&mut BufReader::with_capacity(1 << 16, &mut entry.take(size))).map_err(named)
    }

    pub fn bytes(&self, part: &str) -> Result<Vec<u8>> {
        let size = self.size(part).unwrap_or(0);
        self.read(part, |reader| {
            check_whole(size)?;
            let mut bytes = Vec::new();
            bytes.try_reserve_exact(size as usize).map_err(|_| out_of_memory("to expand it"))?;
            reader.read_to_end(&mut bytes).map_err(|error| Error::invalid(error.to_string()))?;
            Ok(bytes)
        })
    }
}

/// Each clone has a place of its own, so that threads can read entries side by side.
#[derive(Clone)]
struct InputCursor<'a> {
    input: Arc<Input<'a>>,
    at: u64,
}

impl Read for InputCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read_into(self.at, buffer)?;
        self.at += count as u64;
        Ok(count)
    }
}

impl Seek for InputCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(offset) => self.input.len().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.at.checked_add_signed(offset),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}
