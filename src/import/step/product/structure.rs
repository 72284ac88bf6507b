//! A file as a graph: each product or mapped representation is a node, with bodies and other nodes.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec3};

use super::assembly::{Assembly, Usage, product_name};
use super::units::Units;
use crate::error::{Result, Warning};
use crate::import::step::geometry::transform_of;
use crate::import::step::syntax::{Entity, Exchange};
use crate::import::tree::{self, Branch, Visit};
use crate::import::warnings::{Warnings, not_drawn, quoted};

const EXACT_KINDS: [&str; 8] = [
    "MANIFOLD_SOLID_BREP",
    "BREP_WITH_VOIDS",
    "FACETED_BREP",
    "SHELL_BASED_SURFACE_MODEL",
    "FACE_BASED_SURFACE_MODEL",
    "GEOMETRIC_SET",
    "ADVANCED_FACE",
    "OPEN_SHELL",
];
const TESSELLATED_KINDS: [&str; 6] = [
    "TESSELLATED_SOLID",
    "TESSELLATED_SHELL",
    "TRIANGULATED_FACE",
    "COMPLEX_TRIANGULATED_FACE",
    "TRIANGULATED_SURFACE_SET",
    "COMPLEX_TRIANGULATED_SURFACE_SET",
];
/// Solids that are given by how they were made, which takes a modelling kernel to follow.
const PROCEDURAL_KINDS: [&str; 7] = [
    "CSG_SOLID",
    "EXTRUDED_AREA_SOLID",
    "REVOLVED_AREA_SOLID",
    "EXTRUDED_FACE_SOLID",
    "REVOLVED_FACE_SOLID",
    "SWEPT_DISK_SOLID",
    "SOLID_REPLICA",
];

/// A solid or a set of faces, which becomes one mesh.
pub struct Body {
    pub id: u64,
    pub name: String,
    /// That it stands in.
    pub representation: u64,
    /// Its unit of length in the file's.
    pub scale: f64,
    pub radians_per_angle: f64,
    is_tessellated: bool,
}

#[derive(Default)]
pub struct Part {
    pub name: String,
    /// Into [`Structure::bodies`].
    pub bodies: Vec<usize>,
    /// For each of its branches, the entities by which a style can mean that.
    pub branch_ids: Vec<Vec<u64>>,
}

#[derive(Default)]
pub struct Structure {
    pub meters_per_unit: Option<f64>,
    pub bodies: Vec<Body>,
    pub parts: Vec<Part>,
    /// For each part.
    branches: Vec<Vec<Branch>>,
}

/// What a part is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Product(u64),
    Representation(u64),
}

struct Builder<'a> {
    file: &'a Exchange<'a>,
    assembly: &'a Assembly<'a>,
    warnings: &'a mut Warnings,
    structure: Structure,
    /// For each part. Those past the structure's parts are still to be read.
    origins: Vec<Origin>,
    part_numbers: HashMap<Origin, usize>,
    body_numbers: HashMap<u64, usize>,
    units_by_context: HashMap<u64, Units>,
    units_by_representation: HashMap<u64, Units>,
}

impl Structure {
    pub fn of(file: &Exchange, warnings: &mut Warnings) -> Result<Self> {
        let assembly = Assembly::of(file);
        let mut builder = Builder {
            file,
            assembly: &assembly,
            warnings,
            structure: Self::default(),
            origins: Vec::new(),
            part_numbers: HashMap::new(),
            body_numbers: HashMap::new(),
            units_by_context: HashMap::new(),
            units_by_representation: HashMap::new(),
        };
        // The first in the file gives its unit.
        for (product, representations) in &assembly.representations {
            builder.part_number(Origin::Product(*product));
            representations.iter().for_each(|id| _ = builder.units_of(*id));
        }
        builder.read_parts()?;
        if builder.structure.bodies.is_empty() {
            builder.add_loose_representations()?;
        }
        Ok(builder.structure)
    }

