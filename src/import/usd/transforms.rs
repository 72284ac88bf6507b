//! Where prims are: their transform operations, and the copies that point instancers make.

use std::collections::HashSet;

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::stage::Prim;
use crate::error::Result;
use crate::import::assembly::index;
use crate::import::tree::{Branch, check_placements};

/// A prim's transform, and whether it counts from the world instead of the parent.
pub(super) fn local(prim: Prim) -> Result<(DAffine3, bool)> {
    // USD ignores the operations of prims that only group others.
    let order = prim.value("xformOpOrder").filter(|_| !matches!(prim.kind(), "" | "Scope"));
    let order = order.map_or(&[][..], |order| order.texts());
    prim.stage.budget.spend(order.len() * prim.spec_ids().count())?;
    let (mut transform, mut is_reset) = (DAffine3::IDENTITY, false);
    for name in order {
        match name.strip_prefix("!invert!") {
            _ if &**name == "!resetXformStack!" => {
                (transform, is_reset) = (DAffine3::IDENTITY, true)
            }
            Some(name) => transform *= operation(prim, name).unwrap_or_default().inverse(),
            None => transform *= operation(prim, name).unwrap_or_default(),
        }
    }
    Ok((transform, is_reset))
}

/// `name` is as `xformOp:rotateXYZ:pivot`.
fn operation(prim: Prim, name: &str) -> Option<DAffine3> {
    let (kind, numbers) = (name.split(':').nth(1)?, prim.list(name));
    let (verb, letters) = kind.split_at(kind.find(['X', 'Y', 'Z']).unwrap_or(kind.len()));
    let axes = letters.bytes().filter_map(|letter| b"XYZ".iter().position(|it| *it == letter));
    // With one letter, the value is a single number for that axis.
    let vector = |others: f64| match (letters.len(), axes.clone().next()) {
        (1, Some(axis)) => {
            let mut vector = DVec3::splat(others);
            vector[axis] = *numbers.first()?;
            Some(vector)
        }
        _ => numbers.first_chunk().copied().map(DVec3::from),
    };
    match verb {
        "translate" => vector(0.0).map(DAffine3::from_translation),
        "scale" => vector(1.0).map(DAffine3::from_scale),
        "orient" => numbers.first_chunk().map(rotation).map(DAffine3::from_quat),
        "transform" => numbers.first_chunk().map(matrix),
        "rotate" => vector(0.0).map(|degrees| {
            let turn = |axis: usize| {
                DAffine3::from_axis_angle(DVec3::AXES[axis], degrees[axis].to_radians())
            };
            axes.clone().take(3).fold(DAffine3::IDENTITY, |before, axis| turn(axis) * before)
        }),
        _ => None,
    }
}

pub(super) fn matrix(numbers: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(numbers))
}

fn rotation(&[w, x, y, z]: &[f64; 4]) -> DQuat {
    let given = DQuat::from_xyzw(x, y, z, w);
    if given.length_squared() > 0.0 { given.normalize() } else { DQuat::IDENTITY }
}

/// One transform from three arrays, any of which may be too short.
pub(super) fn from_arrays([translations, rotations, scales]: [&[f64]; 3], at: usize) -> DAffine3 {
    let vector = |list: &[f64]| list.as_chunks().0.get(at).copied().map(DVec3::from);
    DAffine3::from_scale_rotation_translation(
        vector(scales).unwrap_or(DVec3::ONE),
        rotations.as_chunks().0.get(at).map_or(DQuat::IDENTITY, rotation),
        vector(translations).unwrap_or(DVec3::ZERO),
    )
}

/// The prototypes that a point instancer shows, each without its own transform yet.
pub(super) fn copies(instancer: Prim) -> Result<Vec<Branch>> {
    let (prototypes, chosen) = (instancer.targets("prototypes"), instancer.list("protoIndices"));
    let inactive = instancer.field("inactiveIds").and_then(|ids| ids.numbers());
    let hidden = [instancer.list("invisibleIds"), inactive.map_or(&[], |ids| ids)].concat();
    check_placements(chosen.len())?;
    instancer.stage.budget.spend(16 * chosen.len() + hidden.len())?;
    let hidden: HashSet<i64> = hidden.into_iter().map(|id| id as i64).collect();
    let turns =
        if instancer.value("orientationsf").is_some() { "orientationsf" } else { "orientations" };
    let [ids, arrays @ ..] = ["ids", "positions", turns, "scales"].map(|name| instancer.list(name));
    let copy = |(at, chosen): (usize, &f64)| {
        let prototype = (*prototypes.get(index(*chosen) as usize)?)?;
        let id = ids.get(at).map_or(at as i64, |id| *id as i64);
        (!hidden.contains(&id)).then(|| (prototype.number, from_arrays(arrays, at)))
    };
    Ok(chosen.iter().enumerate().filter_map(copy).collect())
}
