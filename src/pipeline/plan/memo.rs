//! What does not depend on the camera, kept from one frame to the next.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::{DAffine3, DVec3};

use super::camera::{Probe, Reach};
use crate::color::Color;
use crate::mesh::{Bounds, Mesh};
use crate::pipeline::lighting::BeamMap;
use crate::scene::{RenderOptions, Scene, UpAxis};

#[derive(Default)]
pub struct Memos {
    /// For an up direction, how far under the scene's centre the floor lies.
    pub floor_drop: Memo<DVec3, f64>,
    /// How far the framed part of the scene reaches in all views of a turntable.
    pub framing: Memo<(Bounds, Vec<Probe>), Reach>,
    /// For an up direction, the floor's contact shadow.
    pub contact: Memo<(DVec3, RenderOptions), Arc<[f32]>>,
    /// The shadow maps of the environment's beams.
    pub beams: Memo<(UpAxis, RenderOptions), Arc<[BeamMap]>>,
}

/// The latest value, with the scene and key that it was made for.
pub struct Memo<K, V>(Mutex<Option<(Vec<Placed>, K, V)>>);

/// The weak pointer keeps another mesh from taking the address.
type Placed = (Weak<Mesh>, DAffine3, Option<Color>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V: Clone> Memo<K, V> {
    pub fn get_or_make(&self, scene: &Scene, key: K, make: impl FnOnce(&K) -> V) -> V {
        let latest = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((placed, known, value)) = &*latest()
            && (placed.len(), known) == (scene.instances.len(), &key)
            && placed.iter().zip(&scene.instances).all(|((mesh, pose, color), it)| {
                (mesh.as_ptr(), pose, color)
                    == (Arc::as_ptr(&it.mesh), &it.world_from_object, &it.color)
            })
        {
            return value.clone();
        }
        let value = make(&key);
        let placed = scene.instances.iter();
        let placed = placed.map(|it| (Arc::downgrade(&it.mesh), it.world_from_object, it.color));
        *latest() = Some((placed.collect(), key, value.clone()));
        value
    }
}