    /// Every place of every part, from those that no other holds.
    pub fn visits(&self) -> Result<Vec<Visit>> {
        let held: HashSet<usize> = self.branches.iter().flatten().map(|(part, _)| *part).collect();
        let all = (0..self.parts.len()).map(|part| (part, DAffine3::IDENTITY));
        let mut roots: Vec<Branch> = all.clone().filter(|(part, _)| !held.contains(part)).collect();
        if roots.is_empty() {
            // They form a cycle, which the walk reports.
            roots.extend(all);
        }
        let mut visits = Vec::new();
        tree::walk(&roots, &self.branches, |visit| visits.push(visit))?;
        Ok(visits)
    }
}

impl Builder<'_> {
    fn part_number(&mut self, origin: Origin) -> usize {
        *self.part_numbers.entry(origin).or_insert_with(|| {
            self.origins.push(origin);
            self.origins.len() - 1
        })
    }

    fn read_parts(&mut self) -> Result<()> {
        while let Some(&origin) = self.origins.get(self.structure.parts.len()) {
            self.structure.parts.push(Part::default());
            self.structure.branches.push(Vec::new());
            if let Err(error) = self.read_part(origin) {
                let name = quoted(&self.part().name);
                let warning =
                    Warning::new(format!("part {name} is not whole: {}", error.message()));
                self.warnings.add_named("part", warning);
            }
            self.file.budget.spend(0)?;
        }
        Ok(())
    }

    /// For a file that ties its shapes to no product.
    fn add_loose_representations(&mut self) -> Result<()> {
        let kinds = [
            "ADVANCED_BREP_SHAPE_REPRESENTATION",
            "FACETED_BREP_SHAPE_REPRESENTATION",
            "MANIFOLD_SURFACE_SHAPE_REPRESENTATION",
            "TESSELLATED_SHAPE_REPRESENTATION",
        ];
        for representation in self.file.all(&kinds) {
            self.part_number(Origin::Representation(representation.id));
        }
        self.read_parts()
    }

    /// The one being read.
    fn part(&mut self) -> &mut Part {
        self.structure.parts.last_mut().expect("it was pushed first")
    }

    fn add_branch(&mut self, origin: Origin, parent_from_child: DAffine3, ids: Vec<u64>) {
        let branch = (self.part_number(origin), parent_from_child);
        self.structure.branches.last_mut().expect("it was pushed first").push(branch);
        self.part().branch_ids.push(ids);
    }

    fn read_part(&mut self, origin: Origin) -> Result<()> {
        let assembly = self.assembly;
        let mut usages = &[][..];
        let own = match origin {
            Origin::Representation(id) => vec![id],
            Origin::Product(id) => {
                self.part().name = product_name(self.file, id);
                usages = assembly.usages.get(&id).map_or(usages, Vec::as_slice);
                assembly.representations.get(&id).cloned().unwrap_or_default()
            }
        };
        let mut item_count = 0;
        for id in self.with_companions(own)? {
            let representation = self.file.get(id)?.flattened(&["REPRESENTATION"]);
            for item in representation.children(1) {
                self.read_item(item?, id)?;
                item_count += 1;
            }
        }
        let has_mapped_items = !self.part().branch_ids.is_empty();
        for usage in usages.iter().filter(|it| it.relationship.is_some() || !has_mapped_items) {
            let parent_from_child = self.transform_of_usage(usage)?;
            self.add_branch(Origin::Product(usage.child), parent_from_child, usage.ids.clone());
        }

        // AP242 may give the same shape twice: exactly, and as triangles.
        let Structure { parts, bodies, .. } = &mut self.structure;
        let own = &mut parts.last_mut().expect("it was pushed first").bodies;
        if own.iter().any(|body| !bodies[*body].is_tessellated) {
            own.retain(|body| !bodies[*body].is_tessellated);
        }
        self.file.budget.spend(item_count)
    }

    /// Without those of other products.
    fn with_companions(&self, mut representations: Vec<u64>) -> Result<Vec<u64>> {
        let mut known: HashSet<u64> = representations.iter().copied().collect();
        let mut done = 0;
        while let Some(id) = representations.get(done) {
            let companions = self.assembly.companions.get(id).map_or(&[][..], Vec::as_slice);
            self.file.budget.spend(companions.len())?;
            let free = companions.iter().filter(|it| !self.assembly.product_of.contains_key(it));
            representations.extend(free.filter(|it| known.insert(**it)));
            done += 1;
        }
        Ok(representations)
    }

    fn read_item(&mut self, item: Entity, representation: u64) -> Result<()> {
        let is_any = |kinds: &[&'static str]| kinds.iter().copied().find(|kind| item.is(kind));
        let is_tessellated = is_any(&TESSELLATED_KINDS).is_some();
        if item.is("MAPPED_ITEM") {
            return self.read_mapped_item(
                &item.flattened(&["REPRESENTATION_ITEM", "MAPPED_ITEM"]),
                representation,
            );
        } else if let Some(kind) = is_any(&PROCEDURAL_KINDS) {
            self.warnings.skip(kind, not_drawn(kind));
        } else if is_tessellated || (is_any(&EXACT_KINDS).is_some() && !is_wireframe(&item)) {
            let scale = self.scale_of(representation);
            let radians_per_angle = self.units_of(representation).radians;
            let id = item.id;
            let name = item.flattened(&["REPRESENTATION_ITEM"]).text(0);
            let bodies = &mut self.structure.bodies;
            let number = *self.body_numbers.entry(id).or_insert_with(|| {
                bodies.push(Body {
                    id,
                    name,
                    representation,
                    scale,
                    radians_per_angle,
                    is_tessellated,
                });
                bodies.len() - 1
            });
            self.part().bodies.push(number);
        }
        Ok(())
    }

    fn read_mapped_item(&mut self, item: &Entity, representation: u64) -> Result<()> {
        let map = item.child(1)?;
        let mapped = map.field(1).id().ok_or_else(|| map.fault("maps nothing"))?;
        let source = transform_of(&map.child(0)?, self.scale_of(mapped))?;
        let target = transform_of(&item.child(2)?, self.scale_of(representation))?;
        let product = self.assembly.product_of.get(&mapped);
        let origin = product.map_or(Origin::Representation(mapped), |it| Origin::Product(*it));
        self.add_branch(origin, target * source.inverse(), vec![item.id]);
        Ok(())
    }

    fn transform_of_usage(&mut self, usage: &Usage) -> Result<DAffine3> {
        let Some(relationship) = &usage.relationship else { return Ok(DAffine3::IDENTITY) };
        let Some(transformation) = relationship.optional_child(4)? else {
            return Ok(DAffine3::IDENTITY);
        };
        let [first, second] =
            [2, 3].map(|place| relationship.field(place).id().unwrap_or_default());
        let second_from_first = if transformation.is("ITEM_DEFINED_TRANSFORMATION") {
            let source = transform_of(&transformation.child(2)?, self.scale_of(first))?;
            transform_of(&transformation.child(3)?, self.scale_of(second))? * source.inverse()
        } else {
            transform_of(&transformation, self.scale_of(second))?
        };
        // The child is meant to come first, but some exporters have it second.
        let is_child = |id: u64| self.assembly.product_of.get(&id) == Some(&usage.child);
        Ok(if is_child(second) && !is_child(first) {
            second_from_first.inverse()
        } else {
            second_from_first
        })
    }

    fn units_of(&mut self, representation: u64) -> Units {
        let units = *self.units_by_representation.entry(representation).or_insert_with(|| {
            let entity = self.file.get(representation).map(|it| it.flattened(&["REPRESENTATION"]));
            let Some(context) = entity.ok().and_then(|it| it.field(2).id()) else {
                return Units::UNKNOWN;
            };
            *self.units_by_context.entry(context).or_insert_with(|| {
                self.file.get(context).map_or(Units::UNKNOWN, |it| Units::of_context(&it))
            })
        });
        self.structure.meters_per_unit = self.structure.meters_per_unit.or(units.meters);
        units
    }

    /// A representation's unit of length in the file's.
    fn scale_of(&mut self, representation: u64) -> f64 {
        let own = self.units_of(representation).meters;
        own.zip(self.structure.meters_per_unit).map_or(1.0, |(own, of_file)| own / of_file)
    }
}

impl Body {
    pub fn file_from_own(&self) -> DAffine3 {
        DAffine3::from_scale(DVec3::splat(self.scale))
    }
}

/// Whether it is a set of curves and points alone, such as a part's axes and sketches.
fn is_wireframe(item: &Entity) -> bool {
    item.is("GEOMETRIC_SET") && !item.children(1).flatten().any(|it| it.is_surface())
}
