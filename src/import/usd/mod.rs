//! Universal Scene Description, as text, binary or a USDZ archive.
//!
//! Files become [`layer`]s, [`composition`] lays those over each other as a [`stage`] of prims,
//! and each prim that shows becomes an object.

mod binary;
mod composition;
mod geometry;
mod gprim;
mod layer;
mod material;
mod network;
mod primvar;
mod scene;
mod skeleton;
mod solids;
mod stacks;
mod stage;
mod text;
mod transforms;

use std::collections::HashMap;

use glam::DAffine3;

use self::composition::Composer;
use self::gprim::Gprim;
use self::layer::Value;
use self::material::Materials;
use self::skeleton::Binding;
use self::stacks::Stacks;
use self::stage::{Prim, Stage};
use super::assembly::{self, Budget, Placement, Shelf, skip};
use super::input::Input;
use super::model::{Context, Model};
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::scene::UpAxis;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let budget = Budget::default();
    let mut composer = Composer::new(Stacks::new(&input.all()?, Shelf::new(context), &budget)?);
    let entries = stage::compose(&mut composer)?;
    let Stacks { shelf, layers, mut model, .. } = composer.stacks;
    let settings = &layers[0].0.specs[0].fields;
    let [meters] = settings.get("metersPerUnit").and_then(Value::first).unwrap_or([0.01]);
    model.unit = assembly::unit_name(meters);
    if settings.get("upAxis").and_then(Value::text) == Some("Z") {
        model.scene.up_axis = UpAxis::Z;
    }

    let (stage, mut materials) = (Stage::new(&layers, &entries, &budget), Materials::new(&shelf));
    let (gprims, placements) = placements(&stage, &mut materials, &mut model.warnings)?;
    let materials = materials.textures.cook(&materials.recipes, &shelf, &mut model);
    let build = |gprim: &Gprim, warnings: &mut Warnings| {
        let mut faces = geometry::faces(gprim, &materials, &budget, warnings)?;
        gprim.skin.iter().try_for_each(|skin| skin.pose(&mut faces, &budget))?;
        faces.into_draft()
    };
    assembly::place_all(&gprims, build, &placements, &budget, context, &mut model)?;
    if placements.is_empty() && stage.prims().any(scene::is_hidden) {
        return Err(Error::invalid("nothing to draw: all is invisible, a proxy or a guide"));
    }
    Ok(model)
}

fn placements<'a>(
    stage: &'a Stage<'a>,
    materials: &mut Materials<'a>,
    warnings: &mut Warnings,
) -> Result<(Vec<Gprim>, Vec<Placement<'a>>)> {
    let placed = scene::placed(stage)?;
    let (mut gprims, mut numbers, mut placements) =
        (Vec::<Gprim>::new(), HashMap::new(), Vec::new());
    let mut shown = vec![None; stage.prims().len()];
    for (number, world) in &placed {
        let prim = stage.prim(*number);
        if shown[*number].is_none() {
            warn_of_skipped(prim, warnings);
            let mut gprim = Gprim::of(prim, materials, warnings)?;
            if let Some(gprim) = &mut gprim {
                gprim.skin = Binding::of(prim, warnings)?;
            }
            shown[*number] = Some(gprim.map(|gprim| {
                *numbers.entry(gprim).or_insert_with_key(|gprim| {
                    gprims.push(gprim.clone());
                    gprims.len() - 1
                })
            }));
        }
        let Some(Some(mesh)) = shown[*number] else { continue };
        let world = match gprims[mesh].skin.as_ref().map(|skin| stage.prim(skin.skeleton)) {
            // This goes by the prims' own transforms, since skeletons are often hidden.
            Some(skeleton) => *world * own_world(prim)?.inverse() * own_world(skeleton)?,
            None => *world,
        };
        placements.push(Placement { name: prim.name(), mesh, world });
    }
    Ok((gprims, placements))
}

/// Where a prim is, without any point instancer.
fn own_world(prim: Prim) -> Result<DAffine3> {
    let mut world = DAffine3::IDENTITY;
    for prim in prim.lineage() {
        let (local, is_reset) = transforms::local(prim)?;
        world = local * world;
        if is_reset {
            break;
        }
    }
    Ok(world)
}

fn warn_of_skipped(prim: Prim, warnings: &mut Warnings) {
    let is_seen = !prim.kind().ends_with("Light") && prim.kind() != "Camera";
    for (name, fields) in prim.properties().filter(|_| is_seen) {
        if fields.get("isAnimated").is_some() {
            skip(warnings, "animation", "the model stands as at its first time sample");
        }
        if name.starts_with("material:binding:collection") {
            skip(warnings, "a material bound to a collection", "its members go without it");
        }
    }
    if prim.field("clips").is_some() {
        skip(warnings, "a value clip", "the values in it are missing");
    }
}
