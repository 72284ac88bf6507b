//! The mesh files that a robot names, each read once.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat3, DVec3};

use super::packages;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::import::model::{Context, Model};
use crate::import::opening::Opening;
use crate::import::warnings::quoted;
use crate::import::xml::Element;
use crate::import::{Choices, Format};
use crate::message::message;
use crate::parallel;
use crate::scene::Instance;

/// By the name that the robot has for a file: its meshes, in a visual's own space.
pub struct MeshFiles<'a>(HashMap<&'a str, Vec<Instance>>);

impl<'a> MeshFiles<'a> {
    /// For the shapes of these kinds. A file that cannot be read costs only itself.
    pub fn read(
        root: Element<'a>,
        kinds: &[&str],
        context: &Context,
        model: &mut Model,
    ) -> Result<Self> {
        let mut names_by_path: BTreeMap<PathBuf, Vec<&str>> = BTreeMap::new();
        let mut files = HashMap::new();
        let shapes = root.all("link").flat_map(Element::children);
        for shape in shapes.filter(|shape| kinds.contains(&shape.name())) {
            for name in shape.below("mesh").filter_map(|mesh| mesh.attribute("filename")) {
                if files.insert(name, Vec::new()).is_some() {
                    continue;
                }
                match packages::find(name, context) {
                    Ok(path) => {
                        names_by_path.entry(path).or_default().push(name);
                    }
                    Err(error) => warn(name, &error, model),
                }
            }
        }

        let Choices { crease, mtl_colors, subdivide, tessellation, .. } = *context.choices;
        let choices = Choices {
            crease,
            mtl_colors,
            subdivide,
            tessellation,
            is_part_of_robot: true,
            ..Choices::default()
        };
        let read = |path: &PathBuf| read_part(path, &choices, context);
        let parts = parallel::map(names_by_path.keys(), read);
        for ((path, names), part) in names_by_path.iter().zip(parts) {
            model.scene.sources.push(path.clone());
            let (format, part) = match part {
                Ok(read) => read,
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                Err(error) => {
                    let why = message!("cannot be used: {cause}", cause = error.cause());
                    warn(names[0], &Error::invalid(why), model);
                    continue;
                }
            };
            let instances = instances_of(format, &part);
            for name in names {
                files.insert(name, instances.clone());
            }
            model.scene.sources.extend(part.scene.sources);
            model.textures.extend(part.textures);
            for warning in part.scene.warnings {
                model.warnings.add_named("in a mesh", warning);
            }
        }
        Ok(Self(files))
    }

    pub fn get(&self, name: &str) -> &[Instance] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }
}

fn read_part(path: &Path, choices: &Choices, context: &Context) -> Result<(Format, Model)> {
    Opening::new(context.files, choices, path).read(context.files.open_regular(path)?)
}

fn warn(name: &str, error: &Error, model: &mut Model) {
    let name = quoted(name);
    let warning = Warning::new(message!("mesh {name} {cause}", cause = error.cause()));
    model.warnings.add_named("mesh", warning);
}

/// RViz and PyBullet apply COLLADA's unit, and ignore its up axis. RViz turns glTF's y up to z. Other
/// formats that they read are taken as they are, and those that they cannot read go by their units.
fn instances_of(format: Format, part: &Model) -> Vec<Instance> {
    let visual_from_file = match format {
        Format::Gltf => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        Format::Collada | Format::Usd | Format::Step => {
            DMat3::IDENTITY * part.meters_per_unit.unwrap_or(1.0)
        }
        _ => DMat3::IDENTITY,
    };
    let mut instances = part.scene.indexed_instances().to_vec();
    instances.retain(|instance| !instance.mesh.parts.is_empty());
    for instance in &mut instances {
        let pose = DAffine3::from_mat3(visual_from_file) * instance.world_from_object;
        let mut fresh = Instance::new(instance.mesh.clone(), pose, 0);
        fresh.material = instance.material.take();
        *instance = fresh;
    }
    instances
}
