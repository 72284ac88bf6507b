//! OpenCV's lens models: from a ray to the picture, and back.
//!
//! Rays are in OpenCV's axes. Places in the picture are before K, which makes pixels of them.

use std::f64::consts::PI;

use glam::{DMat2, DVec2, DVec3};

use crate::error::{Error, Result};
use crate::message::message;

/// Linear interpolation between this many angles is right to a thousandth of a pixel.
const ANGLE_STEPS: usize = 8192;
/// A pinhole camera sees nothing at a right angle to its axis.
const WIDEST_PINHOLE: f64 = 0.499 * PI;
const MOST_NEWTON_STEPS: usize = 24;
const NEWTON_TOLERANCE: f64 = 1e-9;

/// How a real lens bends the picture of a perspective camera.
///
/// ```
/// use rastral::{Camera, Lens, Projection};
///
/// let camera = Camera::look_at([0.0, 0.0, 3.0], [0.0; 3])
///     .with_projection(Projection::Intrinsics([500.0, 500.0, 319.5, 239.5]))
///     .with_lens(Lens::distortion(&[-0.28, 0.07, 0.001, 0.0])?);
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// OpenCV's k1, k2, p1, p2, k3, k4, k5 and k6.
    Distortion([f64; 8]),
    /// The k1 to k4 of OpenCV's fisheye. Depth is then the distance along the ray.
    Fisheye([f64; 4]),
}

impl Lens {
    /// From 4, 5 or 8 of OpenCV's coefficients. There may be 12 or 14, if the rest are zero.
    pub fn distortion(coefficients: &[f64]) -> Result<Self> {
        let count = coefficients.len();
        if ![4, 5, 8, 12, 14].contains(&count) {
            return Err(Error::request(format!(
                "needs 4, 5 or 8 numbers K1,K2,P1,P2[,K3[,K4,K5,K6]], not {count}"
            )));
        }
        let (modelled, rest) = coefficients.split_at(count.min(8));
        if rest.iter().any(|number| *number != 0.0) {
            return Err(Error::request("thin prisms and tilted sensors are not modelled"));
        }
        let mut all = [0.0; 8];
        all[..modelled.len()].copy_from_slice(modelled);
        Ok(Self::Distortion(all))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let coefficients = match self {
            Self::Distortion(all) => &all[..],
            Self::Fisheye(all) => all,
        };
        if !coefficients.iter().all(|number| number.is_finite()) {
            let why =
                message!("{distortion} and {fisheye} need finite numbers", distortion, fisheye);
            return Err(Error::request(why));
        }
        Ok(())
    }

    /// Where the lens puts a ray. A pinhole's ray must point ahead.
    fn place_of(&self, ray: DVec3) -> DVec2 {
        match self {
            Self::Distortion(all) => distorted(all, ray.truncate() / ray.z).place,
            Self::Fisheye(_) => {
                let angle = libm::atan2(ray.truncate().length(), ray.z);
                ray.truncate().normalize_or_zero() * self.radius_at(angle)
            }
        }
    }

    /// How far from the picture's centre a ray at this angle to the axis lands, without p1 and p2.
    fn radius_at(&self, angle: f64) -> f64 {
        match *self {
            Self::Distortion([k1, k2, _, _, k3, k4, k5, k6]) => {
                let radial = [k1, k2, 0.0, 0.0, k3, k4, k5, k6];
                distorted(&radial, DVec2::new(libm::tan(angle), 0.0)).place.x
            }
            Self::Fisheye([k1, k2, k3, k4]) => {
                let square = angle * angle;
                angle * (1.0 + square * (k1 + square * (k2 + square * (k3 + square * k4))))
            }
        }
    }
}

struct Distorted {
    place: DVec2,
    jacobian: DMat2,
}

