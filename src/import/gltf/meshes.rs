//! From the nodes of the scene to placed meshes and cameras.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DAffine3;

use super::accessor::Accessors;
use super::document::{Document, Node, Primitive, item};
use super::draco::Streams;
use super::maps::References;
use super::nodes::{self, Placements};
use super::pose::{self, Pose};
use super::rigging::{Rigging, deformers};
use super::{primitive, splats};
use crate::error::{Error, Result, Warning};
use crate::import::hierarchy::NamedNode;
use crate::import::model::{Figure, Model};
use crate::import::tree::check_placements;
use crate::import::warnings::shortened;
use crate::material::Material;
use crate::mesh::{Deformers, Field, Finished, Positions, Smoothing};
use crate::parallel;
use crate::scene::animation::Role;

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
        let mut poses = BTreeSet::new();
        let mut placed = 0;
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
        let node = &nodes[index];
        let is_deformed = rigging.is_some_and(|it| it.deforms(index));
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
    pub draws_splats: bool,
    /// The attribute that is read in place of the colours.
    pub field: Option<&'a str>,
}

impl Reader<'_> {
    /// One for each primitive.
    pub fn meshes(&self, posed: &PosedMesh) -> Vec<Result<(Finished, Option<Deformers>)>> {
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
            let stream = self.streams.of(primitive)?;
            if self.draws_splats && !posed.is_deformed && splats::can_draw(primitive) {
                return Ok((splats::read(&self.accessors, primitive, stream)?, None));
            }
            let pose = pose.as_ref().map_err(Error::clone)?;
            let baked = if posed.is_deformed { &Pose::default() } else { pose };
            let (mut draft, vertices) =
                primitive::draft(&self.accessors, primitive, stream, needs, baked)?;
            if let Some(name) = self.field {
                let values = vertices.read_custom::<1>(name)?.into_iter();
                draft.colors =
                    values.map(|[value]| Field::as_color(value)).collect::<Vec<_>>().into();
            }
            let deformation =
                posed.is_deformed.then(|| deformers(&vertices, needs, pose.joints.len()));
            if let (true, Positions::Single(positions)) = (posed.is_deformed, &mut draft.positions)
            {
                // Offsets and joints are given in the file's own space.
                draft.positions = Positions::Fixed(std::mem::take(positions));
                draft.keeps_sources = true;
            }
            draft.crease = self.crease;
            draft.smoothing.extend(self.crease.is_none().then_some((0, Smoothing::Flat)));
            Ok((draft.finish(), deformation.transpose()?))
        };
        parallel::map(&mesh.primitives, finish)
    }

    pub fn shapes(
        &self,
        mesh: usize,
        primitives: Vec<Result<(Finished, Option<Deformers>)>>,
        materials: &BTreeMap<usize, Arc<Material>>,
        model: &mut Model,
    ) -> Figure {
        let mut meshes = Vec::new();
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
                    meshes.push((finished, deformation));
                }
                Err(error) => {
                    let message =
                        format!("a primitive of mesh {mesh} was skipped: {}", error.message());
                    model.warnings.add("primitive", Warning::new(message));
                }
            }
        }
        model.figure(meshes)
    }

    pub fn place_meshes(
        &self,
        shapes: &BTreeMap<PosedMesh, Figure>,
        rigging: Option<&Rigging>,
        model: &mut Model,
    ) -> Result<()> {
        let Document { nodes, meshes, .. } = self.document;
        for ((index, world), &visit) in
            self.placements.meshes.iter().zip(&self.placements.mesh_visits)
        {
            let (node, Some(posed)) = (&nodes[*index], PosedMesh::of(nodes, *index, rigging))
            else {
                continue;
            };
            let name = node.name.as_ref().or(meshes[posed.mesh].name.as_ref());
            // Joints have already put a skinned mesh into the world.
            let world = if posed.skin.is_some() { &DAffine3::IDENTITY } else { world };
            let name = name.map_or("", String::as_str);
            let moves = rigging.is_some_and(|it| it.moves(*index)) && posed.skin.is_none();
            let role = Role { place: visit, weights: Some(*index), skin: posed.skin };
            let role = (posed.is_deformed || moves).then_some(role);
            for offset in nodes::copies(node, &self.accessors)? {
                let world = if role.is_some() { offset } else { *world * offset };
                model.place_figure(name, &shapes[&posed], &world, role)?;
            }
            model.note_owner(Some(visit));
        }
        let named = |(node, parent): (&usize, &Option<usize>)| NamedNode {
            name: nodes[*node].name.as_deref().unwrap_or_default(),
            parent: *parent,
        };
        let Placements { order, parents, .. } = &self.placements;
        model.set_nodes(&order.iter().zip(parents).map(named).collect::<Vec<_>>());
        Ok(())
    }

    pub fn place_cameras(&self, rigging: Option<&Rigging>, model: &mut Model) {
        let mut seen = BTreeSet::new();
        for (index, world) in self.placements.cameras.iter().filter(|(node, _)| seen.insert(*node))
        {
            let node = &self.document.nodes[*index];
            // A clip may bring a camera out of a rest pose that has no direction.
            let moves = rigging.is_some_and(|rigging| rigging.moves(*index));
            let world = if moves { &DAffine3::IDENTITY } else { world };
            let lens = node.camera.and_then(|camera| self.document.cameras.get(camera));
            let Some(camera) = lens.and_then(|lens| nodes::camera(lens, world)) else {
                let message = format!("the camera of node {index} is impossible, and was skipped");
                model.warnings.add("camera", Warning::new(message));
                continue;
            };
            let name = node.name.as_ref().or(lens.and_then(|lens| lens.name.as_ref()));
            if let Some(rig) = &mut model.rig {
                let visit = self.placements.order.iter().position(|node| node == index);
                rig.cameras.push((visit.unwrap_or_default(), camera.clone()));
            }
            model.scene.cameras.push((name.map_or("", |name| shortened(name)).to_owned(), camera));
        }
    }
}
