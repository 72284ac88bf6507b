//! Keys, and the values between them, as appendix C of the glTF specification defines those.

use glam::Vec4;

use crate::rotation::slerp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Interpolation {
    Step,
    /// Spherical for a rotation.
    Linear,
    /// A Hermite spline. Each key has its arriving tangent, its value and its leaving tangent.
    Cubic,
}

/// The course of one property of one node.
#[derive(Debug)]
pub(super) struct Channel {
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
        out.clear();
        // In the keys' own precision, so that a step at 0.1 has been taken at 0.1.
        let next = self.times.partition_point(|time| *time <= seconds as f32);
        let key = next.saturating_sub(1);
        let is_beyond_an_end = next == 0 || next == self.times.len();
        if is_beyond_an_end || self.interpolation == Interpolation::Step {
            out.extend(self.value(key).iter().map(|number| f64::from(*number)));
            return;
        }
        let start = f64::from(self.times[key]);
        let span = f64::from(self.times[next]) - start;
        let share = ((seconds - start) / span).clamp(0.0, 1.0);
        let from = self.value(key);
        let to = self.value(next);
        if self.interpolation == Interpolation::Cubic {
            let [_, _, leaving] = self.cubic_key(key);
            let [arriving, _, _] = self.cubic_key(next);
            for number in 0..from.len() {
                let ends = [from[number], to[number]].map(f64::from);
                let tangents = [leaving[number], arriving[number]].map(f64::from);
                out.push(hermite(ends, tangents, span, share));
            }
        } else if self.property == Property::Rotation {
            let from = Vec4::from_slice(from).as_dvec4();
            let to = Vec4::from_slice(to).as_dvec4();
            out.extend(slerp(from, to, share).to_array());
        } else {
            for (from, to) in from.iter().zip(to) {
                let from = f64::from(*from);
                out.push(from + (f64::from(*to) - from) * share);
            }
        }
    }

    fn numbers(&self, key: usize) -> &[f32] {
        let count = self.values.len() / self.times.len();
        &self.values[key * count..][..count]
    }

    /// The arriving tangent, the value and the leaving tangent.
    fn cubic_key(&self, key: usize) -> [&[f32]; 3] {
        let numbers = self.numbers(key);
        let width = numbers.len() / 3;
        std::array::from_fn(|part| &numbers[part * width..][..width])
    }

    fn value(&self, key: usize) -> &[f32] {
        match self.interpolation {
            Interpolation::Cubic => self.cubic_key(key)[1],
            _ => self.numbers(key),
        }
    }
}

/// The cubic Hermite spline at `share` of a `span` of seconds, in which the tangents are measured.
fn hermite(ends: [f64; 2], tangents: [f64; 2], span: f64, share: f64) -> f64 {
    let square = share * share;
    let cube = square * share;
    let end_weight = 3.0 * square - 2.0 * cube;
    let bulge = tangents[0] * (cube - 2.0 * square + share) + tangents[1] * (cube - square);
    ends[0] * (1.0 - end_weight) + ends[1] * end_weight + bulge * span
}
