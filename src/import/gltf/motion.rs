//! The node tree with one clip's channels.

use glam::{DAffine3, DQuat, DVec3, DVec4};

use super::channel::{Channel, Property};
use crate::scene::animation::{Motion, Posture};

/// Its places are those of the visits, and then one for each node, which joints follow. Its lists
/// of weights go by node.
#[derive(Debug)]
pub(super) struct NodeMotion {
    pub nodes: Vec<RestingNode>,
    /// Parents come before their children.
    pub visits: Vec<Visit>,
    /// Sorted by node.
    pub channels: Vec<Channel>,
}

#[derive(Debug)]
pub(super) struct RestingNode {
    pub parent_from_node: DAffine3,
    /// The same as scale, rotation and translation.
    pub factors: (DVec3, DQuat, DVec3),
    pub weights: Vec<f32>,
}

/// A node's place in the tree. Files may give it several.
#[derive(Debug)]
pub(super) struct Visit {
    pub node: usize,
    pub parent: Option<usize>,
}

impl Motion for NodeMotion {
    fn at(&self, seconds: f64) -> Posture {
        let mut parent_from_node: Vec<DAffine3> =
            self.nodes.iter().map(|node| node.parent_from_node).collect();
        let mut weights: Vec<_> = self.nodes.iter().map(|node| node.weights.clone()).collect();
        let mut value = Vec::new();
        for channels in self.channels.chunk_by(|one, other| one.node == other.node) {
            let node = channels[0].node;
            let (mut scale, mut rotation, mut translation) = self.nodes[node].factors;
            for channel in channels {
                channel.sample(seconds, &mut value);
                match channel.property {
                    Property::Translation => translation = DVec3::from_slice(&value),
                    Property::Scale => scale = DVec3::from_slice(&value),
                    Property::Rotation => {
                        let unit = DVec4::from_slice(&value).normalize_or(DVec4::W);
                        rotation = DQuat::from_vec4(unit);
                    }
                    Property::Weights => {
                        weights[node] = value.iter().map(|weight| *weight as f32).collect();
                        // A node that only morphs keeps its matrix, which may hold a shear.
                        continue;
                    }
                }
                parent_from_node[node] =
                    DAffine3::from_scale_rotation_translation(scale, rotation, translation);
            }
        }
        let mut places: Vec<DAffine3> = Vec::with_capacity(self.visits.len() + self.nodes.len());
        // A node with several visits has the place of its last.
        let mut file_from_node = parent_from_node.clone();
        for &Visit { node, parent } in &self.visits {
            file_from_node[node] = match parent {
                Some(parent) => places[parent] * parent_from_node[node],
                None => parent_from_node[node],
            };
            places.push(file_from_node[node]);
        }
        places.append(&mut file_from_node);
        Posture { places, weights, ..Posture::default() }
    }
}
