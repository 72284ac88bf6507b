//! Autodesk FBX 7, as text or binary.

mod binary;
mod deformers;
mod geometry;
mod material;
mod nodes;
mod objects;
mod pictures;
mod record;
mod text;

use std::collections::HashMap;

use glam::DAffine3;

use self::deformers::Deformers;
use self::material::Producer;
use self::nodes::Node;
use self::objects::{Object, Objects, Properties};
use self::pictures::Pictures;
use self::record::{MAX_DEPTH, Record};
use super::assembly::{self, Budget, Placement, Shelf, skip};
use super::input::Input;
use super::model::{Context, Model};
use super::text::decode;
use super::tree::check_placements;
use super::warnings::Warnings;
use crate::error::{Error, ErrorKind, Result, Warning};

/// A geometry with one choice of materials.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    geometry: usize,
    materials: Vec<usize>,
    /// The model, if deformers make the shape depend on it.
    deformed_for: Option<usize>,
}

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let (bytes, budget, mut model) = (input.all()?, Budget::default(), Model::default());
    budget.earn(bytes.len());
    let root = parse(&bytes, &mut model.warnings)?;
    let objects = Objects::of(&root);
    let nodes = nodes::nodes(&objects)?;
    let upright = read_settings(&root, &mut model);
    let (variants, mut placements) = placements(&objects, &nodes, &mut model.warnings)?;
    placements.iter_mut().for_each(|placement| placement.world = upright * placement.world);

    let mut used: Vec<usize> = variants.iter().flat_map(|it| &it.materials).copied().collect();
    used.sort_unstable();
    used.dedup();
    let creator = root.child("FBXHeaderExtension").map(|header| header.text_of("Creator"));
    let (producer, shelf) = (Producer::named(creator.unwrap_or_default()), Shelf::new(context));
    let mut pictures = Pictures::new(&objects, &shelf, &budget);
    let recipe =
        |it: &usize| material::recipe(&objects, *it, producer, &mut pictures, &mut model.warnings);
    let recipes = used.iter().map(recipe).collect::<Result<Vec<_>>>()?;
    let materials = pictures.textures.cook(&recipes, &shelf, &mut model);

    let deformers = Deformers { objects: &objects, nodes: &nodes, budget: &budget };
    let build = |variant: &Variant, warnings: &mut Warnings| {
        let numbers = variant.materials.iter().filter_map(|it| used.binary_search(it).ok());
        let paints: Vec<_> = numbers.map(|at| (&materials[at], recipes[at].uv_set())).collect();
        let source = &objects.all[variant.geometry];
        let mut faces = match source.kind {
            b"Line" => geometry::lines(source.record, &paints, &budget)?,
            _ => geometry::mesh(source.record, &paints, &budget, warnings)?,
        };
        if let Some((number, Some(node))) = variant.deformed_for.map(|it| (it, nodes[it])) {
            let geometric = nodes::geometric(objects.properties(number));
            let place = [geometric, node.world() * geometric];
            deformers.apply(variant.geometry, place, &mut faces, warnings)?;
        }
        faces.into_draft()
    };
    assembly::place_all(&variants, build, &placements, &budget, context, &mut model)?;
    if !placements.is_empty() && is_animated(&objects, &budget) {
        skip(&mut model.warnings, "animation", "the model has the pose that it was saved in");
    }
    // Revit keeps its materials in Autodesk's own form, with no classic ones beside them.
    let is_proxy = |it: &Object| it.is("Object") && it.name.starts_with("ProxyObject_");
    if !placements.is_empty() && used.is_empty() && objects.all.iter().any(is_proxy) {
        skip(&mut model.warnings, "a Revit material", "its surfaces are plain");
    }
    Ok(model)
}

fn parse<'a>(bytes: &'a [u8], warnings: &mut Warnings) -> Result<Record<'a>> {
    let mut root = Record::default();
    let parse = if bytes.starts_with(binary::SIGNATURE) { binary::parse } else { text::parse };
    // Nothing after the connections is drawn.
    match (parse(bytes, &mut root), root.child("Connections")) {
        (Ok(()), Some(_)) => {}
        (Ok(()), None) => {
            return Err(Error::invalid("the FBX file has no connections; it is cut short"));
        }
        (Err(error), Some(_)) => warnings.add("cut short", Warning::new(error.message())),
        (Err(error), None) => return Err(error),
    }
    Ok(root)
}

fn check_version(version: f64) -> Result<()> {
    if version < 7000.0 {
        let version = version / 1000.0;
        let message = format!("FBX {version:.1} is too old; export it as FBX 2011 or later");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}

fn too_deep() -> Error {
    Error::limit(format!("the FBX records nest deeper than the limit of {MAX_DEPTH}"))
}

/// Notes the unit and the up axis. Returns the turn that makes the model face the cameras.
fn read_settings(root: &Record, model: &mut Model) -> DAffine3 {
    let table = root.child("GlobalSettings").map(objects::table).unwrap_or_default();
    let settings = Properties::of(&table);
    model.unit = assembly::unit_name(settings.number("UnitScaleFactor").unwrap_or(1.0) / 100.0);
    let (up_axis, upright) = nodes::upright(settings);
    model.scene.up_axis = up_axis;
    upright
}

fn placements<'a>(
    objects: &'a Objects,
    nodes: &[Option<Node>],
    warnings: &mut Warnings,
) -> Result<(Vec<Variant>, Vec<Placement<'a>>)> {
    let (mut variants, mut numbers, mut placements) = (Vec::new(), HashMap::new(), Vec::new());
    let is_deformed: Vec<bool> =
        (0..nodes.len()).map(|it| objects.sources(it, "Deformer").next().is_some()).collect();
    let mut is_any_hidden = false;
    for (model, node) in nodes.iter().enumerate() {
        let (Some(node), Some(geometry)) = (node, objects.sources(model, "Geometry").next()) else {
            continue;
        };
        let kind = objects.all[geometry].kind;
        if !node.is_visible {
            is_any_hidden = true;
        } else if kind != b"Mesh" && kind != b"Line" {
            skip(warnings, &decode(kind), "its geometry is missing");
        } else {
            let materials = objects.sources(model, "Material").collect();
            let deformed_for = is_deformed[geometry].then_some(model);
            let variant = Variant { geometry, materials, deformed_for };
            let mesh = *numbers.entry(variant).or_insert_with_key(|variant| {
                variants.push(variant.clone());
                variants.len() - 1
            });
            let world = node.world() * nodes::geometric(objects.properties(model));
            placements.push(Placement { name: &objects.all[model].name, mesh, world });
            check_placements(placements.len())?;
        }
    }
    if placements.is_empty() && is_any_hidden {
        return Err(Error::invalid("nothing to draw: every mesh is hidden"));
    }
    Ok((variants, placements))
}

/// Exporters also write curves that never leave one value.
fn is_animated(objects: &Objects, budget: &Budget) -> bool {
    let curves = objects.all.iter().filter(|object| object.is("AnimationCurve"));
    let mut keys = curves.filter_map(|curve| curve.record.numbers_of("KeyValueFloat", budget).ok());
    keys.any(|keys| keys.iter().any(|key| (key - keys[0]).abs() > 1e-4))
}
