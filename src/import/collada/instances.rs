//! Which mesh each node shows, with which materials.

use std::collections::{BTreeMap, HashMap};

use super::controller;
use super::document::Element;
use super::geometry::primitives;
use super::material::Materials;
use super::nodes::instanced;
use crate::error::{Result, Warning};
use crate::import::assembly::skip;
use crate::import::warnings::{Warnings, quoted};

/// By a primitive's symbol: a recipe's number, and the set of texture coordinates.
type Bindings<'a> = BTreeMap<&'a str, (usize, Option<usize>)>;

/// A mesh with one choice of materials.
pub(super) struct Variant<'a> {
    pub mesh: Element<'a>,
    pub bindings: Bindings<'a>,
    /// The skin, and the instance that names its skeleton.
    pub skin: Option<[Element<'a>; 2]>,
}

pub(super) struct Instances<'a> {
    pub materials: Materials<'a>,
    pub variants: Vec<Variant<'a>>,
    /// By mesh, bindings and skinned instance.
    pub numbers: HashMap<(usize, Bindings<'a>, Option<usize>), usize>,
}

impl<'a> Instances<'a> {
    /// The variants that a node shows.
    pub fn of_node(&mut self, node: Element<'a>, warnings: &mut Warnings) -> Result<Vec<usize>> {
        let mut variants = Vec::new();
        for instance in node.children() {
            let Some(kind @ ("geometry" | "controller")) =
                instance.name().strip_prefix("instance_")
            else {
                continue;
            };
            let Some(named) = instanced(instance, &[kind], warnings) else { continue };
            match controller::unwrap(named, self.materials.budget, warnings) {
                Ok((geometry, skin)) => {
                    variants.extend(self.add(geometry, instance, skin, warnings)?)
                }
                Err(error) => {
                    let (name, cause) = (quoted(node.label()), error.message());
                    warnings
                        .add_named("mesh", Warning::new(format!("{name} was skipped: {cause}")));
                }
            }
        }
        Ok(variants)
    }

    pub fn add(
        &mut self,
        geometry: Element<'a>,
        instance: Element<'a>,
        skin: Option<Element<'a>>,
        warnings: &mut Warnings,
    ) -> Result<Option<usize>> {
        let Some(mesh) = geometry.child("mesh") else {
            let other = geometry.children().find(|it| !["asset", "extra"].contains(&it.name()));
            other.into_iter().for_each(|it| skip(warnings, it.name(), "its geometry is missing"));
            return Ok(None);
        };
        let key = (mesh.number, self.bindings(instance, warnings)?, skin.map(|_| instance.number));
        if let Some(number) = self.numbers.get(&key) {
            return Ok(Some(*number));
        }
        // Some exporters leave the binding out, and use a material's id as its symbol.
        let mut bindings = key.1.clone();
        self.materials.budget.spend(mesh.children().count())?;
        for symbol in primitives(mesh).filter_map(|it| it.attribute("material")) {
            if !bindings.contains_key(symbol)
                && let Some(material) = mesh.follow(symbol, &["material"])
            {
                bindings.insert(symbol, (self.materials.number(material, warnings)?, None));
            }
        }
        self.numbers.insert(key, self.variants.len());
        self.variants.push(Variant { mesh, bindings, skin: skin.map(|skin| [skin, instance]) });
        Ok(Some(self.variants.len() - 1))
    }

    fn bindings(&mut self, instance: Element<'a>, warnings: &mut Warnings) -> Result<Bindings<'a>> {
        let mut bindings = Bindings::new();
        let common = instance.child("bind_material").and_then(|it| it.child("technique_common"));
        for binding in common.into_iter().flat_map(|it| it.all("instance_material")) {
            let url = binding.attribute("target").unwrap_or_default();
            let Some(material) = binding.follow(url, &["material"]) else {
                let message = format!("material {} does not exist", quoted(url));
                warnings.add_named("material", Warning::new(message));
                continue;
            };
            let recipe = self.materials.number(material, warnings)?;
            let mut sets = self.materials.symbols[recipe].iter().filter_map(|symbol| {
                let mut inputs = binding.all("bind_vertex_input");
                inputs.find(|it| it.attribute("semantic") == Some(symbol))?.integer("input_set")
            });
            let set = sets.next();
            if sets.any(|other| Some(other) != set) {
                let name = "a material's second set of texture coordinates";
                skip(warnings, name, "all its maps use the first");
            }
            bindings.insert(binding.attribute("symbol").unwrap_or_default(), (recipe, set));
        }
        Ok(bindings)
    }
}
