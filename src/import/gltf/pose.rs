//! Morph targets and skins, in the pose that the file's nodes give.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use gltf::json::Skin;
use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked::Valid;

use super::accessor::{Accessors, Selection, Vertices};
use super::document::item;
use crate::error::Result;
use crate::mesh::Draft;

/// The most sets of four joints that move one vertex.
pub(super) const MAX_JOINT_SETS: u32 = 4;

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
    accessors.spend(skin.joints.len())?;
    let all = Selection::Range(0..skin.joints.len());
    let unbind =
        skin.inverse_bind_matrices.map(|index| accessors.floats::<16>(index.value(), &all));
    let unbind = unbind.transpose()?.unwrap_or_default();
    let matrices = skin.joints.iter().enumerate().map(|(joint, node)| {
        let unbind = unbind
            .get(joint)
            .map_or(DMat4::IDENTITY, |columns| DMat4::from_cols_array(&columns.map(f64::from)));
        Ok(*item(worlds, node.value(), "node")? * DAffine3::from_mat4(unbind))
    });
    matrices.collect()
}

/// An attribute with its morph targets applied. Empty if the primitive lacks it.
pub(super) fn morphed<const N: usize>(
    vertices: &Vertices,
    attribute: Semantic,
    weights: &[f32],
) -> Result<Vec<[f32; N]>> {
    let Vertices { accessors, primitive, selection, .. } = vertices;
    // A tangent's fourth number is a sign, which does not move.
    let moving = if attribute == Semantic::Tangents { 3 } else { N };
    let (mut values, attribute) = (vertices.read(attribute.clone())?, Valid(attribute));
    let targets = primitive.targets.iter().flatten().zip(weights);
    for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
        let Some(&index) = target.get(&attribute).filter(|_| !values.is_empty()) else { continue };
        // The offsets of a colour may lack alpha.
        let width = accessors.width(index).min(moving);
        for (value, offset) in values.iter_mut().zip(accessors.floats::<N>(index, selection)?) {
            let pairs = value.iter_mut().zip(offset).take(width);
            pairs.for_each(|(value, offset)| *value += offset * weight);
        }
    }
    Ok(values)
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
    let read_set = |set| {
        Ok((
            vertices.read::<4>(Semantic::Joints(set))?,
            vertices.read::<4>(Semantic::Weights(set))?,
        ))
    };
    let sets = (0..MAX_JOINT_SETS).map(read_set).collect::<Result<Vec<_>>>()?;
    let mut mirrored = Vec::with_capacity(positions.len());
    let moved = positions.iter().enumerate().map(|(vertex, position)| {
        let sets =
            sets.iter().filter_map(|(joints, weights)| joints.get(vertex).zip(weights.get(vertex)));
        let pulls = sets.flat_map(|(joints, weights)| joints.iter().zip(weights));
        let pulls = pulls
            .filter_map(|(joint, weight)| Some((joints.get(*joint as usize)?, f64::from(*weight))));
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
    for (joint, weight) in pulls.filter(|(_, weight)| *weight > 0.0) {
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
