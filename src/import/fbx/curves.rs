//! The keys of an `AnimationCurve`. The flags are those of the FBX SDK's `FbxAnimCurveDef`.

use glam::DVec2;

use super::record::{Record, Value};
use crate::error::Result;
use crate::import::assembly::{Budget, Curve, Key, Segment, index};

const CONSTANT: u32 = 0x2;
const CUBIC: u32 = 0x8;
/// Of a constant key.
const TAKES_NEXT: u32 = 0x100;
/// Of a cubic key: whether the file has its slopes, and whether they must not overshoot.
const HAS_SLOPES: u32 = 0x400 | 0x800;
const IS_CLAMPED: u32 = 0x1000 | 0x4000;
const WEIGHTED_RIGHT: u32 = 0x100_0000;
const WEIGHTED_NEXT_LEFT: u32 = 0x200_0000;

/// What a key says about the way to the next. Runs of keys share one.
#[derive(Clone, Copy, Default)]
struct Attributes {
    flags: u32,
    /// Leaving this key, and arriving at the next.
    slopes: [f64; 2],
    /// The shares of the segment that their handles span, in 9,999ths.
    weights: [u16; 2],
}

/// The unit of all times in a file.
pub(super) fn ticks_per_second(root: &Record) -> f64 {
    // FBX 2019.5 brought a finer unit, and a flag for keeping the old one.
    const OLD_DEFINITION: f64 = 127.0;
    let flags = root.child("FBXHeaderExtension").and_then(|header| header.child("OtherFlags"));
    match flags.and_then(|flags| flags.number_of("TCDefinition")) {
        None | Some(OLD_DEFINITION) => 46_186_158_000.0,
        Some(_) => 141_120_000.0,
    }
}

/// `None` if its keys are missing or broken.
pub(super) fn curve(
    record: &Record,
    ticks_per_second: f64,
    budget: &Budget,
) -> Result<Option<Curve>> {
    let times = record.numbers_of("KeyTime", budget)?;
    let values = record.numbers_of("KeyValueFloat", budget)?;
    if times.len() != values.len() {
        return Ok(None);
    }
    let point = |(time, value): (&f64, f64)| DVec2::new(time / ticks_per_second, value);
    let points: Vec<DVec2> = times.iter().zip(values).map(point).collect();
    let attributes = attributes(record, points.len(), budget)?;
    let key = |(at, point): (usize, &DVec2)| {
        let segment = segment(&points, &attributes, at);
        Key { time: point.x, value: point.y, segment }
    };
    Ok(Curve::new(points.iter().enumerate().map(key).collect()))
}

/// One for each key. Without any, keys are linear.
fn attributes(record: &Record, key_count: usize, budget: &Budget) -> Result<Vec<Attributes>> {
    let flags = record.numbers_of("KeyAttrFlags", budget)?;
    let data = record.numbers_of("KeyAttrDataFloat", budget)?;
    let run_lengths = record.numbers_of("KeyAttrRefCount", budget)?;
    // Text has the bits of the floats as integers, since some of them are no floats at all.
    let first_value = record.child("KeyAttrDataFloat").and_then(|it| it.values.first());
    let is_text = !matches!(first_value, Some(Value::Array { .. }));
    let are_bits = is_text && data.iter().all(|number| number.fract() == 0.0);
    let bits =
        |number: f64| if are_bits { number as i64 as u32 } else { (number as f32).to_bits() };

    let mut all = Vec::with_capacity(key_count);
    for (run, (flags, length)) in flags.iter().zip(run_lengths).enumerate() {
        let data = data.as_chunks::<4>().0.get(run).copied().unwrap_or_default();
        let [leaving, arriving, weights, _] = data.map(bits);
        let own = Attributes {
            flags: *flags as i64 as u32,
            slopes: [leaving, arriving].map(|bits| f32::from_bits(bits).into()),
            weights: [weights as u16, (weights >> 16) as u16],
        };
        all.resize(all.len().saturating_add(index(length) as usize).min(key_count), own);
    }
    all.resize(key_count, all.last().copied().unwrap_or_default());
    Ok(all)
}

fn segment(points: &[DVec2], attributes: &[Attributes], at: usize) -> Segment {
    let own = attributes[at];
    if own.flags & CONSTANT != 0 {
        return if own.flags & TAKES_NEXT != 0 { Segment::Jump } else { Segment::Hold };
    }
    let Some(next) = attributes.get(at + 1).filter(|_| own.flags & CUBIC != 0) else {
        return Segment::Linear;
    };
    let slope = |key: usize, flags: u32, stored: f64| {
        let is_automatic = flags & CUBIC != 0 && flags & HAS_SLOPES == 0;
        if is_automatic { automatic_slope(points, key, flags) } else { stored }
    };
    let span = points[at + 1].x - points[at].x;
    let handle = |slope: f64, weight: u16, weighted: u32| {
        let share = if own.flags & weighted != 0 { f64::from(weight) / 9999.0 } else { 1.0 / 3.0 };
        DVec2::new(1.0, if slope.is_finite() { slope } else { 0.0 }) * (share * span)
    };
    let leaving = handle(slope(at, own.flags, own.slopes[0]), own.weights[0], WEIGHTED_RIGHT);
    let arriving =
        handle(slope(at + 1, next.flags, own.slopes[1]), own.weights[1], WEIGHTED_NEXT_LEFT);
    Segment::Bezier([points[at] + leaving, points[at + 1] - arriving])
}

/// That of a Catmull-Rom spline. Clamped, it is held within the bound of Fritsch and Carlson, 1980.
fn automatic_slope(points: &[DVec2], at: usize, flags: u32) -> f64 {
    let secant = |from: DVec2, to: DVec2| {
        if to.x > from.x { (to.y - from.y) / (to.x - from.x) } else { 0.0 }
    };
    let before = points[at.saturating_sub(1)];
    let after = points[(at + 1).min(points.len() - 1)];
    let slope = secant(before, after);
    if flags & IS_CLAMPED == 0 {
        return slope;
    }
    let arriving = secant(before, points[at]);
    let leaving = secant(points[at], after);
    if arriving * leaving <= 0.0 {
        return 0.0;
    }
    slope.abs().min(3.0 * arriving.abs().min(leaving.abs())).copysign(slope)
}
