//! Which material a prim has, and which of that material's shaders is drawn.

use std::collections::HashMap;
use std::sync::Arc;

use super::composition::SpecId;
use super::network::{Feed, feed, id};
use super::omni_pbr::{self, is_omni_pbr};
use super::stage::Prim;
use super::surfaces::Surface;
use super::texture::Pictures;
use crate::error::{Result, Warning};
use crate::import::assembly::{MaterialDraft, Textures, skip};
use crate::import::model::{Context, Model};
use crate::import::warnings::{Warnings, quoted, shortened};
use crate::material::Material;

pub(super) struct Materials<'a> {
    pictures: Pictures<'a>,
    /// The primvar that is read in place of all colours.
    pub field: Option<&'a str>,
    pub drafts: Vec<MaterialDraft>,
    /// For each draft, the primvar that gives its colour, or nothing.
    color_primvars: Vec<&'a str>,
    by_prim: HashMap<usize, Option<usize>>,
    /// Each instance of an asset has its own copies of the asset's materials.
    by_specs: HashMap<Vec<SpecId>, Option<usize>>,
}

impl<'a> Materials<'a> {
    pub fn new(context: &'a Context<'a>, field: Option<&'a str>) -> Self {
        Self {
            field,
            pictures: Pictures { context, textures: Textures::default() },
            drafts: Vec::new(),
            color_primvars: Vec::new(),
            by_prim: HashMap::new(),
            by_specs: HashMap::new(),
        }
    }

    /// One for each draft.
    pub fn into_materials(self, model: &mut Model) -> Vec<Arc<Material>> {
        self.pictures.textures.into_materials(&self.drafts, self.pictures.context, model)
    }

    /// The primvar that colours a prim with this draft or with none. It may be empty.
    pub fn color_primvar(&self, draft: Option<usize>) -> &'a str {
        draft.map_or("displayColor", |draft| self.color_primvars[draft])
    }

    /// The draft of the material that is bound to a prim or to an ancestor.
    pub fn bound_to(&mut self, prim: Prim<'a>, warnings: &mut Warnings) -> Result<Option<usize>> {
        let names = ["material:binding:preview", "material:binding", "material:binding:full"];
        let Some(material) = names.into_iter().find_map(|name| binding(prim, name)) else {
            return Ok(None);
        };
        let Some(material) = material else {
            let message = format!("the material of {} does not exist", quoted(prim.name()));
            warnings.add_named("material", Warning::new(message));
            return Ok(None);
        };
        if let Some(known) = self.by_prim.get(&material.number) {
            return Ok(*known);
        }
        let mut specs = Vec::new();
        let mut waiting = vec![material];
        while let Some(prim) = waiting.pop() {
            specs.extend(prim.spec_ids());
            waiting.extend(prim.children());
        }
        prim.stage.budget.spend(specs.len())?;
        let number =
            self.by_specs.get(&specs).copied().unwrap_or_else(|| self.add(material, warnings));
        self.by_specs.insert(specs, number);
        self.by_prim.insert(material.number, number);
        Ok(number)
    }

    fn add(&mut self, prim: Prim<'a>, warnings: &mut Warnings) -> Option<usize> {
        let outputs = ["outputs:surface", "outputs:mtlx:surface", "outputs:mdl:surface"];
        let shaders = outputs.into_iter().filter_map(|name| match feed(prim, name) {
            Feed::Shader(shader, _) => Some(shader),
            _ => None,
        });
        let shaders: Vec<Prim> = shaders.collect();
        let (mut draft, color_primvar) = if let Some((surface, shader)) = Surface::among(&shaders) {
            surface.draft(shader, &mut self.pictures, warnings)
        } else if let Some(shader) = shaders.iter().find(|shader| is_omni_pbr(**shader)) {
            (omni_pbr::draft(*shader, &mut self.pictures, warnings), "")
        } else {
            let name = shaders.first().copied().map(id).filter(|id| !id.is_empty());
            let name = name.unwrap_or("a material without UsdPreviewSurface");
            skip(warnings, name, "its surfaces have their display colour");
            return None;
        };
        draft.material.name = shortened(prim.name()).to_owned();
        self.drafts.push(draft);
        self.color_primvars.push(color_primvar);
        Some(self.drafts.len() - 1)
    }
}

/// The nearest binding, unless one further up insists. `Some(None)` if it names nothing that exists.
fn binding<'a>(prim: Prim<'a>, name: &str) -> Option<Option<Prim<'a>>> {
    prim.lineage().fold(None, |nearer, prim| {
        let strength = prim.about(name, "bindMaterialAs").and_then(|it| it.text());
        match nearer {
            Some(_) if strength != Some("strongerThanDescendants") => nearer,
            _ => prim.targets(name).first().copied().or(nearer),
        }
    })
}
