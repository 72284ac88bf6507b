//! Curves in space.

use std::f64::consts::TAU;

use glam::DVec3;

use super::frame::Frame;
use super::spline::SplineCurve;

const MOST_SEEDS: usize = 256;
const MOST_NEWTON_STEPS: usize = 32;

pub enum Curve {
    Line {
        origin: DVec3,
        step: DVec3,
    },
    /// Or a circle.
    Ellipse {
        frame: Frame,
        radii: [f64; 2],
    },
    Hyperbola {
        frame: Frame,
        radii: [f64; 2],
    },
    Parabola {
        frame: Frame,
        focus: f64,
    },
    Spline(SplineCurve),
}

impl Curve {
    /// The point and the tangent.
    pub fn at(&self, parameter: f64) -> [DVec3; 2] {
        let planar = |frame: &Frame, [x, y]: [f64; 2], [along_x, along_y]: [f64; 2]| {
            [frame.point(DVec3::new(x, y, 0.0)), frame.axes * DVec3::new(along_x, along_y, 0.0)]
        };
        match self {
            Self::Line { origin, step } => [origin + step * parameter, *step],
            Self::Ellipse { frame, radii: [a, b] } => {
                let (sine, cosine) = libm::sincos(parameter);
                planar(frame, [a * cosine, b * sine], [-a * sine, b * cosine])
            }
            Self::Hyperbola { frame, radii: [a, b] } => {
                let sine = libm::sinh(parameter);
                let cosine = libm::cosh(parameter);
                planar(frame, [a * cosine, b * sine], [a * sine, b * cosine])
            }
            Self::Parabola { frame, focus } => {
                let across = 2.0 * focus * parameter;
                planar(frame, [across * parameter / 2.0, across], [across, 2.0 * focus])
            }
            Self::Spline(spline) => spline.at(parameter),
        }
    }

    pub fn point(&self, parameter: f64) -> DVec3 {
        self.at(parameter)[0]
    }

    pub fn period(&self) -> Option<f64> {
        match self {
            Self::Ellipse { .. } => Some(TAU),
            Self::Spline(spline) => spline.knots.period(),
            _ => None,
        }
    }

    /// `None` if it has no ends.
    pub fn domain(&self) -> Option<[f64; 2]> {
        match self {
            Self::Ellipse { .. } => Some([0.0, TAU]),
            Self::Spline(spline) => Some(spline.knots.domain()),
            _ => None,
        }
    }

    /// Parameters to start a search from. Those of an endless curve cover what lies within `reach`
    /// of its origin.
    pub fn seeds(&self, reach: f64) -> Vec<f64> {
        let most = match self {
            Self::Spline(spline) => return spline.knots.samples(MOST_SEEDS),
            Self::Ellipse { .. } => return (0..=24).map(|at| f64::from(at) * TAU / 24.0).collect(),
            Self::Line { step, .. } => reach / step.length(),
            Self::Hyperbola { radii, .. } => libm::asinh(reach / radii[1]),
            Self::Parabola { focus, .. } => reach / (2.0 * focus.abs()),
        };
        (-16..=16).map(|at| f64::from(at) / 16.0 * most).collect()
    }

    /// How many pieces a range needs so that none hides a bend.
    pub fn piece_count(&self, [start, end]: [f64; 2]) -> usize {
        match self {
            Self::Line { .. } => 1,
            Self::Spline(spline) => spline.knots.piece_count([start, end]),
            _ => ((end - start).abs() * 2.0) as usize + 1,
        }
    }

    /// Of the nearest point on it.
    pub fn parameter_of(&self, point: DVec3) -> f64 {
        match self {
            Self::Line { origin, step } => (point - origin).dot(*step) / step.length_squared(),
            Self::Ellipse { frame, radii: [a, b] } => {
                let local = frame.local(point);
                libm::atan2(local.y / b, local.x / a)
            }
            Self::Hyperbola { frame, radii } => libm::asinh(frame.local(point).y / radii[1]),
            Self::Parabola { frame, focus } => frame.local(point).y / (2.0 * focus),
            Self::Spline(spline) => nearest_on_spline(spline, point),
        }
    }
}

fn nearest_on_spline(spline: &SplineCurve, point: DVec3) -> f64 {
    let [start, end] = spline.knots.domain();
    let distance = |parameter: f64| spline.at(parameter)[0].distance(point);
    // Most edges are whole splines.
    if let Some(end) = [start, end].into_iter().find(|end| distance(*end) <= spline.resolution) {
        return end;
    }
    let seeds = spline.knots.samples(16 * MOST_SEEDS);
    let distances: Vec<f64> = seeds.iter().copied().map(distance).collect();
    let mut dips: Vec<usize> = (0..seeds.len())
        .filter(|&at| distances[at] <= distances[at.saturating_sub(1)])
        .filter(|&at| distances.get(at + 1).is_none_or(|next| distances[at] <= *next))
        .collect();
    dips.sort_by(|one, other| distances[*one].total_cmp(&distances[*other]));
    // The nearest seed may lie on a neighbouring turn of a helix.
    let mut best = start;
    for &dip in dips.iter().take(4) {
        let low = seeds[dip.saturating_sub(1)];
        let high = seeds[(dip + 1).min(seeds.len() - 1)];
        let found = descend(spline, point, seeds[dip], [low, high]);
        if distance(found) < distance(best) {
            best = found;
        }
    }
    best
}

/// Newton's method, with bisection wherever that leaves the bracket.
fn descend(
    spline: &SplineCurve,
    point: DVec3,
    mut parameter: f64,
    [mut low, mut high]: [f64; 2],
) -> f64 {
    for _ in 0..MOST_NEWTON_STEPS {
        let [own, tangent] = spline.at(parameter);
        let pull = (point - own).dot(tangent);
        if pull.abs() < 1e-3 * spline.resolution * tangent.length() {
            break;
        }
        *(if pull > 0.0 { &mut low } else { &mut high }) = parameter;
        let next = parameter + pull / tangent.length_squared();
        parameter = if low < next && next < high { next } else { (low + high) / 2.0 };
    }
    parameter
}
