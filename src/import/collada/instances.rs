//! Which mesh each node shows, with which materials.

use std::collections::{BTreeMap, HashMap};

use super::controller::Controllers;
use super::geometry::primitives;
use super::material::Materials;
use super::nodes::instanced;
use crate::error::{Result, Warning};
use crate::import::assembly::skip;
use crate::import::warnings::{Warnings, quoted};
use crate::import::xml::Element;

/// By a primitive's symbol: a draft's number, and the set of texture coordinates.
type Bindings<'a> = BTreeMap<&'a str, (usize, Option<usize>)>;

/// A mesh with one choice of materials.
pub(super) struct Variant<'a> {
    pub mesh: Element<'a>,
    pub bindings: Bindings<'a>,
    pub controllers: Controllers<'a>,
    /// Whether the clip changes its shape.
    pub is_played: bool,
}

pub(super) struct Instances<'a> {
    pub materials: Materials<'a>,
    pub variants: Vec<Variant<'a>>,
    /// By mesh, bindings and the instance of a controller.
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
            match Controllers::between(instance, named) {
                Ok((geometry, controllers)) => {
                    variants.extend(self.add(geometry, controllers, warnings)?)
                }
                Err(error) => {
                    let name = quoted(node.label());
                    let cause = error.message();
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
        controllers: Controllers<'a>,
        warnings: &mut Warnings,
    ) -> Result<Option<usize>> {
        let Some(mesh) = geometry.child("mesh") else {
            let other = geometry.children().find(|it| !["asset", "extra"].contains(&it.name()));
            other.into_iter().for_each(|it| skip(warnings, it.name(), "its geometry is missing"));
            return Ok(None);
        };
        let Controllers { instance, skin, morph } = controllers;
        let deformed_for = skin.or(morph).map(|_| instance.number);
        let key = (mesh.number, self.bindings(instance, warnings)?, deformed_for);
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
        self.variants.push(Variant { mesh, bindings, controllers, is_played: false });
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
            let draft = self.materials.number(material, warnings)?;
            let mut sets = self.materials.symbols[draft].iter().filter_map(|symbol| {
                let mut inputs = binding.all("bind_vertex_input");
                inputs.find(|it| it.attribute("semantic") == Some(symbol))?.integer("input_set")
            });
            let set = sets.next();
            if sets.any(|other| Some(other) != set) {
                let name = "a material's second set of texture coordinates";
                skip(warnings, name, "all its maps use the first");
            }
            bindings.insert(binding.attribute("symbol").unwrap_or_default(), (draft, set));
        }
        Ok(bindings)
    }
}
