//! The floor that shows only shadow.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::memo::Memo;
use super::subject::{Probe, Subject};
use crate::mesh::{Bounds, Mesh, Part, Topology};
use crate::scene::{Instance, UpAxis};

/// The direction to the studio's key light in the camera's axes. A fitted camera frames its shadow.
pub const KEY_LIGHT: [f64; 3] = [-0.48, 0.56, 0.675];
/// Half the floor's side, and its gap to the lowest vertex, in the scene's size.
const HALF_SIDE: f64 = 1.6;
const GAP: f64 = 1e-4;

/// For an up direction, how far under the middle of the scene its lowest vertex lies.
pub type DropMemo = Memo<DVec3, f64>;

#[derive(Clone)]
pub struct Ground {
    pub instance: Instance,
    pub up: DVec3,
    pub bounds: Bounds,
}

impl Ground {
    /// A square just under the scene's lowest vertex.
    pub fn new(subject: &Subject, up_axis: UpAxis, memo: &DropMemo) -> Self {
        let axes = up_axis.world_from_y_up();
        let up = axes.y_axis;
        let center = subject.bounds.center();
        let size = subject.size();
        let lowest = memo.get_or_make(subject, up, &mut (), |subject, up, ()| {
            let from = subject.bounds.center();
            subject.reach(&Probe { map: DAffine3::IDENTITY, from, directions: [-*up; 5] })[0]
        });
        let drop = lowest + size * GAP;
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
            DAffine3::from_mat3_translation(DMat3::IDENTITY * size * HALF_SIDE, center - up * drop);
        let bounds = mesh.bounds.transformed(&world_from_object);
        Self { instance: Instance::new(mesh, world_from_object, 0), up, bounds }
    }

    /// Slides points along the key light onto the floor, unless that is so low that shadows get long.
    pub fn shadow_from_world(&self, camera_axes: DMat3) -> Option<DAffine3> {
        let to_light = (camera_axes * DVec3::from(KEY_LIGHT)).normalize();
        let rise = to_light.dot(self.up);
        if rise <= 0.5 || rise.is_nan() {
            return None;
        }
        Some(self.flattening(to_light / rise))
    }

    /// Drops points straight onto the floor.
    pub fn footprint_from_world(&self) -> DAffine3 {
        self.flattening(self.up)
    }

    /// `slide` rises by one unit.
    fn flattening(&self, slide: DVec3) -> DAffine3 {
        let flatten = DMat3::IDENTITY
            - DMat3::from_cols(slide * self.up.x, slide * self.up.y, slide * self.up.z);
        DAffine3::from_mat3_translation(flatten, slide * self.up.dot(self.bounds.center()))
    }
}
