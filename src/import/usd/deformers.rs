//! What changes a prim's shape: its skin, its blend shapes, and samples of its points.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::layer::Value;
use super::primvar::{Primvar, Shared};
use super::skeleton::{Skeleton, cost, inherited, names};
use super::stage::Prim;
use super::track::{Step, Track};
use super::transforms::matrix;
use crate::error::Result;
use crate::import::assembly::{
    Budget, Deformation, Offset, Pull, SkinWeights, in_between_weights, index,
};

/// By the numbers of their prims.
pub(super) type Skeletons = HashMap<usize, Arc<Skeleton>>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Deformers {
    /// The prim of the skeleton that has the joints, and the weights of the blend shapes.
    pub skeleton: Option<usize>,
    pub skin: Option<Skin>,
    blend_shapes: Vec<BlendShape>,
    /// Only if they move, and are always as many.
    points: Option<Track>,
}

/// A skinned mesh lies in its skeleton's space.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Skin {
    /// The skeleton's number for each of the mesh's joints.
    pub joints: Vec<Option<usize>>,
    /// Sixteen numbers: where the mesh stood in the world when it was bound.
    bind: Shared,
    indices: Shared,
    weights: Shared,
    influences: usize,
    is_rigid: bool,
    has_dual_quaternions: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct BlendShape {
    /// Its number among the weights of the skeleton's animation.
    weight: usize,
    /// Empty if it moves all points.
    points: Shared,
    /// The offsets of itself and of its in-betweens, each with the bits of its weight.
    stops: Vec<(u64, Shared)>,
    turns_normals: bool,
}

impl Deformers {
    pub fn of(prim: Prim, skeletons: &mut Skeletons) -> Result<Self> {
        let is_steady = |track: &Track| {
            let count = |value: &Value| value.numbers().map(|numbers| numbers.len());
            track.values().iter().all(|value| count(value) == count(&track.values()[0]))
        };
        let points = Some(prim.track("points")).filter(|track| track.moves() && is_steady(track));
        let indices = Primvar::named(prim, "skel:jointIndices");
        let is_bound = indices.is_some() || prim.value("skel:blendShapes").is_some();
        let is_in_root = || prim.lineage().any(|it| it.kind() == "SkelRoot");
        let owner = if is_bound && is_in_root() { inherited(prim, "skel:skeleton") } else { None };
        let Some(owner) = owner else { return Ok(Self { points, ..Self::default() }) };
        let skeleton = match skeletons.entry(owner.number) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Skeleton::of(owner)?.into()),
        };
        Ok(Self {
            skeleton: Some(owner.number),
            skin: indices.map(|indices| Skin::of(prim, indices, skeleton)).transpose()?,
            blend_shapes: blend_shapes(prim, skeleton)?,
            points,
        })
    }

    pub fn has_sampled_points(&self) -> bool {
        self.points.is_some()
    }

    /// Whether the clip changes the shape.
    pub fn moves(&self, skeleton: Option<&Skeleton>) -> bool {
        let skin_moves = self.skin.is_some() && skeleton.is_some_and(Skeleton::moves);
        let shapes_move =
            !self.blend_shapes.is_empty() && skeleton.is_some_and(|it| it.shape_weights.moves());
        skin_moves || shapes_move || self.points.is_some()
    }

    /// Each stop of each blend shape is a shape, and then each sample of the points.
    pub fn deformation(&self, point_count: usize, budget: &Budget) -> Result<Deformation> {
        let mut shapes = Vec::new();
        for shape in &self.blend_shapes {
            for (_, offsets) in &shape.stops {
                budget.spend(2 * offsets.len())?;
                let offset = |(at, by): (usize, &[f64; 3])| {
                    let position = shape.points.get(at).map_or(at as u32, |it| index(*it));
                    Offset { position, by: DVec3::from(*by) }
                };
                shapes.push(offsets.as_chunks().0.iter().enumerate().map(offset).collect());
            }
        }
        let samples = self.points.as_ref().map_or(&[][..], Track::values);
        let points =
            |sample: usize| samples[sample].numbers().map_or(&[][..], |it| it.as_chunks().0);
        for sample in 0..samples.len() {
            budget.spend(points(sample).len())?;
            let offset = |((now, first), position): ((&[f64; 3], &[f64; 3]), u32)| Offset {
                position,
                by: DVec3::from(*now) - DVec3::from(*first),
            };
            shapes.push(points(sample).iter().zip(points(0)).zip(0..).map(offset).collect());
        }
        let turns_normals = self.blend_shapes.iter().any(|shape| shape.turns_normals);
        Ok(Deformation {
            shapes,
            skin: self.skin.as_ref().map(|skin| skin.weights(point_count, budget)).transpose()?,
            remakes_normals: turns_normals || self.points.is_some(),
        })
    }

    /// One for each shape of the [`Self::deformation`].
    pub fn weights(&self, skeleton: Option<&Skeleton>, seconds: f64) -> Vec<f64> {
        let all = skeleton.map(|it| it.shape_weights.numbers(seconds)).unwrap_or_default();
        let mut weights = Vec::new();
        for shape in &self.blend_shapes {
            let weight = all.get(shape.weight).copied().unwrap_or(0.0);
            let stops: Vec<f64> =
                shape.stops.iter().map(|(bits, _)| f64::from_bits(*bits)).collect();
            weights.extend(in_between_weights(weight, &stops));
        }
        if let Some(points) = &self.points {
            let Step { sample, share } = points.step(seconds);
            let mut own = vec![0.0; points.values().len() + 1];
            own[sample] = 1.0 - share;
            own[sample + 1] = share;
            weights.extend(&own[..points.values().len()]);
        }
        weights
    }
}

