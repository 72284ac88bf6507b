//! COLLADA 1.4 and 1.5, plain or in a ZAE archive.

mod controller;
mod document;
mod geometry;
mod instances;
mod material;
mod nodes;
mod source;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DAffine3, DMat3, DVec3};

use self::document::{Document, Element};
use self::instances::{Instances, Variant};
use self::material::{Habits, Materials};
use self::nodes::Nodes;
use super::assembly::{self, Budget, Place, Placement, Shelf, skip};
use super::input::Input;
use super::model::{Context, Model};
use super::text::{decode, number, to_utf8};
use super::tree::check_placements;
use super::warnings::Warnings;
use crate::error::{Error, Result, Warning};
use crate::scene::UpAxis;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let (bytes, budget, mut shelf) = (input.all()?, Budget::default(), Shelf::new(context));
    let home = shelf.home();
    if !bytes.starts_with(b"PK") {
        budget.earn(bytes.len());
        return read_text(&decode(&bytes), &home, &shelf, &budget);
    }
    let home = main_entry(&shelf.unpack(&bytes, "ZAE", &home, &budget)?, &shelf)?;
    let entry = shelf.read(&home)?;
    read_text(&decode(&to_utf8(Input::from(&entry[..]))?.all()?), &home, &shelf, &budget)
}

/// The document that the manifest names, or else the first.
fn main_entry(entries: &[Place], shelf: &Shelf) -> Result<Place> {
    let first = entries.iter().find(|entry| entry.is_entry_of(&["dae"]));
    let first =
        first.ok_or_else(|| Error::invalid("nothing to draw: the archive has no .dae file"))?;
    let named = || {
        let manifest = shelf.as_written("manifest.xml", first).ok()?;
        let bytes = shelf.read(&manifest).ok()?;
        let text = decode(&bytes);
        let uri = Document::parse(&text).ok()?.root().text().into_owned();
        shelf.as_written(uri.split('#').next()?, &manifest).ok()
    };
    Ok(named().unwrap_or_else(|| first.clone()))
}

fn read_text(text: &str, home: &Place, shelf: &Shelf, budget: &Budget) -> Result<Model> {
    let (document, mut model) = (Document::parse(text)?, Model::default());
    let root = document.root();
    if root.name() != "COLLADA" {
        return Err(Error::invalid("the XML is not a COLLADA document"));
    }
    let upright = read_asset(root, &mut model);
    let materials = Materials {
        shelf,
        home,
        budget,
        habits: Habits::of(root),
        textures: Default::default(),
        recipes: Vec::new(),
        symbols: Vec::new(),
        numbers: HashMap::new(),
    };
    let mut instances = Instances { materials, variants: Vec::new(), numbers: HashMap::new() };
    let scene = visual_scene(root);
    let nodes = Nodes::of(&document, scene.unwrap_or(root), &mut model.warnings)?;
    let mut placements = match scene {
        Some(_) => placements(&nodes, &mut instances, &mut model.warnings)?,
        None => bare_geometries(root, &mut instances, &mut model.warnings)?,
    };
    placements.iter_mut().for_each(|placement| placement.world = upright * placement.world);

    let Instances { materials: Materials { textures, recipes, .. }, variants, .. } = instances;
    let materials = textures.cook(&recipes, shelf, &mut model);
    let build = |variant: &Variant, warnings: &mut Warnings| {
        let paint = |symbol: &str| {
            // With one material, the symbols need not agree.
            let only = variant.bindings.values().next().filter(|_| variant.bindings.len() == 1);
            let binding = variant.bindings.get(symbol).or(only.filter(|_| !symbol.is_empty()));
            binding.map_or((None, None), |&(recipe, set)| (Some(&materials[recipe]), set))
        };
        let mut faces = geometry::faces(variant.mesh, paint, budget, warnings)?;
        if let Some([skin, instance]) = variant.skin {
            controller::pose(&mut faces, skin, instance, &nodes, budget, warnings)?;
        }
        faces.into_draft()
    };
    assembly::place_all(&variants, build, &placements, budget, shelf.context, &mut model)?;
    if !placements.is_empty() && root.below("channel").next().is_some() {
        skip(&mut model.warnings, "animation", "the model stands as its nodes place it");
    }
    Ok(model)
}

/// Notes the unit and the up axis. Returns the turn that an x axis needs to stand upright.
fn read_asset(root: Element, model: &mut Model) -> DAffine3 {
    let setting = |name| root.child("asset")?.child(name);
    let meters = setting("unit").and_then(|unit| number(unit.attribute("meter")?.as_bytes()));
    model.unit = assembly::unit_name(meters.unwrap_or(1.0));
    match setting("up_axis").map(Element::text).as_deref() {
        Some("X_UP") => {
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
    warnings: &mut Warnings,
) -> Result<Vec<Placement<'a>>> {
    let (mut placements, mut shown) = (Vec::new(), HashMap::new());
    for &(node, world) in &nodes.placed {
        let (name, variants) = match shown.entry(node.number) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert((node.label(), instances.of_node(node, warnings)?)),
        };
        for &mesh in variants.iter() {
            // Joints have already put a skinned mesh into the world.
            let is_skinned = instances.variants[mesh].skin.is_some();
            let world = if is_skinned { DAffine3::IDENTITY } else { world };
            placements.push(Placement { name, mesh, world });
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
        let mesh = instances.add(geometry, geometry, None, warnings)?;
        let (name, world) = (geometry.label(), DAffine3::IDENTITY);
        placements.extend(mesh.map(|mesh| Placement { name, mesh, world }));
    }
    if !placements.is_empty() {
        let message =
            "the file has no scene, so each geometry is drawn once, where it was modelled";
        warnings.add(message, Warning::new(message));
    }
    Ok(placements)
}
