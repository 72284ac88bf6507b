//! Light sources.

use glam::DVec3;

use crate::color::Color;
use crate::error::{Error, Result};

/// A light in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Light {
    pub(crate) source: Source,
    pub(crate) color: Color,
    pub(crate) intensity: f32,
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
        }
    }

    /// White light from a point. It falls with the square of the distance, and has its stated
    /// intensity one world unit away.
    pub fn point(position: impl Into<DVec3>) -> Self {
        Self { source: Source::Point(position.into()), color: Color::WHITE, intensity: 1.0 }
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
            _ => return Ok(()),
        };
        Err(Error::request(fault))
    }
}
