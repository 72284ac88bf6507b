//! A material whose pictures are not read yet.

use super::layer::{Layer, Slot};
use crate::color::Color;
use crate::import::picture::{DecodedPicture, Role};
use crate::material::{AlphaMode, Material};

pub struct MaterialDraft {
    /// Its numbers may be anything.
    pub material: Material,
    pub layers: Vec<Layer>,
}

impl MaterialDraft {
    /// The texture coordinates that count: those of the colour, or else the first that are named.
    pub fn uv_set(&self) -> &str {
        let named = self.layers.iter().filter(|layer| !layer.uv_set.is_empty());
        named.min_by_key(|layer| layer.slot != Slot::Color).map_or("", |layer| &layer.uv_set)
    }

    /// Whether the opacity is the alpha of the colour's picture.
    fn has_color_alpha(&self) -> bool {
        let picture = |slot: Slot| {
            let mut layers = self.layers.iter();
            layers
                .find(|layer| layer.slot == slot && layer.remap.is_none())
                .map(|layer| layer.picture)
        };
        picture(Slot::Opacity).is_some() && picture(Slot::Opacity) == picture(Slot::Color)
    }

    pub(super) fn role(&self, layer: &Layer) -> Role {
        match (layer.role, layer.slot) {
            (Some(role), _) => role,
            (None, Slot::Color | Slot::Opacity) if self.has_color_alpha() => Role::ColorAndAlpha,
            (None, slot) => slot.role(),
        }
    }

    /// `picture` finds a layer's picture, unless that is lost.
    pub fn finish<'p>(&self, picture: impl Fn(&Layer) -> Option<&'p DecodedPicture>) -> Material {
        let mut material = self.material.clone();
        if material.alpha_mode == AlphaMode::Opaque && material.color.alpha < 1.0 {
            material.alpha_mode = AlphaMode::Blend;
        }
        for layer in &self.layers {
            if let Some(picture) = picture(layer) {
                self.lay(layer, picture, &mut material);
            }
        }
        material
    }

    fn lay(&self, layer: &Layer, picture: &DecodedPicture, material: &mut Material) {
        let map = layer.map(picture, self.role(layer));
        let rgb = layer.factor;
        let color = Color::linear(rgb[0], rgb[1], rgb[2]);
        let value = rgb[0];
        match layer.slot {
            Slot::Color => (material.color.rgb, material.color_map) = (rgb, map),
            Slot::Specular => (material.specular, material.specular_map) = (color, map),
            Slot::Emission => (material.emission, material.emission_map) = (color, map),
            Slot::Metallic => (material.metallic, material.metallic_map) = (value, map),
            Slot::Roughness => (material.roughness, material.roughness_map) = (value, map),
            Slot::Normal | Slot::Bump if material.normal_map.is_some() => {}
            Slot::Normal | Slot::Bump => {
                (material.normal_scale, material.normal_map) = (value, map)
            }
            Slot::Occlusion => material.occlusion_map = map,
            Slot::Opacity => {
                let mode =
                    if self.has_color_alpha() { picture.alpha_mode } else { picture.opacity_mode };
                material.color.alpha = value;
                if mode != AlphaMode::Opaque {
                    material.opacity_map = layer.map(picture, Role::Opacity);
                }
                material.alpha_mode = match self.material.alpha_mode {
                    _ if mode == AlphaMode::Opaque && value >= 1.0 => mode,
                    AlphaMode::Opaque if value < 1.0 => AlphaMode::Blend,
                    AlphaMode::Opaque => mode,
                    stated => stated,
                };
            }
        }
    }
}

/// Brings every number into its range.
pub(super) fn clamped(mut material: Material) -> Material {
    let within = |value: f32, most: f32| if value > 0.0 { value.min(most) } else { 0.0 };
    for share in [&mut material.metallic, &mut material.roughness, &mut material.color.alpha] {
        *share = within(*share, 1.0);
    }
    for color in [&mut material.color, &mut material.specular] {
        color.rgb = color.rgb.map(|value| within(value, 1.0));
    }
    material.emission.rgb = material.emission.rgb.map(|value| within(value, 1e6));
    material.normal_scale = within(material.normal_scale.abs(), 1e3);
    // An exponent below 1 would spread the highlight over the whole surface and wash it out.
    if within(material.shininess, 1.0) < 1.0 {
        material.specular = Color::BLACK;
        material.specular_map = None;
    }
    material.shininess = within(material.shininess, 1e4).max(1.0);
    material
}

/// Nobody means a model that cannot be seen: its exporter has opacity upside down. Returns whether
/// that was so.
pub fn reveal_if_all_invisible(materials: &mut [Material]) -> bool {
    let are_invisible = materials.iter().all(|material| material.color.alpha == 0.0);
    if are_invisible {
        materials.iter_mut().for_each(|material| material.color.alpha = 1.0);
    }
    are_invisible && !materials.is_empty()
}
