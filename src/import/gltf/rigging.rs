//! What a clip moves, gathered into a rig while the model is placed.

use std::sync::Arc;

use glam::DAffine3;
use gltf::json::mesh::Semantic;

use super::accessor::{Accessors, Vertices};
use super::clips::Clip;
use super::document::Document;
use super::nodes::{self, Placements};
use super::pose;
use super::primitive::Needs;
use crate::error::Result;
use crate::mesh::{Influences, Target};
use crate::scene::animation::{Node, Player, Property, Rig, Visit};

/// The rig without its actors and cameras, and which nodes it touches.
pub(super) struct Rigging {
    pub rig: Rig,
    /// By node: whether it or an ancestor moves.
    moves: Vec<bool>,
    /// By node: whether its mesh changes shape.
    deforms: Vec<bool>,
}

impl Rigging {
    pub fn new(
        document: &Document,
        placements: &Placements,
        clip: Clip,
        accessors: &Accessors,
    ) -> Self {
        let Document { nodes, meshes, skins, .. } = document;
        let (mut moves, mut deforms) = (vec![false; nodes.len()], vec![false; nodes.len()]);
        for channel in &clip.channels {
            let marks =
                if channel.property == Property::Weights { &mut deforms } else { &mut moves };
            marks[channel.node] = true;
        }
        // The children that are still to come, each as its parent's visit.
        let (mut visits, mut waiting) = (Vec::<Visit>::new(), Vec::new());
        for &node in &placements.order {
            let parent: Option<usize> = waiting.pop();
            moves[node] |= parent.is_some_and(|parent| moves[visits[parent].node]);
            waiting.extend(nodes[node].children.iter().map(|_| visits.len()));
            visits.push(Visit { node, parent });
        }
        // A broken skin has no joints here, and costs its meshes when those are read.
        let skins: Vec<Vec<_>> = skins
            .iter()
            .map(|skin| pose::bindings(skin, nodes.len(), accessors).unwrap_or_default())
            .collect();
        let bends: Vec<bool> =
            skins.iter().map(|joints| joints.iter().any(|(node, _)| moves[*node])).collect();
        for (node, deforms) in nodes.iter().zip(&mut deforms) {
            *deforms |= node.skin.is_some_and(|skin| bends.get(skin) == Some(&true));
        }
        let rest = |node: &super::document::Node| {
            let of_mesh = || meshes.get(node.mesh?)?.weights.as_ref();
            Node {
                parent_from_node: nodes::local(node),
                factors: nodes::factors(node),
                weights: node.weights.as_ref().or_else(of_mesh).cloned().unwrap_or_default(),
            }
        };
        let (nodes, Clip { channels, duration }) = (nodes.iter().map(rest).collect(), clip);
        Self {
            rig: Rig { nodes, visits, channels, duration, skins, ..Rig::default() },
            moves,
            deforms,
        }
    }

    pub fn moves(&self, node: usize) -> bool {
        self.moves[node]
    }

    pub fn deforms(&self, node: usize) -> bool {
        self.deforms[node]
    }

    pub fn into_player(self) -> Player {
        let (rig, world_from_file) = (Arc::new(self.rig), DAffine3::IDENTITY);
        Player { rig, world_from_file, first_object: 0, first_camera: 0, first_light: 0 }
    }
}

/// What changes a primitive's shape.
#[derive(Default)]
pub(super) struct Deformation {
    pub targets: Vec<Target>,
    pub influences: Influences,
    pub joint_count: usize,
}

impl Deformation {
    pub fn read(vertices: &Vertices, needs: Needs, joint_count: usize) -> Result<Self> {
        let target = |attributes| {
            let uvs = |set: Option<u32>| {
                set.map_or(Ok(Vec::new()), |set| {
                    pose::offsets(vertices, attributes, Semantic::TexCoords(set))
                })
            };
            Ok(Target {
                positions: pose::offsets(vertices, attributes, Semantic::Positions)?,
                normals: pose::offsets(vertices, attributes, Semantic::Normals)?,
                tangents: pose::offsets(vertices, attributes, Semantic::Tangents)?,
                colors: pose::offsets(vertices, attributes, Semantic::Colors(0))?,
                uvs: [uvs(needs.uv_sets[0])?, uvs(needs.uv_sets[1])?],
            })
        };
        let targets =
            vertices.primitive.targets.iter().flatten().map(target).collect::<Result<_>>()?;
        let influences =
            if joint_count > 0 { pose::influences(vertices)? } else { Influences::default() };
        Ok(Self { targets, influences, joint_count })
    }
}
