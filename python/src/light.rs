//! Lights from numbers.

use pyo3::prelude::*;
use rastral::Light;
use rastral::glam::DVec3;

use crate::material::srgb;

/// What Python's `LightParts` holds.
#[derive(FromPyObject)]
pub struct LightParts {
    is_point: bool,
    place: [f64; 3],
    color: [f32; 4],
    intensity: f32,
    target: Option<[f64; 3]>,
    cone: [f64; 2],
    range: f64,
    shadows: Option<bool>,
}

impl LightParts {
    pub fn light(&self) -> Light {
        let place = DVec3::from(self.place);
        let light = match self.target {
            Some(target) => Light::spot(place, DVec3::from(target) - place, self.cone),
            None if self.is_point => Light::point(place),
            None => Light::directional(place),
        };
        let light = light
            .with_color(srgb(self.color))
            .with_intensity(self.intensity)
            .with_range(self.range);
        self.shadows.into_iter().fold(light, Light::with_shadows)
    }
}
