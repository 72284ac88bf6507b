//! What is done to a model once its reader has finished.

use std::collections::HashSet;
use std::path::Path;

use glam::{DAffine3, DVec3};

use super::{Context, Model, check_count};
use crate::error::{Error, Result, Warning};
use crate::import::files::Files;
use crate::import::hierarchy::Hierarchy;
use crate::import::{Choices, Unit, helpers, urdf};
use crate::mesh::Mesh;
use crate::message::{Message, message};

impl Model {
    /// The last step of reading: checks that there is something to draw.
    pub fn completed(mut self, context: &Context) -> Result<Self> {
        context.pixels.check()?;
        let warnings = std::mem::take(&mut self.warnings).into_list(context.name);
        if !context.choices.draws_helpers() && !self.knows_its_helpers {
            self.leave_out_helpers();
        }
        if self.instances.is_empty() {
            return Err(self.nothing_to_draw(&warnings, context.name));
        }
        let meshes = self.instances.iter().map(|instance| &instance.mesh);
        let primitives =
            meshes.clone().map(|mesh| mesh.triangles.len() + mesh.lines.len() + mesh.points.len());
        check_count(
            primitives.fold(0, usize::saturating_add),
            "triangles, lines and points in all placements",
        )?;
        if !meshes.clone().any(|mesh| can_be_seen(mesh)) {
            return Err(Error::invalid(
                "nothing to draw: no face has any area; each one's corners lie in a line",
            ));
        }
        self.scene.warnings = warnings;
        let instances = std::mem::take(&mut self.instances);
        let object_names = std::mem::take(&mut self.object_names);
        self.scene.set_model(instances, object_names, self.rig.take());
        let Hierarchy { nodes, parents } = std::mem::take(&mut self.hierarchy);
        self.scene.set_tree(nodes, &parents);
        if let Some(robot) = self.robot.take() {
            urdf::set_up(robot, &mut self.scene, context)?;
        }
        if let Some(turn) = self.turn {
            self.scene.transform(DAffine3::from_mat3(turn));
        }
        self.scene.notes.extend(helpers::note_of(&self.helpers));
        let notes = std::mem::take(&mut self.scene.notes).into_iter();
        self.scene.notes = notes.map(|note| note.in_file(context.name)).collect();
        Ok(self)
    }

    /// Their objects stay, empty, so that the others keep their ids.
    fn leave_out_helpers(&mut self) {
        let marks = helpers::marked_by_name(&self.object_names);
        if !marks.contains(&true) {
            return;
        }
        let is_helper = |object: u32| marks[object as usize];
        // The reader of a mesh with several objects has seen to it already.
        self.instances.retain(|instance| {
            !instance.mesh.parts.iter().all(|part| is_helper(instance.first_object + part.object))
        });
        if let Some(rig) = &mut self.rig {
            rig.actors.retain(|actor| !is_helper(actor.object));
        }
        let marked = self.object_names.iter().zip(&marks).filter(|(_, is_helper)| **is_helper);
        self.helpers.extend(marked.map(|(name, _)| name.clone()));
    }

    fn nothing_to_draw(&self, warnings: &[Warning], path: &Path) -> Error {
        let own = warnings.iter().find(|warning| warning.file() == Some(path));
        let Some(cause) = own.or(warnings.first()) else {
            return Error::invalid(if !self.helpers.is_empty() {
                message!("nothing to draw: all is left out as a helper; see {helpers}", helpers)
            } else if self.has_skeleton {
                "nothing to draw: the file holds the bones of a skeleton, but no mesh; export or \
                 download it with its skin"
                    .into()
            } else {
                "nothing to draw: the file holds no faces, lines or points".into()
            });
        };
        let error = Error::invalid(format!("nothing to draw: {}", cause.message()));
        match own.and_then(Warning::line) {
            Some(line) => error.at_line(line),
            None => error,
        }
    }

    /// Refuses a choice among things of which the model has none.
    pub fn check_offers(&mut self, choices: &Choices, path: &Path) -> Result<()> {
        let offers = [
            (choices.clip_flag(), self.animations.len(), "animations"),
            (choices.member.as_ref().map(|_| "member"), self.members.len(), "archive members"),
            (choices.joints.first().map(|_| "joint"), self.scene.robot_ids().len(), "URDF joints"),
            (choices.scene.as_ref().map(|_| "scene"), self.scenes.len(), "glTF scenes"),
            (choices.variant.as_ref().map(|_| "variant"), self.variants.len(), "material variants"),
        ];
        for (flag, _, things) in offers.into_iter().filter(|(_, count, _)| *count == 0) {
            let Some(flag) = flag else { continue };
            let why = message!("{flag}: the model has no {things}", flag = Message::option(flag));
            if !choices.is_lenient {
                return Err(Error::request(why).in_file(path));
            }
            self.scene.notes.push(Warning::new(why).in_file(path));
        }
        Ok(())
    }

    /// Scales a completed model.
    pub fn convert_to(&mut self, unit: Unit, path: &Path) {
        let Some(own) = self.meters_per_unit else {
            let note = message!("{unit}: the file states no unit, so it keeps its size", unit);
            return self.scene.notes.push(Warning::new(note).in_file(path));
        };
        if own != unit.meters() {
            self.scene.transform(DAffine3::from_scale(DVec3::splat(own / unit.meters())));
        }
        self.set_unit(unit.meters());
    }

    /// Entries are no files: only their archive can be written over, or shown to the user.
    pub fn forget_entries(&mut self, files: &Files, own_path: &Path) {
        for texture in &mut self.textures {
            texture.path.take_if(|path| files.mounts.around_file(path).is_some());
        }
        let mut seen = HashSet::new();
        for source in std::mem::take(&mut self.scene.sources) {
            let file = files.mounts.container(&source);
            if file != own_path && seen.insert(file.clone()) {
                self.scene.sources.push(file);
            }
        }
    }
}

fn can_be_seen(mesh: &Mesh) -> bool {
    let point = |index: u32| DVec3::from(mesh.positions.values()[index as usize].map(f64::from));
    let has_area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(point);
        // Any less than this is the rounding of the positions.
        (b - a).cross(c - a).length() > 1e-7 * (b - a).length() * (c - a).length()
    };
    !mesh.lines.is_empty() || !mesh.points.is_empty() || mesh.triangles.iter().any(has_area)
}
