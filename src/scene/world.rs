//! Meshes placed in one world.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::DAffine3;

use super::animation::Player;
use super::distinct::Distinct;
use super::ledger::Ledger;
use super::{Camera, Light, UpAxis};
use crate::color::Color;
use crate::error::Warning;
use crate::material::Material;
use crate::mesh::{Bounds, Mesh, Part};

/// Everything that can be drawn: meshes, each placed any number of times.
///
/// Cloning is cheap, because meshes and textures are shared.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub(crate) instances: Vec<Instance>,
    pub(crate) objects: Vec<String>,
    pub(crate) cameras: Vec<(String, Camera)>,
    /// The files' own.
    pub(crate) lights: Vec<Light>,
    pub(crate) up_axis: UpAxis,
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<Warning>,
    /// For the sources, the warnings and the notes.
    pub(crate) distinct: (Distinct<PathBuf>, Distinct<Warning>, Distinct<Warning>),
    /// Made when an object is first asked about.
    pub(super) ledger: OnceLock<Ledger>,
    /// The clips that were loaded for playing.
    pub(crate) players: Vec<Player>,
}

/// One placement of a mesh.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub mesh: Arc<Mesh>,
    /// In double precision: it carries the large offsets that `f32` positions cannot.
    pub world_from_object: DAffine3,
    /// Index into the scene's objects, to which each part adds its own.
    pub first_object: u32,
    /// For parts without a material, in place of the render options' colour.
    pub color: Option<Color>,
    /// In place of the parts' own.
    pub material: Option<Arc<Material>>,
    /// A hidden instance has an empty mesh, but its triangles keep their numbers.
    pub hidden_triangles: u32,
}

impl Instance {
    pub fn new(mesh: Arc<Mesh>, world_from_object: DAffine3, first_object: u32) -> Self {
        Self {
            mesh,
            world_from_object,
            first_object,
            color: None,
            material: None,
            hidden_triangles: 0,
        }
    }

    pub fn material_of<'a>(&'a self, part: &'a Part) -> Option<&'a Arc<Material>> {
        self.material.as_ref().or(part.material.as_ref())
    }
}

impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Places a mesh as one new object. Pass clones of one `Arc` to place it many times.
    pub fn add_mesh(&mut self, mesh: impl Into<Arc<Mesh>>, world_from_object: DAffine3) {
        self.add_object("", mesh, world_from_object);
    }

    /// Places everything in another scene, sharing its meshes. Its objects are numbered after
    /// those already here.
    pub fn add_scene(&mut self, other: &Scene, world_from_other: DAffine3) {
        let first_object = self.objects.len() as u32;
        let (cameras, players) = (other.cameras.clone(), other.players.clone());
        let mut placed = Self { cameras, players, ..Self::new() };
        if self.ledger.get().is_some() || other.ledger.get().is_some_and(Ledger::is_in_force) {
            placed.ledger = other.ledger().clone().into();
        }
        placed.instances = other.instances.clone();
        placed.transform(world_from_other);
        if let Some(more) = placed.ledger.take() {
            let (ledger, instances) = self.edit();
            ledger.append(more, instances.len());
        }
        for instance in &mut placed.instances {
            instance.first_object += first_object;
        }
        for player in &mut placed.players {
            player.first_object += first_object;
            player.first_camera += self.cameras.len();
            player.first_light += self.lights.len();
        }
        self.instances.append(&mut placed.instances);
        self.players.append(&mut placed.players);
        self.objects.extend_from_slice(&other.objects);
        self.cameras.append(&mut placed.cameras);
        self.lights.extend(other.lights.iter().map(|light| light.carried_along(&world_from_other)));
        // A model placed many times is still one file with one set of faults.
        self.distinct.0.extend(&mut self.sources, &other.sources);
        self.distinct.1.extend(&mut self.warnings, &other.warnings);
        self.distinct.2.extend(&mut self.notes, &other.notes);
    }

    /// Moves everything by any affine matrix. The file's own cameras move along.
    pub fn transform(&mut self, transform: DAffine3) {
        if self.ledger.get().is_some() {
            self.edit().0.transform(&transform);
        }
        for instance in &mut self.instances {
            instance.world_from_object = transform * instance.world_from_object;
        }
        for player in &mut self.players {
            player.world_from_file = transform * player.world_from_file;
        }
        for (_, camera) in &mut self.cameras {
            camera.carry_along(&transform);
        }
        for light in &mut self.lights {
            *light = light.carried_along(&transform);
        }
    }

    /// Colours the surfaces now in the scene that have no material.
    pub fn set_color(&mut self, color: Color) {
        if self.ledger.get().is_some() {
            self.edit();
        }
        for instance in &mut self.instances {
            instance.color = Some(color);
        }
    }

    /// The axis that cameras take for up unless they name one.
    pub fn up_axis(&self) -> UpAxis {
        self.up_axis
    }

    /// Sets the up axis. No geometry moves.
    pub fn set_up_axis(&mut self, up_axis: UpAxis) {
        self.up_axis = up_axis;
    }

    /// A box around everything, or `None` for an empty scene. It is the least such box unless
    /// a mesh is turned off the axes.
    pub fn bounds(&self) -> Option<Bounds> {
        let placed =
            |instance: &Instance| instance.mesh.bounds.transformed(&instance.world_from_object);
        let bounds = self.instances.iter().map(placed).fold(Bounds::EMPTY, Bounds::union);
        (!bounds.is_empty()).then_some(bounds)
    }

    /// Triangles in all, counting a mesh once for each placement.
    pub fn triangle_count(&self) -> u64 {
        self.instances.iter().map(|instance| instance.mesh.triangles.len() as u64).sum()
    }

    /// The objects' names. Object number `n` in an id picture is the name at `n - 1`; that of a
    /// removed object is empty.
    pub fn object_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.objects.iter().map(String::as_str)
    }

    /// The cameras that the file holds, with their names.
    pub fn cameras(&self) -> impl ExactSizeIterator<Item = (&str, &Camera)> {
        self.cameras.iter().map(|(name, camera)| (name.as_str(), camera))
    }

    /// Every file that was read to make this scene. A frame refuses to be saved over one.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// What was wrong with the files, and was skipped or repaired.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the files hold besides, such as further plates, and how to see it. Nothing is wrong,
    /// so a strict loader lets these pass.
    pub fn notes(&self) -> &[Warning] {
        &self.notes
    }
}
