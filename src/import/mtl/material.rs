//! From what an MTL file says to what its author meant.

use super::definition::Definition;
use super::map::{MapStatement, Slot};
use crate::import::picture::{Picture, Role};
use crate::import::text::{decode, unquoted};
use crate::scene::{AlphaMode, Color, Map, Material, Reflectance, Wrap};

/// The specification's default for `Kd`.
const GREY: [f32; 3] = [0.8; 3];

/// `pictures` holds those of the definition's maps that could be read.
pub(super) fn material(definition: &Definition, pictures: &[(Slot, &Picture)]) -> Material {
    let picture = |slot: Slot| pictures.iter().find(|(known, _)| *known == slot).map(|(_, p)| *p);
    let map_as = |slot: Slot, role: Role| map(definition.maps.get(&slot)?, picture(slot)?, role);
    let map = |slot: Slot| map_as(slot, slot.role());
    let values = &definition.values;
    // Exporters leave a value black, or out, where a texture replaces it.
    let under = |slot: Slot, value: Option<[f32; 3]>, lost: [f32; 3]| {
        let replaced = definition.maps.contains_key(&slot) && value.is_none_or(|v| v == [0.0; 3]);
        if replaced && picture(slot).is_some() {
            [1.0; 3]
        } else {
            value.filter(|_| !replaced).unwrap_or(lost)
        }
    };
    let factor = |slot: Slot, key: &str, default: f32| {
        under(slot, extra(values, key).map(|value| [value; 3]), [default; 3])[0].min(1.0)
    };
    let [red, green, blue] = under(Slot::Emission, values.emissive, [0.0; 3]);
    let bump = [Slot::Normal, Slot::Bump].into_iter().find(|slot| picture(*slot).is_some());
    let mut material = Material {
        name: decode(unquoted(&definition.name)).into_owned(),
        color_map: map(Slot::Color),
        emission: Color::srgb(red, green, blue),
        emission_map: map(Slot::Emission),
        normal_map: bump.and_then(map),
        normal_scale: bump.map_or(1.0, |slot| definition.maps[&slot].strength),
        ..Material::new(reflected(under(Slot::Color, values.diffuse, GREY)))
    };
    if has_highlights(values) {
        material.specular = reflected(under(Slot::Specular, values.specular, [0.0; 3]));
        material.specular_map = map(Slot::Specular);
        material.shininess = values.shininess.unwrap_or(material.shininess);
    }
    let is_given = |slot: Slot, key: &str| picture(slot).is_some() || extra(values, key).is_some();
    if is_given(Slot::Metallic, "Pm") || is_given(Slot::Roughness, "Pr") {
        material.reflectance = Reflectance::MetallicRoughness;
        material.metallic = factor(Slot::Metallic, "Pm", 0.0);
        material.metallic_map = map(Slot::Metallic);
        material.roughness = factor(Slot::Roughness, "Pr", material.roughness);
        material.roughness_map = map(Slot::Roughness);
    }

    let by_map_d = picture(Slot::Opacity).map(|picture| (Slot::Opacity, picture.opacity_mode));
    let by_alpha = picture(Slot::Color).map(|picture| (Slot::Color, picture.alpha_mode));
    // Exporters also name an opaque colour texture as `map_d`, meaning its alpha.
    let name = |slot: Slot| definition.maps.get(&slot).map(|map| &map.name);
    let mask = by_map_d.filter(|_| name(Slot::Opacity) != name(Slot::Color)).or(by_alpha);
    if let Some((slot, mode)) = mask.filter(|(_, mode)| *mode != AlphaMode::Opaque) {
        material.opacity_map = map_as(slot, Role::Opacity);
        material.alpha_mode = mode;
    }
    let opacity = under(Slot::Opacity, Some([opacity(values); 3]), [1.0; 3])[0];
    if opacity < 1.0 {
        material.color = material.color.with_alpha(opacity);
        material.alpha_mode = AlphaMode::Blend;
    }
    material
}

fn map(statement: &MapStatement, picture: &Picture, role: Role) -> Option<Map> {
    Some(Map {
        wrap: [if statement.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2],
        transform: statement.transform(),
        ..Map::new(picture.texture(role)?)
    })
}

/// A share of the light, which some exporters count up to 255.
fn reflected(values: [f32; 3]) -> Color {
    let full = if values.iter().any(|value| *value > 2.0) { 255.0 } else { 1.0 };
    let [red, green, blue] = values.map(|value| (value / full).min(1.0));
    Color::srgb(red, green, blue)
}

/// An exponent below 1 would spread the highlight over the whole surface and wash it out.
fn has_highlights(values: &tobj::Material) -> bool {
    values.illumination_model.is_none_or(|model| model >= 2)
        && values.shininess.is_none_or(|exponent| exponent >= 1.0)
}

/// `Tr` is transparency, but some exporters mean opacity by it, and write `Tr 1` throughout.
fn opacity(values: &tobj::Material) -> f32 {
    let by_tr = extra(values, "Tr").filter(|clear| *clear < 1.0).map(|clear| 1.0 - clear);
    values.dissolve.or(by_tr).unwrap_or(1.0)
}

/// A value that tobj has no field for.
fn extra(values: &tobj::Material, key: &str) -> Option<f32> {
    values.unknown_param.get(key)?.parse().ok()
}