/// Brown's model, "Decentering Distortion of Lenses" (1966), with OpenCV's rational radial term.
fn distorted(&[k1, k2, p1, p2, k3, k4, k5, k6]: &[f64; 8], point: DVec2) -> Distorted {
    let DVec2 { x, y } = point;
    let square = point.length_squared();
    let above = 1.0 + square * (k1 + square * (k2 + square * k3));
    let below = 1.0 + square * (k4 + square * (k5 + square * k6));
    let radial = above / below;
    let tangential = DVec2::new(
        2.0 * p1 * x * y + p2 * (square + 2.0 * x * x),
        p1 * (square + 2.0 * y * y) + 2.0 * p2 * x * y,
    );
    let above_slope = k1 + square * (2.0 * k2 + square * 3.0 * k3);
    let below_slope = k4 + square * (2.0 * k5 + square * 3.0 * k6);
    let slope = (above_slope - radial * below_slope) / below;
    let mixed = 2.0 * (x * y * slope + p1 * x + p2 * y);
    let along_x = radial + 2.0 * x * x * slope + 2.0 * p1 * y + 6.0 * p2 * x;
    let along_y = radial + 2.0 * y * y * slope + 6.0 * p1 * y + 2.0 * p2 * x;
    Distorted {
        place: point * radial + tangential,
        jacobian: DMat2::from_cols_array(&[along_x, mixed, mixed, along_y]),
    }
}

/// A lens from its axis out to where its model folds back. Beyond that, a polynomial that was fitted
/// to the picture gives places that nearer rays have already.
pub(crate) struct UnfoldedLens {
    lens: Lens,
    angle_step: f64,
    /// For each step of the angle; they rise.
    radii: Vec<f64>,
}

impl UnfoldedLens {
    pub fn new(lens: Lens) -> Self {
        let widest = if matches!(lens, Lens::Fisheye(_)) { PI } else { WIDEST_PINHOLE };
        let angle_step = widest / ANGLE_STEPS as f64;
        let mut radii = vec![0.0];
        for step in 1..=ANGLE_STEPS {
            let radius = lens.radius_at(step as f64 * angle_step);
            if !radius.is_finite() || radius <= radii[step - 1] {
                break;
            }
            radii.push(radius);
        }
        Self { lens, angle_step, radii }
    }

    fn widest_angle(&self) -> f64 {
        (self.radii.len() - 1) as f64 * self.angle_step
    }

    fn holds(&self, ray: DVec3) -> bool {
        libm::atan2(ray.truncate().length(), ray.z) <= self.widest_angle()
    }

    pub fn place_of(&self, ray: DVec3) -> Option<DVec2> {
        self.holds(ray).then(|| self.lens.place_of(ray))
    }

    /// The ray that lands at a place, of any length.
    pub fn ray_at(&self, place: DVec2) -> Option<DVec3> {
        let angle = self.angle_at(place.length());
        let direction = place.normalize_or_zero();
        let Lens::Distortion(coefficients) = &self.lens else {
            let (sine, cosine) = libm::sincos(angle?);
            return Some((direction * sine).extend(cosine));
        };
        // The tangential terms can bring a ray a little past the greatest radius.
        let mut point = direction * libm::tan(angle.unwrap_or(0.9 * self.widest_angle()));
        for _ in 0..MOST_NEWTON_STEPS {
            let now = distorted(coefficients, point);
            let miss = now.place - place;
            if miss.abs().max_element() < NEWTON_TOLERANCE {
                let ray = point.extend(1.0);
                return (now.jacobian.determinant() > 0.0 && self.holds(ray)).then_some(ray);
            }
            point -= now.jacobian.inverse() * miss;
        }
        None
    }

    fn angle_at(&self, radius: f64) -> Option<f64> {
        let step = self.radii.partition_point(|other| *other <= radius).checked_sub(1)?;
        let inner = self.radii[step];
        let outer = self.radii.get(step + 1)?;
        Some((step as f64 + (radius - inner) / (outer - inner)) * self.angle_step)
    }
}