impl Skin {
    fn of(prim: Prim, indices: Primvar, skeleton: &Skeleton) -> Result<Self> {
        let own_order = prim.lineage().map(|it| names(it, "skel:joints")).find(|it| !it.is_empty());
        prim.stage.budget.spend(own_order.map_or(32 * skeleton.joints.len(), cost))?;
        let joints = match own_order {
            Some(names) => names.iter().map(|it| skeleton.joint_numbers.get(it).copied()).collect(),
            None => (0..skeleton.joints.len()).map(Some).collect(),
        };
        let size =
            prim.lineage().find_map(|it| it.about("primvars:skel:jointIndices", "elementSize"));
        let method = prim.lineage().find_map(|it| it.text("primvars:skel:skinningMethod"));
        let values = |name| Primvar::named(prim, name).unwrap_or_default().values;
        Ok(Self {
            joints,
            bind: values("skel:geomBindTransform"),
            is_rigid: indices.is_constant(),
            indices: indices.values,
            weights: values("skel:jointWeights"),
            influences: size.and_then(Value::first).map_or(1, |[size]| size as usize).max(1),
            has_dual_quaternions: method == Some("dualQuaternion"),
        })
    }

    pub fn bind(&self) -> DAffine3 {
        self.bind.first_chunk().map(matrix).unwrap_or_default()
    }

    /// From the mesh to the skeleton's space, for each joint and last for none.
    pub fn matrices(&self, skeleton: &Skeleton, seconds: f64) -> Vec<DAffine3> {
        let places = skeleton.places(seconds);
        let bind = self.bind();
        let pose = |joint: usize| places[joint] * skeleton.joints[joint].bind.inverse() * bind;
        self.joints.iter().chain([&None]).map(|joint| joint.map_or(bind, pose)).collect()
    }

    fn weights(&self, point_count: usize, budget: &Budget) -> Result<SkinWeights> {
        budget.spend(point_count.saturating_mul(self.influences.min(self.indices.len())))?;
        let mut pulls = Vec::new();
        for position in 0..point_count {
            let first = if self.is_rigid { 0 } else { position.saturating_mul(self.influences) };
            let pairs = self.indices.iter().skip(first).zip(self.weights.iter().skip(first));
            for (joint, weight) in pairs.take(self.influences).filter(|(_, it)| **it != 0.0) {
                pulls.push(Pull {
                    position: position as u32,
                    joint: index(*joint),
                    weight: *weight,
                });
            }
        }
        let dual_shares = vec![1.0; if self.has_dual_quaternions { point_count } else { 0 }];
        Ok(SkinWeights { pulls, joint_count: self.joints.len() + 1, dual_shares })
    }
}

/// Those that the skeleton's animation has a weight for, which is not always 0.
fn blend_shapes(prim: Prim, skeleton: &Skeleton) -> Result<Vec<BlendShape>> {
    let own_names = names(prim, "skel:blendShapes");
    let all_weights = skeleton.shape_weights.values();
    prim.stage.budget.spend(cost(own_names) + own_names.len().saturating_mul(all_weights.len()))?;
    let mut shapes = Vec::new();
    for (name, target) in own_names.iter().zip(prim.targets("skel:blendShapeTargets")) {
        let Some((&weight, target)) = skeleton.shape_numbers.get(name).zip(target) else {
            continue;
        };
        let mut own_weights = all_weights.iter().filter_map(|it| it.numbers()?.get(weight));
        if own_weights.all(|weight| *weight == 0.0) {
            continue;
        }
        let mut stops = vec![(1f64.to_bits(), Shared::of(target, "offsets"))];
        for (name, fields) in target.properties() {
            prim.stage.budget.spend(32)?;
            let stop = fields.get("weight").and_then(Value::first);
            if let Some([stop]) = stop.filter(|_| name.starts_with("inbetweens:")) {
                stops.push((stop.to_bits(), Shared::of(target, name)));
            }
        }
        let normal_offsets = target.list("normalOffsets");
        prim.stage.budget.spend(normal_offsets.len())?;
        let turns_normals = normal_offsets.iter().any(|offset| *offset != 0.0);
        let points = Shared::of(target, "pointIndices");
        shapes.push(BlendShape { weight, points, stops, turns_normals });
    }
    Ok(shapes)
}
