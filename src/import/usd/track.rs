//! An attribute's value at any time.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use glam::DVec4;

use super::layer::{Layer, Value};
use crate::import::assembly::TIME_SLACK;
use crate::rotation::slerp;

/// The time at which everything has its first sample.
pub(super) const AT_REST: f64 = f64::NEG_INFINITY;

/// Tracks are equal if they are the same samples, or if neither has any.
#[derive(Clone, Default)]
pub(super) struct Track {
    value: Value,
    codes_per_second: f64,
}

/// A time as the sample before it, and how far it is on the way to the next.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub sample: usize,
    pub share: f64,
}

impl Track {
    pub fn new(value: &Value, layer: &Layer) -> Self {
        Self { value: value.clone(), codes_per_second: layer.time_codes_per_second() }
    }

    /// The times of its first and last sample in seconds, if it changes.
    pub fn span(&self) -> Option<[f64; 2]> {
        let Value::Samples(samples) = &self.value else { return None };
        let codes = [samples.times.first()?, samples.times.last()?];
        Some(codes.map(|code| code / self.codes_per_second))
    }

    /// Whether it changes, and has been read whole for playing.
    pub fn moves(&self) -> bool {
        self.values().len() > 1
    }

    pub fn values(&self) -> &[Value] {
        match &self.value {
            Value::Samples(samples) => &samples.values,
            value => std::slice::from_ref(value),
        }
    }

    /// The ends are held.
    pub fn step(&self, seconds: f64) -> Step {
        let Value::Samples(samples) = &self.value else { return Step { sample: 0, share: 0.0 } };
        let times = &samples.times[..samples.values.len()];
        let code = seconds * self.codes_per_second;
        let slack = TIME_SLACK * self.codes_per_second;
        let sample = times.partition_point(|time| *time <= code + slack).saturating_sub(1);
        let from = times[sample];
        let to = times.get(sample + 1).filter(|_| code > from + slack);
        Step { sample, share: to.map_or(0.0, |to| (code - from) / (to - from)) }
    }

    /// For what cannot be blended, such as tokens and ids.
    pub fn held(&self, seconds: f64) -> &Value {
        &self.values()[self.step(seconds).sample]
    }

    pub fn numbers(&self, seconds: f64) -> Cow<'_, [f64]> {
        self.blended(seconds, |[from], [to], share| [from + (to - from) * share])
    }

    pub fn rotations(&self, seconds: f64) -> Cow<'_, [f64]> {
        self.blended(seconds, |from, to, share| {
            slerp(DVec4::from(from), DVec4::from(to), share).to_array()
        })
    }

    /// Arrays of different lengths are held, as USD does.
    fn blended<const N: usize>(
        &self,
        seconds: f64,
        blend: impl Fn([f64; N], [f64; N], f64) -> [f64; N],
    ) -> Cow<'_, [f64]> {
        let Step { sample, share } = self.step(seconds);
        let numbers = |sample: usize| self.values()[sample].numbers().map_or(&[][..], |it| it);
        let from = numbers(sample);
        if share == 0.0 || numbers(sample + 1).len() != from.len() {
            return from.into();
        }
        let pairs = from.as_chunks().0.iter().zip(numbers(sample + 1).as_chunks().0);
        pairs.flat_map(|(from, to)| blend(*from, *to, share)).collect()
    }

    fn address(&self) -> Option<usize> {
        let Value::Samples(samples) = &self.value else { return None };
        Some(Arc::as_ptr(samples).addr())
    }
}

impl PartialEq for Track {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Eq for Track {}

impl Hash for Track {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl fmt::Debug for Track {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Track of {} values", self.values().len())
    }
}
