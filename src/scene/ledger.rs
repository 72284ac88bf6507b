//! Which instances belong to which object, so that a change touches only those.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DMat3};

use super::{Instance, Scene};
use crate::material::Material;
use crate::mesh::{MAX_COORDINATE, Mesh};
use crate::once::get_or_make;

static NOTHING: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(Mesh::empty()));

/// Once it is in force, each of the scene's instances belongs to one object alone.
#[derive(Clone, Debug)]
pub(super) struct Ledger {
    /// By object; `None` once it is removed.
    records: Vec<Option<Box<Record>>>,
    /// The instances that the records speak of, until the first change puts them in the scene.
    waiting: Option<Vec<Instance>>,
    /// Instances that were emptied for good, and are still to be cleared away.
    abandoned: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub pose: DAffine3,
    pub is_visible: bool,
    pub material: Option<Arc<Material>>,
    /// Whether the user gave it a mesh, which a clip then leaves alone.
    pub has_own_mesh: bool,
    /// In the order of their instances.
    pub pieces: Vec<Piece>,
}

#[derive(Clone, Debug)]
pub(super) struct Piece {
    instance: usize,
    pub mesh: Arc<Mesh>,
    /// `None` for the identity, which must not round.
    pub object_from_mesh: Option<DAffine3>,
}

impl Scene {
    pub(super) fn ledger(&self) -> &Ledger {
        get_or_make(&self.ledger, || Ledger::of(self))
    }

    /// Puts the ledger in force.
    pub(super) fn edit(&mut self) -> (&mut Ledger, &mut Vec<Instance>) {
        self.ledger();
        let ledger = self.ledger.get_mut().expect("it was just made");
        if let Some(instances) = ledger.waiting.take() {
            self.instances = instances;
        }
        (ledger, &mut self.instances)
    }
}

impl Ledger {
    fn of(scene: &Scene) -> Self {
        let (mut instances, mut separated) = (Vec::new(), HashMap::new());
        for instance in &scene.instances {
            let Instance { mesh, first_object, .. } = instance;
            match separated.entry(Arc::as_ptr(mesh)).or_insert_with(|| mesh.separated()) {
                None => instances.push(instance.clone()),
                Some(meshes) => instances.extend(meshes.iter().map(|(object, mesh)| Instance {
                    mesh: mesh.clone(),
                    first_object: first_object + object,
                    ..instance.clone()
                })),
            }
        }
        let mut records = vec![Record::new(); scene.objects.len()];
        for (number, instance) in instances.iter().enumerate() {
            records[instance.first_object as usize].adopt(number, instance);
        }
        let records = records.into_iter().map(Some).collect();
        Self { records, waiting: Some(instances), abandoned: 0 }
    }

    pub fn is_in_force(&self) -> bool {
        self.waiting.is_none()
    }

    pub fn get(&self, object: usize) -> Option<&Record> {
        self.records.get(object)?.as_deref()
    }

    pub fn get_mut(&mut self, object: usize) -> Option<&mut Record> {
        self.records.get_mut(object)?.as_deref_mut()
    }

    /// Adds an object of the one instance that has this number.
    pub fn push(&mut self, number: usize, instance: &Instance) {
        let mut record = Record::new();
        record.adopt(number, instance);
        self.records.push(Some(record));
    }

    /// Adds the objects of a scene whose instances follow `first_instance` others.
    pub fn append(&mut self, mut more: Self, first_instance: usize) {
        let pieces = more.records.iter_mut().flatten().flat_map(|record| &mut record.pieces);
        pieces.for_each(|piece| piece.instance += first_instance);
        self.records.append(&mut more.records);
        self.abandoned += more.abandoned;
    }

    pub fn transform(&mut self, transform: &DAffine3) {
        self.records.iter_mut().flatten().for_each(|record| record.pose = *transform * record.pose);
    }

    pub fn remove(&mut self, object: usize, instances: &mut Vec<Instance>) {
        let pieces = self.records[object].take().map_or(Vec::new(), |record| record.pieces);
        self.abandon(&pieces, instances);
    }

    pub fn set_mesh(&mut self, object: usize, mesh: Arc<Mesh>, instances: &mut Vec<Instance>) {
        let Some(record) = self.get_mut(object) else { return };
        let old = std::mem::take(&mut record.pieces);
        let instance = old.first().map_or(instances.len(), |piece| piece.instance);
        if old.is_empty() {
            instances.push(Instance::new(mesh.clone(), DAffine3::IDENTITY, object as u32));
        }
        record.pieces.push(Piece { instance, mesh, object_from_mesh: None });
        record.has_own_mesh = true;
        record.place(instances);
        self.abandon(old.get(1..).unwrap_or_default(), instances);
    }

    /// Clearing away waits until half of all instances are due, which keeps its cost in proportion.
    fn abandon(&mut self, pieces: &[Piece], instances: &mut Vec<Instance>) {
        for piece in pieces {
            let object = instances[piece.instance].first_object;
            instances[piece.instance] = Instance::new(NOTHING.clone(), DAffine3::IDENTITY, object);
        }
        self.abandoned += pieces.len();
        if 2 * self.abandoned <= instances.len() {
            return;
        }
        let (mut old, mut new) = (0.., 0..);
        instances.retain(|instance| {
            let number = old.next().unwrap_or_default();
            let Some(record) = self.get_mut(instance.first_object as usize) else { return false };
            let found = record.pieces.binary_search_by_key(&number, |piece| piece.instance);
            found.map(|at| record.pieces[at].instance = new.next().unwrap_or_default()).is_ok()
        });
        self.abandoned = 0;
    }
}

impl Record {
    fn new() -> Box<Self> {
        let (pose, pieces) = (DAffine3::IDENTITY, Vec::new());
        Box::new(Self { pose, is_visible: true, material: None, has_own_mesh: false, pieces })
    }

    /// The first instance gives the pose.
    fn adopt(&mut self, number: usize, Instance { mesh, world_from_object, .. }: &Instance) {
        if self.pieces.is_empty() {
            self.pose = *world_from_object;
        }
        let offset =
            (self.pose != *world_from_object).then(|| self.pose.inverse() * *world_from_object);
        let object_from_mesh = offset.filter(DAffine3::is_finite);
        self.pieces.reserve_exact(usize::from(self.pieces.is_empty()));
        self.pieces.push(Piece { instance: number, mesh: mesh.clone(), object_from_mesh });
    }

    pub fn is_sound(pose: &DAffine3) -> bool {
        pose.to_cols_array().iter().all(|number| number.abs() <= MAX_COORDINATE)
    }

    /// Writes the pose to its instances, and then all else.
    pub fn place(&self, instances: &mut [Instance]) {
        for piece in self.pieces.iter().take_while(|_| Self::is_sound(&self.pose)) {
            instances[piece.instance].world_from_object =
                piece.object_from_mesh.map_or(self.pose, |offset| self.pose * offset);
        }
        self.show(instances);
    }

    /// Writes the meshes and the material to its instances.
    pub fn show(&self, instances: &mut [Instance]) {
        // A scale of zero is how clips hide a node.
        let shows =
            self.is_visible && self.pose.matrix3 != DMat3::ZERO && Self::is_sound(&self.pose);
        for Piece { instance, mesh, .. } in &self.pieces {
            let instance = &mut instances[*instance];
            instance.hidden_triangles = if shows { 0 } else { mesh.triangles.len() as u32 };
            let mesh = if shows { mesh } else { &NOTHING };
            if !Arc::ptr_eq(&instance.mesh, mesh) {
                instance.mesh = mesh.clone();
            }
            instance.material.clone_from(&self.material);
        }
    }
}
