//! `KHR_gaussian_splatting`: points with further attributes.

use std::ops::Range;

use gltf_json::mesh::{Mode, Semantic};
use gltf_json::validation::Checked::Valid;

use super::accessor::{Accessors, Vertices};
use super::document::Primitive;
use super::draco::Stream;
use crate::error::{Error, Result};
use crate::import::splats;
use crate::mesh::{Finished, Splat, SplatSource};

pub(super) const EXTENSION: &str = "KHR_gaussian_splatting";
const NEEDED: [&str; 4] = ["ROTATION", "SCALE", "OPACITY", "SH_DEGREE_0_COEF_0"];

fn attribute(name: &str) -> String {
    format!("{EXTENSION}:{name}")
}

/// Others are drawn as the points that they also are, with a warning.
pub(super) fn can_draw(primitive: &Primitive) -> bool {
    let extension = &primitive.extensions[EXTENSION];
    let is = |key: &str, value: &str| extension[key].as_str().is_none_or(|own| own == value);
    extension.is_object()
        && is("kernel", "ellipse")
        && is("colorSpace", "srgb_rec709_display")
        && primitive.mode == Valid(Mode::Points)
        && primitive.targets.is_none()
        && primitive.joint_sets().next().is_none()
        && NEEDED.iter().all(|name| primitive.custom_accessor(&attribute(name)).is_some())
}

pub(super) fn read(
    accessors: &Accessors,
    primitive: &Primitive,
    stream: Option<&Stream>,
) -> Result<Finished> {
    let positions = primitive.accessor(&Semantic::Positions);
    let selection =
        accessors.all(positions.ok_or_else(|| Error::invalid("it has no positions"))?)?;
    let vertices = Vertices { accessors, primitive, stream, selection };
    let means = vertices.read::<3>(Semantic::Positions)?;
    let rotations = vertices.read_custom::<4>(&attribute("ROTATION"))?;
    let scales = vertices.read_custom::<3>(&attribute("SCALE"))?;
    let opacities = vertices.read_custom::<1>(&attribute("OPACITY"))?;
    let mut harmonics = Vec::new();
    for degree in 0..4 {
        let names =
            (0..=2 * degree).map(|order| attribute(&format!("SH_DEGREE_{degree}_COEF_{order}")));
        if names.clone().any(|name| primitive.custom_accessor(&name).is_none()) {
            break;
        }
        for name in names {
            harmonics.push(vertices.read_custom::<3>(&name)?);
        }
    }
    let indices = primitive.indices.map(|index| accessors.indices(index)).transpose()?;
    let read = |range: Range<usize>, take: &mut dyn FnMut(&Splat)| {
        let mut splat = Splat::default();
        for number in range {
            let at = indices.as_ref().map_or(number, |indices| indices[number] as usize);
            splat.mean =
                means.get(at).copied().ok_or_else(|| Error::invalid("an index is out of range"))?;
            let [x, y, z, w] = rotations[at];
            splat.rotation = [w, x, y, z];
            splat.scale = scales[at];
            splat.opacity = opacities[at][0];
            for (harmonic, values) in splat.harmonics.iter_mut().zip(&harmonics) {
                *harmonic = values[at];
            }
            take(&splat);
        }
        Ok(())
    };
    let count = indices.as_ref().map_or(means.len(), Vec::len);
    splats::finished(&SplatSource {
        count,
        harmonics: harmonics.len(),
        is_antialiased: false,
        read: &read,
    })
}
