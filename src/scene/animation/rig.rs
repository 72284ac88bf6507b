//! A model's node tree with one clip, and where all that it moves stands at a given time.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DQuat, DVec3, DVec4};

use super::channel::{Channel, Property};
use crate::mesh::{Deformable, Mesh};
use crate::scene::{Camera, Instance, Light};
use crate::simd::Level;

#[derive(Debug, Default)]
pub(crate) struct Rig {
    pub nodes: Vec<Node>,
    /// Parents come before their children.
    pub visits: Vec<Visit>,
    /// Sorted by node.
    pub channels: Vec<Channel>,
    pub duration: f64,
    /// For each joint of each skin: its node, and the inverse of its bind matrix.
    pub skins: Vec<Vec<(usize, DAffine3)>>,
    /// The objects that move.
    pub actors: Vec<Actor>,
    /// All of the model's cameras, each with its visit.
    pub cameras: Vec<(usize, Camera)>,
    /// The same for its lights, each at the origin.
    pub lights: Vec<(usize, Light)>,
    pub envelope: OnceLock<Option<Instance>>,
}

/// A node at rest.
#[derive(Debug)]
pub(crate) struct Node {
    pub parent_from_node: DAffine3,
    /// The same as scale, rotation and translation.
    pub factors: (DVec3, DQuat, DVec3),
    pub weights: Vec<f32>,
}

/// A node's place in the tree. Files may give it several.
#[derive(Debug)]
pub(crate) struct Visit {
    pub node: usize,
    pub parent: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Actor {
    pub object: u32,
    pub visit: usize,
    /// Where it stands within its node, or within the file if a skin places it.
    pub offset: DAffine3,
    pub skin: Option<usize>,
    pub body: Arc<Body>,
}

/// At least one mesh.
#[derive(Debug)]
pub(crate) enum Body {
    /// Each with the matrix that puts it where the file has it.
    Rigid(Vec<(Arc<Mesh>, DAffine3)>),
    Deformed(Vec<Deformable>),
}

/// The nodes at one time, in the file's space.
pub(super) struct Moment<'a> {
    rig: &'a Rig,
    pub of_visits: Vec<DAffine3>,
    of_nodes: Vec<DAffine3>,
    /// By node, where the clip sets them.
    weights: Vec<Option<Vec<f32>>>,
}

impl Rig {
    pub(super) fn at(&self, seconds: f64) -> Moment<'_> {
        let mut locals: Vec<DAffine3> =
            self.nodes.iter().map(|node| node.parent_from_node).collect();
        let (mut weights, mut value) = (vec![None; self.nodes.len()], Vec::new());
        for channels in self.channels.chunk_by(|one, other| one.node == other.node) {
            let node = channels[0].node;
            let (mut scale, mut rotation, mut translation) = self.nodes[node].factors;
            for channel in channels {
                channel.sample(seconds, &mut value);
                match channel.property {
                    Property::Translation => translation = DVec3::from_slice(&value),
                    Property::Scale => scale = DVec3::from_slice(&value),
                    Property::Rotation => {
                        rotation =
                            DQuat::from_vec4(DVec4::from_slice(&value).normalize_or(DVec4::W));
                    }
                    Property::Weights => {
                        weights[node] = Some(value.iter().map(|it| *it as f32).collect());
                        continue;
                    }
                }
                locals[node] =
                    DAffine3::from_scale_rotation_translation(scale, rotation, translation);
            }
        }
        let (mut of_visits, mut of_nodes) = (Vec::with_capacity(self.visits.len()), locals.clone());
        for Visit { node, parent } in &self.visits {
            of_nodes[*node] =
                parent.map_or(locals[*node], |parent| of_visits[parent] * locals[*node]);
            of_visits.push(of_nodes[*node]);
        }
        Moment { rig: self, of_visits, of_nodes, weights }
    }
}

impl Moment<'_> {
    /// The place of an actor's first mesh, and its meshes if it is deformed.
    pub fn pose(&self, actor: &Actor) -> (DAffine3, Vec<Arc<Mesh>>) {
        let deformables = match &*actor.body {
            Body::Rigid(meshes) => return (self.place(actor) * meshes[0].1, Vec::new()),
            Body::Deformed(deformables) => deformables,
        };
        let node = self.rig.visits[actor.visit].node;
        let weights = self.weights[node].as_ref().unwrap_or(&self.rig.nodes[node].weights);
        let joints = actor.skin.iter().flat_map(|skin| &self.rig.skins[*skin]);
        let mut joints: Vec<DAffine3> =
            joints.map(|(node, unbind)| self.of_nodes[*node] * *unbind).collect();
        // A figure that walks far would lose its shape in `f32`, so its place stays in the pose.
        let center = deformables[0].mesh().bounds.center();
        let anchor = joints.first().map_or(DVec3::ZERO, |joint| joint.transform_point3(center));
        joints.iter_mut().for_each(|joint| joint.translation -= anchor);
        let meshes =
            deformables.iter().map(|it| Arc::new(it.posed(weights, &joints, Level::new())));
        (self.place(actor) * DAffine3::from_translation(anchor), meshes.collect())
    }

    /// From the space in which the file has the actor's meshes.
    pub fn place(&self, actor: &Actor) -> DAffine3 {
        if actor.skin.is_some() { actor.offset } else { self.of_visits[actor.visit] * actor.offset }
    }
}
