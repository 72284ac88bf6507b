//! glTF materials.

use gltf_json as json;
use gltf_json::validation::Checked::Valid;

use super::document::Document;
use super::images::Images;
use super::maps::{Reference, References};
use super::material_extensions::Extensions;
use crate::color::Color;
use crate::import::picture::Role;
use crate::material::{AlphaMode, Material, Reflectance};

pub(super) fn material(document: &Document, source: &json::Material, images: &Images) -> Material {
    let references = References::of(source);
    let map = |reference: Option<Reference>| {
        let (reference, picture) = reference.and_then(|it| Some((it, images.get(&it)?)))?;
        // A picture without alpha has 1 throughout.
        let has_values = reference.role != Role::Opacity || picture.has_alpha;
        reference.map(document, picture, reference.role).filter(|_| has_values)
    };
    let extensions = source.extensions.clone().unwrap_or_default();
    let pbr = &source.pbr_metallic_roughness;
    let base = match &extensions.pbr_specular_glossiness {
        Some(glossy) => Material::metallic_roughness(
            color(glossy.diffuse_factor.0),
            0.0,
            1.0 - share(glossy.glossiness_factor.0),
        ),
        None => Material::metallic_roughness(
            color(pbr.base_color_factor.0),
            share(pbr.metallic_factor.0),
            share(pbr.roughness_factor.0),
        ),
    };
    let emission_map = map(references.emission);
    // Without its lost map, the factor would light up the whole surface.
    let is_lost = source.emissive_texture.is_some() && emission_map.is_none();
    let strength =
        extensions.emissive_strength.map_or(1.0, |strength| strength.emissive_strength.0);
    let strength = if is_lost { 0.0 } else { strength.clamp(0.0, 1e6) };
    let [red, green, blue] = source.emissive_factor.0.map(|value| value.clamp(0.0, 1e6) * strength);
    let opacity_map =
        references.color.filter(|color| color.role == Role::ColorAndAlpha).and_then(|color| {
            color.map(
                document,
                images.get(&color).filter(|picture| picture.has_alpha)?,
                Role::Opacity,
            )
        });
    let mut material = Material {
        name: source.name.clone().unwrap_or_default(),
        reflectance: if extensions.unlit.is_some() { Reflectance::Unlit } else { base.reflectance },
        emission: Color::linear(red, green, blue),
        transmission: extensions
            .transmission
            .map_or(0.0, |glass| share(glass.transmission_factor.0)),
        alpha_mode: alpha_mode(source),
        double_sided: Some(source.double_sided),
        color_map: map(references.color),
        opacity_map,
        emission_map,
        metallic_map: map(references.metallic_roughness),
        roughness_map: map(references.metallic_roughness),
        normal_map: map(references.normal),
        normal_scale: source.normal_texture.as_ref().map_or(1.0, |map| map.scale.clamp(-1e3, 1e3)),
        occlusion_map: map(references.occlusion),
        occlusion_strength: source
            .occlusion_texture
            .as_ref()
            .map_or(1.0, |map| share(map.strength.0)),
        ..base
    };
    Extensions::of(source).apply(references.extended.map(map), &mut material);
    material
}

fn alpha_mode(source: &json::Material) -> AlphaMode {
    match source.alpha_mode {
        Valid(json::material::AlphaMode::Mask) => {
            AlphaMode::Cutout(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0.clamp(0.0, 2.0)))
        }
        Valid(json::material::AlphaMode::Blend) => AlphaMode::Blend,
        _ => AlphaMode::Opaque,
    }
}

fn color(rgba: [f32; 4]) -> Color {
    let [red, green, blue, alpha] = rgba.map(share);
    Color::linear(red, green, blue).with_alpha(alpha)
}

fn share(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}
