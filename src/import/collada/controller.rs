//! Skins and morphs, which stand between a node and its geometry.

use glam::DAffine3;

use super::document::Element;
use super::nodes::{Nodes, matrix};
use super::source::{input, target, values};
use crate::error::{Error, Result, Warning};
use crate::import::assembly::{Budget, Faces, Skin, index, skip};
use crate::import::warnings::Warnings;

/// Real files have a skin over a morph at most.
const MAX_CHAIN: usize = 8;

/// The geometry at the end of a chain of controllers, and the first skin on the way.
pub(super) fn unwrap<'a>(
    mut element: Element<'a>,
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<(Element<'a>, Option<Element<'a>>)> {
    let mut skin = None;
    for _ in 0..MAX_CHAIN {
        if element.name() == "geometry" {
            return Ok((element, skin));
        }
        if let Some(targets) = element.child("morph").and_then(|morph| morph.child("targets"))
            && let Some(weights) = input(targets, "MORPH_WEIGHT")
            && values(target(weights, element, "source")?, budget)?.iter().any(|it| *it != [0.0])
        {
            skip(warnings, "morph", "its mesh has the base shape");
        }
        skin = skin.or(element.child("skin"));
        let url =
            element.child("skin").or(element.child("morph")).and_then(|it| it.attribute("source"));
        let follow = |name| element.follow(url?, &[name]);
        let Some(inner) = follow("geometry").or_else(|| follow("controller")) else { break };
        element = inner;
    }
    Err(Error::invalid("its controller leads to no geometry"))
}

/// Moves the faces to where the joints are in the world.
pub(super) fn pose(
    faces: &mut Faces,
    skin: Element,
    instance: Element,
    nodes: &Nodes,
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<()> {
    budget.spend(skin.weight())?;
    let incomplete = || Error::invalid("its skin is incomplete");
    let part = |name| skin.child(name).ok_or_else(incomplete);
    let (joints, weighting) = (part("joints")?, part("vertex_weights")?);
    let source =
        |parent, semantic| target(input(parent, semantic).ok_or_else(incomplete)?, skin, "source");
    let bind_shape = skin.child("bind_shape_matrix").and_then(Element::first);
    let bind_shape = bind_shape.as_ref().map_or(DAffine3::IDENTITY, matrix);

    let roots = instance.all("skeleton").filter_map(|root| root.follow(&root.text(), &["node"]));
    let roots: Vec<Element> = roots.collect();
    let names = source(joints, "JOINT")?.children().find(|it| it.name().ends_with("_array"));
    let names = names.ok_or_else(incomplete)?.text();
    let unbind = values::<16>(source(joints, "INV_BIND_MATRIX")?, budget)?;
    budget.spend(unbind.len().saturating_mul(roots.len()))?;
    let joint = |(name, unbind)| Some(nodes.joint(name, &roots)? * matrix(unbind) * bind_shape);
    let joints: Vec<_> = names.split_whitespace().zip(&unbind).map(joint).collect();
    if joints.contains(&None) {
        let message = "a skin names a joint that is not in the scene, which moves nothing";
        warnings.add(message, Warning::new(message));
    }

    let weights = values::<1>(source(weighting, "WEIGHT")?, budget)?;
    let offset = |semantic| input(weighting, semantic).and_then(|it| it.integer("offset"));
    let [joint_at, weight_at] = [offset("JOINT").unwrap_or(0), offset("WEIGHT").unwrap_or(1)];
    let list = |name| weighting.child(name).map(Element::numbers).unwrap_or_default();
    let (pairs, mut blend) = (list("v"), Skin::new(faces.positions.len()));
    let mut pairs = pairs.chunks_exact(joint_at.max(weight_at).saturating_add(1));
    for (position, count) in list("vcount").into_iter().enumerate() {
        for pair in pairs.by_ref().take(index(count) as usize) {
            // Joint −1 is the bind shape itself.
            let joint = joints.get(index(pair[joint_at]) as usize).copied().flatten();
            let [weight] = weights.get(index(pair[weight_at]) as usize).unwrap_or(&[0.0]);
            blend.bind(position, &joint.unwrap_or(bind_shape), *weight);
        }
    }
    blend.apply(faces, &bind_shape);
    Ok(())
}
