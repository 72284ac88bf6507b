//! Morph targets and skins, in the pose that the file's nodes give.

use glam::{DAffine3, DMat4};
use gltf_json::mesh::Semantic;
use gltf_json::validation::Checked::Valid;

use super::accessor::{Accessors, Selection, Vertices};
use super::document::{Attributes, item};
use crate::error::Result;
use crate::mesh::{Draft, Influences, Skin, SkinMatrix, is_face_mirrored};

#[derive(Default)]
pub(super) struct Pose<'a> {
    /// One for each morph target.
    pub weights: &'a [f32],
    /// From the bind pose to the world, for each joint; empty without a skin.
    pub joints: Vec<DAffine3>,
}

/// The matrices of a skin's joints, given each node's place in the world.
pub(super) fn joints(
    skin: &gltf_json::Skin,
    worlds: &[DAffine3],
    accessors: &Accessors,
) -> Result<Vec<DAffine3>> {
    let bindings = bindings(skin, worlds.len(), accessors)?;
    Ok(bindings.into_iter().map(|(node, unbind)| worlds[node] * unbind).collect())
}

/// Each joint's node, and the inverse of its bind matrix.
pub(super) fn bindings(
    skin: &gltf_json::Skin,
    node_count: usize,
    accessors: &Accessors,
) -> Result<Vec<(usize, DAffine3)>> {
    accessors.spend(skin.joints.len())?;
    let all = Selection::Range(0..skin.joints.len());
    let unbind =
        skin.inverse_bind_matrices.map(|index| accessors.floats::<16>(index.value(), &all));
    let unbind = unbind.transpose()?.unwrap_or_default();
    let matrices = skin.joints.iter().enumerate().map(|(joint, node)| {
        let unbind = unbind
            .get(joint)
            .map_or(DMat4::IDENTITY, |columns| DMat4::from_cols_array(&columns.map(f64::from)));
        item(&vec![(); node_count], node.value(), "node")?;
        Ok((node.value(), DAffine3::from_mat4(unbind)))
    });
    matrices.collect()
}

/// An attribute with its morph targets applied. Empty if the primitive lacks it.
pub(super) fn morphed<const N: usize>(
    vertices: &Vertices,
    attribute: Semantic,
    weights: &[f32],
) -> Result<Vec<[f32; N]>> {
    let mut values = vertices.read::<N>(attribute.clone())?;
    let targets = vertices.primitive.targets.iter().flatten().zip(weights);
    let has_attribute = !values.is_empty();
    for (target, &weight) in targets.filter(|(_, weight)| has_attribute && **weight != 0.0) {
        let offsets = offsets::<N>(vertices, target, attribute.clone())?;
        let pairs = values.as_flattened_mut().iter_mut().zip(offsets.as_flattened());
        pairs.for_each(|(value, offset)| *value += offset * weight);
    }
    Ok(values)
}

/// What a morph target adds to an attribute. Empty if it leaves that alone.
pub(super) fn offsets<const N: usize>(
    Vertices { accessors, selection, .. }: &Vertices,
    target: &Attributes,
    attribute: Semantic,
) -> Result<Vec<[f32; N]>> {
    // A tangent's fourth number is a sign, which does not move.
    let moving = if attribute == Semantic::Tangents { 3 } else { N };
    let Some(&index) = target.get(&Valid(attribute)) else { return Ok(Vec::new()) };
    // The offsets of a colour may lack alpha.
    let width = accessors.width(index).min(moving);
    let mut offsets = accessors.floats::<N>(index, selection)?;
    offsets.iter_mut().for_each(|offset| offset[width..].fill(0.0));
    Ok(offsets)
}

pub(super) fn influences(vertices: &Vertices) -> Result<Influences> {
    let read =
        |set| Ok((vertices.read(Semantic::Joints(set))?, vertices.read(Semantic::Weights(set))?));
    vertices.primitive.joint_sets().map(read).collect::<Result<_>>().map(Influences)
}

/// The positions in the world, if there are joints. Turns the draft's normals and tangents along,
/// and keeps the fronts of its triangles outward under a mirror.
pub(super) fn skin(
    vertices: &Vertices,
    joints: &[DAffine3],
    positions: &[[f32; 3]],
    draft: &mut Draft,
) -> Result<Option<Vec<[f64; 3]>>> {
    let Some(first_joint) = joints.first() else { return Ok(None) };
    let influences = influences(vertices)?;
    let mut skin = Skin::new(positions.len());
    for vertex in 0..positions.len() {
        for (joint, weight) in influences.on(vertex, joints.len()) {
            skin.bind(vertex, &joints[joint], weight.into());
        }
    }
    let matrices = skin.blended(first_joint);
    for (normal, matrix) in draft.normals.values.iter_mut().zip(&matrices) {
        *normal = matrix.normal(*normal, matrix.is_mirrored());
    }
    for (tangent, matrix) in draft.tangents.iter_mut().zip(&matrices) {
        *tangent = matrix.tangent(*tangent);
    }
    let is_mirrored = |vertex: usize| matrices.get(vertex).is_some_and(SkinMatrix::is_mirrored);
    for corners in &mut draft.triangles {
        if is_face_mirrored(corners, is_mirrored) {
            corners.swap(1, 2);
        }
    }
    let moved =
        |(position, matrix): (&[f32; 3], &SkinMatrix)| matrix.position(position.map(f64::from));
    Ok(Some(positions.iter().zip(&matrices).map(moved).collect()))
}
