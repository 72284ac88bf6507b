//! Which geometries are drawn, where, and what the clip does to each.

use std::collections::HashMap;

use glam::DAffine3;

use super::clips::Clip;
use super::deformers::{DeformerReader, Deformers};
use super::motion::{Effect, TreeMotion, effects};
use super::nodes::Place;
use super::objects::Object;
use super::transform::geometric;
use crate::error::{Error, Result};
use crate::import::assembly::{Placement, skip};
use crate::import::model::Model;
use crate::import::text::decode;
use crate::import::tree::check_placements;
use crate::scene::animation::{Joint, Rig, Role};

/// A geometry with one choice of materials.
pub(super) struct Variant {
    pub geometry: usize,
    pub materials: Vec<usize>,
    pub deformers: Deformers,
    pub posing: Posing,
}

pub(super) enum Posing {
    /// As the file was saved, by these joints in the geometry's own space.
    Once(Vec<DAffine3>),
    ByClip,
}

pub(super) struct SceneReader<'a> {
    pub reader: DeformerReader<'a>,
    /// The turn that makes the model face the cameras.
    pub upright: DAffine3,
    pub draws_helpers: bool,
}

/// A model that is drawn.
struct Shown {
    object: usize,
    node: usize,
    geometry: usize,
}

impl<'a> SceneReader<'a> {
    /// Gives the model its rig, if there is a clip.
    pub fn read(
        &self,
        clip: Option<Clip>,
        model: &mut Model,
    ) -> Result<(Vec<Variant>, Vec<Placement<'a>>)> {
        let DeformerReader { objects, tree, budget, .. } = self.reader;
        let places = tree.places(|_, rest| rest);
        let effects = effects(tree, clip.as_ref());
        let mut variants = Vec::new();
        let mut rigid_variants = HashMap::new();
        let mut placements = Vec::new();
        let mut skins = Vec::new();
        let mut morphs = Vec::new();
        for Shown { object, node, geometry } in self.shown(&places, &effects, model)? {
            let geometric = geometric(objects.properties(object));
            let world = places[node].world() * geometric;
            let materials: Vec<usize> = objects.sources(object, "Material").collect();
            let mut role = Role { place: node, weights: None, skin: None };
            let mut mesh = variants.len();
            if let Some(known) = rigid_variants.get(&(geometry, materials.clone())) {
                mesh = *known;
            } else {
                let deformers = self.reader.deformers(geometry, &mut model.warnings)?;
                let has_curve =
                    |object| clip.as_ref().is_some_and(|it| it.percents.contains_key(object));
                let morphs_in_clip = deformers.channels.iter().any(|it| has_curve(&it.object));
                let mut posing = Posing::ByClip;
                if morphs_in_clip || (clip.is_some() && deformers.has_skin()) {
                    budget.spend(16 * (deformers.channels.len() + deformers.clusters.len()))?;
                    role.weights = Some(morphs.len());
                    morphs.push(deformers.channels.clone());
                    if deformers.has_skin() {
                        role.skin = Some(skins.len());
                        skins.push(rig_joints(&deformers, node, geometric));
                    }
                } else {
                    posing = Posing::Once(saved_joints(&deformers, &places, world, geometric));
                    // Bones make the shape depend on where the model is.
                    if !deformers.has_skin() {
                        rigid_variants.insert((geometry, materials.clone()), mesh);
                    }
                }
                variants.push(Variant { geometry, materials, deformers, posing });
            }
            let mut placement =
                Placement::still(&objects.all[object].name, mesh, self.upright * world);
            placement.node = Some(node);
            if effects[node].moves || role.weights.is_some() {
                placement.role = Some(role);
                placement.world = if role.skin.is_some() { DAffine3::IDENTITY } else { geometric };
            }
            placements.push(placement);
        }
        if let Some(clip) = clip {
            let duration = clip.duration;
            let mut rig = Rig::new(TreeMotion::new(tree, self.upright, clip, morphs), duration);
            rig.skins = skins;
            model.rig = Some(rig);
        }
        Ok((variants, placements))
    }

    fn shown(&self, places: &[Place], effects: &[Effect], model: &mut Model) -> Result<Vec<Shown>> {
        let DeformerReader { objects, tree, .. } = self.reader;
        let is_rigged = objects.all.iter().any(|it| it.is("Deformer") && it.kind == b"Skin");
        let mut shown = Vec::new();
        let mut is_any_hidden = false;
        for (object, Object { name, .. }) in objects.all.iter().enumerate() {
            let Some(node) = tree.number_of(object) else { continue };
            let Some(geometry) = objects.sources(object, "Geometry").next() else { continue };
            let kind = objects.all[geometry].kind;
            // Animators pose a rig by the curves around it.
            let is_control = is_rigged && matches!(kind, b"Line" | b"NurbsCurve");
            if !places[node].is_visible && !effects[node].may_show {
                is_any_hidden = true;
            } else if (is_control || tree.nodes[node].is_lower_level) && !self.draws_helpers {
                model.helpers.push(name.clone());
            } else if kind != b"Mesh" && kind != b"Line" {
                skip(&mut model.warnings, &decode(kind), "its geometry is missing");
            } else {
                shown.push(Shown { object, node, geometry });
                check_placements(shown.len())?;
            }
        }
        if shown.is_empty() && is_any_hidden {
            return Err(Error::invalid("nothing to draw: every mesh is hidden"));
        }
        Ok(shown)
    }
}

/// The last is for the positions that no bone pulls. None if `world` flattens the model.
fn saved_joints(
    deformers: &Deformers,
    places: &[Place],
    world: DAffine3,
    geometric: DAffine3,
) -> Vec<DAffine3> {
    if !deformers.has_skin() || world.matrix3.determinant() == 0.0 {
        return Vec::new();
    }
    let from_world = world.inverse();
    let clusters = deformers.clusters.iter();
    let joints =
        clusters.map(|it| from_world * places[it.bone].world() * it.bone_from_model * geometric);
    joints.chain([DAffine3::IDENTITY]).collect()
}

/// The same for a clip, in which those positions follow the model's own node.
fn rig_joints(deformers: &Deformers, node: usize, geometric: DAffine3) -> Vec<Joint> {
    let clusters = deformers.clusters.iter();
    let joints =
        clusters.map(|it| Joint { place: it.bone, inverse_bind: it.bone_from_model * geometric });
    joints.chain([Joint { place: node, inverse_bind: geometric }]).collect()
}
