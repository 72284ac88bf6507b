//! From what an MTL file says to what its author meant.

use super::definition::{Definition, Values};
use super::producer::Producer;
use crate::color::Color;
use crate::import::MtlColors;
use crate::import::assembly::{Layer, MaterialDraft, Slot};
use crate::import::picture::DecodedPicture;
use crate::import::text::{decode, unquoted};
use crate::material::{Material, Reflectance};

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
    let reading = Reading { definition, pictures };
    let producer = definition.producer_under(colors);
    let values = &reading.values_without_filler(producer);
    let is_linear = colors == MtlColors::Linear || producer == Some(Producer::Blender);
    let color = if is_linear { Color::linear } else { Color::srgb };
    let reflected = |values: [f32; 3]| {
        let [red, green, blue] = shares_of_light(values);
        color(red, green, blue)
    };
    let [red, green, blue] = reading.under(Slot::Emission, values.emissive, [0.0; 3]);
    let opacity = reading.share(Slot::Opacity, values.opacity(), 1.0);
    let diffuse = reflected(reading.under(Slot::Color, values.diffuse, GREY));
    let mut material = Material {
        name: decode(unquoted(&definition.name)).into_owned(),
        emission: color(red, green, blue),
        ..Material::new(diffuse)
    };
    material.color.alpha = opacity;
    let mut layers = Vec::new();
    layers.extend(reading.layer(Slot::Color, diffuse.rgb));
    layers.extend(reading.layer(Slot::Emission, material.emission.rgb));
    layers.extend(reading.opacity_layer(opacity));
    for slot in [Slot::Normal, Slot::Bump] {
        if let Some(statement) = definition.maps.get(&slot) {
            layers.extend(reading.layer(slot, [statement.strength; 3]));
        }
    }
    if has_highlights(values) {
        material.specular = reflected(reading.under(Slot::Specular, values.specular, [0.0; 3]));
        material.shininess = values.shininess.unwrap_or(material.shininess);
        layers.extend(reading.layer(Slot::Specular, material.specular.rgb));
    }
    if values.metallic.or(values.roughness).is_some()
        || reading.has(Slot::Metallic)
        || reading.has(Slot::Roughness)
    {
        material.reflectance = Reflectance::MetallicRoughness;
        material.metallic = reading.share(Slot::Metallic, values.metallic, 0.0);
        material.roughness = reading.share(Slot::Roughness, values.roughness, material.roughness);
        layers.extend(reading.layer(Slot::Metallic, [material.metallic; 3]));
        layers.extend(reading.layer(Slot::Roughness, [material.roughness; 3]));
    }
    MaterialDraft { material, layers }.finish(|layer| Some(pictures[layer.picture].1))
}

struct Reading<'a> {
    definition: &'a Definition,
    pictures: &'a [(Slot, &'a DecodedPicture)],
}

impl Reading<'_> {
    /// The values, less those that the producer writes under a texture without meaning them.
    fn values_without_filler(&self, producer: Option<Producer>) -> Values {
        let mut values = self.definition.values.clone();
        if !self.has(Slot::Color) {
            return values;
        }
        match producer {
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

    fn picture_number(&self, slot: Slot) -> Option<usize> {
        self.pictures.iter().position(|(known, _)| *known == slot)
    }

    fn has(&self, slot: Slot) -> bool {
        self.picture_number(slot).is_some()
    }

    fn layer(&self, slot: Slot, factor: [f32; 3]) -> Option<Layer> {
        Some(self.definition.maps.get(&slot)?.layer(slot, self.picture_number(slot)?, factor))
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

    /// That of `map_d`, or else the alpha of the colour's picture.
    fn opacity_layer(&self, opacity: f32) -> Option<Layer> {
        let name = |slot: Slot| self.definition.maps.get(&slot).map(|map| &map.name);
        // A colour texture that is named as `map_d` too means its alpha, never its brightness.
        if self.has(Slot::Opacity) && name(Slot::Opacity) != name(Slot::Color) {
            return self.layer(Slot::Opacity, [opacity; 3]);
        }
        Some(Layer { slot: Slot::Opacity, ..self.layer(Slot::Color, [opacity; 3])? })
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
