//! Which instances belong to which object, so that a change touches only those.
//!
//! A reader may put many objects into one mesh, which draws faster. Such a mesh has to be taken
//! apart before one of its objects can change, and most scenes never need that. So the index is
//! made when an object is first asked about. It holds no state of its own.

use std::collections::HashMap;
use std::sync::Arc;

use super::instance::Instance;

#[derive(Clone, Debug)]
pub(crate) struct ObjectIndex {
    /// For each object, the numbers of its instances in rising order. Only a removed one has none.
    lists: Vec<Vec<u32>>,
    /// The scene's instances, each of one object alone. Questions cannot change the scene, so
    /// these wait here until the first change takes them.
    separated: Option<Vec<Instance>>,
    /// How many instances were left blank for good, and are still to be cleared away.
    abandoned: usize,
}

impl ObjectIndex {
    pub fn new(instances: &[Instance], object_count: usize) -> Self {
        let mut instances = separated(instances);
        let mut lists = vec![Vec::new(); object_count];
        list_by_object(&instances, &mut lists);
        for (object, list) in lists.iter_mut().enumerate() {
            // An object whose faces were all broken still needs a place for its pose.
            if list.is_empty() {
                list.push(instances.len() as u32);
                instances.push(Instance::blank(object as u32));
            }
            set_offsets(list, &mut instances);
        }
        Self { lists, separated: Some(instances), abandoned: 0 }
    }

    /// The instances that it lists, unless the scene has taken them.
    pub fn separated(&self) -> Option<&[Instance]> {
        self.separated.as_deref()
    }

    pub fn take_separated(&mut self) -> Option<Vec<Instance>> {
        self.separated.take()
    }

    pub fn instances_of(&self, object: usize) -> impl ExactSizeIterator<Item = usize> {
        self.lists[object].iter().map(|number| *number as usize)
    }

    pub fn first_instance_of(&self, object: usize) -> usize {
        self.lists[object][0] as usize
    }

    /// Adds an object of one instance.
    pub fn push(&mut self, instance: usize) {
        self.lists.push(vec![instance as u32]);
    }

    /// Adds the objects of a scene whose instances will follow `first_instance` others.
    pub fn append(&mut self, other: &Self, first_instance: usize) {
        for list in &other.lists {
            self.lists.push(list.iter().map(|number| number + first_instance as u32).collect());
        }
        self.abandoned += other.abandoned;
    }

    /// Leaves an object no more than `count` of its instances.
    ///
    /// The others are only blanked, since closing the gap would renumber all later ones. They are
    /// cleared away once they are half of all, which keeps the cost in proportion.
    pub fn truncate(&mut self, object: usize, count: usize, instances: &mut Vec<Instance>) {
        for number in self.lists[object].split_off(count) {
            instances[number as usize] = Instance::blank(object as u32);
            self.abandoned += 1;
        }
        if 2 * self.abandoned > instances.len() {
            self.clear_abandoned(instances);
        }
    }

    fn clear_abandoned(&mut self, instances: &mut Vec<Instance>) {
        let mut number = 0;
        instances.retain(|instance| {
            let list = &self.lists[instance.first_object as usize];
            let is_listed = list.binary_search(&number).is_ok();
            number += 1;
            is_listed
        });
        for instance in instances.iter() {
            self.lists[instance.first_object as usize].clear();
        }
        list_by_object(instances, &mut self.lists);
        self.abandoned = 0;
    }
}

/// The same instances in the same order, with each mesh of several objects taken apart.
fn separated(instances: &[Instance]) -> Vec<Instance> {
    let mut pieces_by_mesh = HashMap::new();
    let mut separated = Vec::with_capacity(instances.len());
    for instance in instances {
        let entry = pieces_by_mesh.entry(Arc::as_ptr(&instance.mesh));
        let Some(pieces) = entry.or_insert_with(|| instance.mesh.separated()) else {
            separated.push(instance.clone());
            continue;
        };
        for (object, mesh) in pieces.iter() {
            let mut piece = instance.clone();
            piece.mesh = mesh.clone();
            piece.first_object += object;
            separated.push(piece);
        }
    }
    separated
}

fn list_by_object(instances: &[Instance], lists: &mut [Vec<u32>]) {
    for (number, instance) in instances.iter().enumerate() {
        lists[instance.first_object as usize].push(number as u32);
    }
}

/// An object's pose is the matrix of its first instance, and the others keep their place beside it.
fn set_offsets(list: &[u32], instances: &mut [Instance]) {
    let pose = instances[list[0] as usize].world_from_object;
    for number in &list[1..] {
        let instance = &mut instances[*number as usize];
        if instance.world_from_object == pose {
            continue;
        }
        let offset = pose.inverse() * instance.world_from_object;
        if offset.is_finite() {
            instance.offset = Some(Arc::new(offset));
        }
    }
}
