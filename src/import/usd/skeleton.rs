//! UsdSkel's skeletons, and the animation that each one has.

use std::collections::HashMap;

use glam::DAffine3;

use super::layer::{Token, Value};
use super::stage::Prim;
use super::track::Track;
use super::transforms::{Ancestry, TransformArrays, matrix};
use crate::error::Result;

#[derive(Debug)]
pub(super) struct Skeleton {
    pub ancestry: Ancestry,
    /// Each after its parent.
    pub joints: Vec<Bone>,
    /// By their paths.
    pub joint_numbers: HashMap<Token, usize>,
    animation: TransformArrays,
    animated_count: usize,
    /// Of the blend shapes, and which of them each name has.
    pub shape_weights: Track,
    pub shape_numbers: HashMap<Token, usize>,
}

#[derive(Debug)]
pub(super) struct Bone {
    parent: Option<usize>,
    /// Its number in the animation.
    animated: Option<usize>,
    rest: Option<DAffine3>,
    /// Where it stood in the world when the meshes were bound.
    pub bind: DAffine3,
}

impl Skeleton {
    pub fn of(prim: Prim) -> Result<Self> {
        let animation = inherited(prim, "skel:animationSource");
        let in_animation = |attribute| animation.map_or(&[][..], |it| names(it, attribute));
        let own_names = names(prim, "joints");
        for list in [own_names, in_animation("joints"), in_animation("blendShapes")] {
            prim.stage.budget.spend(cost(list))?;
        }
        let translation_count = animation.map_or(0, |it| it.list("translations").len() / 3);
        let animated_count = in_animation("joints").len().min(translation_count);
        let animated_numbers = numbered(&in_animation("joints")[..animated_count]);
        let rests = prim.list("restTransforms").as_chunks().0;
        let binds = prim.list("bindTransforms").as_chunks().0;
        let mut joints = Vec::new();
        let mut joint_numbers = HashMap::new();
        for (at, (name, bind)) in own_names.iter().zip(binds).enumerate() {
            // A path may pass through names that are no joints.
            let mut ancestors = name.rmatch_indices('/').take(8).map(|(end, _)| &name[..end]);
            joints.push(Bone {
                parent: ancestors.find_map(|path| joint_numbers.get(path).copied()),
                animated: animated_numbers.get(name).copied(),
                rest: rests.get(at).map(matrix),
                bind: matrix(bind),
            });
            joint_numbers.insert(name.clone(), at);
        }
        let arrays = |it| TransformArrays::of(it, ["translations", "rotations", "scales"]);
        Ok(Self {
            ancestry: Ancestry::of(prim)?,
            joints,
            joint_numbers,
            animation: animation.map(arrays).unwrap_or_default(),
            animated_count,
            shape_weights: animation.map(|it| it.track("blendShapeWeights")).unwrap_or_default(),
            shape_numbers: numbered(in_animation("blendShapes")),
        })
    }

    pub fn moves(&self) -> bool {
        self.animation.moves()
    }

    /// Of each joint, in the skeleton's space.
    pub fn places(&self, seconds: f64) -> Vec<DAffine3> {
        let animated = self.animation.at(seconds, self.animated_count);
        let mut places: Vec<DAffine3> = Vec::with_capacity(self.joints.len());
        for joint in &self.joints {
            let parent = joint.parent.map(|parent| places[parent]).unwrap_or_default();
            let local = joint.animated.map(|at| animated[at]).or(joint.rest);
            places.push(local.map_or(joint.bind, |local| parent * local));
        }
        places
    }
}

/// What a relationship of a prim, or of its nearest ancestor that has one, names.
pub(super) fn inherited<'a>(prim: Prim<'a>, relationship: &str) -> Option<Prim<'a>> {
    prim.lineage().find_map(|it| it.targets(relationship).first().copied())?
}

pub(super) fn names<'a>(prim: Prim<'a>, attribute: &str) -> &'a [Token] {
    prim.value(attribute).map_or(&[], Value::texts)
}

/// What looking up these names counts for in the budget.
pub(super) fn cost(names: &[Token]) -> usize {
    names.iter().map(|name| 32 + name.len()).sum()
}

fn numbered(names: &[Token]) -> HashMap<Token, usize> {
    names.iter().cloned().zip(0..).collect()
}
