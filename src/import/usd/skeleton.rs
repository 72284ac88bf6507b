//! UsdSkel: poses a mesh by its skeleton, at the first moment of any animation.

use std::collections::HashMap;

use glam::DAffine3;

use super::layer::{Token, Value};
use super::primvar::{Primvar, Shared};
use super::stage::Prim;
use super::transforms::{from_arrays, matrix};
use crate::error::Result;
use crate::import::assembly::{Budget, Faces, Skin, index, skip};
use crate::import::warnings::Warnings;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Binding {
    /// The prim in whose space the posed mesh lies.
    pub skeleton: usize,
    /// The bits of the transforms from the mesh to that space, for each joint and last for none.
    joints: Vec<[u64; 12]>,
    indices: Shared,
    weights: Shared,
    influences: usize,
    is_rigid: bool,
}

impl Binding {
    pub fn of(prim: Prim, warnings: &mut Warnings) -> Result<Option<Self>> {
        let Some(indices) = Primvar::named(prim, "skel:jointIndices") else { return Ok(None) };
        let skeleton = inherited(prim, "skel:skeleton");
        let Some(skeleton) = skeleton.filter(|_| prim.lineage().any(|it| it.kind() == "SkelRoot"))
        else {
            return Ok(None);
        };
        let animation = inherited(skeleton, "skel:animationSource");
        let weights = animation.map_or(&[][..], |it| it.list("blendShapeWeights"));
        let own_order = prim.lineage().map(|it| names(it, "skel:joints")).find(|it| !it.is_empty());
        let lists =
            [Some(names(skeleton, "joints")), own_order, animation.map(|it| names(it, "joints"))];
        let letters =
            lists.into_iter().flatten().flatten().map(|name| 32 + name.len()).sum::<usize>();
        prim.stage.budget.spend(letters + weights.len())?;
        if prim.value("skel:blendShapes").is_some() && weights.iter().any(|weight| *weight != 0.0) {
            skip(warnings, "BlendShape", "its mesh has the base shape");
        }
        let bind = Primvar::named(prim, "skel:geomBindTransform");
        let bind = bind.and_then(|it| it.values.first_chunk().map(matrix)).unwrap_or_default();
        let poses = poses(skeleton, animation);
        let joints = own_order.unwrap_or(names(skeleton, "joints")).iter();
        let joints = joints.map(|name| poses.get(&**name).map_or(bind, |pose| *pose * bind));
        let size =
            prim.lineage().find_map(|it| it.about("primvars:skel:jointIndices", "elementSize"));
        Ok(Some(Self {
            skeleton: skeleton.number,
            joints: joints.chain([bind]).map(|it| it.to_cols_array().map(f64::to_bits)).collect(),
            is_rigid: indices.is_constant(),
            indices: indices.values,
            weights: Primvar::named(prim, "skel:jointWeights").unwrap_or_default().values,
            influences: size.and_then(Value::first).map_or(1, |[size]| size as usize).max(1),
        }))
    }

    pub fn pose(&self, faces: &mut Faces, budget: &Budget) -> Result<()> {
        let transform = |bits: &[u64; 12]| DAffine3::from_cols_array(&bits.map(f64::from_bits));
        let joints: Vec<DAffine3> = self.joints.iter().map(transform).collect();
        let mut skin = Skin::new(faces.positions.len());
        budget
            .spend(faces.positions.len().saturating_mul(self.influences.min(self.indices.len())))?;
        for position in 0..faces.positions.len() {
            let first = if self.is_rigid { 0 } else { position.saturating_mul(self.influences) };
            let pairs = self.indices.iter().skip(first).zip(self.weights.iter().skip(first));
            for (joint, weight) in pairs.take(self.influences) {
                joints
                    .get(index(*joint) as usize)
                    .into_iter()
                    .for_each(|it| skin.bind(position, it, *weight));
            }
        }
        skin.apply(faces, &joints[joints.len() - 1]);
        Ok(())
    }
}

fn inherited<'a>(prim: Prim<'a>, relationship: &str) -> Option<Prim<'a>> {
    prim.lineage().find_map(|it| it.targets(relationship).first().copied())?
}

fn names<'a>(prim: Prim<'a>, attribute: &str) -> &'a [Token] {
    prim.value(attribute).map_or(&[], Value::texts)
}

/// By each joint's path: from where the mesh was bound to where the joint has taken it.
fn poses<'a>(skeleton: Prim<'a>, animation: Option<Prim<'a>>) -> HashMap<&'a str, DAffine3> {
    let mut animated = HashMap::new();
    if let Some(animation) = animation {
        let arrays = ["translations", "rotations", "scales"].map(|name| animation.list(name));
        let joints = names(animation, "joints").iter().enumerate().take(arrays[0].len() / 3);
        animated.extend(joints.map(|(at, name)| (name, from_arrays(arrays, at))));
    }
    let [rests, binds] =
        ["restTransforms", "bindTransforms"].map(|it| skeleton.list(it).as_chunks().0);
    let (mut places, mut poses) = (HashMap::<&str, DAffine3>::new(), HashMap::new());
    for (at, (name, bind)) in names(skeleton, "joints").iter().zip(binds).enumerate() {
        let parent = name.rmatch_indices('/').take(8).find_map(|(end, _)| places.get(&name[..end]));
        let local = animated.get(name).copied().or(rests.get(at).map(matrix));
        let place = local.map_or(matrix(bind), |local| parent.copied().unwrap_or_default() * local);
        places.insert(name, place);
        poses.insert(&**name, place * matrix(bind).inverse());
    }
    poses
}
