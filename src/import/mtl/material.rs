//! From what an MTL file says to what its author meant.

use super::definition::{Definition, Values};
use super::map::Slot;
use super::producer::Producer;
use crate::color::Color;
use crate::import::MtlColors;
use crate::import::picture::{DecodedPicture, Role};
use crate::import::text::{decode, unquoted};
use crate::material::{AlphaMode, Map, Material, Reflectance, Wrap};

/// The specification's default for `Kd`.
const GREY: [f32; 3] = [0.8; 3];
/// What trimesh writes for a colour that the mesh does not have.
const TRIMESH_GREY: [f32; 3] = [0.4; 3];

/// `pictures` holds those of the definition's maps that could be read.
pub(super) fn material(
    definition: &Definition,
    pictures: &[(Slot, &DecodedPicture)],
    colors: MtlColors,
) -> Material {
    let (source, producer) = (Source { definition, pictures }, definition.producer_under(colors));
    let values = &source.values_without_filler(producer);
    let is_linear = colors == MtlColors::Linear || producer == Some(Producer::Blender);
    let color = if is_linear { Color::linear } else { Color::srgb };
    let reflected = |values: [f32; 3]| {
        let [red, green, blue] = shares_of_light(values);
        color(red, green, blue)
    };
    let [red, green, blue] = source.under(Slot::Emission, values.emissive, [0.0; 3]);
    let bump = [Slot::Normal, Slot::Bump].into_iter().find(|slot| source.has(*slot));
    let mut material = Material {
        name: decode(unquoted(&definition.name)).into_owned(),
        color_map: source.map(Slot::Color),
        emission: color(red, green, blue),
        emission_map: source.map(Slot::Emission),
        normal_map: bump.and_then(|slot| source.map(slot)),
        normal_scale: bump.map_or(1.0, |slot| definition.maps[&slot].strength),
        ..Material::new(reflected(source.under(Slot::Color, values.diffuse, GREY)))
    };
    if has_highlights(values) {
        material.specular = reflected(source.under(Slot::Specular, values.specular, [0.0; 3]));
        material.specular_map = source.map(Slot::Specular);
        material.shininess = values.shininess.unwrap_or(material.shininess);
    }
    if values.metallic.or(values.roughness).is_some()
        || source.has(Slot::Metallic)
        || source.has(Slot::Roughness)
    {
        material.reflectance = Reflectance::MetallicRoughness;
        material.metallic = source.share(Slot::Metallic, values.metallic, 0.0);
        material.metallic_map = source.map(Slot::Metallic);
        material.roughness = source.share(Slot::Roughness, values.roughness, material.roughness);
        material.roughness_map = source.map(Slot::Roughness);
    }
    if let Some((slot, mode)) = source.mask() {
        (material.opacity_map, material.alpha_mode) = (source.map_as(slot, Role::Opacity), mode);
    }
    let opacity = source.share(Slot::Opacity, values.opacity(), 1.0);
    if opacity < 1.0 {
        (material.color, material.alpha_mode) =
            (material.color.with_alpha(opacity), AlphaMode::Blend);
    }
    material
}

struct Source<'a> {
    definition: &'a Definition,
    pictures: &'a [(Slot, &'a DecodedPicture)],
}

impl Source<'_> {
    /// The values, less those that the producer writes under a texture without meaning them.
    fn values_without_filler(&self, producer: Option<Producer>) -> Values {
        let mut values = self.definition.values.clone();
        match producer.filter(|_| self.has(Slot::Color)) {
            Some(Producer::Blender) => values.diffuse = None,
            Some(Producer::Trimesh) => {
                values.diffuse.take_if(|diffuse| *diffuse == TRIMESH_GREY);
                if values.shininess.take_if(|exponent| *exponent == 1.0).is_some() {
                    values.specular = None;
                }
            }
            _ => {}
        }
        values
    }

    fn picture(&self, slot: Slot) -> Option<&DecodedPicture> {
        self.pictures.iter().find(|(known, _)| *known == slot).map(|(_, picture)| *picture)
    }

    fn has(&self, slot: Slot) -> bool {
        self.picture(slot).is_some()
    }

    fn map(&self, slot: Slot) -> Option<Map> {
        self.map_as(slot, slot.role())
    }

    fn map_as(&self, slot: Slot, role: Role) -> Option<Map> {
        let statement = self.definition.maps.get(&slot)?;
        Some(Map {
            wrap: [if statement.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2],
            transform: statement.transform(),
            ..Map::new(self.picture(slot)?.texture(role)?)
        })
    }

    /// The value that a map multiplies. Exporters leave it black, or out, where a map replaces it.
    fn under(&self, slot: Slot, value: Option<[f32; 3]>, default: [f32; 3]) -> [f32; 3] {
        let is_mapped = self.definition.maps.contains_key(&slot);
        let meant = value.filter(|value| !is_mapped || *value != [0.0; 3]);
        meant.unwrap_or(if self.has(slot) { [1.0; 3] } else { default })
    }

    fn share(&self, slot: Slot, value: Option<f32>, default: f32) -> f32 {
        self.under(slot, value.map(|value| [value; 3]), [default; 3])[0].min(1.0)
    }

    /// The map that makes parts see-through, if any does.
    fn mask(&self) -> Option<(Slot, AlphaMode)> {
        let name = |slot: Slot| self.definition.maps.get(&slot).map(|map| &map.name);
        // A colour texture that is named as `map_d` too means its alpha, never its brightness.
        let own = self.picture(Slot::Opacity).filter(|_| name(Slot::Opacity) != name(Slot::Color));
        let mask = match own {
            Some(picture) => (Slot::Opacity, picture.opacity_mode),
            None => (Slot::Color, self.picture(Slot::Color)?.alpha_mode),
        };
        (mask.1 != AlphaMode::Opaque).then_some(mask)
    }
}

/// Some exporters count up to 255.
fn shares_of_light(values: [f32; 3]) -> [f32; 3] {
    let full = if values.iter().any(|value| *value > 2.0) { 255.0 } else { 1.0 };
    values.map(|value| (value / full).min(1.0))
}

/// An exponent below 1 would spread the highlight over the whole surface and wash it out.
fn has_highlights(values: &Values) -> bool {
    values.illumination_model.is_none_or(|model| model >= 2)
        && values.shininess.is_none_or(|exponent| exponent >= 1.0)
}
