//! The surface shaders whose inputs are values or nodes. They differ in names and defaults.

use super::network::{Feed, Source, id, input, numbers, primvar_name, times, trace};
use super::stage::Prim;
use super::texture::Pictures;
use crate::color::Color;
use crate::import::assembly::{MaterialDraft, NITS_OF_WHITE, Slot, skip};
use crate::import::warnings::Warnings;
use crate::material::{AlphaMode, Material};

/// An input's name, which is empty if the surface lacks it, and its default.
type Input = (&'static str, f32);

pub(super) struct Surface {
    /// How the shader's id begins.
    id: &'static str,
    color: Input,
    color_weight: &'static str,
    emission: Input,
    emission_weight: Input,
    /// The weight that counts as 1.
    full_emission: f32,
    metallic: &'static str,
    roughness: Input,
    opacity: &'static str,
    transmission: &'static str,
    normal: &'static str,
    occlusion: &'static str,
    /// What changes the look unless it is 0, and is not drawn.
    skipped: &'static [&'static str],
}

const PREVIEW: Surface = Surface {
    id: "UsdPreviewSurface",
    color: ("diffuseColor", 0.18),
    color_weight: "",
    emission: ("emissiveColor", 0.0),
    emission_weight: ("", 1.0),
    full_emission: 1.0,
    metallic: "metallic",
    roughness: ("roughness", 0.5),
    opacity: "opacity",
    transmission: "",
    normal: "normal",
    occlusion: "occlusion",
    skipped: &["clearcoat", "displacement", "useSpecularWorkflow"],
};

const STANDARD: Surface = Surface {
    id: "ND_standard_surface",
    color: ("base_color", 0.8),
    color_weight: "base",
    emission: ("emission_color", 1.0),
    emission_weight: ("emission", 0.0),
    metallic: "metalness",
    roughness: ("specular_roughness", 0.2),
    transmission: "transmission",
    occlusion: "",
    skipped: &["coat", "sheen", "subsurface"],
    ..PREVIEW
};

/// The first that a material has is used.
const SURFACES: [Surface; 4] = [
    PREVIEW,
    STANDARD,
    Surface {
        id: "ND_open_pbr_surface",
        color_weight: "base_weight",
        emission_weight: ("emission_luminance", 0.0),
        full_emission: NITS_OF_WHITE as f32,
        metallic: "base_metalness",
        roughness: ("specular_roughness", 0.3),
        opacity: "geometry_opacity",
        transmission: "transmission_weight",
        normal: "geometry_normal",
        skipped: &["coat_weight", "fuzz_weight", "subsurface_weight"],
        ..STANDARD
    },
    Surface {
        id: "ND_realitykit_pbr",
        color: ("baseColor", 0.218),
        occlusion: "ambientOcclusion",
        skipped: &["clearcoat"],
        ..PREVIEW
    },
];

impl Surface {
    /// The best known of these shaders.
    pub fn among<'a>(shaders: &[Prim<'a>]) -> Option<(&'static Self, Prim<'a>)> {
        SURFACES.iter().find_map(|surface| {
            Some((surface, *shaders.iter().find(|it| id(**it).starts_with(surface.id))?))
        })
    }

    /// The material, and the primvar that gives its colour, or nothing.
    pub fn draft<'a>(
        &self,
        shader: Prim<'a>,
        pictures: &mut Pictures,
        warnings: &mut Warnings,
    ) -> (MaterialDraft, &'a str) {
        let color_weight = number(shader, (self.color_weight, 1.0));
        let emission_weight = number(shader, self.emission_weight) / self.full_emission;
        let material = self.values(shader, color_weight, emission_weight);
        let mut draft = MaterialDraft { material, layers: Vec::new() };
        let mut color_primvar = "";
        let inputs = [
            (self.color.0, Slot::Color, color_weight),
            (self.opacity, Slot::Opacity, 1.0),
            (self.emission.0, Slot::Emission, emission_weight),
            (self.metallic, Slot::Metallic, 1.0),
            (self.roughness.0, Slot::Roughness, 1.0),
            (self.normal, Slot::Normal, 1.0),
            (self.occlusion, Slot::Occlusion, 1.0),
        ];
        for (name, slot, weight) in inputs {
            let mut trace = trace(shader, name);
            trace.factor = times(trace.factor, [weight; 3]);
            match trace.source {
                Source::Nothing | Source::Value(_) => {}
                Source::Texture(node) => {
                    draft.layers.extend(pictures.layer(node, &trace, slot, warnings))
                }
                Source::Primvar(node) if slot == Slot::Color => {
                    color_primvar = primvar_name(node);
                    draft.material.color.rgb = trace.factor;
                }
                // MaterialX spells out that a surface has the mesh's normals.
                Source::Unknown(node) if id(node).starts_with("ND_normal_") => {}
                Source::Primvar(node) | Source::Unknown(node) => {
                    skip(warnings, &format!("{} for {name}", id(node)), "that has one value");
                }
            }
        }
        if draft.layers.iter().any(|layer| layer.slot == Slot::Opacity) {
            draft.material.alpha_mode = see_through(shader);
        }
        for name in self.skipped {
            let is_connected = matches!(input(shader, name), Feed::Shader(..));
            if is_connected || numbers(shader, name) > Some([0.0]) {
                skip(warnings, name, "the surface lacks its effect");
            }
        }
        (draft, color_primvar)
    }

    /// The material without its textures. The colour's texture has a fallback to stand in for it.
    fn values(&self, shader: Prim, color_weight: f32, emission_weight: f32) -> Material {
        let fallback = match input(shader, self.color.0) {
            Feed::Shader(node, _) => numbers(node, "fallback"),
            _ => None,
        };
        let color = |(name, default): Input, fallback: Option<[f32; 3]>, weight: f32| {
            let given = value(shader, name).or(fallback).unwrap_or([default; 3]);
            let [red, green, blue] = times(given, [weight; 3]);
            Color::linear(red, green, blue)
        };
        let base = color(self.color, fallback, color_weight);
        let base = base.with_alpha(number(shader, (self.opacity, 1.0)));
        let metallic = number(shader, (self.metallic, 0.0));
        let transmission = number(shader, (self.transmission, 0.0));
        Material {
            emission: color(self.emission, None, emission_weight),
            alpha_mode: if base.alpha < 1.0 { see_through(shader) } else { AlphaMode::Opaque },
            transmission: if transmission > 0.0 { transmission.min(1.0) } else { 0.0 },
            ..Material::metallic_roughness(base, metallic, number(shader, self.roughness))
        }
    }
}

fn value(shader: Prim, name: &str) -> Option<[f32; 3]> {
    if let Source::Value(value) = trace(shader, name).source { Some(value) } else { None }
}

fn number(shader: Prim, (name, default): Input) -> f32 {
    value(shader, name).map_or(default, |[first, ..]| first)
}

fn see_through(shader: Prim) -> AlphaMode {
    match numbers(shader, "opacityThreshold") {
        Some([threshold]) if threshold > 0.0 => AlphaMode::Cutout(threshold.min(1.0)),
        _ => AlphaMode::Blend,
    }
}
