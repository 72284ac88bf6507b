//! The floor's shadow under an environment or point lights, whose share of its light varies.

use super::beam_shadows::{Receiver, openness};
use super::lamps::Lighting;
use crate::simd::*;

/// What remains stands for the light that the scene bounces onto the floor.
const DEEPEST: f32 = 0.85;

impl Lighting {
    /// Whether the floor needs [`lost_light`].
    pub fn has_uneven_floor(&self) -> bool {
        self.surroundings.is_some() || !self.point_shadows.is_empty()
    }
}

/// The share of its light that the scene keeps from points of the floor.
#[simd]
pub fn lost_light<S: Simd>(
    simd: S,
    lighting: &Lighting,
    position: &Triples<S>,
    up: &Triples<S>,
) -> Floats<S> {
    let (position, up) = (*position, *up);
    let (mut all, mut lost) = (floats(simd, lighting.ambient.iter().sum()), floats(simd, 0.0));
    if let Some(placed) = &lighting.surroundings
        && let Some(shadows) = &placed.shadows
    {
        let light = placed.environment.irradiance(up.transformed(&placed.rows));
        let receiver = Receiver {
            position,
            plain_normal: up,
            normal: up,
            lobe: up,
            roughness: floats(simd, 1.0),
        };
        let arriving = light * openness(simd, shadows, &lighting.shadows, &receiver).light;
        (all, lost) = (light.along([1.0; 3]), (light - arriving).along([1.0; 3]));
    }
    for lamp in &lighting.lamps {
        let (to_lamp, arriving) = lamp.seen_from(position);
        let light = arriving * at_least(up.dot(to_lamp), 0.0) * lamp.diffuse.iter().sum::<f32>();
        all += light;
        if let Some(map) = lamp.floor_shadow {
            lost += light * (1.0 - lighting.light_past(lamp, map, position, up));
        }
    }
    saturate(lost / at_least(all, 1e-20)) * DEEPEST
}
