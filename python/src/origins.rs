//! What a scene was made from: the Python objects that a pickle stores in place of its meshes.
//!
//! How the scene now stands is the library's business alone. These lie beside it in Rust, so that
//! one call copies or changes both, and no other thread sees one without the other.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::sync::Arc;

use pyo3::prelude::*;
use rastral::GroupId;
use rastral::glam::DAffine3;

/// A Python object that can be cloned without the interpreter.
pub type Held = Arc<Py<PyAny>>;

#[derive(Clone, Default)]
pub struct Origins {
    /// The `Source` that the scene's first objects were loaded from.
    pub source: Option<Held>,
    pub groups: BTreeMap<GroupId, GroupOrigin>,
    /// The `Mesh`es and `Material`s that objects were given, by their ids.
    pub meshes: BTreeMap<u32, Held>,
    pub materials: BTreeMap<u32, Held>,
    pub last_seek: Option<Seek>,
    /// The files that saving a frame must not replace.
    pub protected: BTreeSet<OsString>,
}

#[derive(Clone)]
pub struct GroupOrigin {
    /// The scene that was added, as it then was.
    pub scene: Arc<rastral::Scene>,
    pub origins: Arc<Origins>,
    pub first_pose: DAffine3,
    /// Adding it there at once could round otherwise.
    pub later_pose: Option<DAffine3>,
}

/// A call of `set_time`. It poses the objects that are there, and none that are added later.
#[derive(Clone, Copy)]
pub struct Seek {
    pub seconds: f64,
    pub last_id: u32,
}

/// An object as its file has it.
pub struct Loaded<'a> {
    pub source: &'a Held,
    pub time: Option<f64>,
    pub id: u32,
}

impl Origins {
    pub fn add_group(&mut self, group: GroupId, added: GroupOrigin) {
        let shift = group.0 - 1;
        let shifted = |(id, held): (&u32, &Held)| (id + shift, held.clone());
        self.meshes.extend(added.origins.meshes.iter().map(shifted));
        self.materials.extend(added.origins.materials.iter().map(shifted));
        self.protected.extend(added.origins.protected.iter().cloned());
        self.groups.insert(group, added);
    }

    /// The group that an object was added with.
    pub fn group_of(&self, id: u32) -> Option<(GroupId, &GroupOrigin)> {
        let (group, origin) = self.groups.range(..=GroupId(id)).next_back()?;
        let is_member = ((id - group.0) as usize) < origin.scene.object_names().len();
        is_member.then_some((*group, origin))
    }

    /// For an object that was given no mesh.
    pub fn loaded(&self, id: u32) -> Option<Loaded<'_>> {
        let mut loaded = match self.group_of(id) {
            Some((group, origin)) => origin.origins.loaded(id - group.0 + 1)?,
            None => Loaded { source: self.source.as_ref()?, time: None, id },
        };
        if let Some(seek) = self.last_seek
            && id <= seek.last_id
        {
            loaded.time = Some(seek.seconds);
        }
        Some(loaded)
    }
}
