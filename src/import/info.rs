//! A summary of what a file holds.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::Format;
use crate::error::Warning;
use crate::mesh::{Bounds, Mesh};
use crate::scene::{Scene, UpAxis};

/// What a model or a scene holds. Counts include every placement of a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The file's format; `None` for a scene that was put together.
    pub format: Option<Format>,
    /// Vertices as drawn: unused ones are gone, and seams and hard edges have their own.
    pub vertices: u64,
    /// Triangles, after polygons were cut up.
    pub triangles: u64,
    /// Line segments.
    pub lines: u64,
    /// Points.
    pub points: u64,
    /// Distinct meshes.
    pub meshes: u64,
    /// Placements of meshes.
    pub instances: u64,
    /// A box around everything; `None` for an empty scene.
    pub bounds: Option<Bounds>,
    /// The axis that cameras take for up.
    pub up_axis: UpAxis,
    /// The objects' names, in the order of their numbers. A name may be empty.
    pub objects: Vec<String>,
    /// The names of the materials in use.
    pub materials: Vec<String>,
    /// The pictures that those materials name.
    pub textures: Vec<TextureInfo>,
    /// The names of the file's own cameras.
    pub cameras: Vec<String>,
    /// The unit of length, if the file names one, such as `millimeter`.
    pub unit: Option<&'static str>,
    /// The names of the plates of a slicer's project, all of them. A name may be empty.
    pub plates: Vec<String>,
    /// The clips of a glTF file.
    pub animations: Vec<ClipInfo>,
    /// The names of a glTF file's scenes, all of them. A name may be empty.
    pub scenes: Vec<String>,
    /// The names of a glTF file's material variants.
    pub variants: Vec<String>,
    /// The extensions, elements and properties that change the look and are not drawn. Each has
    /// a warning too.
    pub skipped: Vec<String>,
    /// What was skipped or repaired.
    pub warnings: Vec<Warning>,
    /// What the file holds besides, and how to see it.
    pub notes: Vec<Warning>,
}

/// An animation that a file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipInfo {
    /// Its name, which may be empty.
    pub name: String,
    /// The time of its last key, in seconds.
    pub duration: f64,
}

/// A picture that a material names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureInfo {
    /// The name as the model gives it.
    pub name: String,
    /// The file that was found for it; `None` if there is none, or it lies within the model.
    pub path: Option<PathBuf>,
    /// Width and height; `None` if it is missing or unreadable.
    pub size: Option<[u32; 2]>,
}

impl TextureInfo {
    /// Whether the picture was found and could be read.
    pub fn is_found(&self) -> bool {
        self.size.is_some()
    }
}

impl Info {
    /// Sums up any scene. A scene does not know the names of its textures, so `textures` stays
    /// empty; [`Loader::inspect`](super::Loader::inspect) lists those of a model.
    pub fn of(scene: &Scene) -> Self {
        let shown = || scene.instances.iter().filter(|instance| !instance.mesh.parts.is_empty());
        let placed = || shown().map(|instance| &instance.mesh);
        let total = |count: fn(&Mesh) -> usize| placed().map(|mesh| count(mesh) as u64).sum();
        let (mut meshes, mut seen) = (HashSet::new(), HashSet::new());
        let materials = shown()
            .filter(|it| {
                meshes.insert((Arc::as_ptr(&it.mesh), it.material.as_ref().map(Arc::as_ptr)))
            })
            .flat_map(|it| it.mesh.parts.iter().filter_map(|part| it.material_of(part)))
            .filter(|material| seen.insert(Arc::as_ptr(material)))
            .map(|material| material.name.clone())
            .collect();
        let (skipped, mut named) =
            (scene.warnings.iter().filter_map(Warning::skipped), HashSet::new());
        Self {
            format: None,
            vertices: total(|mesh| mesh.positions.values().len()),
            triangles: scene.triangle_count(),
            lines: total(|mesh| mesh.lines.len()),
            points: total(|mesh| mesh.points.len()),
            meshes: meshes.iter().map(|(mesh, _)| mesh).collect::<HashSet<_>>().len() as u64,
            instances: shown().count() as u64,
            bounds: scene.bounds(),
            up_axis: scene.up_axis,
            objects: scene.objects.clone(),
            materials,
            textures: Vec::new(),
            cameras: scene.cameras.iter().map(|(name, _)| name.clone()).collect(),
            unit: None,
            plates: Vec::new(),
            animations: Vec::new(),
            scenes: Vec::new(),
            variants: Vec::new(),
            skipped: skipped.filter(|name| named.insert(*name)).map(str::to_owned).collect(),
            warnings: scene.warnings.clone(),
            notes: scene.notes.clone(),
        }
    }
}
