//! glTF 2.0, as JSON or GLB.
//!
//! Each primitive becomes one mesh, which all nodes that show it in the same pose share.

mod accessor;
mod buffers;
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
mod meshopt;
mod nodes;
mod pose;
mod primitive;
mod repair;
mod skipped;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use self::accessor::Accessors;
use self::buffers::Buffers;
use self::document::{Document, Node, Primitive, item};
use self::draco::Streams;
use self::images::Images;
use self::maps::References;
use self::nodes::Placements;
use self::pose::Pose;
use super::input::Input;
use super::model::{Context, Model, Shape};
use super::tree::check_placements;
use super::warnings::{Warnings, shortened};
use crate::error::{Error, Result, Warning};
use crate::material::Material;
use crate::mesh::{Finished, Smoothing};

/// A mesh in one pose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Variant {
    mesh: usize,
    skin: Option<usize>,
    /// The node whose morph weights replace the mesh's.
    weighted_by: Option<usize>,
}

impl Variant {
    /// All that the scene shows. Their meshes exist.
    fn all(document: &Document, placements: &Placements) -> Result<Vec<Self>> {
        let Document { nodes, meshes, .. } = document;
        let (mut variants, mut placed) = (BTreeSet::new(), 0);
        for variant in placements.meshes.iter().filter_map(|(node, _)| Self::of(nodes, *node)) {
            placed += item(meshes, variant.mesh, "mesh")?.primitives.len();
            check_placements(placed)?;
            variants.insert(variant);
        }
        Ok(variants.into_iter().collect())
    }

    fn of(nodes: &[Node], index: usize) -> Option<Self> {
        let node = &nodes[index];
        Some(Self {
            mesh: node.mesh?,
            skin: node.skin,
            weighted_by: node.weights.as_ref().map(|_| index),
        })
    }
}

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let mut repairs = Warnings::default();
    let (document, blob) = Document::parse(&bytes, &mut repairs)?;
    let placements = nodes::placements(&document)?;
    let buffers = Buffers::load(&document, blob, context);
    let variants = Variant::all(&document, &placements)?;
    let primitives = variants.iter().flat_map(|variant| &document.meshes[variant.mesh].primitives);
    let streams = Streams::decode(&document, primitives.clone(), &buffers);
    buffers.expansion.spend(0)?;
    let accessors = Accessors::new(&document, &buffers, streams.total_bytes());
    let crease = context.choices.crease;
    let reader = Reader { document: &document, accessors, streams, placements, crease };

    let used = primitives.filter_map(|primitive| primitive.material);
    let used: BTreeMap<_, _> =
        used.filter_map(|index| Some((index, document.materials.get(index)?))).collect();
    let references = used.values().flat_map(|material| References::of(material).iter());
    let (images, meshes) = rayon::join(
        || Images::decode(&document, references, &buffers, context),
        || variants.par_iter().map(|variant| reader.meshes(variant)).collect::<Vec<_>>(),
    );
    buffers.expansion.spend(0)?;
    reader.accessors.spend(0)?;

    let mut model = Model::default();
    model.scene.sources.extend_from_slice(&buffers.files);
    let convert =
        |(index, source)| (index, Arc::new(material::material(&document, source, &images)));
    let materials = used.into_iter().map(convert).collect();
    let mut shapes = BTreeMap::new();
    for (variant, meshes) in variants.into_iter().zip(meshes) {
        shapes.insert(variant, reader.shapes(variant.mesh, meshes, &materials, &mut model));
    }
    images.list(&mut model);
    reader.place_meshes(&shapes, &mut model)?;
    reader.place_cameras(&mut model);
    lights::place(&document, &reader.placements, &mut model);
    model.warnings.extend(repairs);
    // With nothing drawn, no look has changed, and none of these is the cause.
    if !model.scene.instances.is_empty() {
        skipped::warn(&document, &reader.placements, &mut model.warnings);
    }
    Ok(model)
}

