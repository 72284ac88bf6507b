//! What is known of each extension, by its name.

use super::{draco, meshopt};
use crate::error::{Error, ErrorKind, Result};
use crate::import::decoder::left_out;
use crate::import::warnings::quoted;

pub(super) const BASIS: &str = "KHR_texture_basisu";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    Read,
    /// Read by builds with this cargo feature. The flag says whether this is one.
    Feature(&'static str, bool),
    /// Has no part in a still picture of the model as the file leaves it.
    Irrelevant,
    /// Lamps, for which the studio stands in.
    Lighting,
    /// Not read, which changes the look but leaves the geometry.
    Look,
    Unknown,
}

const READ: [&str; 19] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

/// The starts of their names.
const IRRELEVANT: [&str; 30] = [
    // Metadata.
    "AGI_",
    "EXT_feature_metadata",
    "EXT_instance_features",
    "EXT_mesh_features",
    "EXT_structural_metadata",
    "FB_geometry_metadata",
    "KHR_xmp",
    // Motion, behaviour, physics and sound.
    "EXT_property_animation",
    "GODOT_single_root",
    "KHR_animation_pointer",
    "KHR_audio",
    "KHR_collision_shapes",
    "KHR_implicit_shapes",
    "KHR_interactivity",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_physics_",
    "MOZ_hubs_components",
    "MSFT_audio_emitter",
    "OMI_audio_emitter",
    "OMI_collider",
    "OMI_physics_",
    "VRMC_node_constraint",
    "VRMC_springBone",
    "VRMC_vrm",
    // Alternatives to what is drawn.
    "EXT_mesh_manifold",
    "FB_ngon_encoding",
    "KHR_materials_variants",
    "MSFT_lod",
    "MSFT_packing_",
];

/// Parts of their names. By convention, the word after the vendor says what is extended.
const LOOK: [&str; 6] = [
    "_materials_",
    "_texture_",
    "_technique",
    "_outline",
    "_edge_visibility",
    "_gaussian_splatting",
];

pub(super) fn support(name: &str) -> Support {
    match name {
        draco::EXTENSION => Support::Feature("draco", cfg!(feature = "draco")),
        BASIS => Support::Feature("ktx2", cfg!(feature = "ktx2")),
        _ if meshopt::EXTENSIONS.contains(&name) => {
            Support::Feature("meshopt", cfg!(feature = "meshopt"))
        }
        _ if READ.contains(&name) => Support::Read,
        "VRM" => Support::Irrelevant,
        _ if IRRELEVANT.iter().any(|start| name.starts_with(start)) => Support::Irrelevant,
        _ if name.contains("_lights") => Support::Lighting,
        // Compressed splats keep their positions to themselves.
        _ if name.contains("_compression") => Support::Unknown,
        _ if LOOK.iter().any(|part| name.contains(part)) => Support::Look,
        _ => Support::Unknown,
    }
}

/// Refuses a required extension without which the geometry may be wrong.
pub(super) fn check_required(name: &str) -> Result<()> {
    match support(name) {
        Support::Feature(feature, false) if name != BASIS => left_out(name, feature),
        Support::Unknown => Err(Error::new(
            ErrorKind::Unsupported,
            format!("needs the extension {}, which rastral lacks; export it without", quoted(name)),
        )),
        _ => Ok(()),
    }
}
