//! A material whose pictures are not read yet.

use glam::{DAffine2, DVec2};

use super::Remap;
use crate::color::Color;
use crate::import::picture::{DecodedPicture, Role};
use crate::material::{AlphaMode, Map, Material, Wrap};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Color,
    Opacity,
    Specular,
    Emission,
    Metallic,
    Roughness,
    Normal,
    /// Heights, or normals if it looks like them.
    Bump,
    Occlusion,
}

/// One use of a picture.
pub struct Layer {
    pub slot: Slot,
    /// Its number in [`Textures`](super::Textures).
    pub picture: usize,
    pub remap: Option<Remap>,
    /// Takes the place of the material's own value, unless the picture is lost.
    pub factor: [f32; 3],
    pub wrap: [Wrap; 2],
    /// Of texture coordinates whose v points up.
    pub transform: DAffine2,
    /// The name of its texture coordinates; empty for whichever the mesh has.
    pub uv_set: String,
}

impl Layer {
    pub fn new(slot: Slot, picture: usize) -> Self {
        Self {
            slot,
            picture,
            remap: None,
            factor: [1.0; 3],
            wrap: [Wrap::Repeat; 2],
            transform: DAffine2::IDENTITY,
            uv_set: String::new(),
        }
    }

    fn map(&self, picture: &DecodedPicture, role: Role) -> Option<Map> {
        let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);
        let is_sound = self.transform.to_cols_array().iter().all(|number| number.abs() < 1e9);
        let transform = if is_sound { flip * self.transform * flip } else { DAffine2::IDENTITY };
        Some(Map { wrap: self.wrap, transform, ..Map::new(picture.texture(role)?) })
    }
}

pub struct Recipe {
    /// Its numbers may be anything.
    pub material: Material,
    pub layers: Vec<Layer>,
}

impl Recipe {
    /// The texture coordinates that count: those of the colour, or else the first that are named.
    pub fn uv_set(&self) -> &str {
        let named = self.layers.iter().filter(|layer| !layer.uv_set.is_empty());
        named.min_by_key(|layer| layer.slot != Slot::Color).map_or("", |layer| &layer.uv_set)
    }

    /// Whether the opacity is the alpha of the colour's picture.
    fn has_color_alpha(&self) -> bool {
        let picture = |slot: Slot| {
            let mut layers = self.layers.iter();
            layers.find(|it| it.slot == slot && it.remap.is_none()).map(|it| it.picture)
        };
        picture(Slot::Opacity).is_some() && picture(Slot::Opacity) == picture(Slot::Color)
    }

    pub(super) fn role(&self, layer: &Layer) -> Role {
        match layer.slot {
            Slot::Color | Slot::Opacity if self.has_color_alpha() => Role::ColorAndAlpha,
            Slot::Color | Slot::Specular | Slot::Emission => Role::Color,
            Slot::Opacity => Role::Opacity,
            Slot::Bump => Role::Bump,
            Slot::Metallic | Slot::Roughness | Slot::Normal | Slot::Occlusion => Role::Data,
        }
    }

    pub(super) fn cook<'p>(
        &self,
        picture: impl Fn(&Layer) -> Option<&'p DecodedPicture>,
    ) -> Material {
        let mut material = self.material.clone();
        if material.alpha_mode == AlphaMode::Opaque && material.color.alpha < 1.0 {
            material.alpha_mode = AlphaMode::Blend;
        }
        for layer in &self.layers {
            if let Some(picture) = picture(layer) {
                self.lay(layer, picture, &mut material);
            }
        }
        tamed(material)
    }

    fn lay(&self, layer: &Layer, picture: &DecodedPicture, material: &mut Material) {
        let (map, rgb) = (layer.map(picture, self.role(layer)), layer.factor);
        let (color, value) = (Color::linear(rgb[0], rgb[1], rgb[2]), rgb[0]);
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
fn tamed(mut material: Material) -> Material {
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
        (material.specular, material.specular_map) = (Color::BLACK, None);
    }
    material.shininess = within(material.shininess, 1e4).max(1.0);
    material
}
