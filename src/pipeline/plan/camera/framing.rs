//! Framing a scene tightly, by its vertices rather than its bounding box.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Floor;
use super::pose::CameraPose;
use super::projection::Lens;
use super::reach::{NO_REACH, Probe, Subject, farther};

/// The share of the picture's width or height that the scene fills.
const FILL: f64 = 0.9;

/// Returns the eye, and closes the lens if it is open.
pub fn frame_subject(
    pose: &CameraPose,
    lens: &mut Lens,
    subject: &Subject,
    floor: Option<&Floor>,
) -> DVec3 {
    if let Some(eye) = pose.eye.filter(|_| !lens.is_open) {
        return eye;
    }
    let (size, center) = (subject.size(), subject.bounds.center());
    let (lean, half_size) = if lens.is_parallel {
        (DVec2::ZERO, DVec2::ZERO)
    } else {
        (lens.center, lens.half_size * FILL)
    };
    let (low, high) = (lean - half_size, lean + half_size);
    let sides = [
        DVec3::new(1.0, 0.0, high.x),
        DVec3::new(-1.0, 0.0, -low.x),
        DVec3::new(0.0, 1.0, high.y),
        DVec3::new(0.0, -1.0, -low.y),
        DVec3::Z,
    ];
    let anchor = pose.eye.or(pose.target);
    let probes = |axes: &DMat3| {
        let (from, directions) = (anchor.unwrap_or(center), sides.map(|side| *axes * side));
        let shadow = floor.and_then(|floor| (floor.shadow_from_world)(*axes));
        std::iter::once(DAffine3::IDENTITY).chain(shadow).map(move |map| Probe {
            map,
            from,
            directions,
        })
    };
    let reach = |(_, probes): &(_, Vec<Probe>)| {
        probes.iter().map(|probe| subject.reach(probe)).fold(NO_REACH, farther)
    };
    // Under perspective the first four lean with the sides of the frustum.
    let [right, left, top, bottom, back] = if pose.companions.is_empty() {
        reach(&(subject.bounds, probes(&pose.axes).collect()))
    } else {
        let key = (subject.bounds, pose.companions.iter().flat_map(probes).collect());
        subject.memos.framing.get_or_make(subject.scene, key, reach)
    };

    let (ahead, behind) = (DVec2::new(right, top), DVec2::new(left, bottom));
    let (shift, spread) = match anchor {
        Some(_) => (DVec2::ZERO, ahead.max(behind)),
        None => ((ahead - behind) / 2.0, (ahead + behind) / 2.0),
    };
    // Seen end on, a line or a point has no spread at all.
    let spread = if spread.max_element() > size * 1e-6 { spread } else { DVec2::splat(size) };

    let offset = if lens.is_parallel {
        if lens.is_open {
            lens.half_size *= (spread / lens.half_size).max_element() / FILL;
        }
        (if anchor.is_some() { DVec2::ZERO } else { shift - lens.center }).extend(back + size)
    } else {
        let distance = (spread / half_size).max_element().max(back + size * 0.05);
        (shift - lean * distance).extend(distance)
    };
    pose.eye.unwrap_or(anchor.unwrap_or(center) + pose.axes * offset)
}
