//! One placement of a mesh: what the pipeline draws, and where an object's state is kept.

use std::sync::{Arc, LazyLock, Weak};

use glam::{DAffine3, DVec3};

use crate::color::Color;
use crate::material::Material;
use crate::mesh::{Bounds, Mesh, Part};

static EMPTY_MESH: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(Mesh::empty()));

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// What is drawn. It is empty while the instance is hidden, so that no stage has to ask.
    pub mesh: Arc<Mesh>,
    /// Where the mesh waits while the instance is hidden.
    hidden_mesh: Option<Arc<Mesh>>,
    /// In double precision: it carries the large offsets that `f32` positions cannot.
    pub world_from_object: DAffine3,
    /// Its place relative to its object's first instance. `None` stands for the identity, since
    /// multiplying by that could turn -0 into 0.
    pub(super) offset: Option<Arc<DAffine3>>,
    /// Index into the scene's objects, to which each part adds its own.
    pub first_object: u32,
    /// For parts without a material, in place of the render options' colour.
    pub color: Option<Color>,
    /// In place of the parts' own.
    pub material: Option<Arc<Material>>,
    /// What `material` was in the file, which clearing it brings back.
    pub(super) file_material: Option<Arc<Material>>,
}

impl Instance {
    pub fn new(mesh: Arc<Mesh>, world_from_object: DAffine3, first_object: u32) -> Self {
        Self {
            mesh,
            hidden_mesh: None,
            world_from_object,
            offset: None,
            first_object,
            color: None,
            material: None,
            file_material: None,
        }
    }

    /// One that draws nothing.
    pub fn blank(object: u32) -> Self {
        Self::new(EMPTY_MESH.clone(), DAffine3::IDENTITY, object)
    }

    pub(super) fn is_blank(&self) -> bool {
        Arc::ptr_eq(self.own_mesh(), &EMPTY_MESH)
    }

    /// A box around all that these draw. It is the least such box unless a mesh is turned.
    pub fn bounds_of(instances: &[Self]) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for instance in instances {
            bounds = bounds.union(instance.bounds());
        }
        bounds
    }

    pub fn bounds(&self) -> Bounds {
        self.mesh.bounds.transformed(&self.world_from_object)
    }

    pub fn world_positions(&self) -> Vec<DVec3> {
        let placed =
            |it: &[f32; 3]| self.world_from_object.transform_point3(it.map(f64::from).into());
        self.mesh.positions.values().iter().map(placed).collect()
    }

    pub fn material_of<'a>(&'a self, part: &'a Part) -> Option<&'a Arc<Material>> {
        self.material.as_ref().or(part.material.as_ref())
    }

    /// Its mesh, hidden or not. Hidden triangles keep their face ids.
    pub fn own_mesh(&self) -> &Arc<Mesh> {
        self.hidden_mesh.as_ref().unwrap_or(&self.mesh)
    }

    pub(super) fn set_own_mesh(&mut self, mesh: Arc<Mesh>) {
        match &mut self.hidden_mesh {
            Some(hidden) => *hidden = mesh,
            None => self.mesh = mesh,
        }
    }

    pub fn set_shown(&mut self, is_shown: bool) {
        if is_shown {
            if let Some(mesh) = self.hidden_mesh.take() {
                self.mesh = mesh;
            }
        } else if self.hidden_mesh.is_none() {
            self.hidden_mesh = Some(std::mem::replace(&mut self.mesh, EMPTY_MESH.clone()));
        }
    }
}

/// An instance as it was, for telling whether a cache still holds. It keeps no mesh alive, but its
/// weak pointers keep other meshes from taking the addresses.
pub(crate) struct InstanceKey {
    mesh: Weak<Mesh>,
    world_from_object: DAffine3,
    color: Option<Color>,
    material: Option<Weak<Material>>,
}

impl InstanceKey {
    pub fn of(instance: &Instance) -> Self {
        Self {
            mesh: Arc::downgrade(&instance.mesh),
            world_from_object: instance.world_from_object,
            color: instance.color,
            material: instance.material.as_ref().map(Arc::downgrade),
        }
    }

    pub fn matches(&self, instance: &Instance) -> bool {
        // Every field is named, so that a new one cannot be forgotten. Those that are ignored
        // decide only ids, or what the others become.
        let Instance {
            mesh,
            world_from_object,
            color,
            material,
            file_material: _,
            hidden_mesh: _,
            offset: _,
            first_object: _,
        } = instance;
        self.mesh.as_ptr() == Arc::as_ptr(mesh)
            && self.world_from_object == *world_from_object
            && self.color == *color
            && self.material.as_ref().map(Weak::as_ptr) == material.as_ref().map(Arc::as_ptr)
    }
}
