//! The floor that shows only shadow.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::camera::{Probe, Subject};
use crate::mesh::{Bounds, Mesh, Part, Topology};
use crate::scene::{Instance, UpAxis};

pub struct Ground {
    pub instance: Instance,
    pub up: DVec3,
    pub bounds: Bounds,
}

impl Ground {
    /// A square just under the scene's lowest vertex.
    pub fn new(subject: &Subject, up_axis: UpAxis) -> Self {
        let axes = up_axis.world_from_y_up();
        let (up, center, size) = (axes.y_axis, subject.bounds.center(), subject.size());
        let probe = Probe { map: DAffine3::IDENTITY, from: center, directions: [-up; 5] };
        let lowest =
            subject.memos.floor_drop.get_or_make(subject.scene, up, |_| subject.reach(&probe)[0]);
        let drop = lowest + size * 1e-4;
        let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0]];
        let place =
            |[x, z]: [f32; 2]| (axes * DVec3::new(x.into(), 0.0, z.into())).as_vec3().to_array();
        let mut mesh = Mesh::empty();
        mesh.positions = corners.map(place).to_vec().into();
        mesh.normals = vec![up.as_vec3().to_array(); 4].into();
        mesh.uvs[0] = corners.to_vec().into();
        mesh.triangles = vec![[0, 1, 2], [0, 2, 3]];
        mesh.parts = vec![Part::new(Topology::Triangles, 0..2, None)];
        let mesh = Arc::new(mesh.measured());
        let world_from_object =
            DAffine3::from_mat3_translation(DMat3::IDENTITY * size * 1.6, center - up * drop);
        let bounds = mesh.bounds.transformed(&world_from_object);
        Self { instance: Instance::new(mesh, world_from_object, 0), up, bounds }
    }

    /// Slides points along the light onto the floor, unless it is so low that shadows get long.
    pub fn shadow_from_world(&self, to_light: DVec3) -> Option<DAffine3> {
        let slide = (to_light.dot(self.up) > 0.5).then(|| to_light / to_light.dot(self.up))?;
        let flatten = DMat3::IDENTITY
            - DMat3::from_cols(slide * self.up.x, slide * self.up.y, slide * self.up.z);
        Some(DAffine3::from_mat3_translation(flatten, slide * self.up.dot(self.bounds.center())))
    }
}
