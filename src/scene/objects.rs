//! Reading and changing a scene's objects one by one.

use std::sync::Arc;

use glam::DAffine3;

use super::ledger::Record;
use super::{Instance, Scene};
use crate::error::{Error, Result};
use crate::material::Material;
use crate::mesh::{MAX_COORDINATE, Mesh};

/// An object of a [`Scene`], by the number from 1 that it has in [`Frame::ids`](crate::Frame::ids).
/// An object keeps its number, and a removed one's is never given out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

impl ObjectId {
    fn index(self) -> usize {
        (self.0 as usize).wrapping_sub(1)
    }

    fn missing(self) -> Error {
        Error::request(format!(
            "the scene has no object {}: it was removed, or never added",
            self.0
        ))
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
        let instance = Instance::new(mesh.into(), pose, self.objects.len() as u32);
        if self.ledger.get().is_some() {
            let (ledger, instances) = self.edit();
            ledger.push(instances.len(), &instance);
        }
        self.instances.push(instance);
        self.objects.push(name.into());
        ObjectId(self.objects.len() as u32)
    }

    /// Takes an object out for good.
    pub fn remove(&mut self, id: ObjectId) -> Result<()> {
        self.set_name(id, String::new())?;
        let (ledger, instances) = self.edit();
        ledger.remove(id.index(), instances);
        Ok(())
    }

    /// All objects, hidden ones too, in the order of their numbers.
    pub fn object_ids(&self) -> impl Iterator<Item = ObjectId> {
        (1..=self.objects.len() as u32).map(ObjectId).filter(|id| self.has(*id))
    }

    /// The first object of this name.
    pub fn find(&self, name: &str) -> Option<ObjectId> {
        self.object_ids().find(|id| self.objects[id.index()] == name)
    }

    /// An object's name, which may be empty.
    pub fn name(&self, id: ObjectId) -> Result<&str> {
        self.has(id).then(|| self.objects[id.index()].as_str()).ok_or_else(|| id.missing())
    }

    /// Renames an object.
    pub fn set_name(&mut self, id: ObjectId, name: impl Into<String>) -> Result<()> {
        self.name(id)?;
        self.objects[id.index()] = name.into();
        Ok(())
    }

    /// The matrix that takes an object's mesh into the world.
    pub fn pose(&self, id: ObjectId) -> Result<DAffine3> {
        Ok(self.record(id)?.pose)
    }

    /// Moves an object. Any finite affine matrix will do.
    pub fn set_pose(&mut self, id: ObjectId, pose: DAffine3) -> Result<()> {
        if !Record::is_sound(&pose) {
            return Err(Error::request(format!(
                "a pose needs finite numbers, within ±{MAX_COORDINATE:e}"
            )));
        }
        let (record, instances) = self.record_mut(id)?;
        record.pose = pose;
        record.place(instances);
        Ok(())
    }

    /// Whether an object is drawn.
    pub fn is_visible(&self, id: ObjectId) -> Result<bool> {
        Ok(self.record(id)?.is_visible)
    }

    /// Shows or hides an object. A hidden one casts no shadow and is not framed; all face ids stay.
    pub fn set_visible(&mut self, id: ObjectId, is_visible: bool) -> Result<()> {
        self.restyle(id, |record| record.is_visible = is_visible)
    }

    /// An object's mesh. Fails too if it has several, as a glTF node with several materials does.
    pub fn mesh(&self, id: ObjectId) -> Result<&Arc<Mesh>> {
        match &self.record(id)?.pieces[..] {
            [piece] => Ok(&piece.mesh),
            pieces => Err(Error::request(format!(
                "object {} has {} meshes, not one; ask for its `meshes`",
                id.0,
                pieces.len()
            ))),
        }
    }

    /// All of an object's meshes, each with the matrix that applies to it before the pose.
    pub fn meshes(
        &self,
        id: ObjectId,
    ) -> Result<impl ExactSizeIterator<Item = (&Arc<Mesh>, DAffine3)>> {
        let pieces = self.record(id)?.pieces.iter();
        Ok(pieces.map(|piece| (&piece.mesh, piece.object_from_mesh.unwrap_or(DAffine3::IDENTITY))))
    }

    /// Gives an object this mesh in place of all that it had.
    pub fn set_mesh(&mut self, id: ObjectId, mesh: impl Into<Arc<Mesh>>) -> Result<()> {
        self.record(id)?;
        let (ledger, instances) = self.edit();
        ledger.set_mesh(id.index(), mesh.into(), instances);
        Ok(())
    }

    /// The material that an object was given, else the first of its meshes', if any.
    pub fn material(&self, id: ObjectId) -> Result<Option<&Arc<Material>>> {
        let record = self.record(id)?;
        let mut parts = record.pieces.iter().flat_map(|piece| &piece.mesh.parts);
        Ok(record.material.as_ref().or_else(|| parts.find_map(|part| part.material.as_ref())))
    }

    /// Draws all of an object in this material. Others that share its mesh stay as they are.
    pub fn set_material(&mut self, id: ObjectId, material: impl Into<Arc<Material>>) -> Result<()> {
        self.restyle(id, |record| record.material = Some(material.into()))
    }

    /// Draws an object in its meshes' own materials again.
    pub fn clear_material(&mut self, id: ObjectId) -> Result<()> {
        self.restyle(id, |record| record.material = None)
    }

    fn has(&self, id: ObjectId) -> bool {
        let in_ledger = self.ledger.get().map(|ledger| ledger.get(id.index()).is_some());
        in_ledger.unwrap_or(id.index() < self.objects.len())
    }

    fn record(&self, id: ObjectId) -> Result<&Record> {
        self.ledger().get(id.index()).ok_or_else(|| id.missing())
    }

    fn record_mut(&mut self, id: ObjectId) -> Result<(&mut Record, &mut [Instance])> {
        let (ledger, instances) = self.edit();
        Ok((ledger.get_mut(id.index()).ok_or_else(|| id.missing())?, instances))
    }

    fn restyle(&mut self, id: ObjectId, change: impl FnOnce(&mut Record)) -> Result<()> {
        let (record, instances) = self.record_mut(id)?;
        change(record);
        record.show(instances);
        Ok(())
    }
}
