//! Materials: the classic ones, and what Blender, Maya and 3ds Max make of physical ones.

use glam::DVec3;

use super::objects::{Objects, Properties};
use super::pictures::Pictures;
use crate::color::Color;
use crate::error::Result;
use crate::import::assembly::{Recipe, Slot, skip};
use crate::import::text::decode;
use crate::import::warnings::Warnings;
use crate::material::{Material, Reflectance};

/// What a texture is for, by the last part of its property's name, in lower case and without
/// `TEX`, `map` and underscores.
const SLOTS: [(&[&str], Slot); 9] = [
    (&["diffusecolor", "diffuse", "basecolor", "color"], Slot::Color),
    (&["transparentcolor", "transparencyfactor", "opacity", "cutout"], Slot::Opacity),
    (&["specularcolor"], Slot::Specular),
    (&["emissivecolor", "emissive", "emissioncolor", "emitcolor"], Slot::Emission),
    (&["metallic", "metalness"], Slot::Metallic),
    (&["roughness", "specularroughness"], Slot::Roughness),
    (&["normal", "norm"], Slot::Normal),
    (&["bump", "normalcamera"], Slot::Bump),
    (&["ao"], Slot::Occlusion),
];
/// Textures that do not belong to the surface's own look.
const FILLER: [&str; 4] = ["ambientcolor", "brdflut", "globaldiffusecube", "globalspecularcube"];
/// Base colour, metalness and roughness of Stingray PBS, Standard Surface, and two of 3ds Max.
const PHYSICAL: [[&str; 3]; 4] = [
    ["Maya|base_color", "Maya|metallic", "Maya|roughness"],
    ["Maya|baseColor", "Maya|metalness", "Maya|specularRoughness"],
    ["3dsMax|Parameters|base_color", "3dsMax|Parameters|metalness", "3dsMax|Parameters|roughness"],
    ["3dsMax|main|basecolor", "3dsMax|main|metalness", "3dsMax|main|roughness"],
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Producer {
    /// From 2.80 on, it keeps its physical material in the classic properties.
    Blender {
        is_physical: bool,
    },
    Other,
}

impl Producer {
    pub fn named(creator: &[u8]) -> Self {
        let creator = decode(creator);
        if creator.starts_with("Blender") {
            Self::Blender { is_physical: !creator.contains("IO) - 2.7") }
        } else {
            Self::Other
        }
    }
}

pub(super) fn recipe<'a>(
    objects: &'a Objects<'a>,
    number: usize,
    producer: Producer,
    pictures: &mut Pictures<'a>,
    warnings: &mut Warnings,
) -> Result<Recipe> {
    let (object, properties) = (&objects.all[number], objects.properties(number));
    let is_matt = object.record.text_of("ShadingModel").eq_ignore_ascii_case(b"lambert");
    let is_blenders = producer == Producer::Blender { is_physical: true };
    let mut material = classic(properties, producer, is_matt);
    material.name.clone_from(&object.name);
    if is_blenders {
        material.reflectance = Reflectance::MetallicRoughness;
        material.metallic = properties.number("ReflectionFactor").unwrap_or(0.0) as f32;
        material.roughness = 1.0 - material.shininess.max(0.0).sqrt() / 10.0;
    }
    make_physical(properties, &mut material);

    let mut recipe = Recipe { material, layers: Vec::new() };
    for (texture, property) in
        objects.links(number, "Texture").chain(objects.links(number, "LayeredTexture"))
    {
        let property = decode(property);
        let last = property.rsplit('|').next().unwrap_or_default().trim_start_matches("TEX");
        let last = last.to_lowercase().replace('_', "");
        let slot = match last.trim_end_matches("map") {
            "reflectionfactor" if is_blenders => Some(Slot::Metallic),
            "shininessexponent" if is_blenders => Some(Slot::Roughness),
            name if FILLER.contains(&name) => continue,
            name => SLOTS.iter().find(|(names, _)| names.contains(&name)).map(|(_, slot)| *slot),
        };
        let Some(slot) = slot else {
            skip(warnings, &format!("a texture for {property}"), "the surface lacks it");
            continue;
        };
        if recipe.layers.iter().all(|layer| layer.slot != slot) {
            recipe.layers.extend(pictures.layer(texture, slot, warnings)?);
        }
        if matches!(slot, Slot::Metallic | Slot::Roughness) {
            recipe.material.reflectance = Reflectance::MetallicRoughness;
        }
    }
    Ok(recipe)
}

fn classic(properties: Properties, producer: Producer, is_matt: bool) -> Material {
    let make = if producer == Producer::Other { Color::srgb } else { Color::linear };
    let color = |name: &str, default: f64| {
        let own = properties.without_defaults();
        let value = own.vector(&format!("{name}Color")).or(own.vector(name));
        let value = value.or(properties.vector(&format!("{name}Color")));
        let factor = properties.number(&format!("{name}Factor")).unwrap_or(1.0);
        let value = (value.unwrap_or(DVec3::splat(default)) * factor).as_vec3();
        make(value.x, value.y, value.z)
    };
    let own = properties.without_defaults();
    let shininess = own.number("ShininessExponent").or(own.number("Shininess"));
    Material {
        emission: color("Emissive", 0.0),
        specular: if is_matt { Color::BLACK } else { color("Specular", 0.0) },
        shininess: shininess.or(properties.number("ShininessExponent")).unwrap_or(20.0) as f32,
        ..Material::new(color("Diffuse", 0.8).with_alpha(opacity(properties) as f32))
    }
}

fn opacity(properties: Properties) -> f64 {
    properties.without_defaults().number("Opacity").unwrap_or_else(|| {
        let filter = properties.vector("TransparentColor").map_or(1.0, |it| it.element_sum() / 3.0);
        let opacity = 1.0 - filter * properties.number("TransparencyFactor").unwrap_or(0.0);
        // Exporters that leave `Opacity` out also disagree on which end is clear.
        if opacity > 1e-3 { opacity } else { 1.0 }
    })
}

fn make_physical(properties: Properties, material: &mut Material) {
    for [color, metallic, roughness] in PHYSICAL {
        let Some(color) = properties.vector(color) else { continue };
        let is_glossiness = properties.number(&format!("{roughness}_inv")) == Some(1.0);
        let roughness = properties.number(roughness).unwrap_or(0.5) as f32;
        material.reflectance = Reflectance::MetallicRoughness;
        material.color.rgb = color.as_vec3().to_array();
        material.metallic = properties.number(metallic).unwrap_or(0.0) as f32;
        material.roughness = if is_glossiness { 1.0 - roughness } else { roughness };
    }
}
