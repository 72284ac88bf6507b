//! Hands a file to the reader of its format, if this build has it.

use super::Format;
use super::input::Input;
use super::model::{Context, Model};
use crate::error::Result;

/// Calls a reader whose cargo feature has the name of its module.
macro_rules! optional {
    ($feature:literal, $module:ident, $what:literal, $input:ident, $context:ident) => {{
        #[cfg(feature = $feature)]
        let model = super::$module::read($input, $context);
        #[cfg(not(feature = $feature))]
        let model = super::decoder::left_out($what, $feature);
        model
    }};
}

pub(super) fn read(format: Format, input: &Input, context: &Context) -> Result<Model> {
    match format {
        Format::Obj => super::obj::read(input, context),
        Format::Stl => super::stl::read(input, context),
        Format::Ply => super::ply::read(input, context),
        Format::Gltf => super::gltf::read(input, context),
        Format::ThreeMf => super::threemf::read(input, context),
        Format::Fbx => optional!("fbx", fbx, "FBX", input, context),
        Format::Collada => optional!("collada", collada, "COLLADA", input, context),
        Format::Usd => optional!("usd", usd, "USD", input, context),
        Format::Off => optional!("off", off, "OFF", input, context),
        Format::Xyz => optional!("xyz", xyz, "XYZ or PTS", input, context),
        Format::Pcd => optional!("pcd", pcd, "PCD", input, context),
        Format::Las => optional!("las", las, "LAS or LAZ", input, context),
        Format::Step => optional!("step", step, "STEP", input, context),
        Format::Urdf => super::urdf::read(input, context),
        Format::Splat => super::splats::plain::read(input, context),
        Format::Sog => super::splats::sog::read(input, context),
        #[cfg(feature = "spz")]
        Format::Spz => super::splats::spz::read(input, context),
        #[cfg(not(feature = "spz"))]
        Format::Spz => super::decoder::left_out("SPZ", "spz"),
    }
}
