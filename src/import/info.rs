//! A summary of what a file holds.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::Format;
use crate::error::Warning;
use crate::mesh::Bounds;
use crate::scene::{Scene, TreeEntry, UpAxis};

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
    /// The objects with the nodes above them. Each node stands before what lies below it.
    pub tree: Vec<TreeEntry>,
    /// The names of the values that it can be coloured by, besides its coordinates.
    pub fields: Vec<String>,
    /// The names of the materials in use.
    pub materials: Vec<String>,
    /// The pictures that those materials name.
    pub textures: Vec<TextureInfo>,
    /// The names of the file's own cameras.
    pub cameras: Vec<String>,
    /// The unit of length, if the file names one, such as `millimeter`.
    pub unit: Option<&'static str>,
    /// The length of the unit, if the file or its format states one.
    pub meters_per_unit: Option<f64>,
    /// The paths of all models in an archive.
    pub members: Vec<String>,
    /// The names of the plates of a slicer's project, all of them. A name may be empty.
    pub plates: Vec<String>,
    /// The file's clips.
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
    /// The file that was found for it; `None` if there is none, or it lies within the model or an archive.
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
        let mut info = Self::without_counts(scene);
        let mut meshes = HashSet::new();
        let mut looks = HashSet::new();
        let mut materials = HashSet::new();
        for instance in scene.instances() {
            let mesh = &instance.mesh;
            if mesh.parts.is_empty() {
                continue;
            }
            info.instances += 1;
            info.vertices += mesh.positions.values().len() as u64;
            info.triangles += mesh.triangles.len() as u64;
            info.lines += mesh.lines.len() as u64;
            info.points += mesh.points.len() as u64;
            meshes.insert(Arc::as_ptr(mesh));
            // A mesh of many parts may be placed many times.
            if !looks.insert((Arc::as_ptr(mesh), instance.material.as_ref().map(Arc::as_ptr))) {
                continue;
            }
            for material in mesh.parts.iter().filter_map(|part| instance.material_of(part)) {
                if materials.insert(Arc::as_ptr(material)) {
                    info.materials.push(material.name.clone());
                }
            }
        }
        info.meshes = meshes.len() as u64;
        info
    }

    fn without_counts(scene: &Scene) -> Self {
        let mut seen = HashSet::new();
        let skipped = scene.warnings.iter().filter_map(Warning::skipped);
        Self {
            format: None,
            vertices: 0,
            triangles: 0,
            lines: 0,
            points: 0,
            meshes: 0,
            instances: 0,
            bounds: scene.bounds(),
            up_axis: scene.up_axis,
            objects: scene.object_names().map(str::to_owned).collect(),
            tree: scene.tree(),
            fields: scene.field_names().into_iter().map(str::to_owned).collect(),
            materials: Vec::new(),
            textures: Vec::new(),
            cameras: scene.cameras.iter().map(|(name, _)| name.clone()).collect(),
            unit: None,
            meters_per_unit: scene.meters_per_unit,
            members: Vec::new(),
            plates: Vec::new(),
            animations: Vec::new(),
            scenes: Vec::new(),
            variants: Vec::new(),
            skipped: skipped.filter(|name| seen.insert(*name)).map(str::to_owned).collect(),
            warnings: scene.warnings.clone(),
            notes: scene.notes.clone(),
        }
    }
}
