//! One number over time, as FBX and COLLADA give it.

use glam::DVec2;

/// Editors count frames from 1. A clip that starts no later than this keeps the file's clock, so
/// that its times agree with the editor's, and with those of a glTF export.
const LATEST_UNSHIFTED_START: f64 = 0.1;

/// The file's time at which a clip's own is 0, for one whose first frame is at `start`.
pub fn clock_origin(start: f64) -> f64 {
    if (0.0..=LATEST_UNSHIFTED_START).contains(&start) { 0.0 } else { start }
}

/// How a curve gets from a key to the next.
#[derive(Clone, Copy, Debug)]
pub enum Segment {
    Hold,
    /// It has the next key's value at once.
    Jump,
    Linear,
    /// The two inner control points, as time and value.
    Bezier([DVec2; 2]),
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub time: f64,
    pub value: f64,
    pub segment: Segment,
}

/// At least one key, with finite numbers and times that never fall.
#[derive(Clone, Debug)]
pub struct Curve(Vec<Key>);

impl Curve {
    /// `None` if the keys are not as they must be.
    pub fn new(keys: Vec<Key>) -> Option<Self> {
        let is_finite = |key: &Key| {
            let has_finite_handles = match key.segment {
                Segment::Bezier([first, second]) => first.is_finite() && second.is_finite(),
                _ => true,
            };
            key.time.is_finite() && key.value.is_finite() && has_finite_handles
        };
        let is_sound = keys.iter().all(is_finite) && keys.is_sorted_by_key(|key| key.time);
        (is_sound && !keys.is_empty()).then_some(Self(keys))
    }

    /// Its ends are held.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|key| key.time <= time + TIME_SLACK);
        let from = self.0[next.saturating_sub(1)];
        let Some(to) = self.0.get(next).filter(|_| next > 0 && time > from.time + TIME_SLACK)
        else {
            return from.value;
        };
        match from.segment {
            Segment::Hold => from.value,
            Segment::Jump => to.value,
            Segment::Linear => {
                from.value + (to.value - from.value) * (time - from.time) / (to.time - from.time)
            }
            Segment::Bezier(handles) => {
                // With its handles within the segment, the curve never runs backwards.
                let [first, second] = handles.map(|it| it.with_x(it.x.clamp(from.time, to.time)));
                let start = DVec2::new(from.time, from.value);
                bezier_at([start, first, second, DVec2::new(to.time, to.value)], time)
            }
        }
    }
}

/// In seconds. A frame's time and its key's are rounded differently.
pub const TIME_SLACK: f64 = 1e-6;

/// The value at a time, by bisection.
fn bezier_at(points: [DVec2; 4], time: f64) -> f64 {
    let point = |share: f64| {
        let rest = 1.0 - share;
        (points[0] * rest + points[1] * (3.0 * share)) * (rest * rest)
            + (points[2] * (3.0 * rest) + points[3] * share) * (share * share)
    };
    let mut share = 0.5;
    let mut step = 0.25;
    for _ in 0..32 {
        share += if point(share).x < time { step } else { -step };
        step /= 2.0;
    }
    point(share).y
}
