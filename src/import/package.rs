//! The ZIP archive around a 3MF, ZAE or USDZ model.

use std::collections::HashMap;
use std::io::{BufReader, Cursor, Read};

use zip::ZipArchive;

use super::text::{decode, unescaped};
use super::warnings::quoted;
use crate::error::{Error, Result};

/// An archive may expand to this many times its size, beyond a free allowance. Meshes reach a
/// tenth of that.
const MAX_EXPANSION: u64 = 200;
const FREE_BYTES: u64 = 64 << 20;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Entry numbers by [`part_name`].
    entries: HashMap<String, usize>,
    packed_size: u64,
}

/// Part names are URIs from the archive's root, in which letter case does not count.
pub(super) fn part_name(path: &str) -> String {
    decode(&unescaped(path)).replace('\\', "/").trim_start_matches('/').to_lowercase()
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], format: &str) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
            Error::invalid(format!(
                "{format} is a ZIP archive, but this is cut short or none ({error})"
            ))
        })?;
        let (mut entries, mut expanded) = (HashMap::new(), 0u64);
        for (number, name) in archive.file_names_raw().enumerate() {
            entries.entry(part_name(&decode(name))).or_insert(number);
            expanded = expanded
                .saturating_add(archive.by_index_data(number).map_or(0, |entry| entry.size()));
        }
        if expanded > FREE_BYTES + MAX_EXPANSION * bytes.len() as u64 {
            return Err(Error::limit(format!(
                "the archive expands to {expanded} bytes, past the limit of {MAX_EXPANSION} times its size"
            )));
        }
        Ok(Self { archive, entries, packed_size: bytes.len() as u64 })
    }

    pub fn packed_size(&self) -> u64 {
        self.packed_size
    }

    /// The expanded size of a part, if the archive has it.
    pub fn size(&self, name: &str) -> Option<u64> {
        Some(self.archive.by_index_data(*self.entries.get(name)?).ok()?.size())
    }

    /// Streams a part, never more of it than the archive declares.
    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&mut BufReader<&mut dyn Read>) -> Result<T>,
    ) -> Result<T> {
        let missing = || Error::invalid(format!("part {} is not in the archive", quoted(name)));
        let named = |error: Error| {
            Error::new(error.kind(), format!("part {}: {}", quoted(name), error.message()))
        };
        let mut archive = self.archive.clone();
        let entry = archive.by_index(*self.entries.get(name).ok_or_else(missing)?);
        let entry = entry.map_err(|error| named(Error::invalid(error.to_string())))?;
        // The extra byte lets the reader reach the end, where it checks the sum.
        let size = entry.size().saturating_add(1);
        read(&mut BufReader::with_capacity(1 << 16, &mut entry.take(size))).map_err(named)
    }

    pub fn bytes(&self, name: &str) -> Result<Vec<u8>> {
        self.read(name, |reader| {
            let mut bytes = Vec::new();
            reader.read_to_end(&mut bytes).map_err(|error| Error::invalid(error.to_string()))?;
            Ok(bytes)
        })
    }

    /// The names of all parts, in the archive's order.
    #[cfg(any(feature = "collada", feature = "fbx", feature = "usd"))]
    pub fn names_in_order(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.names().collect();
        names.sort_unstable_by_key(|name| self.entries[*name]);
        names
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }
}
