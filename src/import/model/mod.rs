//! What every reader gives back.

mod completion;
mod context;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DMat3};

pub(super) use self::context::Context;
use super::hierarchy::{Hierarchy, NamedNode};
use super::picture::DecodedPicture;
use super::search::is_stand_in;
use super::tree::check_placements;
use super::warnings::{Warnings, quoted, shortened};
use super::{Choices, ClipInfo, TextureInfo, pick};
use crate::color::Color;
use crate::error::{Error, Result, Warning};
use crate::material::Material;
use crate::mesh::{
    Deformable, Deformers, Draft, Finished, MAX_COORDINATE, MAX_EAR_CLIPPED, MAX_ELEMENTS, Mesh,
    is_field_named,
};
use crate::message::message;
use crate::scene::animation::{Actor, Body, Rig, Role};
use crate::scene::robot::Robot;
use crate::scene::{Instance, Scene};

/// A finished mesh that can be placed many times.
#[derive(Clone)]
pub(super) struct Shape {
    pub mesh: Arc<Mesh>,
    /// Puts the mesh where its file has it.
    pub file_from_mesh: DAffine3,
}

/// The shapes of one object, and the same as a clip takes them.
pub(super) struct Figure {
    shapes: Vec<Shape>,
    body: Arc<Body>,
}

#[derive(Default)]
pub(super) struct Model {
    /// Lacks its objects until the model is completed.
    pub scene: Scene,
    pub instances: Vec<Instance>,
    pub object_names: Vec<String>,
    /// For each object, the reader's number of the node that placed it.
    owners: Vec<Option<usize>>,
    hierarchy: Hierarchy,
    /// The field that the meshes have in place of their colours.
    pub field: Option<String>,
    /// The clip that was chosen for playing.
    pub rig: Option<Rig>,
    /// Until the model is completed.
    pub robot: Option<Robot>,
    pub textures: Vec<TextureInfo>,
    pub unit: Option<&'static str>,
    pub meters_per_unit: Option<f64>,
    pub members: Vec<String>,
    /// The names of the objects that were left out, since they are not meant to be seen.
    pub helpers: Vec<String>,
    /// Whether its format says what is a helper, so that names do not.
    pub knows_its_helpers: bool,
    /// Whether there are bones, which would explain why there is nothing to draw.
    pub has_skeleton: bool,
    /// Turns the finished scene to face the cameras.
    pub turn: Option<DMat3>,
    pub plates: Vec<String>,
    /// Only if a clip is chosen, or they are to be listed.
    pub animations: Vec<ClipInfo>,
    pub scenes: Vec<String>,
    pub variants: Vec<String>,
    pub warnings: Warnings,
    /// By a material's address: itself, which keeps the address taken, and [`without_maps`].
    bare_materials: HashMap<usize, [Arc<Material>; 2]>,
}

impl Model {
    /// Notes the unit of length that the file states.
    pub fn set_unit(&mut self, meters: f64) {
        const NAMES: [(f64, &str); 7] = [
            (1e-6, "micron"),
            (1e-3, "millimeter"),
            (1e-2, "centimeter"),
            (0.0254, "inch"),
            (0.3048, "foot"),
            (1.0, "meter"),
            (1e3, "kilometer"),
        ];
        let named = NAMES.into_iter().find(|(size, _)| (meters / size - 1.0).abs() < 1e-4);
        self.unit = named.map(|(_, name)| name);
        // Files keep the number in single precision.
        let meters = named.map_or(meters, |(size, _)| size);
        self.meters_per_unit = (1e-20..1e20).contains(&meters).then_some(meters);
    }

    /// Notes the fields that the file has. Returns which of them is to be read, if any.
    pub fn offer_fields(&mut self, names: &[&str], choices: &Choices) -> Option<usize> {
        self.scene.offered_fields.extend(names.iter().map(|name| shortened(name).to_owned()));
        let wanted = choices.field.as_deref().filter(|name| !["x", "y", "z"].contains(name))?;
        let number = names.iter().position(|name| is_field_named(name, wanted))?;
        self.field = Some(names[number].to_owned());
        Some(number)
    }

