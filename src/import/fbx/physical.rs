//! The physical materials of Maya and 3ds Max, which each have properties of their own.

use glam::DVec3;

use super::objects::Properties;
use crate::import::assembly::{NITS_OF_WHITE, Slot};
use crate::material::{Material, Reflectance};

/// The names of one kind's properties, after its prefix. Those that it lacks are empty.
struct Names {
    prefix: &'static str,
    color: &'static str,
    color_weight: &'static str,
    metallic: &'static str,
    roughness: &'static str,
    emission: &'static str,
    emission_weight: &'static str,
    /// The weight that counts as 1.
    full_emission: f64,
    opacity: &'static str,
    transmission: &'static str,
}

/// The first whose colour and metalness a material has is its kind, or else the first whose colour.
const KINDS: [Names; 5] = [
    // Stingray PBS.
    Names {
        prefix: "Maya|",
        color: "base_color",
        color_weight: "",
        metallic: "metallic",
        roughness: "roughness",
        emission: "emissive",
        emission_weight: "emissive_intensity",
        full_emission: 1.0,
        opacity: "opacity",
        transmission: "",
    },
    // Standard Surface.
    Names {
        prefix: "Maya|",
        color: "baseColor",
        color_weight: "base",
        metallic: "metalness",
        roughness: "specularRoughness",
        emission: "emissionColor",
        emission_weight: "emission",
        full_emission: 1.0,
        opacity: "opacity",
        transmission: "transmission",
    },
    // OpenPBR.
    Names {
        prefix: "Maya|",
        color: "baseColor",
        color_weight: "baseWeight",
        metallic: "baseMetalness",
        roughness: "specularRoughness",
        emission: "emissionColor",
        emission_weight: "emissionLuminance",
        full_emission: NITS_OF_WHITE,
        opacity: "geometryOpacity",
        transmission: "transmissionWeight",
    },
    // The Physical Material of 3ds Max.
    Names {
        prefix: "3dsMax|Parameters|",
        color: "base_color",
        color_weight: "base_weight",
        metallic: "metalness",
        roughness: "roughness",
        emission: "emit_color",
        emission_weight: "emission",
        full_emission: 1.0,
        opacity: "",
        transmission: "transparency",
    },
    // Its PBR Material.
    Names {
        prefix: "3dsMax|main|",
        color: "basecolor",
        color_weight: "",
        metallic: "metalness",
        roughness: "roughness",
        emission: "emit_color",
        emission_weight: "",
        full_emission: 1.0,
        opacity: "",
        transmission: "",
    },
];

#[derive(Clone, Copy)]
pub(super) struct Physical<'a> {
    properties: Properties<'a>,
    names: &'static Names,
}

impl<'a> Physical<'a> {
    pub fn of(properties: Properties<'a>) -> Option<Self> {
        let kinds = KINDS.iter().map(|names| Self { properties, names });
        let mut colored = kinds.filter(|kind| kind.color(kind.names.color).is_some());
        let first = colored.clone().next();
        colored.find(|kind| kind.number(kind.names.metallic).is_some()).or(first)
    }

    fn color(&self, name: &str) -> Option<DVec3> {
        self.properties.vector(&format!("{}{name}", self.names.prefix))
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.properties.number(&format!("{}{name}", self.names.prefix))
    }

    fn color_weight(&self) -> f64 {
        self.number(self.names.color_weight).unwrap_or(1.0)
    }

    fn emission_weight(&self) -> f64 {
        self.number(self.names.emission_weight).map_or(1.0, |it| it / self.names.full_emission)
    }

    /// What the texture of a slot is multiplied by.
    pub fn texture_factor(&self, slot: Slot) -> f32 {
        match slot {
            Slot::Color => self.color_weight() as f32,
            Slot::Emission => self.emission_weight() as f32,
            _ => 1.0,
        }
    }

    /// Overwrites what the classic properties said, as far as it says more.
    pub fn apply(&self, material: &mut Material) {
        let names = self.names;
        let is_glossiness = self.number(&format!("{}_inv", names.roughness)) == Some(1.0);
        let roughness = self.number(names.roughness).unwrap_or(0.5) as f32;
        let color = self.color(names.color).unwrap_or_default() * self.color_weight();
        material.reflectance = Reflectance::MetallicRoughness;
        material.color.rgb = color.as_vec3().to_array();
        material.metallic = self.number(names.metallic).unwrap_or(0.0) as f32;
        material.roughness = if is_glossiness { 1.0 - roughness } else { roughness };
        if let Some(emission) = self.color(names.emission) {
            material.emission.rgb = (emission * self.emission_weight()).as_vec3().to_array();
        }
        let mean_opacity = self.color(names.opacity).map(|color| color.element_sum() / 3.0);
        let opacity = mean_opacity.or(self.number(names.opacity));
        let transmission = self.number(names.transmission);
        // The classic opacity stands in for both.
        if opacity.is_some() || transmission.is_some() {
            material.color.alpha = opacity.unwrap_or(1.0) as f32;
            material.transmission =
                transmission.filter(|it| *it > 0.0).unwrap_or(0.0).min(1.0) as f32;
        }
    }
}
