//! Surfaces, as functions of u and v.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3};

use super::curve::Curve;
use super::frame::Frame;
use super::spline::SplineSurface;

pub enum Surface {
    Plane(Frame),
    /// A cylinder if it has no slope, which is the radius gained along a unit of the axis.
    Cone {
        frame: Frame,
        radius: f64,
        slope: f64,
    },
    Sphere {
        frame: Frame,
        radius: f64,
    },
    Torus {
        frame: Frame,
        major: f64,
        minor: f64,
    },
    Spline(SplineSurface),
    Extrusion {
        profile: Curve,
        step: DVec3,
    },
    Revolution {
        profile: Curve,
        frame: Frame,
    },
    Offset {
        basis: Box<Surface>,
        distance: f64,
    },
}

/// A point of a surface, and its change along u and along v.
pub struct Patch {
    pub point: DVec3,
    pub tangents: [DVec3; 2],
}

impl Patch {
    /// `None` at a pole or a cusp.
    pub fn normal(&self) -> Option<DVec3> {
        let [along_u, along_v] = self.tangents;
        let normal = along_u.cross(along_v);
        let longer = along_u.length_squared().max(along_v.length_squared());
        (normal.length() > 1e-10 * longer).then(|| normal.normalize())
    }
}

impl Surface {
    pub fn at(&self, uv: DVec2) -> Patch {
        let meridian = |radius: f64, height: f64| DVec3::new(radius, 0.0, height);
        match self {
            Self::Plane(frame) => Patch {
                point: frame.point(uv.extend(0.0)),
                tangents: [frame.axes.x_axis, frame.axes.y_axis],
            },
            Self::Cone { frame, radius, slope } => {
                turned(frame, uv.x, [meridian(radius + slope * uv.y, uv.y), meridian(*slope, 1.0)])
            }
            Self::Sphere { frame, radius } => turned(frame, uv.x, circle(0.0, *radius, uv.y)),
            Self::Torus { frame, major, minor } => {
                turned(frame, uv.x, circle(*major, *minor, uv.y))
            }
            Self::Spline(spline) => spline.at(uv),
            Self::Extrusion { profile, step } => {
                let [point, tangent] = profile.at(uv.x);
                Patch { point: point + step * uv.y, tangents: [tangent, *step] }
            }
            Self::Revolution { profile, frame } => {
                let [point, tangent] = profile.at(uv.y);
                turned(frame, uv.x, [frame.local(point), frame.axes.transpose() * tangent])
            }
            Self::Offset { basis, distance } => basis.offset_at(uv, *distance),
        }
    }

    pub fn point(&self, uv: DVec2) -> DVec3 {
        self.at(uv).point
    }

    /// At a pole, it is taken a little way towards `inside`.
    pub fn normal(&self, uv: DVec2, inside: DVec2) -> DVec3 {
        let nudged = |share: f64| self.at(uv.lerp(inside, share)).normal();
        nudged(0.0).or_else(|| nudged(1e-4)).or_else(|| nudged(1e-2)).unwrap_or_default()
    }

    /// The change of the normal comes from differences, which spares all surfaces second derivatives.
    fn offset_at(&self, uv: DVec2, distance: f64) -> Patch {
        let domains = [0, 1].map(|axis| self.domain(axis).unwrap_or([uv[axis], uv[axis] + 1.0]));
        let middle = DVec2::from(domains.map(|[start, end]| (start + end) / 2.0));
        let normal = self.normal(uv, middle);
        let mut patch = self.at(uv);
        patch.point += normal * distance;
        for (axis, [start, end]) in domains.into_iter().enumerate() {
            let step = (1e-6 * (end - start)).copysign(middle[axis] - uv[axis]);
            let next = self.normal(uv + DVec2::AXES[axis] * step, middle);
            patch.tangents[axis] += (next - normal) * (distance / step);
        }
        patch
    }

    pub fn period(&self, axis: usize) -> Option<f64> {
        match (self, axis) {
            (Self::Cone { .. } | Self::Sphere { .. } | Self::Revolution { .. }, 0) => Some(TAU),
            (Self::Torus { .. }, _) => Some(TAU),
            (Self::Spline(spline), _) => spline.knots[axis].period(),
            (Self::Extrusion { profile, .. }, 0) | (Self::Revolution { profile, .. }, 1) => {
                profile.period()
            }
            (Self::Offset { basis, .. }, _) => basis.period(axis),
            _ => None,
        }
    }

    /// `None` if it has no ends along this axis.
    pub fn domain(&self, axis: usize) -> Option<[f64; 2]> {
        match (self, axis) {
            (Self::Sphere { .. }, 1) => Some([-FRAC_PI_2, FRAC_PI_2]),
            (Self::Spline(spline), _) => Some(spline.knots[axis].domain()),
            (Self::Extrusion { profile, .. }, 0) | (Self::Revolution { profile, .. }, 1) => {
                profile.domain()
            }
            (Self::Offset { basis, .. }, _) => basis.domain(axis),
            _ => self.period(axis).map(|period| [0.0, period]),
        }
    }

