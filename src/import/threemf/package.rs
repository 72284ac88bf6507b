//! The ZIP archive around a 3MF model.

use std::collections::HashMap;
use std::io::{BufReader, Cursor, Read};

use zip::ZipArchive;

use super::xml;
use crate::error::{Error, ErrorKind, Result};
use crate::import::text::{decode, unescaped};
use crate::import::warnings::quoted;

/// An archive may expand to this many times its size, beyond a free allowance. Meshes reach a
/// tenth of that.
const MAX_EXPANSION: u64 = 200;
const FREE_BYTES: u64 = 64 << 20;
const USUAL_ROOT: &str = "3d/3dmodel.model";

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
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
            Error::invalid(format!("3MF is a ZIP archive, but this is cut short or none ({error})"))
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

    /// Why there is no mesh, if a slicer has left it out of a print job.
    pub fn as_print_job(&self) -> Option<Error> {
        let message = "nothing to draw: the file is a sliced print job, with G-code but no mesh; \
                       save it from the slicer as a project";
        self.entries.keys().any(|name| name.ends_with(".gcode")).then(|| Error::invalid(message))
    }

    /// The name of the part that holds the build.
    pub fn root(&self) -> Result<String> {
        let mut names = Vec::new();
        // Broken relationships are no loss if the model is in its usual place.
        let _ = self.read("_rels/.rels", |reader| {
            xml::for_each_tag(reader, |tag| {
                if tag.text("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                    names.extend(tag.text("Target").map(|target| part_name(&target)));
                }
                Ok(())
            })
        });
        names.push(USUAL_ROOT.to_owned());
        names.into_iter().find(|name| self.entries.contains_key(name)).ok_or_else(|| {
            Error::new(
                ErrorKind::Unsupported,
                "nothing to draw: the file is a ZIP archive without a 3MF model; unpack it first",
            )
        })
    }
}
