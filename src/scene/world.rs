//! Meshes placed in one world.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::DAffine3;

use super::animation::{Player, Rig};
use super::distinct::Distinct;
use super::groups::Group;
use super::joints::PlacedRobot;
use super::object_index::ObjectIndex;
use super::objects::Object;
use super::{Camera, GroupId, Instance, Light, Node, UpAxis};
use crate::color::Color;
use crate::error::Warning;
use crate::mesh::{Bounds, Mesh};

/// Everything that can be drawn: meshes, each placed any number of times.
///
/// Cloning is cheap, because meshes and textures are shared.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// Every mesh, matrix and material stands here, and nowhere else.
    pub(super) instances: Vec<Instance>,
    pub(super) objects: Vec<Object>,
    pub(super) nodes: Vec<Node>,
    pub(super) object_index: OnceLock<ObjectIndex>,
    pub(super) groups: BTreeMap<GroupId, Group>,
    /// The clips that were loaded for playing, by the index of their model's first object.
    pub(super) players: BTreeMap<usize, Player>,
    /// By the index of their first object.
    pub(super) robots: BTreeMap<usize, PlacedRobot>,
    pub(crate) cameras: Vec<(String, Camera)>,
    /// The files' own.
    pub(crate) lights: Vec<Light>,
    pub(crate) up_axis: UpAxis,
    /// If all its files state the same.
    pub(crate) meters_per_unit: Option<f64>,
    /// The fields that its files offer, whether or not they were read.
    pub(crate) offered_fields: BTreeSet<String>,
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<Warning>,
    distinct_sources: Distinct<PathBuf>,
    distinct_warnings: Distinct<Warning>,
    distinct_notes: Distinct<Warning>,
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
    /// those already here. A robot that is added upright to an empty scene gives it its up axis.
    pub fn add_scene(&mut self, other: &Scene, world_from_other: DAffine3) {
        self.take_up_axis_of_robot(other, world_from_other);
        self.append_players(other, world_from_other);
        self.append_robots(other, world_from_other);
        self.append_contents(other, world_from_other);
    }

    /// Gives a scene that has no objects yet those that a reader has made.
    pub(crate) fn set_model(
        &mut self,
        instances: Vec<Instance>,
        object_names: Vec<String>,
        rig: Option<Rig>,
    ) {
        debug_assert!(self.objects.is_empty());
        self.instances = instances;
        for instance in &mut self.instances {
            instance.file_material.clone_from(&instance.material);
        }
        self.objects = object_names.into_iter().map(Object::named).collect();
        if let Some(rig) = rig {
            self.players.insert(0, Player::new(rig, self.objects.len()));
        }
    }

    /// Adds all of the other scene but its clips, robots and groups.
    pub(super) fn append_contents(&mut self, other: &Scene, world_from_other: DAffine3) {
        let mut instances = &other.instances[..];
        if self.has_object_index() || other.has_changed_objects() {
            instances = other.indexed_instances();
            let (index, own_instances) = self.separate_objects();
            index.append(other.object_index(), own_instances.len());
        }
        for instance in instances {
            let mut placed = instance.clone();
            placed.world_from_object = world_from_other * instance.world_from_object;
            placed.first_object += self.objects.len() as u32;
            self.instances.push(placed);
        }
        if self.objects.is_empty() {
            self.meters_per_unit = other.meters_per_unit;
        } else if self.meters_per_unit != other.meters_per_unit {
            self.meters_per_unit = None;
        }
        let first_node = self.nodes.len() as u32;
        for node in &other.nodes {
            self.nodes.push(Node { parent: node.parent.map(|it| it + first_node), ..node.clone() });
        }
        for object in &other.objects {
            let mut object = object.clone();
            object.parent = object.parent.map(|node| node + first_node);
            self.objects.push(object);
        }
        self.offered_fields.extend(other.offered_fields.iter().cloned());
        for (name, camera) in &other.cameras {
            self.cameras.push((name.clone(), camera.carried_along(&world_from_other)));
        }
        for light in &other.lights {
            self.lights.push(light.carried_along(&world_from_other));
        }
        // A model placed many times is still one file with one set of faults.
        self.distinct_sources.extend(&mut self.sources, &other.sources);
        self.distinct_warnings.extend(&mut self.warnings, &other.warnings);
        self.distinct_notes.extend(&mut self.notes, &other.notes);
    }

    /// Moves everything by any affine matrix. The file's own cameras move along.
    pub fn transform(&mut self, transform: DAffine3) {
        for instance in self.instances_mut() {
            instance.world_from_object = transform * instance.world_from_object;
        }
        for group in self.groups.values_mut() {
            group.pose = transform * group.pose;
        }
        self.transform_players(transform);
        self.transform_robots(transform);
        for (_, camera) in &mut self.cameras {
            *camera = camera.carried_along(&transform);
        }
        for light in &mut self.lights {
            *light = light.carried_along(&transform);
        }
    }

    /// What is drawn, in the order that decides ties in depth.
    pub(crate) fn instances(&self) -> &[Instance] {
        &self.instances
    }

    /// For a change to all instances, which must also reach those that wait in the object index.
    fn instances_mut(&mut self) -> &mut [Instance] {
        if self.has_object_index() {
            self.separate_objects();
        }
        &mut self.instances
    }

    /// Colours the surfaces now in the scene that have no material.
    pub fn set_color(&mut self, color: Color) {
        for instance in self.instances_mut() {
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
        let bounds = Instance::bounds_of(&self.instances);
        (!bounds.is_empty()).then_some(bounds)
    }

    /// The names of the fields that its files offer, or that its meshes were given.
    pub(crate) fn field_names(&self) -> BTreeSet<&str> {
        let fields = self.instances.iter().flat_map(|instance| &instance.mesh.fields);
        fields.map(|field| &field.name).chain(&self.offered_fields).map(String::as_str).collect()
    }

    /// Triangles in all, counting a mesh once for each placement.
    pub fn triangle_count(&self) -> u64 {
        self.instances.iter().map(|instance| instance.mesh.triangles.len() as u64).sum()
    }

    /// The objects' names. Object number `n` in an id picture is the name at `n - 1`; that of a
    /// removed object is empty.
    pub fn object_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.objects.iter().map(|object| object.name.as_str())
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
