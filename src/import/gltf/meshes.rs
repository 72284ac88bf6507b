//! From the nodes of the scene to placed meshes and cameras.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use super::accessor::Accessors;
use super::document::{Document, Node, Primitive, item};
use super::draco::Streams;
use super::maps::References;
use super::nodes::{self, Placements};
use super::pose::{self, Pose};
use super::primitive;
use super::rigging::{Deformation, Rigging};
use crate::error::{Error, Result, Warning};
use crate::import::model::{Model, Shape};
use crate::import::tree::check_placements;
use crate::import::warnings::shortened;
use crate::material::Material;
use crate::mesh::{Deformable, Finished, Positions, Smoothing};
use crate::scene::animation::{Actor, Body};

/// A mesh in one pose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PosedMesh {
    pub mesh: usize,
    skin: Option<usize>,
    /// The node whose morph weights replace the mesh's.
    weighted_by: Option<usize>,
    /// Whether a clip changes its shape, in which case it is read at rest.
    is_deformed: bool,
}

impl PosedMesh {
    /// All that the scene shows. Their meshes exist.
    pub fn all(
        document: &Document,
        placements: &Placements,
        rigging: Option<&Rigging>,
    ) -> Result<Vec<Self>> {
        let Document { nodes, meshes, .. } = document;
        let (mut poses, mut placed) = (BTreeSet::new(), 0);
        for posed in
            placements.meshes.iter().filter_map(|(node, _)| Self::of(nodes, *node, rigging))
        {
            placed += item(meshes, posed.mesh, "mesh")?.primitives.len();
            check_placements(placed)?;
            poses.insert(posed);
        }
        Ok(poses.into_iter().collect())
    }

    fn of(nodes: &[Node], index: usize, rigging: Option<&Rigging>) -> Option<Self> {
        let (node, is_deformed) = (&nodes[index], rigging.is_some_and(|it| it.deforms(index)));
        Some(Self {
            mesh: node.mesh?,
            skin: node.skin,
            weighted_by: (node.weights.is_some() && !is_deformed).then_some(index),
            is_deformed,
        })
    }
}

pub(super) struct Reader<'a> {
    pub document: &'a Document,
    pub accessors: Accessors<'a>,
    pub streams: Streams<'a>,
    pub placements: Placements,
    pub crease: Option<f32>,
}

