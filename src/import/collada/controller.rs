//! Skins and morphs, which stand between a node and its geometry.

use glam::{DAffine3, DVec3};

use super::nodes::Nodes;
use super::source::{all_numbers, input, names, target, values};
use super::steps::matrix;
use crate::error::{Error, Result, Warning};
use crate::import::assembly::{Budget, Deformation, Offset, Pull, SkinWeights, index};
use crate::import::warnings::Warnings;
use crate::import::xml::Element;

/// Real files have a skin over a morph at most.
const MAX_CHAIN: usize = 8;

/// The first skin and the first morph on the way from an instance to its geometry.
#[derive(Clone, Copy)]
pub(super) struct Controllers<'a> {
    /// It names the skeleton and the materials.
    pub instance: Element<'a>,
    pub skin: Option<Element<'a>>,
    pub morph: Option<Element<'a>>,
}

/// A skin's joints.
pub(super) struct Skeleton {
    pub bind_shape: DAffine3,
    /// Each one's place among the nodes, and its inverse bind matrix; `None` if it is not there.
    pub joints: Vec<Option<(usize, DAffine3)>>,
}

impl<'a> Controllers<'a> {
    pub fn none(instance: Element<'a>) -> Self {
        Self { instance, skin: None, morph: None }
    }

    /// Follows what an instance names, and returns the geometry at the end too.
    pub fn between(instance: Element<'a>, mut element: Element<'a>) -> Result<(Element<'a>, Self)> {
        let mut found = Self::none(instance);
        for _ in 0..MAX_CHAIN {
            if element.name() == "geometry" {
                return Ok((element, found));
            }
            let skin = element.child("skin");
            let morph = element.child("morph");
            found.skin = found.skin.or(skin);
            found.morph = found.morph.or(morph);
            let url = skin.or(morph).and_then(|it| it.attribute("source"));
            let follow = |name| element.follow(url?, &[name]);
            let Some(inner) = follow("geometry").or_else(|| follow("controller")) else { break };
            element = inner;
        }
        Err(Error::invalid("its controller leads to no geometry"))
    }

    /// The source of one of the morph's lists.
    fn morph_source(&self, semantic: &str) -> Option<Element<'a>> {
        let morph = self.morph?;
        target(input(morph.child("targets")?, semantic)?, morph, "source").ok()
    }

    /// What the channels of a clip aim at.
    pub fn weights_source(&self) -> Option<Element<'a>> {
        self.morph_source("MORPH_WEIGHT")
    }

    pub fn saved_weights(&self, budget: &Budget) -> Result<Vec<f64>> {
        self.weights_source().map_or(Ok(Vec::new()), |source| all_numbers(source, budget))
    }

    /// `None` without a skin.
    pub fn skeleton(&self, nodes: &Nodes, budget: &Budget) -> Result<Option<Skeleton>> {
        let Some(skin) = self.skin else { return Ok(None) };
        let bind_shape = skin.child("bind_shape_matrix").and_then(Element::first);
        let roots = self.instance.all("skeleton");
        let roots: Vec<Element> = roots.filter_map(|it| it.follow(&it.text(), &["node"])).collect();
        let names = names(skin_source(skin, "joints", "JOINT")?, budget)?;
        let inverse_binds = values::<16>(skin_source(skin, "joints", "INV_BIND_MATRIX")?, budget)?;
        budget.spend(inverse_binds.len().saturating_mul(roots.len()))?;
        let joint = |(name, rows): (&String, _)| Some((nodes.joint(name, &roots)?, matrix(rows)));
        Ok(Some(Skeleton {
            bind_shape: bind_shape.as_ref().map_or(DAffine3::IDENTITY, matrix),
            joints: names.iter().zip(&inverse_binds).map(joint).collect(),
        }))
    }

    /// Into the world, as the nodes stand. The last is for the positions that no joint pulls.
    pub fn saved_joints(&self, nodes: &Nodes, budget: &Budget) -> Result<Vec<DAffine3>> {
        let Some(Skeleton { bind_shape, joints }) = self.skeleton(nodes, budget)? else {
            return Ok(Vec::new());
        };
        let matrix = |joint: Option<(usize, DAffine3)>| match joint {
            Some((place, inverse_bind)) => nodes.placed[place].1 * inverse_bind * bind_shape,
            None => bind_shape,
        };
        Ok(joints.into_iter().chain([None]).map(matrix).collect())
    }

    pub fn deformation(
        &self,
        positions: &[[f64; 3]],
        nodes: &Nodes,
        budget: &Budget,
        warnings: &mut Warnings,
    ) -> Result<Deformation> {
        let mut deformation = Deformation::default();
        if let Some((morph, targets)) = self.morph.zip(self.morph_source("MORPH_TARGET")) {
            let is_relative = morph.attribute("method") == Some("RELATIVE");
            for id in names(targets, budget)? {
                let shape = target_positions(morph, &id, budget)?.unwrap_or_default();
                if shape.len() != positions.len() {
                    let message = "a morph target is missing, or does not fit its mesh";
                    warnings.add(message, Warning::new(message));
                }
                let offset = |(position, (own, base)): (u32, ([f64; 3], &[f64; 3]))| {
                    let base = if is_relative { DVec3::ZERO } else { DVec3::from(*base) };
                    Offset { position, by: DVec3::from(own) - base }
                };
                deformation
                    .shapes
                    .push((0..).zip(shape.into_iter().zip(positions)).map(offset).collect());
            }
        }
        if let Some((skin, skeleton)) = self.skin.zip(self.skeleton(nodes, budget)?) {
            if skeleton.joints.contains(&None) {
                let message = "a skin names a joint that is not in the scene, which moves nothing";
                warnings.add(message, Warning::new(message));
            }
            deformation.skin = Some(skin_weights(skin, skeleton.joints.len() as u32, budget)?);
        }
        Ok(deformation)
    }
}