struct Reader<'a> {
    document: &'a Document,
    accessors: Accessors<'a>,
    streams: Streams<'a>,
    placements: Placements,
    crease: Option<f32>,
}

impl Reader<'_> {
    /// One for each primitive.
    fn meshes(&self, variant: &Variant) -> Vec<Result<Finished>> {
        let mesh = &self.document.meshes[variant.mesh];
        let weights =
            variant.weighted_by.map_or(&mesh.weights, |node| &self.document.nodes[node].weights);
        let joints = variant.skin.map_or(Ok(Vec::new()), |skin| {
            pose::joints(
                item(&self.document.skins, skin, "skin")?,
                &self.placements.worlds,
                &self.accessors,
            )
        });
        let pose =
            joints.map(|joints| Pose { weights: weights.as_deref().unwrap_or_default(), joints });
        let finish = |primitive: &Primitive| {
            let material = primitive.material.and_then(|index| self.document.materials.get(index));
            let needs =
                material.map(|material| References::of(material).needs()).unwrap_or_default();
            let mut draft = primitive::draft(
                &self.accessors,
                primitive,
                self.streams.of(primitive)?,
                needs,
                pose.as_ref().map_err(Error::clone)?,
            )?;
            draft.crease = self.crease;
            draft.smoothing.extend(self.crease.is_none().then_some((0, Smoothing::Flat)));
            Ok(draft.finish())
        };
        mesh.primitives.par_iter().map(finish).collect()
    }

    fn shapes(
        &self,
        mesh: usize,
        primitives: Vec<Result<Finished>>,
        materials: &BTreeMap<usize, Arc<Material>>,
        model: &mut Model,
    ) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for (finished, source) in primitives.into_iter().zip(&self.document.meshes[mesh].primitives)
        {
            let material = source.material.and_then(|index| materials.get(&index));
            if let (Some(index), None) = (source.material, material) {
                model
                    .warnings
                    .add("material", Warning::new(format!("material {index} does not exist")));
            }
            match finished {
                Ok(mut finished) => {
                    finished
                        .mesh
                        .parts
                        .iter_mut()
                        .for_each(|part| part.material = material.cloned());
                    shapes.extend(model.shape(finished));
                }
                Err(error) => {
                    let message =
                        format!("a primitive of mesh {mesh} was skipped: {}", error.message());
                    model.warnings.add("primitive", Warning::new(message));
                }
            }
        }
        shapes
    }

    fn place_meshes(
        &self,
        shapes: &BTreeMap<Variant, Vec<Shape>>,
        model: &mut Model,
    ) -> Result<()> {
        let Document { nodes, meshes, .. } = self.document;
        for (index, world) in &self.placements.meshes {
            let (node, Some(variant)) = (&nodes[*index], Variant::of(nodes, *index)) else {
                continue;
            };
            let name = node.name.as_ref().or(meshes[variant.mesh].name.as_ref());
            // Joints have already put a skinned mesh into the world.
            let world = if variant.skin.is_some() { &DAffine3::IDENTITY } else { world };
            for copy in nodes::copies(node, &self.accessors)? {
                model.place_object(
                    name.map_or("", String::as_str),
                    &shapes[&variant],
                    &(*world * copy),
                )?;
            }
        }
        Ok(())
    }

    fn place_cameras(&self, model: &mut Model) {
        let mut seen = BTreeSet::new();
        for (index, world) in self.placements.cameras.iter().filter(|(node, _)| seen.insert(*node))
        {
            let node = &self.document.nodes[*index];
            let lens = node.camera.and_then(|camera| self.document.cameras.get(camera));
            let Some(camera) = lens.and_then(|lens| nodes::camera(lens, world)) else {
                let message = format!("the camera of node {index} is impossible, and was skipped");
                model.warnings.add("camera", Warning::new(message));
                continue;
            };
            let name = node.name.as_ref().or(lens.and_then(|lens| lens.name.as_ref()));
            model.scene.cameras.push((name.map_or("", |name| shortened(name)).to_owned(), camera));
        }
    }
}
