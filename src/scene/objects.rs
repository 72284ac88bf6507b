//! Reading and changing a scene's objects one by one.

use std::sync::Arc;

use glam::{DAffine3, DMat3};

use super::object_index::ObjectIndex;
use super::{Instance, Scene};
use crate::error::{Error, Result};
use crate::material::Material;
use crate::mesh::{MAX_COORDINATE, Mesh};
use crate::once::get_or_make;

/// An object of a [`Scene`], by the number from 1 that it has in [`Frame::ids`](crate::Frame::ids).
/// An object keeps its number, and a removed one's is never given out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

impl ObjectId {
    pub(super) fn of_index(object: usize) -> Self {
        Self(object as u32 + 1)
    }

    /// Past all objects for the number 0.
    pub(super) fn index(self) -> usize {
        (self.0 as usize).wrapping_sub(1)
    }
}

/// What an object has besides its instances.
#[derive(Clone, Debug)]
pub(super) struct Object {
    pub name: String,
    /// The node that it hangs from.
    pub parent: Option<u32>,
    pub is_removed: bool,
    is_visible: bool,
    /// Whether the user gave it a mesh, which a clip then leaves alone.
    has_given_mesh: bool,
}

impl Object {
    pub fn named(name: String) -> Self {
        Self { name, parent: None, is_removed: false, is_visible: true, has_given_mesh: false }
    }
}

/// Objects one by one. A method that takes an [`ObjectId`] fails if there is no such object.
///
/// ```
/// # use rastral::{Mesh, Scene, glam::{DAffine3, DVec3}};
/// # let mesh = Mesh::builder([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]).triangles([[0, 1, 2]]).build()?;
/// let mut scene = Scene::new();
/// let sail = scene.add_object("sail", mesh, DAffine3::IDENTITY);
/// scene.set_pose(sail, DAffine3::from_translation(DVec3::X))?;
/// assert_eq!(scene.bounds().unwrap().max.x, 2.0);
/// scene.remove(sail)?;
/// assert!(scene.pose(sail).is_err());
/// # Ok::<(), rastral::Error>(())
/// ```
impl Scene {
    /// Places a mesh as one new object with a name, which need not be unique.
    pub fn add_object(
        &mut self,
        name: impl Into<String>,
        mesh: impl Into<Arc<Mesh>>,
        pose: DAffine3,
    ) -> ObjectId {
        let object = self.objects.len();
        if self.has_object_index() {
            let (index, instances) = self.separate_objects();
            index.push(instances.len());
        }
        self.instances.push(Instance::new(mesh.into(), pose, object as u32));
        self.objects.push(Object::named(name.into()));
        ObjectId::of_index(object)
    }

    /// Takes an object out for good. A model's clip goes with the last of its objects.
    pub fn remove(&mut self, id: ObjectId) -> Result<()> {
        let object = self.existing(id)?;
        let (index, instances) = self.separate_objects();
        index.truncate(object, 0, instances);
        self.objects[object] = Object { is_removed: true, ..Object::named(String::new()) };
        self.remove_from_group(object);
        self.remove_from_player(object);
        Ok(())
    }

    /// All objects, hidden ones too, in the order of their numbers.
    pub fn object_ids(&self) -> impl Iterator<Item = ObjectId> {
        let objects = (0..self.objects.len()).filter(|object| !self.objects[*object].is_removed);
        objects.map(ObjectId::of_index)
    }

    /// The first object of this name.
    pub fn find(&self, name: &str) -> Option<ObjectId> {
        self.object_ids().find(|id| self.objects[id.index()].name == name)
    }

    /// An object's name, which may be empty.
    pub fn name(&self, id: ObjectId) -> Result<&str> {
        Ok(&self.objects[self.existing(id)?].name)
    }

    /// Renames an object.
    pub fn set_name(&mut self, id: ObjectId, name: impl Into<String>) -> Result<()> {
        let object = self.existing(id)?;
        self.objects[object].name = name.into();
        Ok(())
    }

    /// The matrix that takes an object's mesh into the world.
    pub fn pose(&self, id: ObjectId) -> Result<DAffine3> {
        Ok(self.first_instance(id)?.world_from_object)
    }

    /// Moves an object. Any finite affine matrix will do.
    pub fn set_pose(&mut self, id: ObjectId, pose: DAffine3) -> Result<()> {
        check_pose(&pose)?;
        let object = self.existing(id)?;
        self.place(object, pose);
        self.note_move_in_group(object, pose);
        Ok(())
    }

    /// Whether an object is drawn.
    pub fn is_visible(&self, id: ObjectId) -> Result<bool> {
        Ok(self.objects[self.existing(id)?].is_visible)
    }

    /// Shows or hides an object. A hidden one casts no shadow and is not framed; all face ids stay.
    pub fn set_visible(&mut self, id: ObjectId, is_visible: bool) -> Result<()> {
        let object = self.existing(id)?;
        self.objects[object].is_visible = is_visible;
        self.show_or_hide(object);
        Ok(())
    }

    /// An object's mesh. Fails too if it has several, as a glTF node with several materials does.
    pub fn mesh(&self, id: ObjectId) -> Result<&Arc<Mesh>> {
        let count = self.meshes(id)?.len();
        if count != 1 {
            let why = format!("object {} has {count} meshes, not one; ask for its `meshes`", id.0);
            return Err(Error::request(why));
        }
        Ok(self.first_instance(id)?.own_mesh())
    }