fn target_positions(morph: Element, id: &str, budget: &Budget) -> Result<Option<Vec<[f64; 3]>>> {
    let source = || {
        let mesh = morph.follow(id, &["geometry"])?.child("mesh")?;
        target(input(mesh.child("vertices")?, "POSITION")?, mesh, "source").ok()
    };
    source().map(|source| values(source, budget)).transpose()
}

fn incomplete() -> Error {
    Error::invalid("its skin is incomplete")
}

/// The source that an input of one of the skin's parts names.
fn skin_source<'a>(skin: Element<'a>, part: &str, semantic: &str) -> Result<Element<'a>> {
    let input = skin.child(part).and_then(|part| input(part, semantic));
    target(input.ok_or_else(incomplete)?, skin, "source")
}

fn skin_weights(skin: Element, joint_count: u32, budget: &Budget) -> Result<SkinWeights> {
    budget.spend(skin.weight())?;
    let weighting = skin.child("vertex_weights").ok_or_else(incomplete)?;
    let weights = values::<1>(skin_source(skin, "vertex_weights", "WEIGHT")?, budget)?;
    let offset = |semantic| input(weighting, semantic).and_then(|it| it.integer("offset"));
    let joint_at = offset("JOINT").unwrap_or(0);
    let weight_at = offset("WEIGHT").unwrap_or(1);
    let list = |name| weighting.child(name).map(Element::numbers).unwrap_or_default();
    let pairs = list("v");
    let mut pairs = pairs.chunks_exact(joint_at.max(weight_at).saturating_add(1));
    let mut pulls = Vec::new();
    for (position, count) in (0..).zip(list("vcount")) {
        for pair in pairs.by_ref().take(index(count) as usize) {
            // Joint −1 is the bind shape itself, which comes after the others.
            let joint = index(pair[joint_at]).min(joint_count);
            let [weight] = *weights.get(index(pair[weight_at]) as usize).unwrap_or(&[0.0]);
            pulls.push(Pull { position, joint, weight });
        }
    }
    Ok(SkinWeights { pulls, joint_count: joint_count as usize + 1, dual_shares: Vec::new() })
}
