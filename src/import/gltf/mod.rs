//! glTF 2.0, as JSON or GLB.
//!
//! Each primitive becomes one mesh, which all nodes that show it in the same pose share.

mod accessor;
mod alternatives;
mod buffers;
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
mod nodes;
mod pose;
mod primitive;
mod repair;
mod rigging;
mod skipped;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use self::accessor::Accessors;
use self::buffers::Buffers;
use self::document::Document;
use self::draco::Streams;
use self::images::Images;
use self::maps::References;
use self::meshes::{PosedMesh, Reader};
use self::rigging::Rigging;
use super::input::Input;
use super::model::{Context, Model};
use super::warnings::Warnings;
use crate::error::Result;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let mut repairs = Warnings::default();
    let (mut document, blob) = Document::parse(&bytes, &mut repairs)?;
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
    let mut rigging = clip.map(|clip| Rigging::new(&document, &placements, clip, &accessors));
    let poses = PosedMesh::all(&document, &placements, rigging.as_ref())?;
    let crease = context.choices.crease;
    let reader = Reader { document: &document, accessors, streams, placements, crease };

    let used = primitives.filter_map(|primitive| primitive.material);
    let used: BTreeMap<_, _> =
        used.filter_map(|index| Some((index, document.materials.get(index)?))).collect();
    let references = used.values().flat_map(|material| References::of(material).iter());
    let (images, meshes) = rayon::join(
        || Images::decode(&document, references, &buffers, context),
        || poses.par_iter().map(|posed| reader.meshes(posed)).collect::<Vec<_>>(),
    );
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
    reader.place_meshes(&shapes, rigging.as_mut(), &mut model)?;
    reader.place_cameras(rigging.as_mut(), &mut model);
    lights::place(&document, &reader.placements, rigging.as_mut(), &mut model);
    model.scene.players.extend(rigging.map(Rigging::into_player));
    model.warnings.extend(repairs);
    // With nothing drawn, no look has changed, and none of these is the cause.
    if !model.scene.instances.is_empty() {
        skipped::warn(&document, &reader.placements, &mut model.warnings);
    }
    Ok(model)
}
