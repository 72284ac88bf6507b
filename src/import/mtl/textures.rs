//! Decodes the pictures of MTL materials in the background, each file once.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::Scope;

use super::definition::Definition;
use super::map::{MapStatement, Slot};
use crate::error::Result;
use crate::import::model::{Context, Model};
use crate::import::picture::{DecodedPicture, Roles};
use crate::import::text::decode;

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
            *roles = roles.with(slot.role());
        }
    }

    /// Starts decoding whatever a material needs that is not yet under way.
    pub fn start<'s>(
        &mut self,
        definition: &Definition,
        context: &'s Context,
        scope: &Scope<'s>,
        decoded: &'s Decoded,
    ) {
        for (slot, map) in &definition.maps {
            let folders = [definition.file.parent().unwrap_or(context.folder()), context.folder()];
            let found = self.found.entry((definition.file.clone(), map.name.clone()));
            let Ok(path) = found.or_insert_with(|| context.files.find(&map.name, &folders)) else {
                continue;
            };
            let task = self.tasks.entry(path.clone()).or_default();
            if task.1.has(slot.role()) {
                continue;
            }
            *task = (self.task_count, task.1.union(self.roles[&file_name(map)]));
            self.task_count += 1;
            let (path, (number, roles)) = (path.clone(), *task);
            scope.spawn(move |_| {
                let picture = context.read_picture(&path, roles);
                decoded.0.lock().unwrap_or_else(PoisonError::into_inner).insert(number, picture);
            });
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
