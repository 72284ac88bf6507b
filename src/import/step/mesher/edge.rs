//! An edge, and cutting it into chords.

use glam::DVec3;

use super::tolerance::Tolerance;
use crate::import::step::geometry::{Curve, DirectedCurve};

const MAX_POINTS: usize = 1 << 14;
/// Of the tolerance. Triangles beside an edge sag a little more than it does.
const EDGE_SHARE: f64 = 0.6;

pub struct Edge {
    curve: Curve,
    /// From the first vertex to the second; it may fall.
    range: [f64; 2],
    ends: [DVec3; 2],
}

impl Edge {
    /// `runs_along` says whether it has the direction of its curve.
    pub fn new(directed: DirectedCurve, ends: [DVec3; 2], runs_along: bool) -> Self {
        let DirectedCurve { curve, is_reversed, .. } = directed;
        let rises = runs_along != is_reversed;
        let mut range = ends.map(|end| curve.parameter_of(end));
        if let (None, Some([start, end])) = (curve.period(), curve.domain())
            && ends[0] == ends[1]
        {
            // A loop whose curve has a small gap.
            range = if rises { [start, end] } else { [end, start] };
        }
        Self { range: around(&curve, range, rises), curve, ends }
    }

    /// All of a curve, or the part that it is trimmed to. `None` if it is endless.
    pub fn of_whole(directed: DirectedCurve) -> Option<Self> {
        let DirectedCurve { curve, is_reversed, trim } = directed;
        let range = around(&curve, trim.or(curve.domain())?, !is_reversed);
        Some(Self { ends: range.map(|end| curve.point(end)), range, curve })
    }

    fn point(&self, share: f64) -> DVec3 {
        self.curve.point(self.range[0] + (self.range[1] - self.range[0]) * share)
    }

    /// Enough to tell its size.
    pub fn landmarks(&self) -> Vec<DVec3> {
        let count = self.curve.piece_count(self.range).min(12);
        (1..count).map(|step| self.point(step as f64 / count as f64)).chain(self.ends).collect()
    }

    /// With both its ends, which are exactly its vertices.
    pub fn cut(&self, tolerance: Tolerance) -> Vec<DVec3> {
        let mut points = match &self.curve {
            Curve::Line { .. } => return self.ends.into(),
            Curve::Ellipse { radii, .. } if radii[0] == radii[1] => self.evenly(tolerance),
            _ => simplified(&self.finely(tolerance), tolerance),
        };
        let last = points.len() - 1;
        [points[0], points[last]] = self.ends;
        points
    }

    fn evenly(&self, tolerance: Tolerance) -> Vec<DVec3> {
        const TRIAL_PIECES: f64 = 32.0;
        let arc = [0.0, 0.5, 1.0].map(|share| self.point(share / TRIAL_PIECES));
        let wanted = (TRIAL_PIECES * tolerance.pieces(arc, EDGE_SHARE)).ceil() as usize;
        // However small a circle is, it keeps an area.
        let least = ((self.range[1] - self.range[0]).abs() / 1.1) as usize + 1;
        let count = wanted.max(least).min(MAX_POINTS);
        (0..=count).map(|step| self.point(step as f64 / count as f64)).collect()
    }

    /// Far more points than are needed, among them all the corners of a spline.
    fn finely(&self, tolerance: Tolerance) -> Vec<DVec3> {
        let [start, end] = self.range;
        let count = self.curve.piece_count(self.range).clamp(4, MAX_POINTS / 4);
        let mut waiting: Vec<f64> = (1..=count).map(|step| step as f64 / count as f64).collect();
        if let Curve::Spline(spline) = &self.curve {
            let period = spline.knots.period().unwrap_or(0.0);
            for knot in spline.knots.breaks().into_iter().take(MAX_POINTS / 4) {
                let shares =
                    [-period, 0.0, period].map(|turn| (knot + turn - start) / (end - start));
                waiting
                    .extend(shares.into_iter().filter(|share| (1e-6..1.0 - 1e-6).contains(share)));
            }
        }
        waiting.sort_by(|one, other| other.total_cmp(one));
        waiting.dedup();
        let mut points = vec![self.point(0.0)];
        let mut reached = 0.0;
        while let Some(&next) = waiting.last() {
            let middle = (reached + next) / 2.0;
            let arc = [points[points.len() - 1], self.point(middle), self.point(next)];
            let has_room = points.len() + waiting.len() < MAX_POINTS && next - reached > 1e-6;
            if has_room && tolerance.excess(arc, EDGE_SHARE) > 0.5 {
                waiting.push(middle);
                continue;
            }
            points.extend(&arc[1..]);
            reached = next;
            waiting.pop();
        }
        points
    }
}

/// On a closed curve, the way from one parameter to the other in this direction. From a parameter to
/// itself is all the way round.
fn around(curve: &Curve, [start, end]: [f64; 2], rises: bool) -> [f64; 2] {
    let Some(period) = curve.period() else { return [start, end] };
    let sign = if rises { 1.0 } else { -1.0 };
    let way = ((end - start) * sign).rem_euclid(period);
    [start, start + sign * if way < 1e-9 * period { period } else { way }]
}

/// Each chord reaches as far as it can while it stays near all the points that it passes.
fn simplified(points: &[DVec3], tolerance: Tolerance) -> Vec<DVec3> {
    const MOST_PASSED: usize = 64;
    let mut kept = vec![points[0]];
    let mut from = 0;
    for to in 2..points.len() {
        // The rest of the edge's share is for the arcs between the points.
        let strays = |passed: &DVec3| {
            tolerance.excess([points[from], *passed, points[to]], EDGE_SHARE) > 0.87
        };
        let step = (to - from).div_ceil(MOST_PASSED);
        if points[from + 1..to].iter().rev().step_by(step).any(strays) {
            from = to - 1;
            kept.push(points[from]);
        }
    }
    kept.extend(points.last());
    kept
}
