//! Morph targets and skins, in the pose that the file's nodes give.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use gltf::json::Skin;
use gltf::json::mesh::Semantic;

use super::accessor::{Accessors, Selection, Vertices};
use super::document::item;
use crate::error::Result;
use crate::scene::geometry::Draft;

/// The most sets of four joints that move one vertex.
const MAX_JOINT_SETS: u32 = 4;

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

pub(super) fn morph(
    vertices: &Vertices,
    weights: &[f32],
    positions: &mut [[f32; 3]],
    draft: &mut Draft,
) -> Result<()> {
    let targets = vertices.primitive.targets.iter().flatten().zip(weights);
    for (target, weight) in targets.filter(|(_, weight)| **weight != 0.0) {
        let offsets = [target.positions, target.normals, target.tangents].map(|accessor| {
            accessor.map_or(Ok(Vec::new()), |index| {
                vertices.accessors.floats(index.value(), &vertices.selection)
            })
        });
        let [of_positions, of_normals, of_tangents] = offsets;
        add_scaled(positions, &of_positions?, *weight);
        add_scaled(&mut draft.normals.values, &of_normals?, *weight);
        add_scaled(&mut draft.tangents, &of_tangents?, *weight);
    }
    Ok(())
}

fn add_scaled<const N: usize>(values: &mut [[f32; N]], offsets: &[[f32; 3]], weight: f32) {
    for (value, offset) in values.iter_mut().zip(offsets) {
        value.iter_mut().zip(offset).for_each(|(value, offset)| *value += offset * weight);
    }
}

/// The positions in the world, if there are joints. Turns the draft's normals and tangents along.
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
    let moved = positions.iter().enumerate().map(|(vertex, position)| {
        let sets =
            sets.iter().filter_map(|(joints, weights)| joints.get(vertex).zip(weights.get(vertex)));
        let pulls = sets.flat_map(|(joints, weights)| joints.iter().zip(weights));
        let pulls = pulls
            .filter_map(|(joint, weight)| Some((joints.get(*joint as usize)?, f64::from(*weight))));
        let matrix = blend(pulls).unwrap_or(*first_joint);
        if let Some(normal) = draft.normals.values.get_mut(vertex) {
            turn(normal, cofactors(matrix.matrix3));
        }
        if let Some(tangent) = draft.tangents.get_mut(vertex) {
            turn(tangent, matrix.matrix3);
        }
        matrix.transform_point3(position.map(f64::from).into()).to_array()
    });
    Ok(Some(moved.collect()))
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

/// The inverse transpose, but for a factor.
fn cofactors(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> DMat3 {
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

fn turn(direction: &mut [f32], matrix: DMat3) {
    let turned = matrix * DVec3::new(direction[0].into(), direction[1].into(), direction[2].into());
    direction[..3].copy_from_slice(&turned.normalize_or_zero().to_array().map(|x| x as f32));
}
