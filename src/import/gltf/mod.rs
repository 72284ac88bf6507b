//! glTF 2.0, as JSON or GLB.
//!
//! Each primitive becomes one mesh, which all nodes that show it in the same pose share.

mod accessor;
mod alternatives;
mod buffers;
mod channel;
mod clips;
mod container;
mod document;
mod draco;
mod expansion;
mod extensions;
mod images;
mod lights;
mod maps;
mod material;
mod material_extensions;
mod meshes;
mod meshopt;
mod motion;
mod nodes;
mod parse;
mod pose;
mod primitive;
mod repair;
mod rigging;
mod skipped;
mod splats;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DMat3, DVec3};

use self::accessor::Accessors;
use self::buffers::Buffers;
use self::draco::Streams;
use self::images::Images;
use self::maps::References;
use self::meshes::{PosedMesh, Reader};
use self::rigging::Rigging;
use super::input::Input;
use super::model::{Context, Model};
use super::warnings::Warnings;
use crate::error::Result;
use crate::parallel;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let mut repairs = Warnings::default();
    let (mut document, blob) = parse::parse(&bytes, &mut repairs)?;
    let mut model = Model::default();
    alternatives::choose(&mut document, context.choices, &mut model)?;
    let placements = nodes::placements(&document)?;
    let buffers = Buffers::load(&document, blob, context);
    let shown = PosedMesh::all(&document, &placements, None)?;
    let primitives = shown.iter().flat_map(|posed| &document.meshes[posed.mesh].primitives);
    let streams = Streams::decode(&document, primitives.clone(), &buffers);
    buffers.expansion.spend(0)?;
    let accessors = Accessors::new(&document, &buffers, streams.total_bytes());
    let clip = clips::choose(&document, &accessors, context.choices, &mut model)?;
    let rigging =
        clip.map(|clip| Rigging::new(&document, &placements, clip, &accessors, &mut model));
    let poses = PosedMesh::all(&document, &placements, rigging.as_ref())?;
    let crease = context.choices.crease;
    let fields = document.scalar_attributes(primitives.clone());
    let field = model.offer_fields(&fields, context.choices).map(|number| fields[number]);
    let draws_splats = context.choices.splats != Some(super::SplatStyle::Points);
    let reader =
        Reader { document: &document, accessors, streams, placements, crease, draws_splats, field };

    let used = primitives.filter_map(|primitive| primitive.material);
    let used: BTreeMap<_, _> =
        used.filter_map(|index| Some((index, document.materials.get(index)?))).collect();
    let references = used.values().flat_map(|material| References::of(material).iter());
    let (images, meshes) = parallel::join(
        || Images::decode(&document, references, &buffers, context),
        || parallel::map(&poses, |posed| reader.meshes(posed)),
    );
    let images = images?;
    buffers.expansion.spend(0)?;
    reader.accessors.spend(0)?;

    model.scene.sources.extend_from_slice(&buffers.files);
    let convert =
        |(index, source)| (index, Arc::new(material::material(&document, source, &images)));
    let materials = used.into_iter().map(convert).collect();
    let mut shapes = BTreeMap::new();
    for (posed, meshes) in poses.into_iter().zip(meshes) {
        shapes.insert(posed, reader.shapes(posed.mesh, meshes, &materials, &mut model));
    }
    images.list(&mut model);
    reader.place_meshes(&shapes, rigging.as_ref(), &mut model)?;
    reader.place_cameras(rigging.as_ref(), &mut model);
    lights::place(&document, &reader.placements, &mut model);
    model.warnings.extend(repairs);
    model.meters_per_unit = Some(1.0);
    model.has_skeleton = !document.skins.is_empty();
    // Avatars of VRM 0.x look down −z, and those of 1.0 down +z as all of glTF does.
    if document.extensions.get("VRM").is_some() {
        model.turn = Some(DMat3::from_diagonal(DVec3::new(-1.0, 1.0, -1.0)));
    }
    // With nothing drawn, no look has changed, and none of these is the cause.
    if !model.instances.is_empty() {
        skipped::warn(&document, &reader.placements, draws_splats, &mut model.warnings);
    }
    Ok(model)
}
