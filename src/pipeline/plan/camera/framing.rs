//! Framing a scene tightly, by its vertices rather than its bounding box.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::pose::CameraPose;
use super::projection::Frustum;
use crate::mesh::Bounds;
use crate::pipeline::plan::memo::Memo;
use crate::pipeline::plan::subject::{NO_REACH, Probe, Reach, Subject, farther};
use crate::scene::Viewport;

/// The share of the picture's width or height that the scene fills by default.
const FILL: f64 = 0.9;

/// The least share that insets leave.
const LEAST_FILL: f64 = 0.3;

/// Pixels at each side of the picture that a fitted camera leaves free.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Insets {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// The part of the picture that the scene is to fill, in units of half the picture's size.
#[derive(Clone, Copy)]
pub struct Stage {
    center: DVec2,
    fill: DVec2,
}

impl Insets {
    /// `margin` is in percent of the picture, on each side.
    pub fn stage(self, viewport: Viewport, margin: Option<f64>) -> Stage {
        let fill = margin.map_or(FILL, |percent| (100.0 - 2.0 * percent) / 100.0);
        if self == Self::default() {
            return Stage { center: DVec2::ZERO, fill: DVec2::splat(fill) };
        }
        let half_size = DVec2::new(viewport.width.into(), viewport.height.into()) / 2.0;
        let margin = DVec2::splat(1.0 - fill);
        let before = (DVec2::new(self.left, self.bottom) / half_size).max(margin);
        let after = (DVec2::new(self.right, self.top) / half_size).max(margin);
        let squeeze = (2.0 * (1.0 - LEAST_FILL) / (before + after)).min(DVec2::ONE);
        Stage {
            center: (before - after) * squeeze / 2.0,
            fill: 1.0 - (before + after) * squeeze / 2.0,
        }
    }
}

/// A floor under the scene, which a fitted camera allows for.
pub struct Floor<'a> {
    pub bounds: Bounds,
    /// For a camera's right, up and back: the map from the scene to its shadow, if known.
    pub shadow_from_world: &'a dyn Fn(DMat3) -> Option<DAffine3>,
}

/// How far the subject reaches in all the views that share a framing, as those of a turntable do.
pub type FramingMemo = Memo<Vec<Probe>, Reach>;

/// Returns the eye, and closes the frustum if it is open.
///
/// Each side of the frustum is pushed in until it touches a vertex, and the eye stands where the
/// tighter pair of opposite sides meets.
pub fn frame_subject(
    pose: &CameraPose,
    frustum: &mut Frustum,
    subject: &Subject,
    floor: Option<&Floor>,
    stage: Stage,
    memo: &FramingMemo,
) -> DVec3 {
    if let Some(eye) = pose.eye
        && !frustum.is_open
    {
        return eye;
    }
    let size = subject.size();
    let center = subject.bounds.center();
    let lean = if frustum.is_parallel {
        DVec2::ZERO
    } else {
        frustum.center + frustum.half_size * stage.center
    };
    let half_size = if frustum.is_parallel { DVec2::ZERO } else { frustum.half_size * stage.fill };
    let low = lean - half_size;
    let high = lean + half_size;
    // Under perspective the first four lean with the sides of the frustum.
    let sides = [
        DVec3::new(1.0, 0.0, high.x),
        DVec3::new(-1.0, 0.0, -low.x),
        DVec3::new(0.0, 1.0, high.y),
        DVec3::new(0.0, -1.0, -low.y),
        DVec3::Z,
    ];
    let anchor = pose.eye.or(pose.target);
    let is_shared = !pose.companions.is_empty();
    let mut probes = Vec::new();
    for axes in if is_shared { &pose.companions } else { std::slice::from_ref(&pose.axes) } {
        let from = anchor.unwrap_or(center);
        let directions = sides.map(|side| *axes * side);
        probes.push(Probe { map: DAffine3::IDENTITY, from, directions });
        if let Some(map) = floor.and_then(|floor| (floor.shadow_from_world)(*axes)) {
            probes.push(Probe { map, from, directions });
        }
    }
    let [right, left, top, bottom, back] = if is_shared {
        memo.get_or_make(subject, probes, &mut (), |subject, probes, ()| reach_of(subject, probes))
    } else {
        reach_of(subject, &probes)
    };

    let ahead = DVec2::new(right, top);
    let behind = DVec2::new(left, bottom);
    let (shift, spread) = match anchor {
        Some(_) => (DVec2::ZERO, ahead.max(behind)),
        None => ((ahead - behind) / 2.0, (ahead + behind) / 2.0),
    };
    // Seen end on, a line or a point has no spread at all.
    let spread = if spread.max_element() > size * 1e-6 { spread } else { DVec2::splat(size) };

    let offset = if frustum.is_parallel {
        if frustum.is_open {
            frustum.half_size *= (spread / frustum.half_size / stage.fill).max_element();
        }
        let centered = if anchor.is_some() { DVec2::ZERO } else { shift - frustum.center };
        (centered - frustum.half_size * stage.center).extend(back + size)
    } else {
        let distance = (spread / half_size).max_element().max(back + size * 0.05);
        (shift - lean * distance).extend(distance)
    };
    pose.eye.unwrap_or(anchor.unwrap_or(center) + pose.axes * offset)
}

fn reach_of(subject: &Subject, probes: &[Probe]) -> Reach {
    probes.iter().map(|probe| subject.reach(probe)).fold(NO_REACH, farther)
}
