//! The material extensions that are not drawn, or only in part, and when that shows.

use gltf::json::Material;
use serde_json::Value;

pub(super) struct Skipped {
    pub name: &'static str,
    /// What the picture lacks.
    pub lack: &'static str,
    /// Given the extension's own object, whether it changes the look of a lit surface.
    shows: fn(&Value, &MaterialValues) -> bool,
}

pub(super) const SKIPPED: [Skipped; 11] = [
    Skipped {
        name: "KHR_materials_anisotropy",
        lack: "highlights stay round",
        shows: |own, _| is_positive(&own["anisotropyStrength"]),
    },
    Skipped {
        name: "KHR_materials_clearcoat",
        lack: "surfaces lack their glossy coat",
        shows: |own, _| is_positive(&own["clearcoatFactor"]),
    },
    Skipped {
        name: "KHR_materials_diffuse_transmission",
        lack: "no light shines through thin surfaces",
        shows: |_, surface| surface.is_translucent(),
    },
    Skipped {
        name: "KHR_materials_dispersion",
        lack: "glass does not split light into colours",
        shows: |own, surface| is_positive(&own["dispersion"]) && surface.has_volume(),
    },
    Skipped {
        name: "KHR_materials_ior",
        lack: "surfaces reflect as with an index of 1.5, and bend no light",
        shows: |own, surface| {
            let ior = number(&own["ior"], 1.5);
            let ratio = (ior - 1.0) / (ior + 1.0);
            (surface.is_dielectric() && is_unusual(ratio * ratio))
                || (surface.has_volume() && ior != 1.5)
        },
    },
    Skipped {
        name: "KHR_materials_iridescence",
        lack: "surfaces lack their rainbow film",
        shows: |own, _| is_positive(&own["iridescenceFactor"]),
    },
    Skipped {
        name: GLOSSY,
        lack: "the colour and the gloss of reflections are a guess",
        shows: |own, _| {
            // Dull reflections are drawn as a dielectric's, and those on black as a metal's.
            let is_bright = |key| color(&own[key], 1.0).iter().any(|channel| *channel > 0.2);
            has(own, "specularGlossinessTexture")
                || (is_bright("specularFactor") && is_bright("diffuseFactor"))
        },
    },
    Skipped {
        name: "KHR_materials_sheen",
        lack: "cloth lacks its sheen",
        shows: |own, _| color(&own["sheenColorFactor"], 0.0).iter().any(|channel| *channel > 0.0),
    },
    Skipped {
        name: "KHR_materials_specular",
        lack: "reflections keep their usual strength and colour",
        shows: |own, surface| {
            let strength = USUAL_REFLECTANCE * number(&own["specularFactor"], 1.0);
            let tint = color(&own["specularColorFactor"], 1.0);
            let is_mapped = has(own, "specularTexture") || has(own, "specularColorTexture");
            surface.is_dielectric()
                && (is_mapped || tint.iter().any(|channel| is_unusual(strength * channel)))
        },
    },
    Skipped {
        name: TRANSMISSION,
        lack: "glass is evenly clear, and neither tints nor blurs what is behind it",
        shows: |own, surface| {
            surface.is_glass()
                && (has(own, "transmissionTexture") || !surface.is_plain_and_smooth())
        },
    },
    Skipped {
        name: VOLUME,
        lack: "glass is a thin shell that neither bends nor absorbs light",
        shows: |_, surface| surface.has_volume(),
    },
];

const GLOSSY: &str = "KHR_materials_pbrSpecularGlossiness";
const TRANSMISSION: &str = "KHR_materials_transmission";
const VOLUME: &str = "KHR_materials_volume";

/// Of a dielectric with the index 1.5, seen head-on.
const USUAL_REFLECTANCE: f64 = 0.04;

impl Skipped {
    pub fn shows_on(&self, surface: &MaterialValues) -> bool {
        let own = &surface.extensions[self.name];
        own.is_object()
            && !has(surface.extensions, "KHR_materials_unlit")
            && (self.shows)(own, surface)
    }
}

pub(super) struct MaterialValues<'a> {
    pub material: &'a Material,
    pub extensions: &'a Value,
}

impl MaterialValues<'_> {
    /// Anywhere, and in any part.
    fn is_dielectric(&self) -> bool {
        let pbr = &self.material.pbr_metallic_roughness;
        pbr.metallic_factor.0 < 1.0
            || pbr.metallic_roughness_texture.is_some()
            || has(self.extensions, GLOSSY)
    }

    fn is_glass(&self) -> bool {
        self.is_dielectric() && is_positive(&self.extensions[TRANSMISSION]["transmissionFactor"])
    }

    fn is_translucent(&self) -> bool {
        let own = &self.extensions["KHR_materials_diffuse_transmission"];
        self.is_dielectric() && is_positive(&own["diffuseTransmissionFactor"])
    }

    fn has_volume(&self) -> bool {
        (self.is_glass() || self.is_translucent())
            && is_positive(&self.extensions[VOLUME]["thicknessFactor"])
    }

    /// Grey, and polished enough to see through sharply.
    fn is_plain_and_smooth(&self) -> bool {
        let pbr = &self.material.pbr_metallic_roughness;
        let [red, green, blue, _] = pbr.base_color_factor.0;
        let tint = red.max(green).max(blue) - red.min(green).min(blue);
        pbr.base_color_texture.is_none() && tint < 0.05 && pbr.roughness_factor.0 <= 0.1
    }
}

/// Exporters fill in such indices as 1.45, which nobody could tell from the default.
fn is_unusual(reflectance: f64) -> bool {
    (reflectance - USUAL_REFLECTANCE).abs() > 0.01
}

fn has(object: &Value, key: &str) -> bool {
    object[key].is_object()
}

fn is_positive(value: &Value) -> bool {
    number(value, 0.0) > 0.0
}

fn number(value: &Value, default: f64) -> f64 {
    value.as_f64().unwrap_or(default)
}

fn color(value: &Value, default: f64) -> [f64; 3] {
    [0, 1, 2].map(|channel| number(&value[channel], default))
}
