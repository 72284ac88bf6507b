//! Objects that were placed together, and move as one.

use std::ops::Range;

use glam::DAffine3;

use super::objects::check_pose;
use super::{Camera, Light, ObjectId, Scene};
use crate::error::{Error, Result};

/// A group of a [`Scene`], by the number of the first object that was added with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroupId(pub u32);

/// Its members are kept relative to it, since a pose may flatten them and then has no inverse.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub name: String,
    pub pose: DAffine3,
    first_object: usize,
    object_poses: Vec<DAffine3>,
    objects_left: usize,
    first_camera: usize,
    cameras: Vec<Camera>,
    first_light: usize,
    lights: Vec<Light>,
}

impl Group {
    fn objects(&self) -> Range<usize> {
        self.first_object..self.first_object + self.object_poses.len()
    }
}

/// Groups. A method that takes a [`GroupId`] fails once all of the group's objects are removed.
///
/// ```
/// # use rastral::{Scene, glam::{DAffine3, DVec3}};
/// let lighthouse = rastral::load("assets/lighthouse.obj")?;
/// let mut scene = Scene::new();
/// let group = scene.add_group("lighthouse", &lighthouse, DAffine3::IDENTITY)?;
/// scene.set_group_pose(group, DAffine3::from_translation(100.0 * DVec3::X))?;
/// assert!(scene.bounds().unwrap().min.x > 90.0);
/// # Ok::<(), rastral::Error>(())
/// ```
impl Scene {
    /// As [`Scene::add_scene`], but the other scene's objects, cameras, lights and clips can later
    /// be moved as one. Its own groups merge into the new one. Fails if it has no objects.
    pub fn add_group(
        &mut self,
        name: impl Into<String>,
        other: &Scene,
        pose: DAffine3,
    ) -> Result<GroupId> {
        let objects_left = other.object_ids().count();
        if objects_left == 0 {
            return Err(Error::request("the scene to add has no objects"));
        }
        let mut object_poses = vec![DAffine3::IDENTITY; other.objects.len()];
        for id in other.object_ids() {
            object_poses[id.index()] = other.pose(id)?;
        }
        let group = Group {
            name: name.into(),
            pose,
            first_object: self.objects.len(),
            object_poses,
            objects_left,
            first_camera: self.cameras.len(),
            cameras: other.cameras.iter().map(|(_, camera)| camera.clone()).collect(),
            first_light: self.lights.len(),
            lights: other.lights.clone(),
        };
        let id = GroupId(group.first_object as u32 + 1);
        self.take_up_axis_of_robot(other, pose);
        self.separate_objects();
        self.append_players(other, DAffine3::IDENTITY);
        self.append_robots(other, DAffine3::IDENTITY);
        self.append_contents(other, pose);
        self.groups.insert(id, group);
        Ok(id)
    }

    /// The first group of this name.
    pub fn find_group(&self, name: &str) -> Option<GroupId> {
        let (id, _) = self.groups.iter().find(|(_, group)| group.name == name)?;
        Some(*id)
    }

    /// A group's name, which may be empty.
    pub fn group_name(&self, id: GroupId) -> Result<&str> {
        Ok(&self.group(id)?.name)
    }

    /// Renames a group.
    pub fn set_group_name(&mut self, id: GroupId, name: impl Into<String>) -> Result<()> {
        self.group_mut(id)?.name = name.into();
        Ok(())
    }

    /// The objects that a group has left, in the order of their numbers.
    pub fn group_objects(&self, id: GroupId) -> Result<impl Iterator<Item = ObjectId>> {
        let objects = self.group(id)?.objects();
        Ok(objects.filter(|object| !self.objects[*object].is_removed).map(ObjectId::of_index))
    }

    /// The matrix that takes a group into the world. A group of one object is where that is.
    pub fn group_pose(&self, id: GroupId) -> Result<DAffine3> {
        let group = self.group(id)?;
        if group.objects_left == 1
            && let Some(only) = self.group_objects(id)?.next()
        {
            let group_from_object = group.object_poses[only.index() - group.first_object];
            let world_from_object = self.pose(only)?;
            let is_moved_alone = world_from_object != group.pose * group_from_object;
            let world_from_group = world_from_object * group_from_object.inverse();
            if is_moved_alone && world_from_group.is_finite() {
                return Ok(world_from_group);
            }
        }
        Ok(group.pose)
    }

