//! Rational B-splines, after Piegl and Tiller, "The NURBS Book" (1997).

use glam::{DVec2, DVec3, DVec4};

use super::surface::Patch;

/// OpenCASCADE's limit.
pub const MAX_DEGREE: usize = 25;
/// Ends that are nearer than this share of the control points' extent meet.
const SAME_POINT: f64 = 1e-6;

/// The basis functions along one parameter.
pub struct Knots {
    pub degree: usize,
    /// They never fall, and the domain is not empty.
    pub values: Vec<f64>,
    /// Whether its ends meet, so that the parameter can go on around.
    pub is_closed: bool,
}

/// The functions that are not zero at some parameter.
struct Basis {
    first: usize,
    values: [f64; MAX_DEGREE + 1],
    slopes: [f64; MAX_DEGREE + 1],
}

impl Knots {
    pub fn point_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    pub fn domain(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.point_count()]]
    }

    pub fn period(&self) -> Option<f64> {
        let [start, end] = self.domain();
        self.is_closed.then_some(end - start)
    }

    /// The distinct knots of the domain.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.values[self.degree..=self.point_count()].to_vec();
        breaks.dedup();
        breaks
    }

    /// Parameters that follow the shape: some for each span, but not many more than `most`.
    pub fn samples(&self, most: usize) -> Vec<f64> {
        let breaks = self.breaks();
        let spans = breaks.len() - 1;
        let per_span = (most / spans).clamp(1, 2 * self.degree + 2);
        let mut samples = Vec::new();
        for span in breaks.windows(2).step_by(spans.div_ceil(most)) {
            let step = (span[1] - span[0]) / per_span as f64;
            samples.extend((0..per_span).map(|at| span[0] + at as f64 * step));
        }
        samples.push(breaks[spans]);
        samples
    }

    /// About two for each span of a range.
    pub fn piece_count(&self, [start, end]: [f64; 2]) -> usize {
        let [first, last] = self.domain();
        let share = (end - start).abs() / (last - first);
        (2.0 * share * (self.point_count() - self.degree) as f64) as usize + self.degree
    }

    fn basis(&self, parameter: f64) -> Basis {
        let Self { degree, values: knots, .. } = self;
        let [start, end] = self.domain();
        let is_outside = parameter < start || parameter > end;
        let at = match self.period() {
            Some(period) if is_outside => start + (parameter - start).rem_euclid(period),
            _ => parameter.max(start).min(end),
        };
        let inner = &knots[degree + 1..self.point_count()];
        let span = degree + inner.partition_point(|knot| *knot <= at && *knot < end);
        let mut basis = Basis { first: span - degree, values: [0.0; _], slopes: [0.0; _] };
        basis.values[0] = 1.0;
        // Cox and de Boor's recurrence. Its last step also gives the slopes.
        for order in 1..=*degree {
            let mut carried = 0.0;
            let mut carried_share = 0.0;
            for number in 0..order {
                let high = knots[span + number + 1];
                let low = knots[span + number + 1 - order];
                let share = basis.values[number] / (high - low);
                basis.values[number] = carried + (high - at) * share;
                basis.slopes[number] = order as f64 * (carried_share - share);
                carried = (at - low) * share;
                carried_share = share;
            }
            basis.values[order] = carried;
            basis.slopes[order] = order as f64 * carried_share;
        }
        basis
    }
}

/// The quotient rule: a point, and its change for a change of its homogeneous form.
fn projected(sum: DVec4, slope: DVec4) -> [DVec3; 2] {
    let point = sum.truncate() / sum.w;
    [point, (slope.truncate() - point * slope.w) / sum.w]
}

fn extent_of(points: &[DVec4]) -> f64 {
    let first = points[0].truncate() / points[0].w;
    points.iter().map(|it| (it.truncate() / it.w).distance(first)).fold(0.0, f64::max)
}

pub struct SplineCurve {
    pub knots: Knots,
    /// Times their weights, which are their last numbers.
    points: Vec<DVec4>,
    /// What counts as no distance on it.
    pub resolution: f64,
}

impl SplineCurve {
    pub fn new(knots: Knots, points: Vec<DVec4>) -> Self {
        let mut curve = Self { knots, resolution: SAME_POINT * extent_of(&points), points };
        let [start, end] = curve.knots.domain().map(|end| curve.at(end)[0]);
        curve.knots.is_closed = start.distance(end) <= curve.resolution;
        curve
    }

    /// The point and the tangent.
    pub fn at(&self, parameter: f64) -> [DVec3; 2] {
        let basis = self.knots.basis(parameter);
        let mut sum = DVec4::ZERO;
        let mut slope = DVec4::ZERO;
        for (number, point) in self.points[basis.first..][..=self.knots.degree].iter().enumerate() {
            sum += *point * basis.values[number];
            slope += *point * basis.slopes[number];
        }
        projected(sum, slope)
    }
}

pub struct SplineSurface {
    pub knots: [Knots; 2],
    /// A row along v for each step along u.
    points: Vec<DVec4>,
    resolution: f64,
}

impl SplineSurface {
    pub fn new(knots: [Knots; 2], points: Vec<DVec4>) -> Self {
        let mut surface = Self { knots, resolution: SAME_POINT * extent_of(&points), points };
        for axis in 0..2 {
            let [start, end] = surface.knots[axis].domain().map(|end| surface.side(1 - axis, end));
            let meets = |(one, other): (&DVec3, DVec3)| one.distance(other) <= surface.resolution;
            surface.knots[axis].is_closed = start.iter().zip(end).all(meets);
        }
        surface
    }

    /// Some points along one axis, with the other parameter fixed.
    fn side(&self, axis: usize, other: f64) -> [DVec3; 4] {
        let [start, end] = self.knots[axis].domain();
        [0.0, 0.31, 0.67, 1.0].map(|share| {
            let mut uv = DVec2::splat(other);
            uv[axis] = start + (end - start) * share;
            self.at(uv).point
        })
    }

    /// The values of the other parameter at which a whole side along `axis` is one point.
    pub fn poles(&self, axis: usize) -> Vec<f64> {
        let is_point = |other: &f64| {
            let side = self.side(axis, *other);
            side.iter().all(|point| point.distance(side[0]) <= 10.0 * self.resolution)
        };
        self.knots[1 - axis].domain().into_iter().filter(is_point).collect()
    }

    pub fn at(&self, uv: DVec2) -> Patch {
        let [u_knots, v_knots] = &self.knots;
        let along_u = u_knots.basis(uv.x);
        let along_v = v_knots.basis(uv.y);
        let mut sum = DVec4::ZERO;
        let mut slopes = [DVec4::ZERO; 2];
        for step in 0..=u_knots.degree {
            let first = (along_u.first + step) * v_knots.point_count() + along_v.first;
            let mut row = DVec4::ZERO;
            let mut row_slope = DVec4::ZERO;
            for (number, point) in self.points[first..][..=v_knots.degree].iter().enumerate() {
                row += *point * along_v.values[number];
                row_slope += *point * along_v.slopes[number];
            }
            sum += row * along_u.values[step];
            slopes[0] += row * along_u.slopes[step];
            slopes[1] += row_slope * along_u.values[step];
        }
        Patch { point: sum.truncate() / sum.w, tangents: slopes.map(|it| projected(sum, it)[1]) }
    }
}
