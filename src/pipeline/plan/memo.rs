//! What does not depend on the camera, kept from one frame to the next.
//!
//! A value that depends on anything outside its key would make pixels depend on the call before.
//! So it is made by a plain function, which can capture nothing, from the subject and the key
//! alone; and the memo compares all of both.

use std::sync::{Mutex, PoisonError};

use super::subject::Subject;
use crate::mesh::Bounds;
use crate::scene::InstanceKey;

/// The latest value, with all that it was made from.
pub struct Memo<Key, Value>(Mutex<Option<Entry<Key, Value>>>);

struct Entry<Key, Value> {
    instances: Vec<InstanceKey>,
    bounds: Bounds,
    is_part_of_scene: bool,
    point_radius: f64,
    key: Key,
    value: Value,
}

/// Buffers that are only lent for speed. What they hold beforehand changes no result.
pub trait WorkingMemory {}

impl WorkingMemory for () {}

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<Key: PartialEq, Value: Clone> Memo<Key, Value> {
    pub fn get_or_make<Memory: WorkingMemory>(
        &self,
        subject: &Subject,
        key: Key,
        memory: &mut Memory,
        make: fn(&Subject, &Key, &mut Memory) -> Value,
    ) -> Value {
        // Every field is named, so that a new one cannot be forgotten. No value depends on the level.
        let Subject { instances, bounds, is_part_of_scene, point_radius, level: _ } = *subject;
        let latest = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(entry) = &*latest()
            && entry.key == key
            && entry.bounds == bounds
            && entry.is_part_of_scene == is_part_of_scene
            && entry.point_radius == point_radius
            && entry.instances.len() == instances.len()
            && entry.instances.iter().zip(instances).all(|(known, now)| known.matches(now))
        {
            return entry.value.clone();
        }
        let value = make(subject, &key, memory);
        let instances = instances.iter().map(InstanceKey::of).collect();
        *latest() = Some(Entry {
            instances,
            bounds,
            is_part_of_scene,
            point_radius,
            key,
            value: value.clone(),
        });
        value
    }
}
