//! What a 3MF file may hold that changes its look, and is not drawn.

use crate::error::Warning;
use crate::import::warnings::{Warnings, quoted};

/// Warns of an element or attribute by its name in the specifications.
pub(super) fn warn_of(name: &str, warnings: &mut Warnings) {
    let outcome = match name {
        "displacementmesh" => "the surface lacks its relief",
        "booleanshape" => "its base shape is drawn whole",
        "levelset" => "the shape that its function defines is missing",
        "volumedata" => "the colours and materials within the volume are missing",
        "slicestack" => "the object's mesh is drawn, which may be a rough stand-in",
        "mirrormesh" => "the mirrored copy is missing",
        "clippingmode" => "the lattice is drawn whole",
        "tilestyle" => "a texture that should end at its edge is continued",
        "multiproperties" => "layers that do not line up, or are too many, are left out",
        _ if name.ends_with("displayproperties") => "the surface has its plain colour",
        _ => "the object is drawn without it",
    };
    warnings.skip(name, Warning::new(format!("{} is not supported: {outcome}", quoted(name))));
}
