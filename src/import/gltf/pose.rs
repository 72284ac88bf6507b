//! Morph targets and skins, in the pose that the file's nodes give.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use gltf::json::Skin;
use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked::Valid;

use super::accessor::{Accessors, Selection, Vertices};
use super::document::{Attributes, item};
use crate::error::Result;
use crate::mesh::{Draft, Influences};

#[derive(Default)]
pub(super) struct Pose<'a> {
    /// One for each morph target.
    pub weights: &'a [f32],
    /// From the bind pose to the world, for each joint; empty without a skin.
    pub joints: Vec<DAffine3>,
}

/// The matrices of a skin's joints, given each node's place in the world.
pub(super) fn joints(
    skin: &Skin,
    worlds: &[DAffine3],
    accessors: &Accessors,
) -> Result<Vec<DAffine3>> {
    let bindings = bindings(skin, worlds.len(), accessors)?;
    Ok(bindings.into_iter().map(|(node, unbind)| worlds[node] * unbind).collect())
}

/// Each joint's node, and the inverse of its bind matrix.
pub(super) fn bindings(
    skin: &Skin,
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
    let (width, mut offsets) =
        (accessors.width(index).min(moving), accessors.floats::<N>(index, selection)?);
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
    let mut mirrored = Vec::with_capacity(positions.len());
    let moved = positions.iter().enumerate().map(|(vertex, position)| {
        let pulls = influences.on(vertex, joints.len());
        let pulls = pulls.map(|(joint, weight)| (&joints[joint], f64::from(weight)));
        let matrix = blend(pulls).unwrap_or(*first_joint);
        let is_mirrored = matrix.matrix3.determinant() < 0.0;
        let sign = if is_mirrored { -1.0 } else { 1.0 };
        mirrored.push(is_mirrored);
        if let Some(normal) = draft.normals.values.get_mut(vertex) {
            turn(normal, cofactors(matrix.matrix3) * sign);
        }
        if let Some(tangent) = draft.tangents.get_mut(vertex) {
            turn(tangent, matrix.matrix3);
            tangent[3] *= sign as f32;
        }
        matrix.transform_point3(position.map(f64::from).into()).to_array()
    });
    let moved = moved.collect();
    // All corners must agree: a blend of rotations can turn a lone vertex inside out.
    let is_mirrored = |corner: &u32| mirrored.get(*corner as usize) == Some(&true);
    for corners in draft.triangles.iter_mut().filter(|corners| corners.iter().all(is_mirrored)) {
        corners.swap(1, 2);
    }
    Ok(Some(moved))
}

/// The weighted mean: quantized weights do not quite add up to 1.
fn blend<'a>(pulls: impl Iterator<Item = (&'a DAffine3, f64)>) -> Option<DAffine3> {
    let (mut sum, mut total) = (DAffine3::ZERO, 0.0);
    for (joint, weight) in pulls {
        sum.matrix3 += joint.matrix3 * weight;
        sum.translation += joint.translation * weight;
        total += weight;
    }
    (total > 0.0)
        .then(|| DAffine3::from_mat3_translation(sum.matrix3 / total, sum.translation / total))
}

/// The inverse transpose, times the determinant.
fn cofactors(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> DMat3 {
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

fn turn(direction: &mut [f32], matrix: DMat3) {
    let turned = matrix * DVec3::new(direction[0].into(), direction[1].into(), direction[2].into());
    direction[..3].copy_from_slice(&turned.normalize_or_zero().to_array().map(|x| x as f32));
}
