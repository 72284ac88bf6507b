//! The `KHR_materials_` extensions.

use gltf_json as json;
use serde_json::Value;

use crate::color::Color;
use crate::import::picture::Role;
use crate::material::{Map, Material, MaterialExtensions};

const PREFIX: &str = "KHR_materials_";
const GLOSSY: &str = "pbrSpecularGlossiness";

/// A texture of an extension.
pub(super) struct Slot {
    extension: &'static str,
    key: &'static str,
    /// `Opacity` stands for the alpha channel.
    pub role: Role,
    field: fn(&mut MaterialExtensions) -> &mut Option<Map>,
}

macro_rules! slots {
    ($($extension:expr, $key:literal, $role:ident, $field:ident;)+) => {
        [$(Slot { extension: $extension, key: $key, role: Role::$role, field: |all| &mut all.$field }),+]
    };
}

pub(super) const SLOT_COUNT: usize = 16;
pub(super) const SLOTS: [Slot; SLOT_COUNT] = slots! {
    GLOSSY, "specularGlossinessTexture", Color, specular_color_map;
    GLOSSY, "specularGlossinessTexture", Opacity, glossiness_map;
    "transmission", "transmissionTexture", Data, transmission_map;
    "volume", "thicknessTexture", Data, thickness_map;
    "specular", "specularTexture", Opacity, specular_map;
    "specular", "specularColorTexture", Color, specular_color_map;
    "sheen", "sheenColorTexture", Color, sheen_color_map;
    "sheen", "sheenRoughnessTexture", Opacity, sheen_roughness_map;
    "clearcoat", "clearcoatTexture", Data, clearcoat_map;
    "clearcoat", "clearcoatRoughnessTexture", Data, clearcoat_roughness_map;
    "clearcoat", "clearcoatNormalTexture", Data, clearcoat_normal_map;
    "iridescence", "iridescenceTexture", Data, iridescence_map;
    "iridescence", "iridescenceThicknessTexture", Data, iridescence_thickness_map;
    "anisotropy", "anisotropyTexture", Data, anisotropy_map;
    "diffuse_transmission", "diffuseTransmissionTexture", Opacity, diffuse_transmission_map;
    "diffuse_transmission", "diffuseTransmissionColorTexture", Color, diffuse_transmission_color_map;
};

/// A material's `extensions` object.
pub(super) struct Extensions(Value);

impl Extensions {
    /// As JSON again, because the features of `gltf-json` decide which extensions have fields.
    pub fn of(material: &json::Material) -> Self {
        let lit = material.extensions.as_ref().filter(|all| all.unlit.is_none());
        Self(serde_json::to_value(lit).unwrap_or_default())
    }

    /// An extension's own object. Specular-glossiness has its own way to say what two others do.
    fn own(&self, name: &str) -> &Value {
        let is_replaced = matches!(name, "specular" | "ior") && self.own(GLOSSY).is_object();
        if is_replaced { &Value::Null } else { &self.0[format!("{PREFIX}{name}")] }
    }

    /// The texture's object, if there is one and its extension is switched on.
    pub fn texture(&self, slot: &Slot) -> Option<&Value> {
        let values = self.values();
        let is_on = match slot.extension {
            "volume" => values.thickness > 0.0,
            "sheen" => values.has_sheen(),
            "clearcoat" => values.clearcoat > 0.0,
            "iridescence" => values.iridescence > 0.0,
            "anisotropy" => values.anisotropy > 0.0,
            "diffuse_transmission" => values.diffuse_transmission > 0.0,
            _ => true,
        };
        Some(&self.own(slot.extension)[slot.key]).filter(|texture| is_on && texture.is_object())
    }

    pub fn is_empty(&self) -> bool {
        self.0.as_object().is_none_or(|all| all.keys().all(|name| !name.starts_with(PREFIX)))
    }

    pub fn is_anisotropic(&self) -> bool {
        !self.is_empty() && self.values().anisotropy > 0.0
    }

    /// Whether it has a direction or normals that follow the mesh's tangents.
    pub fn needs_tangents(&self) -> bool {
        self.is_anisotropic() || self.own("clearcoat")["clearcoatNormalTexture"].is_object()
    }

    /// `maps` has an entry for each of the slots.
    pub fn apply(&self, maps: [Option<Map>; SLOT_COUNT], material: &mut Material) {
        if self.is_empty() {
            return;
        }
        let mut values = self.values();
        for (slot, map) in SLOTS.iter().zip(maps).filter(|(_, map)| map.is_some()) {
            *(slot.field)(&mut values) = map;
        }
        material.extensions = Some(Box::new(values));
    }

    fn values(&self) -> MaterialExtensions {
        const LARGE: f64 = 1e30;
        let within = |value: &Value, default: f32, least: f64, most: f64| {
            value.as_f64().map_or(default, |number| number.clamp(least, most) as f32)
        };
        let share = |name, key: &str, default| within(&self.own(name)[key], default, 0.0, 1.0);
        let amount = |name, key: &str, default| within(&self.own(name)[key], default, 0.0, LARGE);
        let color = |name, key: &str, default, most| {
            let [red, green, blue] =
                [0, 1, 2].map(|at| within(&self.own(name)[key][at], default, 0.0, most));
            Color::linear(red, green, blue)
        };
        let (ior, specular_color) = match amount("ior", "ior", 1.5) {
            _ if self.own(GLOSSY).is_object() => (0.0, color(GLOSSY, "specularFactor", 1.0, 1.0)),
            ior => (
                if ior == 0.0 { 0.0 } else { ior.clamp(1.0, 1e3) },
                color("specular", "specularColorFactor", 1.0, 1e3),
            ),
        };
        let distance = amount("volume", "attenuationDistance", 0.0);
        let coat_normals = &self.own("clearcoat")["clearcoatNormalTexture"];
        MaterialExtensions {
            ior,
            specular: share("specular", "specularFactor", 1.0),
            specular_color,
            thickness: amount("volume", "thicknessFactor", 0.0),
            attenuation_color: color("volume", "attenuationColor", 1.0, 1.0),
            attenuation_distance: if distance > 0.0 { distance } else { f32::INFINITY },
            dispersion: amount("dispersion", "dispersion", 0.0),
            diffuse_transmission: share("diffuse_transmission", "diffuseTransmissionFactor", 0.0),
            diffuse_transmission_color: color(
                "diffuse_transmission",
                "diffuseTransmissionColorFactor",
                1.0,
                1.0,
            ),
            clearcoat: share("clearcoat", "clearcoatFactor", 0.0),
            clearcoat_roughness: share("clearcoat", "clearcoatRoughnessFactor", 0.0),
            clearcoat_normal_scale: within(&coat_normals["scale"], 1.0, -1e3, 1e3),
            sheen_color: color("sheen", "sheenColorFactor", 0.0, 1.0),
            sheen_roughness: share("sheen", "sheenRoughnessFactor", 0.0),
            iridescence: share("iridescence", "iridescenceFactor", 0.0),
            iridescence_ior: within(&self.own("iridescence")["iridescenceIor"], 1.3, 1.0, 1e3),
            iridescence_thickness: [
                amount("iridescence", "iridescenceThicknessMinimum", 100.0),
                amount("iridescence", "iridescenceThicknessMaximum", 400.0),
            ],
            anisotropy: share("anisotropy", "anisotropyStrength", 0.0),
            anisotropy_rotation: within(
                &self.own("anisotropy")["anisotropyRotation"],
                0.0,
                -LARGE,
                LARGE,
            )
            .to_degrees(),
            ..MaterialExtensions::NONE
        }
    }
}