    /// Some points from all over it, if it has ends.
    pub fn landmarks(&self) -> Vec<DVec3> {
        let [Some([left, right]), Some([bottom, top])] = [0, 1].map(|axis| self.domain(axis))
        else {
            return Vec::new();
        };
        let shares = (0..25).map(|at| DVec2::new(f64::from(at % 5), f64::from(at / 5)) / 4.0);
        let size = DVec2::new(right - left, top - bottom);
        shares.map(|share| self.point(DVec2::new(left, bottom) + size * share)).collect()
    }

    /// How many pieces a range along one axis needs so that none hides a bend.
    pub fn piece_count(&self, axis: usize, range: [f64; 2]) -> usize {
        match (self, axis) {
            (Self::Plane(_), _) | (Self::Cone { .. } | Self::Extrusion { .. }, 1) => 1,
            (Self::Spline(spline), _) => spline.knots[axis].piece_count(range),
            (Self::Extrusion { profile, .. }, 0) | (Self::Revolution { profile, .. }, 1) => {
                profile.piece_count(range)
            }
            (Self::Offset { basis, .. }, _) => basis.piece_count(axis, range),
            _ => ((range[1] - range[0]) * 2.0) as usize + 1,
        }
    }

    /// The values of the other parameter at which a whole line along `axis` is one point.
    pub fn poles(&self, axis: usize) -> Vec<f64> {
        match (self, axis) {
            (Self::Cone { radius, slope, .. }, 0) if slope.abs() > 1e-9 => vec![-radius / slope],
            (Self::Sphere { .. }, 0) => vec![-FRAC_PI_2, FRAC_PI_2],
            (Self::Torus { major, minor, .. }, 0) if major.abs() <= minor * (1.0 + 1e-9) => {
                let angle = libm::acos((-major / minor).clamp(-1.0, 1.0));
                vec![-angle, angle]
            }
            (Self::Spline(spline), _) => spline.poles(axis),
            (Self::Revolution { profile, frame }, 0) => crossings_of_axis(profile, frame),
            (Self::Offset { basis, .. }, _) => basis.poles(axis),
            _ => Vec::new(),
        }
    }

    /// Numbers that are the same for two faces on one simple surface, however each describes that.
    pub fn signature(&self) -> Option<[f64; 8]> {
        let unsigned = |axis: DVec3| axis * axis.dot(DVec3::new(0.31, 0.53, 0.79)).signum();
        let join = |place: DVec3, axis: DVec3, sizes: [f64; 2]| {
            Some([place.x, place.y, place.z, axis.x, axis.y, axis.z, sizes[0], sizes[1]])
        };
        match *self {
            Self::Plane(Frame { origin, axes }) => {
                join(origin.project_onto_normalized(axes.z_axis), unsigned(axes.z_axis), [0.0; 2])
            }
            Self::Cone { frame: Frame { origin, axes }, radius, slope } => {
                let height = origin.dot(axes.z_axis);
                let axis = unsigned(axes.z_axis);
                let sizes = [radius - slope * height, slope * axis.dot(axes.z_axis)];
                join(origin - axes.z_axis * height, axis, sizes)
            }
            Self::Sphere { frame, radius } => join(frame.origin, DVec3::ZERO, [radius, 0.0]),
            Self::Torus { frame, major, minor } => {
                join(frame.origin, unsigned(frame.axes.z_axis), [major, minor])
            }
            _ => None,
        }
    }
}

/// A point and its tangent in the frame's axes, turned about z.
fn turned(frame: &Frame, angle: f64, profile: [DVec3; 2]) -> Patch {
    let (sine, cosine) = libm::sincos(angle);
    let turn = DVec2::new(cosine, sine);
    let [point, tangent] = profile.map(|it| turn.rotate(it.truncate()).extend(it.z));
    let around = point.truncate().perp().extend(0.0);
    Patch { point: frame.point(point), tangents: [frame.axes * around, frame.axes * tangent] }
}

/// In the plane of x and z.
fn circle(center: f64, radius: f64, angle: f64) -> [DVec3; 2] {
    let (sine, cosine) = libm::sincos(angle);
    let spoke = DVec3::new(cosine, 0.0, sine) * radius;
    [spoke + DVec3::X * center, DVec3::new(-spoke.z, 0.0, spoke.x)]
}

/// The parameters at which a profile meets the axis that it turns about.
fn crossings_of_axis(profile: &Curve, frame: &Frame) -> Vec<f64> {
    let offset = |parameter: f64| frame.local(profile.point(parameter)).truncate();
    let seeds = if profile.domain().is_some() { profile.seeds(0.0) } else { vec![0.0] };
    let widest = seeds.iter().map(|seed| offset(*seed).length()).fold(0.0, f64::max);
    let mut crossings: Vec<f64> = Vec::new();
    for mut parameter in seeds {
        for _ in 0..8 {
            let slope = (frame.axes.transpose() * profile.at(parameter)[1]).truncate();
            let next = parameter - offset(parameter).dot(slope) / slope.length_squared();
            if next.is_finite() {
                parameter = profile.domain().map_or(next, |[start, end]| next.clamp(start, end));
            }
        }
        let is_new = crossings.iter().all(|known| (known - parameter).abs() > 1e-6);
        if is_new && offset(parameter).length() <= 1e-5 * widest {
            crossings.push(parameter);
        }
    }
    crossings
}
