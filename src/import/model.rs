//! What every reader is given, and what it gives back.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::files::Files;
use super::picture::{DecodedPicture, PixelBudget, Roles};
use super::tree::check_placements;
use super::warnings::{Warnings, quoted, shortened};
use super::{Choices, ClipInfo, TextureInfo};
use crate::color::Color;
use crate::error::{Error, Result, Warning};
use crate::material::Material;
use crate::mesh::{Draft, Finished, MAX_COORDINATE, MAX_EAR_CLIPPED, MAX_ELEMENTS, Mesh};
use crate::scene::{Instance, Scene};

pub(super) struct Context<'a> {
    pub path: &'a Path,
    pub files: Files,
    pub choices: &'a Choices,
    pub pixels: PixelBudget,
}

impl Context<'_> {
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn read_picture(&self, path: &Path, roles: Roles) -> Result<DecodedPicture> {
        DecodedPicture::decode(&self.files.open_regular(path)?.all()?, roles, &self.pixels)
    }
}

/// A finished mesh that can be placed many times.
#[derive(Clone)]
pub(super) struct Shape {
    pub mesh: Arc<Mesh>,
    /// Puts the mesh where its file has it.
    pub file_from_mesh: DAffine3,
}

#[derive(Default)]
pub(super) struct Model {
    pub scene: Scene,
    pub textures: Vec<TextureInfo>,
    pub unit: Option<&'static str>,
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
    /// Readies a mesh for placing, unless nothing is left of it.
    pub fn shape(&mut self, finished: Finished) -> Option<Shape> {
        let Finished { mut mesh, world_from_object, dropped, tangled } = finished;
        self.warn_of_dropped(dropped);
        if tangled > 0 {
            let message = format!(
                "a polygon of more than {MAX_EAR_CLIPPED} corners crosses itself, and is drawn as a fan"
            );
            self.warnings.add("tangled", Warning::new(message).times(tangled));
        }
        mesh.parts.retain(|part| !part.range.is_empty());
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
        let (object, before) = (self.scene.objects.len(), self.scene.instances.len());
        shapes.iter().for_each(|shape| self.place(shape, world_from_file, object));
        if self.scene.instances.len() > before {
            self.scene.objects.push(shortened(name).to_owned());
        }
        check_placements(self.scene.instances.len())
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
            self.scene.instances.push(instance);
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
        let cause = match picture {
            Ok(Ok(_)) => return None,
            Ok(Err(error)) => format!("cannot be used: {}", error.message()),
            Err(error) => error.message().to_owned(),
        };
        Some(Warning::new(format!("texture {} {cause}", quoted(name))))
    }

    /// The last step of reading: checks that there is something to draw.
    pub fn completed(mut self, context: &Context) -> Result<Self> {
        context.pixels.check()?;
        let warnings = std::mem::take(&mut self.warnings).into_list(context.path);
        if self.scene.instances.is_empty() {
            return Err(nothing_to_draw(&warnings, context.path));
        }
        let meshes = self.scene.instances.iter().map(|instance| &instance.mesh);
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
        let mut seen = HashSet::new();
        self.scene.sources.retain(|source| seen.insert(source.clone()));
        self.scene.warnings = warnings;
        let notes = std::mem::take(&mut self.scene.notes).into_iter();
        self.scene.notes = notes.map(|note| note.in_file(context.path)).collect();
        Ok(self)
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

fn can_be_seen(mesh: &Mesh) -> bool {
    let point = |index: u32| DVec3::from(mesh.positions.values()[index as usize].map(f64::from));
    let has_area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(point);
        // Any less than this is the rounding of the positions.
        (b - a).cross(c - a).length() > 1e-7 * (b - a).length() * (c - a).length()
    };
    !mesh.lines.is_empty() || !mesh.points.is_empty() || mesh.triangles.iter().any(has_area)
}

fn nothing_to_draw(warnings: &[Warning], path: &Path) -> Error {
    let own = warnings.iter().find(|warning| warning.file() == Some(path));
    let Some(cause) = own.or(warnings.first()) else {
        return Error::invalid("nothing to draw: the file holds no faces, lines or points");
    };
    let error = Error::invalid(format!("nothing to draw: {}", cause.message()));
    match own.and_then(Warning::line) {
        Some(line) => error.at_line(line),
        None => error,
    }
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
