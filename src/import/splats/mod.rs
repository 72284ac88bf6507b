//! The formats that hold nothing but Gaussian splats, and what all readers of splats share.

pub(super) mod plain;
pub(super) mod sog;
#[cfg(feature = "spz")]
pub(super) mod spz;

use glam::DAffine3;

use super::cloud::Cloud;
use super::model::Model;
use super::{Choices, SplatStyle};
use crate::error::{Error, Result, Warning};
use crate::mesh::{Finished, SplatDraft, SplatSource};
use crate::scene::UpAxis;

/// A point is opaque, so a splat that is fainter than this would show as noise.
pub(super) const LEAST_POINT_OPACITY: f32 = 0.1;

/// Broken splats are counted as dropped.
pub(super) fn finished(source: &SplatSource) -> Result<Finished> {
    if source.count == 0 {
        return Err(Error::invalid("nothing to draw: the file holds no splats"));
    }
    let mut draft = SplatDraft::read(source)?;
    draft.leave_out_huge();
    if draft.broken == source.count {
        return Err(Error::invalid("nothing to draw: each splat has a number that is not finite"));
    }
    let dropped = draft.broken as u64;
    Ok(Finished {
        mesh: draft.finish(),
        world_from_object: DAffine3::IDENTITY,
        dropped,
        tangled: 0,
    })
}

pub(super) fn broken_splats(count: u64) -> Warning {
    Warning::new("a splat is huge or has a number that is not finite, and is left out").times(count)
}

/// A model of nothing else.
pub(super) fn model(source: &SplatSource, up_axis: UpAxis, choices: &Choices) -> Result<Model> {
    let mut model = Model::default();
    model.scene.up_axis = up_axis;
    if choices.splats == Some(SplatStyle::Points) {
        points(source)?.place([0, 0], &mut model);
    } else if let Some(shape) = model.shape(finished(source)?) {
        model.place_object("", &[shape], &DAffine3::IDENTITY)?;
    }
    Ok(model)
}

fn points(source: &SplatSource) -> Result<Cloud> {
    let mut cloud = Cloud::default();
    for range in crate::parallel::ranges(source.count, 1 << 16) {
        (source.read)(range, &mut |splat| {
            if splat.is_sound() && splat.opacity >= LEAST_POINT_OPACITY {
                let [red, green, blue] =
                    splat.base_color().map(|it| (it.clamp(0.0, 1.0) * 255.0).round());
                cloud.positions.push(splat.mean.map(f64::from));
                cloud.colors.push([red, green, blue, 255.0]);
            }
        })?;
    }
    Ok(cloud)
}

/// A unit quaternion from its three smallest parts, and the place of the one that is left out.
pub(super) fn with_largest(smallest: [f32; 3], place: usize) -> [f32; 4] {
    let [a, b, c] = smallest;
    let mut parts = [a, b, c, (1.0 - a * a - b * b - c * c).max(0.0).sqrt()];
    parts[place..].rotate_right(1);
    parts
}

pub(super) fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-logit))
}

/// Harmonics for each splat, if that is the number of a degree. Degree 4 is cut down to 3.
pub(super) fn harmonics_of_degree(degree: usize) -> usize {
    (degree.min(3) + 1).pow(2)
}