    /// Says which node has placed the objects that were added since the last call.
    pub fn note_owner(&mut self, node: Option<usize>) {
        self.owners.resize(self.object_names.len(), node);
    }

    /// Takes the nodes whose numbers [`Self::note_owner`] was given.
    pub fn set_nodes(&mut self, nodes: &[NamedNode]) {
        self.hierarchy = Hierarchy::new(nodes, &self.owners, &self.object_names);
    }

    /// Readies a mesh for placing, unless nothing is left of it.
    pub fn shape(&mut self, finished: Finished) -> Option<Shape> {
        let Finished { mut mesh, world_from_object, dropped, tangled } = finished;
        if mesh.splats.is_none() {
            self.warn_of_dropped(dropped);
        } else if dropped > 0 {
            self.warnings.add("broken splats", super::splats::broken_splats(dropped));
        }
        if tangled > 0 {
            let message = format!(
                "a polygon of more than {MAX_EAR_CLIPPED} corners crosses itself, and is drawn as a fan"
            );
            self.warnings.add("tangled", Warning::new(message).times(tangled));
        }
        mesh.parts.retain(|part| !part.range.is_empty());
        if let Some(name) = &self.field {
            mesh.take_field_from_colors(name);
        }
        if mesh.uvs[0].is_empty() {
            for material in mesh.parts.iter_mut().filter_map(|part| part.material.as_mut()) {
                let bare = self.bare_materials.entry(Arc::as_ptr(material) as usize);
                *material =
                    bare.or_insert_with(|| [material.clone(), without_maps(material)])[1].clone();
            }
        }
        (!mesh.parts.is_empty())
            .then(|| Shape { mesh: Arc::new(mesh), file_from_mesh: world_from_object })
    }

    /// Readies meshes for placing together. Either all or none of them have deformers.
    pub fn figure(&mut self, meshes: Vec<(Finished, Option<Deformers>)>) -> Figure {
        let mut shapes = Vec::new();
        let mut deformables = Vec::new();
        for (finished, deformers) in meshes {
            let Some(mut shape) = self.shape(finished) else { continue };
            if let Some(deformers) = deformers {
                let mesh = Arc::into_inner(shape.mesh).expect("a new shape is not shared");
                let deformable = Deformable::new(mesh, deformers);
                shape.mesh = deformable.mesh().clone();
                deformables.push(deformable);
            }
            shapes.push(shape);
        }
        let rigid = || shapes.iter().map(|it| (it.mesh.clone(), it.file_from_mesh)).collect();
        let body =
            if deformables.is_empty() { Body::Rigid(rigid()) } else { Body::Deformed(deformables) };
        Figure { shapes, body: Arc::new(body) }
    }

    /// Places a figure as one new object. With a role in the rig, `transform` is its offset there.
    pub fn place_figure(
        &mut self,
        name: &str,
        figure: &Figure,
        transform: &DAffine3,
        role: Option<Role>,
    ) -> Result<()> {
        let Some(role) = role else { return self.place_object(name, &figure.shapes, transform) };
        let object = self.object_names.len();
        // Its place comes with the time, and may be none at rest.
        self.place_object(name, &figure.shapes, &DAffine3::IDENTITY)?;
        if let Some(rig) = self.rig.as_mut().filter(|_| self.object_names.len() > object) {
            let body = figure.body.clone();
            rig.actors.push(Actor { object: object as u32, role, offset: *transform, body });
        }
        Ok(())
    }

    /// Which of the listed clips is to be played, if any.
    pub fn chosen_clip(&self, choices: &Choices) -> Result<Option<usize>> {
        if choices.clip_flag().is_none() || self.animations.is_empty() {
            return Ok(None);
        }
        let Some(wanted) = &choices.animation else { return Ok(Some(0)) };
        let names: Vec<&str> = self.animations.iter().map(|clip| clip.name.as_str()).collect();
        pick("animation", wanted, &names, "animations").map(Some)
    }

