//! Keys, and the values between them, as appendix C of the glTF specification defines those.

use glam::DVec4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    /// Spherical for a rotation.
    Linear,
    /// A Hermite spline. Each key has its arriving tangent, its value and its leaving tangent.
    Cubic,
}

/// The course of one property of one node.
#[derive(Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// At least one, and never falling.
    pub times: Vec<f32>,
    /// The same count of numbers for each key.
    pub values: Vec<f32>,
}

impl Channel {
    /// Replaces `out` by the numbers at this time.
    pub fn sample(&self, seconds: f64, out: &mut Vec<f64>) {
        let is_cubic = self.interpolation == Interpolation::Cubic;
        let stride = self.values.len() / self.times.len();
        let width = if is_cubic { stride / 3 } else { stride };
        let part = |key: usize, part: usize| {
            self.values[key * stride + part * width..][..width].iter().map(|it| f64::from(*it))
        };
        let value = |key: usize| part(key, usize::from(is_cubic));

        // In the keys' own precision, so that a step at 0.1 has been taken at 0.1.
        let next = self.times.partition_point(|time| *time <= seconds as f32);
        let key = next.saturating_sub(1);
        out.clear();
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return out.extend(value(key));
        }
        let start = f64::from(self.times[key]);
        let span = f64::from(self.times[next]) - start;
        let share = ((seconds - start) / span).clamp(0.0, 1.0);
        if is_cubic {
            let (square, cube) = (share * share, share * share * share);
            let (leaving, arriving) = (cube - 2.0 * square + share, cube - square);
            let of_next = 3.0 * square - 2.0 * cube;
            let pairs = value(key).zip(value(next)).zip(part(key, 2).zip(part(next, 0)));
            out.extend(pairs.map(|((from, to), (out_of, into))| {
                from * (1.0 - of_next) + to * of_next + (out_of * leaving + into * arriving) * span
            }));
        } else if self.property == Property::Rotation {
            out.extend(value(key).chain(value(next)));
            let turned = slerp(DVec4::from_slice(out), DVec4::from_slice(&out[4..]), share);
            out.splice(.., turned.to_array());
        } else {
            out.extend(value(key).zip(value(next)).map(|(from, to)| from + (to - from) * share));
        }
    }
}

/// The shorter way round, at an even speed.
fn slerp(from: DVec4, to: DVec4, share: f64) -> DVec4 {
    let [from, to] = [from, to].map(|rotation| rotation.normalize_or(DVec4::W));
    let to = if from.dot(to) < 0.0 { -to } else { to };
    let angle = libm::acos(from.dot(to).min(1.0));
    if angle < 1e-6 {
        return from.lerp(to, share);
    }
    (from * libm::sin(angle * (1.0 - share)) + to * libm::sin(angle * share)) / libm::sin(angle)
}
