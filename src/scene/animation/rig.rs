//! A model's clip, and where all that it moves stands at a given time.

use std::collections::HashMap;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DMat3, DVec3};

use crate::error::Result;
use crate::memory::Room;
use crate::mesh::{Deformable, Mesh};
use crate::parallel;
use crate::scene::{Camera, Instance, Light};
use crate::simd::Level;

/// What a posed mesh takes for each vertex, with its share of the triangles.
const BYTES_PER_VERTEX: u64 = 96;

/// How a clip moves a file's nodes. Each format has its own curves and its own way of stacking
/// transforms, and all that follows from the nodes is shared.
pub(crate) trait Motion: Debug + Send + Sync + RefUnwindSafe {
    fn at(&self, seconds: f64) -> Posture;
}

/// The nodes at one time.
#[derive(Default)]
pub(crate) struct Posture {
    /// In the file's space.
    pub places: Vec<DAffine3>,
    /// For each place; empty if the format hides nothing.
    pub is_hidden: Vec<bool>,
    /// Lists with a weight for each morph target of a mesh.
    pub weights: Vec<Vec<f32>>,
}

#[derive(Debug)]
pub(crate) struct Rig {
    motion: Box<dyn Motion>,
    pub duration: f64,
    pub skins: Vec<Vec<Joint>>,
    /// Whether joints count from the place of their actor, rather than from the file's origin.
    pub has_local_skins: bool,
    /// The objects that move.
    pub actors: Vec<Actor>,
    /// All of the model's cameras, each with its place.
    pub cameras: Vec<(usize, Camera)>,
    /// The same for its lights, each at the origin.
    pub lights: Vec<(usize, Light)>,
    pub(super) envelope: OnceLock<Option<Instance>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    pub place: usize,
    pub inverse_bind: DAffine3,
}

/// What an object follows: indices into a [`Posture`], and into the rig's skins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Role {
    pub place: usize,
    pub weights: Option<usize>,
    pub skin: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Actor {
    pub object: u32,
    pub role: Role,
    /// Where it stands within its place, or within the file if a skin places it.
    pub offset: DAffine3,
    pub body: Arc<Body>,
}

/// At least one mesh.
#[derive(Debug)]
pub(crate) enum Body {
    /// Each with the matrix that puts it where the file has it.
    Rigid(Vec<(Arc<Mesh>, DAffine3)>),
    Deformed(Vec<Deformable>),
}

pub(super) struct Moment<'a> {
    rig: &'a Rig,
    pub posture: Posture,
}

/// An actor at one time.
pub(super) struct ActorPose {
    /// The place of its first mesh.
    pub file_from_mesh: DAffine3,
    /// Empty if it is rigid.
    pub meshes: Vec<Arc<Mesh>>,
}

/// All that the shape of a deformed actor depends on, at one time.
#[derive(PartialEq, Eq, Hash)]
struct ShapeKey {
    body: usize,
    skin: Option<usize>,
    weights: Vec<u32>,
}

/// A deformed body's meshes, which lie around `anchor`.
struct Shape {
    anchor: DVec3,
    meshes: Vec<Arc<Mesh>>,
}

impl Rig {
    /// With nothing yet that follows the motion.
    pub fn new(motion: impl Motion + 'static, duration: f64) -> Self {
        Self {
            motion: Box::new(motion),
            duration,
            skins: Vec::new(),
            has_local_skins: false,
            actors: Vec::new(),
            cameras: Vec::new(),
            lights: Vec::new(),
            envelope: OnceLock::new(),
        }
    }

    pub(super) fn at(&self, seconds: f64) -> Moment<'_> {
        Moment { rig: self, posture: self.motion.at(seconds) }
    }

    /// Whether all stands at this time as it does at the start, but for the rounding of keys.
    pub(super) fn is_back_at_start(&self, seconds: f64) -> bool {
        const TOLERANCE: f64 = 1e-4;
        let start = self.motion.at(0.0);
        let now = self.motion.at(seconds);
        let reach =
            start.places.iter().map(|place| place.translation.length()).fold(1e-3, f64::max);
        let is_near = |(start, now): (&DAffine3, &DAffine3)| {
            let scale = start.matrix3.to_cols_array().map(f64::abs).into_iter().fold(0.0, f64::max);
            start.matrix3.abs_diff_eq(now.matrix3, TOLERANCE * scale)
                && start.translation.abs_diff_eq(now.translation, TOLERANCE * reach)
        };
        let mut weights = start.weights.iter().flatten().zip(now.weights.iter().flatten());
        start.is_hidden == now.is_hidden
            && start.places.iter().zip(&now.places).all(is_near)
            && weights.all(|(start, now)| f64::from((start - now).abs()) <= TOLERANCE)
    }
}

