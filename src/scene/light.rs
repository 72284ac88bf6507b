//! Light sources.

use glam::{DAffine3, DVec3};

use crate::color::Color;
use crate::error::{Error, Result};

/// A light in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Light {
    pub(crate) source: Source,
    pub(crate) color: Color,
    pub(crate) intensity: f32,
    pub(crate) cone: Option<Cone>,
    pub(crate) range: f64,
    pub(crate) casts_shadows: bool,
}

/// Where a spot light shines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cone {
    pub axis: DVec3,
    /// Degrees from the axis at which the light starts to fade, and at which it is gone.
    pub angles: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Direction(DVec3),
    Point(DVec3),
}

impl Light {
    /// White light from far away in this direction.
    pub fn directional(towards_light: impl Into<DVec3>) -> Self {
        Self {
            source: Source::Direction(towards_light.into()),
            color: Color::WHITE,
            intensity: 1.0,
            cone: None,
            range: f64::INFINITY,
            casts_shadows: true,
        }
    }

    /// White light from a point. It falls with the square of the distance, and has its stated
    /// intensity one world unit away. It casts shadows only after [`Light::with_shadows`].
    pub fn point(position: impl Into<DVec3>) -> Self {
        let source = Source::Point(position.into());
        Self { source, casts_shadows: false, ..Self::directional(DVec3::Y) }
    }

    /// A point light that shines along `aim`. It fades between two angles from there, in degrees
    /// up to 90.
    pub fn spot(position: impl Into<DVec3>, aim: impl Into<DVec3>, angles: [f64; 2]) -> Self {
        let cone = Some(Cone { axis: aim.into(), angles });
        Self { cone, casts_shadows: true, ..Self::point(position) }
    }

    /// Sets whether it casts shadows in a picture that has them. Directional and spot lights do
    /// unless told otherwise.
    pub fn with_shadows(self, casts_shadows: bool) -> Self {
        Self { casts_shadows, ..self }
    }

    /// Sets the distance at which a point or spot light has faded to nothing.
    pub fn with_range(self, range: f64) -> Self {
        Self { range, ..self }
    }

    /// In another place, but no brighter and reaching no farther.
    pub(crate) fn moved(self, transform: &DAffine3) -> Self {
        let source = match self.source {
            Source::Direction(direction) => {
                Source::Direction(transform.transform_vector3(direction))
            }
            Source::Point(position) => Source::Point(transform.transform_point3(position)),
        };
        let cone =
            self.cone.map(|cone| Cone { axis: transform.transform_vector3(cone.axis), ..cone });
        Self { source, cone, ..self }
    }

    /// Moved with its scene, which it lights as before at any scale.
    pub(crate) fn carried_along(self, transform: &DAffine3) -> Self {
        let scale = libm::cbrt(transform.matrix3.determinant().abs());
        let gain = if matches!(self.source, Source::Point(_)) { scale * scale } else { 1.0 };
        let intensity = (f64::from(self.intensity) * gain) as f32;
        Self { intensity, range: self.range * scale, ..self.moved(transform) }
    }

    /// Sets the colour.
    pub fn with_color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// Sets the intensity. At 1, a matt surface that faces the light shows its full colour.
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self { intensity, ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let fault = match self.source {
            Source::Direction(direction) if direction.try_normalize().is_none() => {
                "--light needs a direction that is finite and not zero"
            }
            Source::Point(position) if !position.is_finite() => "a light needs a finite position",
            _ if !(0.0..f32::INFINITY).contains(&self.intensity) => {
                "a light's intensity must be finite and not negative"
            }
            _ if self.range.is_nan() || self.range <= 0.0 => "a light's range must be above 0",
            _ => match self.cone {
                Some(Cone { axis, .. }) if axis.try_normalize().is_none() => {
                    "a spot light needs an aim that is finite and not zero"
                }
                Some(Cone { angles: [inner, outer], .. })
                    if !((0.0..=outer).contains(&inner) && outer > 0.0 && outer <= 90.0) =>
                {
                    "a spot light's cone needs two rising angles from 0 to 90"
                }
                _ => return Ok(()),
            },
        };
        Err(Error::request(fault))
    }
}
