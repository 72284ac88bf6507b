//! Light sources.

use glam::{DAffine3, DVec3};

use super::transform::mean_scale;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::message::message;

/// A light in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Light {
    pub(crate) emitter: Emitter,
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
pub(crate) enum Emitter {
    Direction(DVec3),
    Point(DVec3),
}

impl Light {
    /// White light from far away in this direction.
    pub fn directional(towards_light: impl Into<DVec3>) -> Self {
        Self {
            emitter: Emitter::Direction(towards_light.into()),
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
        let emitter = Emitter::Point(position.into());
        Self { emitter, casts_shadows: false, ..Self::directional(DVec3::Y) }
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
        let emitter = match self.emitter {
            Emitter::Direction(direction) => {
                Emitter::Direction(transform.transform_vector3(direction))
            }
            Emitter::Point(position) => Emitter::Point(transform.transform_point3(position)),
        };
        let cone =
            self.cone.map(|cone| Cone { axis: transform.transform_vector3(cone.axis), ..cone });
        Self { emitter, cone, ..self }
    }

    /// Moved with its scene, which it lights as before at any scale.
    pub(crate) fn carried_along(self, transform: &DAffine3) -> Self {
        let scale = mean_scale(transform);
        // A point light falls with the square of the distance.
        let gain = if matches!(self.emitter, Emitter::Point(_)) { scale * scale } else { 1.0 };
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
        match self.emitter {
            Emitter::Direction(direction) if direction.try_normalize().is_none() => {
                let why = message!("{light} needs a direction that is finite and not zero", light);
                return Err(Error::request(why));
            }
            Emitter::Point(position) if !position.is_finite() => {
                return Err(Error::request("a light needs a finite position"));
            }
            _ => {}
        }
        if !(0.0..f32::INFINITY).contains(&self.intensity) {
            return Err(Error::request("a light's intensity must be finite and not negative"));
        }
        if self.range.is_nan() || self.range <= 0.0 {
            return Err(Error::request("a light's range must be above 0"));
        }
        self.cone.as_ref().map_or(Ok(()), Cone::validate)
    }
}

impl Cone {
    /// The angles of a spot light whose scene file or Python call gives none.
    pub const DEFAULT_ANGLES: [f64; 2] = [20.0, 30.0];

    fn validate(&self) -> Result<()> {
        if self.axis.try_normalize().is_none() {
            return Err(Error::request("a spot light needs an aim that is finite and not zero"));
        }
        let [inner, outer] = self.angles;
        if !((0.0..=outer).contains(&inner) && outer > 0.0 && outer <= 90.0) {
            return Err(Error::request("a spot light's cone needs two rising angles from 0 to 90"));
        }
        Ok(())
    }
}
