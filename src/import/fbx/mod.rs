//! Autodesk FBX 7, as text or binary.

mod binary;
mod clips;
mod curves;
mod deformers;
mod geometry;
mod material;
mod motion;
mod nodes;
mod objects;
mod physical;
mod pictures;
mod producer;
mod record;
mod scene;
mod smoothing;
mod text;
mod transform;

use glam::DAffine3;

use self::clips::Stacks;
use self::deformers::DeformerReader;
use self::geometry::Paint;
use self::nodes::Tree;
use self::objects::{Object, Objects, Properties};
use self::pictures::Pictures;
use self::producer::Producer;
use self::record::{MAX_DEPTH, Record};
use self::scene::{Posing, SceneReader, Variant};
use super::assembly::{self, Budget, Geometry, skip};
use super::input::Input;
use super::model::{Context, Model};
use super::warnings::Warnings;
use crate::error::{Error, ErrorKind, Result, Warning};

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let budget = Budget::default();
    let mut model = Model::default();
    budget.earn(bytes.len());
    let root = parse(&bytes, &mut model.warnings)?;
    let objects = Objects::of(&root);
    let producer = Producer::of(&root);
    let tree = Tree::of(&objects)?;
    let upright = read_settings(&root, &mut model);
    let clip = Stacks::new(&root, &objects, &budget).choose(&tree, context.choices, &mut model)?;
    let reader = DeformerReader { objects: &objects, tree: &tree, producer, budget: &budget };
    let scene = SceneReader { reader, upright, draws_helpers: context.choices.draws_helpers() };
    let (variants, placements) = scene.read(clip, &mut model)?;

    let mut used: Vec<usize> = variants.iter().flat_map(|it| &it.materials).copied().collect();
    used.sort_unstable();
    used.dedup();
    let mut pictures = Pictures::new(&objects, context, producer, &budget);
    let draft =
        |it: &usize| material::draft(&objects, *it, producer, &mut pictures, &mut model.warnings);
    let drafts = used.iter().map(draft).collect::<Result<Vec<_>>>()?;
    let materials = pictures.textures.into_materials(&drafts, context, &mut model);

    let paint = |at: usize| Paint {
        material: &materials[at],
        uv_set: drafts[at].uv_set(),
        shows_vertex_colors: material::shows_vertex_colors(&materials[at], producer),
    };
    let build = |variant: &Variant, warnings: &mut Warnings| {
        let numbers = variant.materials.iter().filter_map(|it| used.binary_search(it).ok());
        build_geometry(variant, &numbers.map(paint).collect::<Vec<_>>(), reader, warnings)
    };
    assembly::place_all(&variants, build, &placements, &budget, context, &mut model)?;
    model.set_nodes(&tree.named(&objects));
    model.has_skeleton =
        objects.all.iter().any(|it| it.is("Model") && it.kind.starts_with(b"Limb"));
    // Revit keeps its materials in Autodesk's own form, with no classic ones beside them.
    let is_proxy = |it: &Object| it.is("Object") && it.name.starts_with("ProxyObject_");
    if !placements.is_empty() && used.is_empty() && objects.all.iter().any(is_proxy) {
        skip(&mut model.warnings, "a Revit material", "its surfaces are plain");
    }
    Ok(model)
}

fn build_geometry(
    variant: &Variant,
    paints: &[Paint],
    reader: DeformerReader,
    warnings: &mut Warnings,
) -> Result<Geometry> {
    let source = &reader.objects.all[variant.geometry];
    let mut faces = match source.kind {
        b"Line" => geometry::lines(source.record, paints, reader.budget)?,
        _ => geometry::mesh(source.record, paints, reader.budget, warnings)?,
    };
    let is_played = matches!(variant.posing, Posing::ByClip);
    let deformation = reader.deformation(&variant.deformers, faces.positions.len(), is_played)?;
    if let Posing::Once(joints) = &variant.posing {
        deformation.apply(&mut faces, &variant.deformers.saved_weights(), joints);
    }
    let subdivision = smoothing::subdivision(source.record, reader.budget)?;
    Ok(Geometry { faces, deformation: is_played.then_some(deformation), subdivision })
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
    model.set_unit(settings.number("UnitScaleFactor").unwrap_or(1.0) / 100.0);
    let (up_axis, upright) = nodes::upright(settings);
    model.scene.up_axis = up_axis;
    upright
}
