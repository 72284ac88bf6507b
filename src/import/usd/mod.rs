//! Universal Scene Description, as text, binary or a USDZ archive.
//!
//! Files become [`layer`]s, [`composition`] lays those over each other as a [`stage`] of prims,
//! and each prim that shows becomes an object.

mod binary;
mod clip;
mod composition;
mod deformers;
mod geometry;
mod gprim;
mod instancer;
mod layer;
mod material;
mod motion;
mod network;
mod objects;
mod omni_pbr;
mod primvar;
mod scene;
mod skeleton;
mod smoothing;
mod solids;
mod stacks;
mod stage;
mod surfaces;
mod text;
mod texture;
mod track;
mod transforms;

use self::clip::Clip;
use self::composition::Composer;
use self::gprim::Gprim;
use self::layer::Value;
use self::material::Materials;
use self::motion::StageMotion;
use self::objects::Objects;
use self::stacks::Stacks;
use self::stage::Stage;
use super::ClipInfo;
use super::assembly::{self, Budget, skip};
use super::hierarchy::NamedNode;
use super::input::Input;
use super::model::{Context, Model};
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::scene::UpAxis;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let choices = context.choices;
    let budget = Budget::default();
    let mut composer = Composer::new(Stacks::new(input, context, &budget)?);
    let entries = stage::compose(&mut composer)?;
    let Stacks { layers, mut model, .. } = composer.stacks;
    let (root, _) = &layers[0];
    model.set_unit(root.number("metersPerUnit").unwrap_or(0.01));
    if root.setting("upAxis").and_then(Value::text) == Some("Z") {
        model.scene.up_axis = UpAxis::Z;
    }

    let stage = Stage::new(&layers, &entries, &budget);
    let placed = scene::placed(&stage, choices.draws_helpers())?;
    let clip = if choices.wants_clips() { Clip::of(&stage, root) } else { None };
    model.animations.extend(clip.map(|it| ClipInfo { name: String::new(), duration: it.duration }));
    let played = model.chosen_clip(choices)?.and(clip);
    let mut motion = played.map(|clip| StageMotion::new(&stage, &placed, clip)).transpose()?;
    if motion.is_some() && layers.iter().any(|(layer, _)| layer.has_time_offsets) {
        skip(&mut model.warnings, "a layer's time offset", "the layer plays at its own times");
    }

    let fields = primvar::field_names(&stage, &placed);
    let field = model.offer_fields(&fields, choices).map(|number| fields[number]);
    let mut materials = Materials::new(context, field);
    let warnings = &mut model.warnings;
    let mut objects =
        Objects::gather(&stage, &placed, motion.as_mut(), choices, &mut materials, warnings)?;
    model.rig = motion.map(StageMotion::into_rig);
    let materials = materials.into_materials(&mut model);
    objects.paint_copies(&materials);
    let Objects { gprims, skeletons, placements, .. } = &objects;
    let is_playing = played.is_some();
    let build = |gprim: &Gprim, warnings: &mut Warnings| {
        let faces = geometry::faces(gprim, &materials, &budget, warnings)?;
        geometry::shaped(gprim, faces, skeletons, is_playing, &budget)
    };
    assembly::place_all(gprims, build, placements, &budget, context, &mut model)?;
    let named =
        |it: &scene::Placed| NamedNode { name: stage.prim(it.prim).name(), parent: it.parent };
    model.set_nodes(&placed.iter().map(named).collect::<Vec<_>>());

    model.has_skeleton = stage.prims().any(|it| matches!(it.kind(), "Skeleton" | "SkelAnimation"));
    let is_hidden = |prim| scene::is_invisible(prim) || scene::is_stand_in(prim);
    if placements.is_empty() && !model.has_skeleton && stage.prims().any(is_hidden) {
        return Err(Error::invalid("nothing to draw: all is invisible, a proxy or a guide"));
    }
    Ok(model)
}
