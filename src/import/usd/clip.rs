//! A stage's one clip: how long it is, and what in it cannot be played.

use super::layer::Layer;
use super::stage::{Prim, Stage};
use crate::import::assembly::{clock_origin, skip};
use crate::import::warnings::Warnings;

/// Besides transform operations.
const PLAYED: [&str; 10] = [
    "visibility",
    "points",
    "positions",
    "orientations",
    "orientationsf",
    "scales",
    "invisibleIds",
    "translations",
    "rotations",
    "blendShapeWeights",
];
/// These follow from the others.
const DERIVED: [&str; 7] = [
    "extent",
    "extentsHint",
    "normals",
    "primvars:normals",
    "velocities",
    "accelerations",
    "angularVelocities",
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Clip {
    /// The stage's time at which the clip's is 0, in seconds.
    pub origin: f64,
    pub duration: f64,
}

impl Clip {
    /// `None` if nothing changes. Without a stated range, it lasts as long as there are samples.
    pub fn of(stage: &Stage, root: &Layer) -> Option<Self> {
        let mut first = f64::INFINITY;
        let mut last = f64::NEG_INFINITY;
        for prim in stage.prims().filter(|prim| is_seen(*prim)) {
            for (name, _) in prim.properties().filter(|(name, _)| is_played(name)) {
                if let Some([start, end]) = prim.track(name).span() {
                    first = first.min(start);
                    last = last.max(end);
                }
            }
        }
        let seconds = |setting| Some(root.number(setting)? / root.time_codes_per_second());
        let stated = seconds("startTimeCode").zip(seconds("endTimeCode"));
        let (start, end) = stated.filter(|(start, end)| start < end).unwrap_or((first, last));
        let origin = clock_origin(start);
        let duration = end - origin;
        (first <= last && duration.is_finite()).then_some(Self { origin, duration })
    }
}

/// Lights and cameras are not read.
pub(super) fn is_seen(prim: Prim) -> bool {
    !prim.kind().ends_with("Light") && prim.kind() != "Camera"
}

fn is_played(attribute: &str) -> bool {
    attribute.starts_with("xformOp:") || PLAYED.contains(&attribute)
}

pub(super) fn warn_if_unplayed(prim: Prim, attribute: &str, warnings: &mut Warnings) {
    if !is_played(attribute) && !DERIVED.contains(&attribute) && prim.track(attribute).moves() {
        skip(warnings, &format!("the animation of {attribute}"), "it keeps its first value");
    }
}
