//! Blend shapes and a skin, by a file's own positions: applied once, or kept for a clip.

use glam::{DAffine3, DVec3};

use super::Faces;
use crate::mesh::{Deformers, Influences, Skin, Target};

/// In a clip, only the strongest joints of a vertex count. Real files stay below half of this.
const MOST_INFLUENCES: usize = 32;

/// Any index in it may be out of range.
#[derive(Default)]
pub struct Deformation {
    /// For each blend shape, the positions that it moves.
    pub shapes: Vec<Vec<Offset>>,
    pub skin: Option<SkinWeights>,
    /// Whether the shapes change so much that the file's normals do not fit them.
    pub remakes_normals: bool,
}

#[derive(Clone, Copy)]
pub struct Offset {
    pub position: u32,
    pub by: DVec3,
}

#[derive(Default)]
pub struct SkinWeights {
    pub pulls: Vec<Pull>,
    /// The last joint moves the positions that no other does.
    pub joint_count: usize,
    /// For each position, the share of dual quaternions in its blend; empty if there is none.
    pub dual_shares: Vec<f32>,
}

#[derive(Clone, Copy)]
pub struct Pull {
    pub position: u32,
    pub joint: u32,
    pub weight: f64,
}

impl Deformation {
    /// Poses the faces for good, by a weight for each shape and a matrix for each joint.
    pub fn apply(&self, faces: &mut Faces, weights: &[f64], joints: &[DAffine3]) {
        for (shape, weight) in self.shapes.iter().zip(weights).filter(|(_, it)| **it != 0.0) {
            for offset in shape {
                if let Some(position) = faces.positions.get_mut(offset.position as usize) {
                    *position = (DVec3::from(*position) + offset.by * *weight).into();
                }
            }
        }
        let Some((weights, unbound)) = self.skin.as_ref().zip(joints.last()) else { return };
        let mut skin = Skin::new(faces.positions.len()).with_dual_shares(&weights.dual_shares);
        for pull in &weights.pulls {
            if let Some(joint) = joints.get(pull.joint as usize) {
                skin.bind(pull.position as usize, joint, pull.weight);
            }
        }
        faces.pose(&skin.blended(unbound));
    }

    /// How many numbers it comes to for each position, once it is [`Deformation::by_position`].
    pub fn width(&self) -> usize {
        3 * self.shapes.len() + if self.skin.is_some() { 16 } else { 0 }
    }

    pub(super) fn by_position(self, count: usize) -> DenseDeformation {
        let dense = |shape: Vec<Offset>| {
            let mut offsets = vec![[0.0; 3]; if shape.is_empty() { 0 } else { count }];
            for offset in shape {
                if let Some(place) = offsets.get_mut(offset.position as usize) {
                    *place = offset.by.as_vec3().to_array();
                }
            }
            offsets
        };
        let SkinWeights { pulls: all, joint_count, mut dual_shares } =
            self.skin.unwrap_or_default();
        let mut pulls = vec![Vec::new(); if joint_count > 0 { count } else { 0 }];
        for Pull { position, joint, weight } in all {
            let is_sound = (joint as usize) < joint_count && weight > 0.0 && weight < 1e30;
            if let Some(own) = pulls.get_mut(position as usize).filter(|_| is_sound) {
                own.push((joint, weight as f32));
            }
        }
        for own in &mut pulls {
            if own.is_empty() {
                own.push((joint_count as u32 - 1, 1.0));
            }
            tidy_pulls(own);
        }
        if !dual_shares.is_empty() {
            dual_shares.resize(count, 0.0);
        }
        let shapes = self.shapes.into_iter().map(dense).collect();
        let remakes_normals = self.remakes_normals;
        DenseDeformation { shapes, pulls, joint_count, dual_shares, remakes_normals }
    }
}

/// Joints with their weights.
pub(super) type Pulls = Vec<(u32, f32)>;

/// Each list is empty, or has a value for each position.
pub(super) struct DenseDeformation {
    pub shapes: Vec<Vec<[f32; 3]>>,
    pub pulls: Vec<Pulls>,
    joint_count: usize,
    pub dual_shares: Vec<f32>,
    pub remakes_normals: bool,
}

/// Leaves each joint once, the strongest first, with weights that add up to 1.
pub(super) fn tidy_pulls(pulls: &mut Pulls) {
    pulls.sort_by_key(|(joint, _)| *joint);
    pulls.dedup_by(|(joint, weight), (known, sum)| {
        let is_same = joint == known;
        if is_same {
            *sum += *weight;
        }
        is_same
    });
    pulls.sort_by(|(_, one), (_, other)| other.total_cmp(one));
    pulls.truncate(MOST_INFLUENCES);
    let total: f32 = pulls.iter().map(|(_, weight)| weight).sum();
    pulls.iter_mut().for_each(|(_, weight)| *weight /= total);
}

impl From<DenseDeformation> for Deformers {
    fn from(dense: DenseDeformation) -> Self {
        let count = dense.pulls.len();
        let most = dense.pulls.iter().map(Vec::len).max().unwrap_or(0);
        let mut sets = vec![(vec![[0.0; 4]; count], vec![[0.0; 4]; count]); most.div_ceil(4)];
        for (position, pulls) in dense.pulls.iter().enumerate() {
            for (rank, (joint, weight)) in pulls.iter().enumerate() {
                let (joints, weights) = &mut sets[rank / 4];
                joints[position][rank % 4] = *joint as f32;
                weights[position][rank % 4] = *weight;
            }
        }
        let target = |positions| Target { positions, ..Target::default() };
        Self {
            targets: dense.shapes.into_iter().map(target).collect(),
            influences: Influences(sets),
            joint_count: dense.joint_count,
            dual_shares: dense.dual_shares,
            remakes_normals: dense.remakes_normals,
        }
    }
}

/// The weight of each shape of a channel that passes through several as its own weight grows.
/// `stops` say where each is whole, in any order. At 0 the mesh has its base shape, and beyond the
/// ends the nearest two shapes go on.
pub fn in_between_weights(weight: f64, stops: &[f64]) -> Vec<f64> {
    let base = (0.0, None);
    let mut sorted: Vec<(f64, Option<usize>)> =
        stops.iter().copied().zip((0..).map(Some)).collect();
    sorted.insert(0, base);
    sorted.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    sorted.dedup_by(|(one, _), (other, _)| one == other);
    let mut weights = vec![0.0; stops.len()];
    if sorted.len() < 2 {
        return weights;
    }
    let next = sorted.partition_point(|(stop, _)| *stop <= weight).clamp(1, sorted.len() - 1);
    let (low, low_shape) = sorted[next - 1];
    let (high, high_shape) = sorted[next];
    let share = (weight - low) / (high - low);
    for (shape, share) in [(low_shape, 1.0 - share), (high_shape, share)] {
        if let Some(shape) = shape.filter(|_| share.is_finite()) {
            weights[shape] = share;
        }
    }
    weights
}