    /// All of an object's meshes, each with the matrix that applies to it before the pose.
    pub fn meshes(
        &self,
        id: ObjectId,
    ) -> Result<impl ExactSizeIterator<Item = (&Arc<Mesh>, DAffine3)>> {
        let blank_count = usize::from(self.first_instance(id)?.is_blank());
        let instances = self.indexed_instances();
        let numbers = self.object_index().instances_of(id.index()).skip(blank_count);
        Ok(numbers.map(|number| {
            let instance = &instances[number];
            let offset = instance.offset.as_deref().unwrap_or(&DAffine3::IDENTITY);
            (instance.own_mesh(), *offset)
        }))
    }

    /// Gives an object this mesh in place of all that it had.
    pub fn set_mesh(&mut self, id: ObjectId, mesh: impl Into<Arc<Mesh>>) -> Result<()> {
        let object = self.existing(id)?;
        let (index, instances) = self.separate_objects();
        instances[index.first_instance_of(object)].set_own_mesh(mesh.into());
        index.truncate(object, 1, instances);
        self.objects[object].has_given_mesh = true;
        self.show_or_hide(object);
        Ok(())
    }

    /// The material that an object was given, else the first of its meshes', if any.
    pub fn material(&self, id: ObjectId) -> Result<Option<&Arc<Material>>> {
        if let Some(given) = &self.first_instance(id)?.material {
            return Ok(Some(given));
        }
        let mut parts = self.meshes(id)?.flat_map(|(mesh, _)| &mesh.parts);
        Ok(parts.find_map(|part| part.material.as_ref()))
    }

    /// Draws all of an object in this material. Others that share its mesh stay as they are.
    pub fn set_material(&mut self, id: ObjectId, material: impl Into<Arc<Material>>) -> Result<()> {
        self.override_material(id, Some(material.into()))
    }

    /// Draws an object in the materials that it came with again.
    pub fn clear_material(&mut self, id: ObjectId) -> Result<()> {
        self.override_material(id, None)
    }

    fn override_material(&mut self, id: ObjectId, material: Option<Arc<Material>>) -> Result<()> {
        let object = self.existing(id)?;
        let (index, instances) = self.separate_objects();
        for number in index.instances_of(object) {
            let instance = &mut instances[number];
            instance.material = material.clone().or_else(|| instance.file_material.clone());
        }
        Ok(())
    }

    /// The index of an object that is there.
    fn existing(&self, id: ObjectId) -> Result<usize> {
        match self.objects.get(id.index()) {
            Some(object) if !object.is_removed => Ok(id.index()),
            _ => Err(Error::request(format!(
                "the scene has no object {}: it was removed, or never added",
                id.0
            ))),
        }
    }

    fn first_instance(&self, id: ObjectId) -> Result<&Instance> {
        let number = self.object_index().first_instance_of(self.existing(id)?);
        Ok(&self.indexed_instances()[number])
    }

    /// Puts an object's instances at this pose in the world.
    pub(super) fn place(&mut self, object: usize, pose: DAffine3) {
        // A clip may throw an object out of all range, which hides it as a scale of zero does.
        let pose = if is_in_range(&pose) { pose } else { DAffine3::ZERO };
        let (index, instances) = self.separate_objects();
        for number in index.instances_of(object) {
            let instance = &mut instances[number];
            instance.world_from_object = match &instance.offset {
                Some(offset) => pose * **offset,
                None => pose,
            };
        }
        self.show_or_hide(object);
    }

    /// Gives an object's instances the meshes that a clip has posed, in their order.
    pub(super) fn set_posed_meshes(&mut self, object: usize, meshes: &[Arc<Mesh>]) {
        if self.objects[object].has_given_mesh {
            return;
        }
        let (index, instances) = self.separate_objects();
        for (number, mesh) in index.instances_of(object).zip(meshes) {
            instances[number].set_own_mesh(mesh.clone());
        }
    }

    fn show_or_hide(&mut self, object: usize) {
        let is_visible = self.objects[object].is_visible;
        let (index, instances) = self.separate_objects();
        let pose = instances[index.first_instance_of(object)].world_from_object;
        // A scale of zero is how clips hide a node.
        let is_shown = is_visible && pose.matrix3 != DMat3::ZERO && is_in_range(&pose);
        for number in index.instances_of(object) {
            instances[number].set_shown(is_shown);
        }
    }
}

/// The object index, which is made on first use.
impl Scene {
    pub(crate) fn has_object_index(&self) -> bool {
        self.object_index.get().is_some()
    }

    /// Whether the instances that are drawn are those that the index lists.
    pub(super) fn has_changed_objects(&self) -> bool {
        self.object_index.get().is_some_and(|index| index.separated().is_none())
    }

    pub(crate) fn object_index(&self) -> &ObjectIndex {
        get_or_make(&self.object_index, || ObjectIndex::new(&self.instances, self.objects.len()))
    }

    /// The instances that the index lists.
    pub(crate) fn indexed_instances(&self) -> &[Instance] {
        self.object_index().separated().unwrap_or(&self.instances)
    }

    /// Readies the scene for a change to single objects: each instance then belongs to one alone.
    pub(super) fn separate_objects(&mut self) -> (&mut ObjectIndex, &mut Vec<Instance>) {
        self.object_index();
        let index = self.object_index.get_mut().expect("it was just made");
        if let Some(separated) = index.take_separated() {
            self.instances = separated;
        }
        (index, &mut self.instances)
    }
}

pub(super) fn check_pose(pose: &DAffine3) -> Result<()> {
    if !is_in_range(pose) {
        let why = format!("a pose needs finite numbers, within ±{MAX_COORDINATE:e}");
        return Err(Error::request(why));
    }
    Ok(())
}

fn is_in_range(pose: &DAffine3) -> bool {
    pose.to_cols_array().iter().all(|number| number.abs() <= MAX_COORDINATE)
}