impl Moment<'_> {
    /// In the order of the rig's actors. Those in equal poses share their meshes.
    pub fn actor_poses(&self) -> Result<Vec<ActorPose>> {
        let actors = &self.rig.actors;
        let mut numbers = HashMap::new();
        let mut distinct = Vec::new();
        let mut shape_numbers = Vec::with_capacity(actors.len());
        let mut vertex_count = 0;
        for actor in actors {
            let Body::Deformed(deformables) = &*actor.body else {
                shape_numbers.push(None);
                continue;
            };
            let number = numbers.entry(self.shape_key(actor)).or_insert_with(|| {
                vertex_count += deformables.iter().map(Deformable::vertex_count).sum::<usize>();
                distinct.push((actor.role, deformables));
                distinct.len() - 1
            });
            shape_numbers.push(Some(*number));
        }
        let _room = Room::ask(vertex_count as u64 * BYTES_PER_VERTEX, "to pose the model")?;
        let shapes = parallel::map(distinct, |(role, deformables)| self.shape(role, deformables));

        let pose = |(actor, number): (&Actor, Option<usize>)| match (&*actor.body, number) {
            (Body::Rigid(meshes), _) => {
                let (_, offset) = meshes[0];
                ActorPose { file_from_mesh: self.place(actor) * offset, meshes: Vec::new() }
            }
            (Body::Deformed(_), number) => {
                let Shape { anchor, meshes } = &shapes[number.unwrap_or_default()];
                let file_from_mesh = self.place(actor) * DAffine3::from_translation(*anchor);
                ActorPose { file_from_mesh, meshes: meshes.clone() }
            }
        };
        Ok(actors.iter().zip(shape_numbers).map(pose).collect())
    }

    fn weights(&self, role: Role) -> &[f32] {
        role.weights.map_or(&[], |list| &self.posture.weights[list])
    }

    fn shape_key(&self, actor: &Actor) -> ShapeKey {
        let weights = self.weights(actor.role).iter().map(|weight| weight.to_bits()).collect();
        ShapeKey { body: Arc::as_ptr(&actor.body).addr(), skin: actor.role.skin, weights }
    }

    fn shape(&self, role: Role, deformables: &[Deformable]) -> Shape {
        let mut joints = Vec::new();
        if let Some(skin) = role.skin {
            for Joint { place, inverse_bind } in &self.rig.skins[skin] {
                joints.push(self.posture.places[*place] * *inverse_bind);
            }
        }
        // A figure that walks far would lose its shape in `f32`, so its place stays in the pose.
        let center = deformables[0].mesh().bounds.center();
        let anchor = joints.first().map_or(DVec3::ZERO, |joint| joint.transform_point3(center));
        for joint in &mut joints {
            joint.translation -= anchor;
        }
        let weights = self.weights(role);
        let posed = |mesh: &Deformable| Arc::new(mesh.posed(weights, &joints, Level::new()));
        Shape { anchor, meshes: deformables.iter().map(posed).collect() }
    }

    /// From the space in which the file has the actor's meshes. Joints place a skinned one.
    pub fn place(&self, actor: &Actor) -> DAffine3 {
        let Role { place, skin, .. } = actor.role;
        let file_from_mesh = match skin {
            Some(_) if !self.rig.has_local_skins => actor.offset,
            _ => self.posture.places[place] * actor.offset,
        };
        // Curves of a damaged file can overflow, or ask for the inverse of a flat matrix.
        if self.posture.is_hidden.get(place) == Some(&true) || !file_from_mesh.is_finite() {
            let translation = Some(file_from_mesh.translation).filter(|it| it.is_finite());
            return DAffine3::from_mat3_translation(DMat3::ZERO, translation.unwrap_or_default());
        }
        file_from_mesh
    }
}
