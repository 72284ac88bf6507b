//! What does not depend on the camera, kept from one frame to the next.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::{DAffine3, DVec3};

use super::camera::{Probe, Reach};
use crate::color::Color;
use crate::material::Material;
use crate::mesh::{Bounds, Mesh};
use crate::pipeline::lighting::BeamMap;
use crate::scene::{Instance, RenderOptions, Scene, UpAxis};

#[derive(Default)]
pub struct Memos {
    /// For an up direction, how far under the scene's centre the floor lies.
    pub floor_drop: Memo<DVec3, f64>,
    /// How far the framed part of the scene reaches in all views of a turntable.
    pub framing: Memo<(Bounds, Vec<Probe>), Reach>,
    /// For an up direction, the floor's contact shadow.
    pub contact: Memo<(DVec3, RenderOptions), Arc<[f32]>>,
    /// The shadow maps of the environment's beams.
    pub beams: Memo<(UpAxis, Bounds, RenderOptions), Arc<[BeamMap]>>,
}

/// The latest value, with the scene and key that it was made for.
pub struct Memo<K, V>(Mutex<Option<(Vec<Placed>, K, V)>>);

/// An instance as it was. The weak pointers keep others from taking the addresses.
struct Placed(Weak<Mesh>, Option<Weak<Material>>, DAffine3, Option<Color>);

impl Placed {
    fn of(it: &Instance) -> Self {
        let material = it.material.as_ref().map(Arc::downgrade);
        Self(Arc::downgrade(&it.mesh), material, it.world_from_object, it.color)
    }

    fn is(&self, it: &Instance) -> bool {
        self.0.as_ptr() == Arc::as_ptr(&it.mesh)
            && self.1.as_ref().map(Weak::as_ptr) == it.material.as_ref().map(Arc::as_ptr)
            && (self.2, self.3) == (it.world_from_object, it.color)
    }
}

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
            && placed.iter().zip(&scene.instances).all(|(placed, it)| placed.is(it))
        {
            return value.clone();
        }
        let value = make(&key);
        *latest() = Some((scene.instances.iter().map(Placed::of).collect(), key, value.clone()));
        value
    }
}
