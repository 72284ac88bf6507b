//! COLLADA 1.4 and 1.5.

mod clips;
mod controller;
mod geometry;
mod instances;
mod material;
mod motion;
mod nodes;
mod sampler;
mod source;
mod steps;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DAffine3, DMat3, DVec3};

use self::controller::Controllers;
use self::instances::{Instances, Variant};
use self::material::{Habits, Materials};
use self::motion::SceneMotion;
use self::nodes::Nodes;
use super::assembly::{self, Budget, Geometry, Placement};
use super::input::Input;
use super::model::{Context, Model};
use super::text::{decode, number};
use super::tree::check_placements;
use super::warnings::Warnings;
use super::xml::{Document, Element};
use crate::error::{Error, Result, Warning};
use crate::scene::UpAxis;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let budget = &Budget::default();
    budget.earn(bytes.len());
    let text = decode(&bytes);
    let document = Document::parse(&text, "COLLADA")?;
    let mut model = Model::default();
    let root = document.root();
    if root.name() != "COLLADA" {
        return Err(Error::invalid("the XML is not a COLLADA document"));
    }
    let upright = read_asset(root, context, &mut model);
    let materials = Materials {
        context,
        budget,
        habits: Habits::of(root),
        textures: Default::default(),
        drafts: Vec::new(),
        symbols: Vec::new(),
        numbers: HashMap::new(),
    };
    let mut instances = Instances { materials, variants: Vec::new(), numbers: HashMap::new() };
    let scene = visual_scene(root);
    let nodes = Nodes::of(&document, scene.unwrap_or(root), &mut model.warnings)?;
    let clip = clips::choose(root, context.choices, budget, &mut model)?;
    let mut motion = clip.map(|clip| SceneMotion::new(&nodes, clip, upright));
    let mut placements = Vec::new();
    if scene.is_some() {
        let warnings = &mut model.warnings;
        placements = self::placements(&nodes, &mut instances, motion.as_mut(), warnings)?;
    } else {
        placements.extend(bare_geometries(root, &mut instances, &mut model.warnings)?);
    }
    for placement in placements.iter_mut().filter(|placement| placement.role.is_none()) {
        placement.world = upright * placement.world;
    }
    model.rig = motion.map(SceneMotion::into_rig);

    let Instances { materials: Materials { textures, drafts, .. }, variants, .. } = instances;
    let materials = textures.into_materials(&drafts, context, &mut model);
    let build = |variant: &Variant, warnings: &mut Warnings| {
        let paint = |symbol: &str| {
            // With one material, the symbols need not agree.
            let only = variant.bindings.values().next().filter(|_| variant.bindings.len() == 1);
            let binding = variant.bindings.get(symbol).or(only.filter(|_| !symbol.is_empty()));
            binding.map_or((None, None), |&(draft, set)| (Some(&materials[draft]), set))
        };
        let mut faces = geometry::faces(variant.mesh, paint, budget, warnings)?;
        let controllers = &variant.controllers;
        let deformation = controllers.deformation(&faces.positions, &nodes, budget, warnings)?;
        if variant.is_played {
            return Ok(Geometry { faces, deformation: Some(deformation), subdivision: None });
        }
        let joints = controllers.saved_joints(&nodes, budget)?;
        deformation.apply(&mut faces, &controllers.saved_weights(budget)?, &joints);
        Ok(Geometry { faces, ..Geometry::default() })
    };
    assembly::place_all(&variants, build, &placements, budget, context, &mut model)?;
    model.set_nodes(&nodes.named());
    model.has_skeleton = root.below("node").any(|node| node.attribute("type") == Some("JOINT"));
    Ok(model)
}

/// Notes the unit and the up axis. Returns the turn that an x axis needs to stand upright.
fn read_asset(root: Element, context: &Context, model: &mut Model) -> DAffine3 {
    let setting = |name| root.child("asset")?.child(name);
    let meters = setting("unit").and_then(|unit| number(unit.attribute("meter")?.as_bytes()));
    model.set_unit(meters.unwrap_or(1.0));
    match setting("up_axis").map(Element::text).as_deref() {
        Some("X_UP") if !context.choices.is_part_of_robot => {
            return DAffine3::from_mat3(DMat3::from_cols(DVec3::Y, -DVec3::X, DVec3::Z));
        }
        Some("Z_UP") => model.scene.up_axis = UpAxis::Z,
        _ => {}
    }
    DAffine3::IDENTITY
}

fn visual_scene(root: Element<'_>) -> Option<Element<'_>> {
    let url =
        root.child("scene").and_then(|it| it.child("instance_visual_scene")?.attribute("url"));
    let named = url.and_then(|url| root.follow(url, &["visual_scene"]));
    named.or_else(|| root.below("visual_scene").next())
}

fn placements<'a>(
    nodes: &Nodes<'a>,
    instances: &mut Instances<'a>,
    mut motion: Option<&mut SceneMotion>,
    warnings: &mut Warnings,
) -> Result<Vec<Placement<'a>>> {
    let mut placements = Vec::new();
    let mut shown = HashMap::new();
    for (visit, &(node, world)) in nodes.placed.iter().enumerate() {
        let (name, variants) = match shown.entry(node.number) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert((node.label(), instances.of_node(node, warnings)?)),
        };
        for &mesh in variants.iter() {
            let variant = &mut instances.variants[mesh];
            let mut role = None;
            if let Some(motion) = &mut motion {
                role = motion.role(
                    visit,
                    mesh,
                    &variant.controllers,
                    nodes,
                    instances.materials.budget,
                );
                variant.is_played = role.is_some_and(|role| role.weights.is_some());
            }
            // Joints, or the clip, put such a mesh into the world.
            let is_placed = variant.controllers.skin.is_some() || role.is_some();
            let world = if is_placed { DAffine3::IDENTITY } else { world };
            placements.push(Placement {
                role,
                node: Some(visit),
                ..Placement::still(name, mesh, world)
            });
        }
        check_placements(placements.len())?;
    }
    Ok(placements)
}

fn bare_geometries<'a>(
    root: Element<'a>,
    instances: &mut Instances<'a>,
    warnings: &mut Warnings,
) -> Result<Vec<Placement<'a>>> {
    let mut placements = Vec::new();
    for geometry in root.all("library_geometries").flat_map(|library| library.all("geometry")) {
        let mesh = instances.add(geometry, Controllers::none(geometry), warnings)?;
        placements
            .extend(mesh.map(|it| Placement::still(geometry.label(), it, DAffine3::IDENTITY)));
    }
    if !placements.is_empty() {
        let message =
            "the file has no scene, so each geometry is drawn once, where it was modelled";
        warnings.add(message, Warning::new(message));
    }
    Ok(placements)
}