    /// Moves a group. Objects that were moved within it keep their new places there.
    pub fn set_group_pose(&mut self, id: GroupId, pose: DAffine3) -> Result<()> {
        check_pose(&pose)?;
        // Taken out, so that the rest of the scene can change meanwhile.
        let mut group = self.groups.remove(&id).ok_or_else(|| missing(id))?;
        group.pose = pose;
        for (object, group_from_object) in group.objects().zip(&group.object_poses) {
            if !self.objects[object].is_removed {
                self.place(object, pose * *group_from_object);
            }
        }
        for (number, camera) in (group.first_camera..).zip(&group.cameras) {
            self.cameras[number].1 = camera.carried_along(&pose);
        }
        for (number, light) in (group.first_light..).zip(&group.lights) {
            self.lights[number] = light.carried_along(&pose);
        }
        self.groups.insert(id, group);
        Ok(())
    }

    fn group(&self, id: GroupId) -> Result<&Group> {
        self.groups.get(&id).ok_or_else(|| missing(id))
    }

    fn group_mut(&mut self, id: GroupId) -> Result<&mut Group> {
        self.groups.get_mut(&id).ok_or_else(|| missing(id))
    }

    fn group_id_of(&self, object: usize) -> Option<GroupId> {
        let (id, group) = self.groups.range(..=GroupId(object as u32 + 1)).next_back()?;
        group.objects().contains(&object).then_some(*id)
    }

    pub(super) fn group_of(&self, object: usize) -> Option<&Group> {
        self.groups.get(&self.group_id_of(object)?)
    }

    fn group_of_mut(&mut self, object: usize) -> Option<&mut Group> {
        let id = self.group_id_of(object)?;
        self.groups.get_mut(&id)
    }

    /// Makes an object's group, if it has one, remember that the object was moved within it.
    pub(super) fn note_move_in_group(&mut self, object: usize, world_from_object: DAffine3) {
        let Some(group) = self.group_of_mut(object) else { return };
        // An only object takes its group along instead; see `group_pose`.
        if group.objects_left == 1 {
            return;
        }
        let group_from_object = group.pose.inverse() * world_from_object;
        if group_from_object.is_finite() {
            group.object_poses[object - group.first_object] = group_from_object;
        }
    }

    pub(super) fn remove_from_group(&mut self, object: usize) {
        let Some(id) = self.group_id_of(object) else { return };
        let group = self.groups.get_mut(&id).expect("it was just found");
        group.objects_left -= 1;
        if group.objects_left == 0 {
            self.groups.remove(&id);
        }
    }

    /// Places an object within its group, or in the world if it has none.
    pub(super) fn place_in_parent(&mut self, object: usize, mut pose: DAffine3) {
        if let Some(group) = self.group_of_mut(object) {
            group.object_poses[object - group.first_object] = pose;
            pose = group.pose * pose;
        }
        self.place(object, pose);
    }

    /// The same for a camera of the model that `object` belongs to.
    pub(super) fn set_camera_in_parent(&mut self, object: usize, number: usize, camera: Camera) {
        self.cameras[number].1 = match self.group_of_mut(object) {
            Some(group) => {
                let in_world = camera.carried_along(&group.pose);
                group.cameras[number - group.first_camera] = camera;
                in_world
            }
            None => camera,
        };
    }

    /// The same for a light.
    pub(super) fn set_light_in_parent(&mut self, object: usize, number: usize, light: Light) {
        self.lights[number] = match self.group_of_mut(object) {
            Some(group) => {
                group.lights[number - group.first_light] = light;
                light.carried_along(&group.pose)
            }
            None => light,
        };
    }
}

fn missing(id: GroupId) -> Error {
    Error::request(format!("the scene has no group {}: it was removed, or never added", id.0))
}
