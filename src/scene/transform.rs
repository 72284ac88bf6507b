//! Model transforms as the command line spells them.

use glam::{DAffine3, DMat3, DVec3};

use crate::error::{Error, Result};
use crate::message::message;

/// Scale, Euler rotation, rotation about an axis and translation, applied in this order.
///
/// ```
/// # use rastral::{Transform, glam::DVec3};
/// let matrix = Transform::new().rotate([0.0, 90.0, 0.0]).translate([7.0, 0.0, 0.0]).matrix()?;
/// assert_eq!(matrix.transform_point3(DVec3::new(0.0, 2.0, 3.0)), DVec3::new(10.0, 2.0, 0.0));
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Transform {
    scale: DVec3,
    euler: DVec3,
    axis: DVec3,
    angle: f64,
    translation: DVec3,
}

impl Default for Transform {
    fn default() -> Self {
        let zero = DVec3::ZERO;
        Self { scale: DVec3::ONE, euler: zero, axis: DVec3::Y, angle: 0.0, translation: zero }
    }
}

impl Transform {
    /// The transform that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the scale along x, y and z. A negative factor mirrors.
    pub fn scale(self, factors: impl Into<DVec3>) -> Self {
        Self { scale: factors.into(), ..self }
    }

    /// Sets the turns about x, then y, then z, in degrees.
    pub fn rotate(self, degrees: impl Into<DVec3>) -> Self {
        Self { euler: degrees.into(), ..self }
    }

    /// Sets a turn about any axis, in degrees.
    pub fn rotate_axis(self, axis: impl Into<DVec3>, degrees: f64) -> Self {
        Self { axis: axis.into(), angle: degrees, ..self }
    }

    /// Sets the translation.
    pub fn translate(self, offset: impl Into<DVec3>) -> Self {
        Self { translation: offset.into(), ..self }
    }

    /// The matrix, or an error if the scale or the axis is zero or a number is not finite.
    pub fn matrix(&self) -> Result<DAffine3> {
        if !self.scale.is_finite() || self.scale.abs().min_element() == 0.0 {
            return Err(Error::request(message!(
                "{scale} must be finite and not zero along any axis",
                scale
            )));
        }
        let axis = self.axis.normalize_or_zero();
        if axis == DVec3::ZERO || !self.angle.is_finite() {
            return Err(Error::request(message!(
                "{rotate_axis} needs a non-zero axis and a finite angle",
                rotate_axis
            )));
        }
        if !self.euler.is_finite() || !self.translation.is_finite() {
            return Err(Error::request(message!(
                "{rotate} and {translate} need finite numbers",
                rotate,
                translate
            )));
        }
        let linear = rotation(axis, self.angle)
            * rotation(DVec3::Z, self.euler.z)
            * rotation(DVec3::Y, self.euler.y)
            * rotation(DVec3::X, self.euler.x)
            * DMat3::from_diagonal(self.scale);
        Ok(DAffine3::from_mat3_translation(linear, self.translation))
    }
}

/// The geometric mean of a matrix's scales along its three axes.
pub(crate) fn mean_scale(transform: &DAffine3) -> f64 {
    libm::cbrt(transform.matrix3.determinant().abs())
}

/// Sine and cosine of an angle in degrees; exact at right angles, so axis views are square on.
pub(crate) fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = degrees.rem_euclid(360.0);
    if degrees % 90.0 == 0.0 {
        return [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)][(degrees / 90.0) as usize % 4];
    }
    libm::sincos(degrees.to_radians())
}

/// A right-handed turn about a unit axis, by Rodrigues' formula.
pub(crate) fn rotation(axis: DVec3, degrees: f64) -> DMat3 {
    let (sin, cos) = sin_cos(degrees);
    let turned = |v: DVec3| v * cos + axis.cross(v) * sin + axis * axis.dot(v) * (1.0 - cos);
    DMat3::from_cols(turned(DVec3::X), turned(DVec3::Y), turned(DVec3::Z))
}
