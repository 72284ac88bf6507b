//! UsdPreviewSurface and its textures.

use std::collections::HashMap;

use super::composition::SpecId;
use super::network::{Feed, coordinates, feed, id, input, numbers, text};
use super::stage::Prim;
use crate::color::Color;
use crate::error::{Result, Warning};
use crate::import::assembly::{Layer, Recipe, Remap, Shelf, Slot, Textures, skip};
use crate::import::warnings::{Warnings, quoted, shortened};
use crate::material::{AlphaMode, Material, Wrap};

const INPUTS: [(&str, Slot); 7] = [
    ("diffuseColor", Slot::Color),
    ("opacity", Slot::Opacity),
    ("emissiveColor", Slot::Emission),
    ("metallic", Slot::Metallic),
    ("roughness", Slot::Roughness),
    ("normal", Slot::Normal),
    ("occlusion", Slot::Occlusion),
];

pub(super) struct Materials<'a> {
    shelf: &'a Shelf<'a>,
    pub textures: Textures<'a>,
    pub recipes: Vec<Recipe>,
    /// For each recipe, the primvar that gives its colour, or nothing.
    pub color_primvars: Vec<&'a str>,
    by_prim: HashMap<usize, Option<usize>>,
    /// Each instance of an asset has its own copies of the asset's materials.
    by_specs: HashMap<Vec<SpecId>, Option<usize>>,
}

impl<'a> Materials<'a> {
    pub fn new(shelf: &'a Shelf<'a>) -> Self {
        Self {
            shelf,
            textures: Textures::default(),
            recipes: Vec::new(),
            color_primvars: Vec::new(),
            by_prim: HashMap::new(),
            by_specs: HashMap::new(),
        }
    }

    /// The recipe of the material that is bound to a prim or to an ancestor.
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
        let (mut specs, mut waiting) = (Vec::new(), vec![material]);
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
        let shader = shaders.min_by_key(|shader| id(*shader) != "UsdPreviewSurface");
        let Some(shader) = shader.filter(|shader| id(*shader) == "UsdPreviewSurface") else {
            let name = shader.map(id).filter(|id| !id.is_empty());
            let name = name.unwrap_or("a material without UsdPreviewSurface");
            skip(warnings, name, "its surfaces have their display colour");
            return None;
        };
        let mut recipe = Recipe { material: values(shader), layers: Vec::new() };
        recipe.material.name = shortened(prim.name()).to_owned();
        let mut color_primvar = "";
        for (name, slot) in INPUTS {
            let Feed::Shader(node, output) = input(shader, name) else { continue };
            match id(node) {
                "UsdUVTexture" => recipe.layers.extend(self.layer(node, &output, slot, warnings)),
                "UsdPrimvarReader" if slot == Slot::Color => {
                    color_primvar = text(node, "varname").unwrap_or_default();
                    recipe.material.color.rgb = [1.0; 3];
                }
                other => skip(warnings, &format!("{other} for {name}"), "that has one value"),
            }
        }
        if recipe.layers.iter().any(|layer| layer.slot == Slot::Opacity) {
            recipe.material.alpha_mode = see_through(shader);
        }
        for name in ["clearcoat", "displacement", "useSpecularWorkflow"] {
            if matches!(input(shader, name), Feed::Shader(..))
                || numbers(shader, name) > Some([0.0])
            {
                skip(warnings, name, "the surface lacks its effect");
            }
        }
        self.recipes.push(recipe);
        self.color_primvars.push(color_primvar);
        Some(self.recipes.len() - 1)
    }

    fn layer(
        &mut self,
        texture: Prim,
        output: &str,
        slot: Slot,
        warnings: &mut Warnings,
    ) -> Option<Layer> {
        let Feed::Value(file, place) = input(texture, "file") else { return None };
        let mut name = file.text().filter(|name| !name.is_empty())?.to_owned();
        if name.contains("<UDIM>") {
            skip(warnings, "UDIM", "the first tile stands for all");
            name = name.replace("<UDIM>", "1001");
        }
        let picture = self.textures.shelved(&name, self.shelf.find(name.as_bytes(), place));
        let (uv_set, transform) = coordinates(texture);
        let wrap = ["wrapS", "wrapT"].map(|axis| match text(texture, axis) {
            Some("mirror") => Wrap::Mirror,
            Some("clamp" | "black") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let (remap, factor) = reading(texture, output, slot);
        let uv_set = shortened(uv_set).to_owned();
        Some(Layer { remap, factor, wrap, transform, uv_set, ..Layer::new(slot, picture) })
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

/// The material without its textures. A texture's fallback stands in for it.
fn values(shader: Prim) -> Material {
    let color = |name, default: f32| {
        let [red, green, blue] = match input(shader, name) {
            Feed::Shader(node, _) => numbers(node, "fallback").filter(|_| default > 0.0),
            _ => numbers(shader, name),
        }
        .unwrap_or([default; 3]);
        Color::linear(red, green, blue)
    };
    let number = |name, default| numbers(shader, name).map_or(default, |[value]| value);
    let base = color("diffuseColor", 0.18).with_alpha(number("opacity", 1.0));
    Material {
        emission: color("emissiveColor", 0.0),
        alpha_mode: if base.alpha < 1.0 { see_through(shader) } else { AlphaMode::Opaque },
        ..Material::metallic_roughness(base, number("metallic", 0.0), number("roughness", 0.5))
    }
}

fn see_through(shader: Prim) -> AlphaMode {
    match numbers(shader, "opacityThreshold") {
        Some([threshold]) if threshold > 0.0 => AlphaMode::Cutout(threshold.min(1.0)),
        _ => AlphaMode::Blend,
    }
}

/// How a map reads its picture as the texture does: by a factor if that will do, else remapped.
fn reading(texture: Prim, output: &str, slot: Slot) -> (Option<Remap>, [f32; 3]) {
    let single = ["r", "g", "b", "a"].iter().position(|name| *name == output);
    let is_color = matches!(slot, Slot::Color | Slot::Emission);
    let channels = match single {
        None if is_color || slot == Slot::Normal => [0, 1, 2],
        _ => [single.unwrap_or(0); 3],
    };
    let given = |name| numbers::<4>(texture, name).map(|all| channels.map(|at| all[at]));
    let (mut scale, mut bias) =
        (given("scale").unwrap_or([1.0; 3]), given("bias").unwrap_or([0.0; 3]));
    // Normal maps hold half of each component plus a half. Many files take that as understood.
    if slot == Slot::Normal && bias != [0.0; 3] {
        (scale, bias) = (scale.map(|it| it / 2.0), bias.map(|it| it / 2.0 + 0.5));
    }
    let from_srgb = match text(texture, "sourceColorSpace") {
        Some("raw") => false,
        Some("sRGB") => slot != Slot::Normal,
        _ => is_color,
    };
    let native = match slot {
        Slot::Opacity => [3; 3],
        Slot::Metallic => [2; 3],
        Slot::Roughness => [1; 3],
        Slot::Occlusion => [0; 3],
        _ => [0, 1, 2],
    };
    let has_factor = bias == [0.0; 3] && !matches!(slot, Slot::Normal | Slot::Occlusion);
    let (scale, factor) = if has_factor { ([1.0; 3], scale) } else { (scale, [1.0; 3]) };
    let is_native = (channels, scale, bias) == (native, [1.0; 3], [0.0; 3])
        && (from_srgb == is_color || channels == [3; 3]);
    ((!is_native).then_some(Remap { channels, scale, bias, from_srgb, to_srgb: is_color }), factor)
}
