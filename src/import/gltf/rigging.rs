//! What a clip moves, gathered into a rig while the model is placed.

use gltf_json::mesh::Semantic;

use super::accessor::{Accessors, Vertices};
use super::channel::Property;
use super::clips::Clip;
use super::document::Document;
use super::motion::{NodeMotion, RestingNode, Visit};
use super::nodes::{self, Placements};
use super::pose;
use super::primitive::Needs;
use crate::error::Result;
use crate::import::model::Model;
use crate::mesh::{Deformers, Influences, Target};
use crate::scene::animation::{Joint, Rig};

/// Which nodes a clip touches.
pub(super) struct Rigging {
    /// By node: whether it or an ancestor moves.
    moves: Vec<bool>,
    /// By node: whether its mesh changes shape.
    deforms: Vec<bool>,
}

impl Rigging {
    /// Gives the model a rig without actors and cameras.
    pub fn new(
        document: &Document,
        placements: &Placements,
        clip: Clip,
        accessors: &Accessors,
        model: &mut Model,
    ) -> Self {
        let Document { nodes, meshes, skins, .. } = document;
        let mut moves = vec![false; nodes.len()];
        let mut deforms = vec![false; nodes.len()];
        for channel in &clip.channels {
            let marks =
                if channel.property == Property::Weights { &mut deforms } else { &mut moves };
            marks[channel.node] = true;
        }
        // The children that are still to come, each as its parent's visit.
        let mut visits = Vec::<Visit>::new();
        let mut waiting = Vec::new();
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
            RestingNode {
                parent_from_node: nodes::local(node),
                factors: nodes::factors(node),
                weights: node.weights.as_ref().or_else(of_mesh).cloned().unwrap_or_default(),
            }
        };
        let nodes = nodes.iter().map(rest).collect();
        let Clip { channels, duration } = clip;
        let first_of_nodes = visits.len();
        let joint = |(node, inverse_bind)| Joint { place: first_of_nodes + node, inverse_bind };
        let mut rig = Rig::new(NodeMotion { nodes, visits, channels }, duration);
        rig.skins = skins.into_iter().map(|skin| skin.into_iter().map(joint).collect()).collect();
        model.rig = Some(rig);
        Self { moves, deforms }
    }

    pub fn moves(&self, node: usize) -> bool {
        self.moves[node]
    }

    pub fn deforms(&self, node: usize) -> bool {
        self.deforms[node]
    }
}

/// What changes a primitive's shape.
pub(super) fn deformers(
    vertices: &Vertices,
    needs: Needs,
    joint_count: usize,
) -> Result<Deformers> {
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
    let targets = vertices.primitive.targets.iter().flatten().map(target).collect::<Result<_>>()?;
    let influences =
        if joint_count > 0 { pose::influences(vertices)? } else { Influences::default() };
    Ok(Deformers { targets, influences, joint_count, ..Deformers::default() })
}