    pub fn warn_of_dropped(&mut self, count: u64) {
        if count > 0 {
            let message = "a face, line or point uses a missing or broken vertex, and was skipped";
            self.warnings.add(message, Warning::new(message).times(count));
        }
    }

    /// Places shapes as one new object, if there are any.
    pub fn place_object(
        &mut self,
        name: &str,
        shapes: &[Shape],
        world_from_file: &DAffine3,
    ) -> Result<()> {
        let object = self.object_names.len();
        let before = self.instances.len();
        shapes.iter().for_each(|shape| self.place(shape, world_from_file, object));
        if self.instances.len() > before {
            self.object_names.push(shortened(name).to_owned());
        }
        check_placements(self.instances.len())
    }

    /// Places the geometry of a format without transforms, whose reader has named the objects,
    /// and has warned of each broken vertex with its line.
    pub fn place_all(&mut self, meshes: Vec<Finished>) {
        for finished in meshes {
            if let Some(shape) = self.shape(Finished { dropped: 0, ..finished }) {
                self.place(&shape, &DAffine3::IDENTITY, 0);
            }
        }
    }

    fn place(&mut self, shape: &Shape, world_from_file: &DAffine3, first_object: usize) {
        let world_from_object = *world_from_file * shape.file_from_mesh;
        let is_sound = |number: &f64| number.abs() <= 4.0 * MAX_COORDINATE;
        let bounds = shape.mesh.bounds.transformed(&world_from_object);
        let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
        if !is_sound(&reach) || !world_from_object.to_cols_array().iter().all(is_sound) {
            let message = "an object's transform is out of all range, so it was skipped";
            return self.warnings.add(message, Warning::new(message));
        }
        // A scale of zero is how glTF files hide a node.
        if world_from_object.matrix3 != DMat3::ZERO {
            let instance =
                Instance::new(shape.mesh.clone(), world_from_object, first_object as u32);
            self.instances.push(instance);
        }
    }

    /// Lists a texture that was read, unreadable or not found. Returns the warning that is due.
    pub fn list_texture(
        &mut self,
        name: &str,
        path: Option<&PathBuf>,
        picture: Result<&Result<DecodedPicture>, &Error>,
    ) -> Option<Warning> {
        let size = picture.ok().and_then(|picture| Some(picture.as_ref().ok()?.size));
        self.textures.push(TextureInfo { name: name.to_owned(), path: path.cloned(), size });
        self.scene.sources.extend(path.cloned());
        if let Some(path) = path.filter(|path| is_stand_in(name, path)) {
            let found = quoted(&path.file_name().unwrap_or_default().to_string_lossy());
            let note = format!("{found} stands in for texture {}", quoted(name));
            self.scene.notes.push(Warning::new(note));
        }
        let cause = match picture {
            Ok(Ok(_)) => return None,
            Ok(Err(error)) => message!("cannot be used: {cause}", cause = error.cause()),
            Err(error) => error.cause(),
        };
        let name = quoted(name);
        Some(Warning::new(message!("texture {name} {cause}", cause = cause)))
    }
}

/// The meshes of a draft: its triangles first, then its lines and points.
pub(super) fn finish(mut draft: Draft) -> Vec<Finished> {
    let strokes = draft.take_strokes();
    std::iter::once(draft).chain(strokes).map(Draft::finish).collect()
}

pub(super) fn check_count(count: usize, what: &str) -> Result<()> {
    if count > MAX_ELEMENTS {
        return Err(Error::limit(format!("more {what} than the limit of {MAX_ELEMENTS}")));
    }
    Ok(())
}

/// Without texture coordinates a map would paint the surface in one arbitrary texel.
fn without_maps(material: &Arc<Material>) -> Arc<Material> {
    let mut bare = Material::clone(material);
    if bare.emission_map.is_some() {
        bare.emission = Color::BLACK;
    }
    let removed = bare.maps_mut().filter_map(Option::take).count();
    if removed == 0 { material.clone() } else { Arc::new(bare) }
}
