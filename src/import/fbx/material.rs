//! Materials: the classic ones, and what Blender makes of a physical one.

use glam::DVec3;

use super::objects::{Objects, Properties};
use super::physical::Physical;
use super::pictures::Pictures;
use super::producer::Producer;
use crate::color::{Color, linear_from_srgb};
use crate::error::Result;
use crate::import::assembly::{Layer, MaterialDraft, Slot, skip};
use crate::import::text::decode;
use crate::import::warnings::Warnings;
use crate::material::{Material, Reflectance};

/// What a texture is for, by the last part of its property's name, in lower case and without
/// `TEX`, `map` and underscores.
const SLOTS: [(&[&str], Slot); 9] = [
    (&["diffusecolor", "diffuse", "basecolor", "color"], Slot::Color),
    (
        &["transparentcolor", "transparencyfactor", "opacity", "geometryopacity", "cutout"],
        Slot::Opacity,
    ),
    (&["specularcolor"], Slot::Specular),
    (&["emissivecolor", "emissive", "emissioncolor", "emitcolor"], Slot::Emission),
    (&["metallic", "metalness", "basemetalness"], Slot::Metallic),
    (&["roughness", "specularroughness"], Slot::Roughness),
    (&["normal", "norm"], Slot::Normal),
    (&["bump", "normalcamera"], Slot::Bump),
    (&["ao"], Slot::Occlusion),
];
/// Textures that do not belong to the surface's own look.
const FILLER: [&str; 4] = ["ambientcolor", "brdflut", "globaldiffusecube", "globalspecularcube"];
/// What Blender writes as the colour of a material that takes it from somewhere else.
const BLENDERS_DEFAULT_GREY: f32 = 0.8;

pub(super) fn draft<'a>(
    objects: &'a Objects<'a>,
    number: usize,
    producer: Producer,
    pictures: &mut Pictures<'a>,
    warnings: &mut Warnings,
) -> Result<MaterialDraft> {
    let object = &objects.all[number];
    let properties = objects.properties(number);
    let is_matt = object.record.text_of("ShadingModel").eq_ignore_ascii_case(b"lambert");
    let is_blenders = producer == Producer::Blender { is_physical: true } && !is_matt;
    let mut material = classic(properties, producer, is_matt);
    material.name.clone_from(&object.name);
    if is_blenders {
        material.reflectance = Reflectance::MetallicRoughness;
        material.metallic = properties.number("ReflectionFactor").unwrap_or(0.0) as f32;
        material.roughness = 1.0 - material.shininess.max(0.0).sqrt() / 10.0;
    }
    let physical = Physical::of(properties);
    if let Some(physical) = &physical {
        physical.apply(&mut material);
    }

    let mut draft = MaterialDraft { material, layers: Vec::new() };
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
        if draft.layers.iter().all(|layer| layer.slot != slot) {
            let factor = match &physical {
                Some(physical) => physical.texture_factor(slot),
                None => texture_factor(properties, slot, producer),
            };
            let layer = pictures.layer(texture, slot, warnings)?;
            draft.layers.extend(layer.map(|layer| Layer { factor: [factor; 3], ..layer }));
        }
        if matches!(slot, Slot::Metallic | Slot::Roughness) {
            draft.material.reflectance = Reflectance::MetallicRoughness;
        }
    }
    Ok(draft)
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

/// Whether a mesh's vertex colours are meant to be seen. FBX does not say, but a material with a
/// texture or a colour of its own uses them as masks for a game's shader, or not at all.
pub(super) fn shows_vertex_colors(material: &Material, producer: Producer) -> bool {
    let [red, green, blue] = material.color.rgb;
    let is_grey = red == green && green == blue;
    let is_default = !producer.is_blender() || [BLENDERS_DEFAULT_GREY, 1.0].contains(&red);
    material.color_map.is_none() && is_grey && is_default
}

/// What a texture is multiplied by. It takes the place of its property's colour, but not of the
/// factor beside that.
fn texture_factor(properties: Properties, slot: Slot, producer: Producer) -> f32 {
    let name = match slot {
        Slot::Color => "DiffuseFactor",
        Slot::Emission => "EmissiveFactor",
        _ => return 1.0,
    };
    // Exporters that do not know the factor leave it at 0.
    let factor = properties.number(name).filter(|factor| *factor > 0.0).unwrap_or(1.0) as f32;
    if producer == Producer::Other && factor < 1.0 { linear_from_srgb(factor) } else { factor }
}
