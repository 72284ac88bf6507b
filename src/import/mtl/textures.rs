//! Decodes the pictures of MTL materials in the background, each file once.
//!
//! Other formats know all their pictures before they decode any. An OBJ file names its materials as
//! it goes, and starting on each at once hides the decoding behind the parsing.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::definition::Definition;
use super::map::{MapStatement, role_of};
use crate::error::Result;
use crate::import::assembly::Slot;
use crate::import::model::{Context, Model};
use crate::import::picture::{DecodedPicture, Roles};
use crate::import::text::decode;
use crate::parallel::Background;

/// Where the background tasks leave their pictures, by task number.
#[derive(Default)]
pub struct Decoded(Mutex<HashMap<usize, Result<DecodedPicture>>>);

impl Decoded {
    pub(super) fn into_pictures(self) -> HashMap<usize, Result<DecodedPicture>> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub(super) struct Textures {
    /// All that the libraries use each file name for, since a later material may want more of it.
    roles: HashMap<String, Roles>,
    /// By library and name.
    found: HashMap<(Arc<Path>, Vec<u8>), Result<PathBuf>>,
    /// The latest task for each file.
    tasks: HashMap<PathBuf, (usize, Roles)>,
    task_count: usize,
    listed: HashSet<Result<PathBuf, Vec<u8>>>,
}

impl Textures {
    pub fn note_roles(&mut self, definition: &Definition) {
        for (slot, map) in &definition.maps {
            let roles = self.roles.entry(file_name(map)).or_default();
            *roles = roles.with(role_of(*slot));
        }
    }

    /// Starts decoding whatever a material needs that is not yet under way.
    pub fn start<'s>(
        &mut self,
        definition: &Definition,
        context: &'s Context,
        background: &Background<'_, 's>,
        decoded: &'s Decoded,
    ) {
        for (slot, map) in &definition.maps {
            let found = self.found.entry((definition.file.clone(), map.name.clone()));
            let Ok(path) =
                found.or_insert_with(|| context.find_picture(&map.name, &definition.file))
            else {
                continue;
            };
            let task = self.tasks.entry(path.clone()).or_default();
            if task.1.has(role_of(*slot)) {
                continue;
            }
            *task = (self.task_count, task.1.union(self.roles[&file_name(map)]));
            self.task_count += 1;
            let path = path.clone();
            let (number, roles) = *task;
            background.start(Box::new(move || {
                let picture = context.read_picture(&path, roles);
                decoded.0.lock().unwrap_or_else(PoisonError::into_inner).insert(number, picture);
            }));
        }
    }

    /// The pictures of a material that was started. Lists each in the model, or warns of its loss.
    pub fn pictures<'p>(
        &mut self,
        definition: &Definition,
        pictures: &'p HashMap<usize, Result<DecodedPicture>>,
        model: &mut Model,
    ) -> Vec<(Slot, &'p DecodedPicture)> {
        let mut read = Vec::new();
        for (slot, map) in &definition.maps {
            let found = &self.found[&(definition.file.clone(), map.name.clone())];
            let picture = found.as_ref().map(|path| &pictures[&self.tasks[path].0]);
            if self.listed.insert(found.clone().map_err(|_| map.name.clone())) {
                let warning = model.list_texture(&decode(&map.name), found.as_ref().ok(), picture);
                if let Some(warning) = warning {
                    let warning = warning.in_file(&definition.file).at_line(map.line);
                    model.warnings.add_named("texture", warning);
                }
            }
            read.extend(picture.ok().and_then(|picture| Some((*slot, picture.as_ref().ok()?))));
        }
        read
    }
}

fn file_name(map: &MapStatement) -> String {
    let last = map.name.rsplit(|byte| b"/\\".contains(byte)).next();
    decode(last.unwrap_or_default()).to_lowercase()
}
