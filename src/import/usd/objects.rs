//! From the placed prims to the meshes that they share, and to an object for each.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DAffine3;

use super::clip::{is_seen, warn_if_unplayed};
use super::deformers::{Deformers, Skeletons};
use super::gprim::Gprim;
use super::material::Materials;
use super::motion::StageMotion;
use super::primvar::{Primvar, Spot};
use super::scene::Placed;
use super::stage::{Prim, Stage};
use super::track::AT_REST;
use super::transforms::Ancestry;
use crate::color::Color;
use crate::error::Result;
use crate::import::Choices;
use crate::import::assembly::{Placement, skip};
use crate::import::warnings::Warnings;
use crate::material::Material;

#[derive(Default)]
pub(super) struct Objects<'a> {
    pub gprims: Vec<Gprim>,
    pub skeletons: Skeletons,
    pub placements: Vec<Placement<'a>>,
    /// The numbers of the placements that a point instancer gives a colour, with that colour.
    colors: Vec<(usize, [f32; 3])>,
    gprim_numbers: HashMap<Gprim, usize>,
}

impl<'a> Objects<'a> {
    pub fn gather(
        stage: &'a Stage<'a>,
        placed: &[Placed],
        mut motion: Option<&mut StageMotion>,
        choices: &Choices,
        materials: &mut Materials<'a>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut objects = Self::default();
        let mut meshes = vec![None; stage.prims().len()];
        // For each place: the nearest one at or above it that is a point of an instancer.
        let mut copies: Vec<Option<usize>> = Vec::with_capacity(placed.len());
        for (link, own) in placed.iter().enumerate() {
            copies.push(own.point.map(|_| link).or_else(|| copies[own.parent?]));
            let prim = stage.prim(own.prim);
            if meshes[own.prim].is_none() {
                meshes[own.prim] = Some(objects.mesh_of(prim, choices, materials, warnings)?);
            }
            let Some(Some(mesh)) = meshes[own.prim] else { continue };
            let gprim = &objects.gprims[mesh];
            let role = match &mut motion {
                Some(motion) => {
                    motion.role(link, prim, mesh, &gprim.deformers, &objects.skeletons)?
                }
                None => None,
            };
            let world = match (role, gprim.deformers.skin.as_ref().and(gprim.deformers.skeleton)) {
                (Some(_), _) => DAffine3::IDENTITY,
                // This goes by the prims' own transforms, since skeletons are often hidden.
                (None, Some(skeleton)) => {
                    let own_world = Ancestry::of(prim)?.at(AT_REST);
                    own.world
                        * own_world.inverse()
                        * objects.skeletons[&skeleton].ancestry.at(AT_REST)
                }
                (None, None) => own.world,
            };
            if let Some(name) = copies[link].and_then(|_| gprim.missing_colors(materials)) {
                let mut outwards =
                    std::iter::successors(copies[link], |it| copies[placed[*it].parent?]);
                let color = outwards.find_map(|copy| color_of_copy(stage, placed, copy, name));
                objects.colors.extend(color.map(|color| (objects.placements.len(), color)));
            }
            objects.placements.push(Placement {
                role,
                node: Some(link),
                ..Placement::still(prim.name(), mesh, world)
            });
        }
        Ok(objects)
    }

    /// `None` for a prim without geometry of its own.
    fn mesh_of(
        &mut self,
        prim: Prim<'a>,
        choices: &Choices,
        materials: &mut Materials<'a>,
        warnings: &mut Warnings,
    ) -> Result<Option<usize>> {
        warn_of_skipped(prim, warnings);
        let Some(mut gprim) = Gprim::of(prim, choices, materials, warnings)? else {
            return Ok(None);
        };
        gprim.deformers = Deformers::of(prim, &mut self.skeletons)?;
        if prim.track("points").moves() && !gprim.deformers.has_sampled_points() {
            skip(warnings, "a changing number of points", "their prim keeps its first shape");
        }
        Ok(Some(*self.gprim_numbers.entry(gprim).or_insert_with_key(|gprim| {
            self.gprims.push(gprim.clone());
            self.gprims.len() - 1
        })))
    }

    /// Gives the copies of point instancers their colours. Those of one colour share a material.
    pub fn paint_copies(&mut self, materials: &[Arc<Material>]) {
        let mut painted = HashMap::new();
        for &(placement, rgb) in &self.colors {
            let placement = &mut self.placements[placement];
            let own = self.gprims[placement.mesh].paint.material;
            let material = painted.entry((own, rgb.map(f32::to_bits))).or_insert_with(|| {
                let own = own.map_or_else(Material::plain, |it| Material::clone(&materials[it]));
                Arc::new(Material { color: Color { rgb, ..own.color }, ..own })
            });
            placement.material = Some(material.clone());
        }
    }
}

fn color_of_copy(stage: &Stage, placed: &[Placed], copy: usize, name: &str) -> Option<[f32; 3]> {
    let point = placed[copy].point?;
    let colors = Primvar::named(stage.prim(placed[placed[copy].parent?].prim), name)?;
    colors.color(colors.index(Spot { face: point, point, corner: point }))
}

fn warn_of_skipped(prim: Prim, warnings: &mut Warnings) {
    for (name, fields) in prim.properties().filter(|_| is_seen(prim)) {
        warn_if_unplayed(prim, name, warnings);
        if fields.get("spline").is_some() {
            skip(warnings, "an animation spline", "its attribute has its default value");
        }
        if name.starts_with("material:binding:collection") {
            skip(warnings, "a material bound to a collection", "its members go without it");
        }
    }
    if prim.field("clips").is_some() {
        skip(warnings, "a value clip", "the values in it are missing");
    }
    if prim.field("relocates").is_some() {
        skip(warnings, "the list of relocates", "their prims keep their old places");
    }
}
