//! OmniPBR, the usual MDL material of Omniverse and Isaac Sim. Its inputs name their own pictures.

use glam::{DAffine2, DVec2};

use super::network::{numbers, times, triple};
use super::stage::Prim;
use super::texture::{Pictures, Reading, pair};
use crate::color::Color;
use crate::import::assembly::{Layer, MaterialDraft, NITS_OF_WHITE, Slot, for_flipped_v};
use crate::import::warnings::Warnings;
use crate::material::{AlphaMode, Material};

/// Its variants, such as `OmniPBR_Opacity`, have the same inputs.
pub(super) fn is_omni_pbr(shader: Prim) -> bool {
    let file = shader.text("info:mdl:sourceAsset").and_then(|path| path.rsplit('/').next());
    let name = shader.text("info:mdl:sourceAsset:subIdentifier").or(file);
    name.is_some_and(|name| name.starts_with("OmniPBR"))
}

struct Inputs<'a>(Prim<'a>);

impl Inputs<'_> {
    fn number(&self, name: &str, default: f32) -> f32 {
        numbers(self.0, name).map_or(default, |[value]| value)
    }

    fn is_on(&self, name: &str) -> bool {
        self.number(name, 0.0) != 0.0
    }

    fn tint(&self) -> [f32; 3] {
        triple(self.0, "diffuse_tint").unwrap_or([1.0; 3])
    }

    fn emission_weight(&self) -> f32 {
        let nits = if self.is_on("enable_emission") {
            self.number("emissive_intensity", 40.0)
        } else {
            0.0
        };
        nits / NITS_OF_WHITE as f32
    }

    fn values(&self) -> Material {
        let linear = |[red, green, blue]: [f32; 3]| Color::linear(red, green, blue);
        let color = triple(self.0, "diffuse_color_constant").unwrap_or([0.2; 3]);
        let emission = triple(self.0, "emissive_color").unwrap_or([1.0, 0.1, 0.1]);
        let has_opacity = self.is_on("enable_opacity");
        let opacity = if has_opacity { self.number("opacity_constant", 1.0) } else { 1.0 };
        let threshold = self.number("opacity_threshold", 0.0);
        let is_cut = has_opacity && threshold > 0.0;
        Material {
            emission: linear(times(emission, [self.emission_weight(); 3])),
            alpha_mode: if is_cut {
                AlphaMode::Cutout(threshold.min(1.0))
            } else {
                AlphaMode::Opaque
            },
            ..Material::metallic_roughness(
                linear(times(color, self.tint())).with_alpha(opacity),
                self.number("metallic_constant", 0.0),
                self.number("reflection_roughness_constant", 0.5),
            )
        }
    }

    fn transform(&self) -> DAffine2 {
        for_flipped_v(DAffine2::from_scale_angle_translation(
            pair(self.0, "texture_scale").unwrap_or(DVec2::ONE),
            -f64::from(self.number("texture_rotate", 0.0)).to_radians(),
            pair(self.0, "texture_translate").unwrap_or(DVec2::ZERO),
        ))
    }

    /// The inputs whose pictures count, and what is made of each.
    fn maps(&self, material: &Material) -> Vec<(&'static str, Slot, Reading)> {
        let scaled = |[red, green, blue]: [f32; 3]| Reading {
            scale: [red, green, blue, 1.0],
            ..Reading::default()
        };
        let brightness = self.number("albedo_brightness", 1.0);
        let mut maps = vec![
            ("diffuse_texture", Slot::Color, scaled(times(self.tint(), [brightness; 3]))),
            ("normalmap_texture", Slot::Normal, Reading::default()),
        ];
        if self.emission_weight() > 0.0 {
            maps.push((
                "emissive_color_texture",
                Slot::Emission,
                scaled([self.emission_weight(); 3]),
            ));
        }
        if self.is_on("enable_opacity") && self.number("enable_opacity_texture", 1.0) != 0.0 {
            // Mode 0 is the alpha, and the others are kinds of grey.
            let channel = if self.number("opacity_mode", 1.0) == 0.0 { 3 } else { 0 };
            maps.push((
                "opacity_texture",
                Slot::Opacity,
                Reading { channel: Some(channel), ..Reading::default() },
            ));
        }
        let mixes = [
            (
                "reflection_roughness_texture_influence",
                "reflectionroughness_texture",
                Slot::Roughness,
            ),
            ("metallic_texture_influence", "metallic_texture", Slot::Metallic),
        ];
        let constants = [material.roughness, material.metallic];
        for (((influence, own_picture, slot), constant), packed_channel) in
            mixes.into_iter().zip(constants).zip(1..)
        {
            let influence = self.number(influence, 0.0);
            let is_packed = self.is_on("enable_ORM_texture");
            let reading = Reading {
                channel: Some(if is_packed { packed_channel } else { 0 }),
                scale: [influence; 4],
                bias: [constant * (1.0 - influence); 4],
                is_srgb: None,
            };
            if influence > 0.0 {
                maps.push((if is_packed { "ORM_texture" } else { own_picture }, slot, reading));
            }
        }
        maps
    }
}

pub(super) fn draft(
    shader: Prim,
    pictures: &mut Pictures,
    warnings: &mut Warnings,
) -> MaterialDraft {
    let inputs = Inputs(shader);
    let material = inputs.values();
    let mut layers = Vec::new();
    for (name, slot, reading) in inputs.maps(&material) {
        if let Some(picture) = pictures.named_by(shader, name, warnings) {
            layers.push(Layer { transform: inputs.transform(), ..reading.layer(slot, picture) });
        }
    }
    MaterialDraft { material, layers }
}