impl Reader<'_> {
    /// One for each primitive.
    pub fn meshes(&self, posed: &PosedMesh) -> Vec<Result<(Finished, Option<Deformation>)>> {
        let mesh = &self.document.meshes[posed.mesh];
        let weights =
            posed.weighted_by.map_or(&mesh.weights, |node| &self.document.nodes[node].weights);
        let joints = posed.skin.map_or(Ok(Vec::new()), |skin| {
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
            let (stream, pose) =
                (self.streams.of(primitive)?, pose.as_ref().map_err(Error::clone)?);
            let baked = if posed.is_deformed { &Pose::default() } else { pose };
            let (mut draft, vertices) =
                primitive::draft(&self.accessors, primitive, stream, needs, baked)?;
            let deformation =
                posed.is_deformed.then(|| Deformation::read(&vertices, needs, pose.joints.len()));
            if let (true, Positions::Single(positions)) = (posed.is_deformed, &mut draft.positions)
            {
                // Offsets and joints are given in the file's own space.
                (draft.positions, draft.keeps_sources) =
                    (Positions::Fixed(std::mem::take(positions)), true);
            }
            draft.crease = self.crease;
            draft.smoothing.extend(self.crease.is_none().then_some((0, Smoothing::Flat)));
            Ok((draft.finish(), deformation.transpose()?))
        };
        mesh.primitives.par_iter().map(finish).collect()
    }

    pub fn shapes(
        &self,
        mesh: usize,
        primitives: Vec<Result<(Finished, Option<Deformation>)>>,
        materials: &BTreeMap<usize, Arc<Material>>,
        model: &mut Model,
    ) -> (Vec<Shape>, Arc<Body>) {
        let (mut shapes, mut deformables) = (Vec::new(), Vec::new());
        for (finished, source) in primitives.into_iter().zip(&self.document.meshes[mesh].primitives)
        {
            let material = source.material.and_then(|index| materials.get(&index));
            if let (Some(index), None) = (source.material, material) {
                model
                    .warnings
                    .add("material", Warning::new(format!("material {index} does not exist")));
            }
            match finished {
                Ok((mut finished, deformation)) => {
                    finished
                        .mesh
                        .parts
                        .iter_mut()
                        .for_each(|part| part.material = material.cloned());
                    let Some(mut shape) = model.shape(finished) else { continue };
                    if let Some(Deformation { targets, influences, joint_count }) = deformation {
                        let mesh = Arc::into_inner(shape.mesh).expect("a new shape is not shared");
                        let deformable = Deformable::new(mesh, targets, &influences, joint_count);
                        shape.mesh = deformable.mesh().clone();
                        deformables.push(deformable);
                    }
                    shapes.push(shape);
                }
                Err(error) => {
                    let message =
                        format!("a primitive of mesh {mesh} was skipped: {}", error.message());
                    model.warnings.add("primitive", Warning::new(message));
                }
            }
        }
        let rigid =
            || shapes.iter().map(|shape| (shape.mesh.clone(), shape.file_from_mesh)).collect();
        let body =
            if deformables.is_empty() { Body::Rigid(rigid()) } else { Body::Deformed(deformables) };
        (shapes, Arc::new(body))
    }

    pub fn place_meshes(
        &self,
        shapes: &BTreeMap<PosedMesh, (Vec<Shape>, Arc<Body>)>,
        mut rigging: Option<&mut Rigging>,
        model: &mut Model,
    ) -> Result<()> {
        let Document { nodes, meshes, .. } = self.document;
        for ((index, world), &visit) in
            self.placements.meshes.iter().zip(&self.placements.mesh_visits)
        {
            let (node, Some(posed)) =
                (&nodes[*index], PosedMesh::of(nodes, *index, rigging.as_deref()))
            else {
                continue;
            };
            let name = node.name.as_ref().or(meshes[posed.mesh].name.as_ref());
            // Joints have already put a skinned mesh into the world.
            let world = if posed.skin.is_some() { &DAffine3::IDENTITY } else { world };
            let (name, (shapes, body)) = (name.map_or("", String::as_str), &shapes[&posed]);
            let mut rigging = rigging.as_deref_mut().filter(|rigging| {
                !shapes.is_empty()
                    && (posed.is_deformed || (rigging.moves(*index) && posed.skin.is_none()))
            });
            for offset in nodes::copies(node, &self.accessors)? {
                let Some(Rigging { rig, .. }) = &mut rigging else {
                    model.place_object(name, shapes, &(*world * offset))?;
                    continue;
                };
                let (object, skin) = (model.scene.objects.len() as u32, posed.skin);
                rig.actors.push(Actor { object, visit, offset, skin, body: body.clone() });
                // Its place comes with the time, and may be none at rest.
                model.place_object(name, shapes, &DAffine3::IDENTITY)?;
            }
        }
        Ok(())
    }

    pub fn place_cameras(&self, mut rigging: Option<&mut Rigging>, model: &mut Model) {
        let mut seen = BTreeSet::new();
        for (index, world) in self.placements.cameras.iter().filter(|(node, _)| seen.insert(*node))
        {
            let node = &self.document.nodes[*index];
            // A clip may bring a camera out of a rest pose that has no direction.
            let moves = rigging.as_ref().is_some_and(|rigging| rigging.moves(*index));
            let world = if moves { &DAffine3::IDENTITY } else { world };
            let lens = node.camera.and_then(|camera| self.document.cameras.get(camera));
            let Some(camera) = lens.and_then(|lens| nodes::camera(lens, world)) else {
                let message = format!("the camera of node {index} is impossible, and was skipped");
                model.warnings.add("camera", Warning::new(message));
                continue;
            };
            let name = node.name.as_ref().or(lens.and_then(|lens| lens.name.as_ref()));
            if let Some(Rigging { rig, .. }) = &mut rigging {
                let visit = self.placements.order.iter().position(|node| node == index);
                rig.cameras.push((visit.unwrap_or_default(), camera.clone()));
            }
            model.scene.cameras.push((name.map_or("", |name| shortened(name)).to_owned(), camera));
        }
    }
}
