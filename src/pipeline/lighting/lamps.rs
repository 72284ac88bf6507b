//! The lights of a frame, in shading space.

use glam::DVec3;

use super::backdrop::Backdrop;
use super::contact::ContactShadow;
use super::eye_dome::EyeDome;
use super::film::Film;
use super::occlusion::Occlusion;
use super::point_shadow::PointShadow;
use super::shadow::ShadowMap;
use super::surroundings::Surroundings;
use crate::pipeline::plan::{KEY_LIGHT, Request, Screen};
use crate::scene::{Emitter, Light};
use crate::simd::*;

pub struct Lamp {
    /// The unit direction to it, or its position if it is a point.
    pub vector: [f32; 3],
    pub is_point: bool,
    /// Its light on a white, matt surface that faces it; from a point, at distance 1.
    pub diffuse: [f32; 3],
    /// Its light in Phong highlights.
    pub highlight: [f32; 3],
    /// Which of the lighting's shadow maps, or for a point of its point shadows, is its own.
    pub shadow: Option<usize>,
    /// The same, even if it falls on the floor alone.
    pub floor_shadow: Option<usize>,
    /// What it was made from, unless it is the studio's.
    pub light: Option<Light>,
    spot: Option<Spot>,
    /// One over the square of its range.
    fading: f32,
}

/// A spot light's cone, in the terms of `KHR_lights_punctual`.
#[derive(Clone, Copy)]
struct Spot {
    axis: [f32; 3],
    /// These turn the cosine to the axis into 1 at the inner angle, and 0 at the outer one.
    scale: f32,
    offset: f32,
}

/// A shadow map that darkens the floor.
pub struct FloorShadow {
    pub map: usize,
    /// Of the floor's light.
    pub share: f32,
}

pub struct Lighting {
    pub lamps: Vec<Lamp>,
    /// Light from everywhere, on a surface that faces sideways.
    pub ambient: [f32; 3],
    /// What facing up adds to that, and facing down takes away.
    pub ambient_tilt: [f32; 3],
    /// Rows: the studio's right, up and front. `None` under the user's own lights.
    pub studio: Option<[[f32; 3]; 3]>,
    pub shadows: Vec<ShadowMap>,
    pub floor_shadows: Vec<FloorShadow>,
    pub contact: Option<ContactShadow>,
    pub occlusion: Option<Occlusion>,
    pub eye_dome: Option<EyeDome>,
    pub point_shadows: Vec<PointShadow>,
    pub surroundings: Option<Surroundings>,
    pub backdrop: Option<Backdrop>,
    pub film: Film,
    /// What the pixels of `occlusion` and `eye_dome` go by.
    pub picture: Screen,
}

struct StudioLamp {
    /// In the camera's axes.
    direction: [f64; 3],
    color: [f32; 3],
    makes_highlights: bool,
}

/// Three-point lighting: the key is warm and high on the left, the fill cool and low on the right,
/// and the rim behind.
const STUDIO: [StudioLamp; 3] = [
    StudioLamp { direction: KEY_LIGHT, color: [0.95, 0.92, 0.87], makes_highlights: true },
    StudioLamp {
        direction: [0.80, 0.02, 0.60],
        color: [0.13, 0.145, 0.17],
        makes_highlights: false,
    },
    StudioLamp {
        direction: [0.45, 0.55, -0.70],
        color: [0.22, 0.225, 0.24],
        makes_highlights: false,
    },
];
const STUDIO_AMBIENT: f32 = 0.18;
/// With lights of the user's own.
const DEFAULT_AMBIENT: f32 = 0.2;

impl Lighting {
    pub fn new(request: &Request) -> Self {
        let Request { screen, options, scene, .. } = request;
        let is_studio = options.is_studio();
        let usual = if is_studio { STUDIO_AMBIENT } else { DEFAULT_AMBIENT };
        let ambient =
            if options.environment.is_some() { 0.0 } else { options.ambient.unwrap_or(usual) };
        let mut lamps = Vec::new();
        if is_studio {
            // More ambient light takes from the lamps, so that the picture stays as bright.
            let direct = (1.0 - ambient) / (1.0 - STUDIO_AMBIENT);
            for lamp in STUDIO {
                let direction = (request.studio_axes * DVec3::from(lamp.direction)).normalize();
                let highlight = direct * f32::from(lamp.makes_highlights);
                lamps.push(Lamp::plain(direction, lamp.color, direct, highlight));
            }
        }
        lamps.extend(options.lights.iter().map(|light| Lamp::new(light, screen, 1.0 - ambient)));
        if options.model_lights {
            // A transform that flattens the scene can leave a light without a direction.
            let sound = scene.lights.iter().filter(|light| light.validate().is_ok());
            lamps.extend(sound.map(|light| Lamp::new(light, screen, 1.0)));
        }
        let tilt = if is_studio { 0.35 * ambient * (1.0 - ambient) } else { 0.0 };
        Self {
            lamps,
            ambient: [ambient; 3],
            ambient_tilt: [tilt * 0.9, tilt, tilt * 1.15],
            studio: is_studio.then(|| request.studio_axes.as_mat3().to_cols_array_2d()),
            shadows: Vec::new(),
            floor_shadows: Vec::new(),
            contact: None,
            occlusion: None,
            eye_dome: None,
            point_shadows: Vec::new(),
            surroundings: Surroundings::new(options, request.matrices.up_axis),
            backdrop: None,
            film: Film::new(options),
            picture: screen.clone(),
        }
    }

    /// Whether shadows or occlusion fall on the scene itself.
    pub fn dims_light(&self) -> bool {
        self.occlusion.is_some() || self.lamps.iter().any(|lamp| lamp.shadow.is_some())
    }

    /// The share of a lamp's light that gets past the scene, by one of its maps.
    #[inline(always)]
    pub fn light_past<S: Simd>(
        &self,
        lamp: &Lamp,
        map: usize,
        position: Triples<S>,
        normal: Triples<S>,
    ) -> Floats<S> {
        if lamp.is_point {
            self.point_shadows[map].light_at(position, normal)
        } else {
            self.shadows[map].light_at(position, normal)
        }
    }

    pub fn has_point_lamps(&self) -> bool {
        self.lamps.iter().any(|lamp| lamp.is_point)
    }

    /// How far a normal points up in the studio.
    #[inline(always)]
    pub fn upness<S: Simd>(&self, normal: Triples<S>) -> Floats<S> {
        normal.along(self.studio.map_or([0.0; 3], |axes| axes[1]))
    }

    #[inline(always)]
    pub fn ambient_light<S: Simd>(&self, upness: Floats<S>) -> Triples<S> {
        if self.studio.is_some() {
            Triples::scaled(self.ambient_tilt, upness) + self.ambient
        } else {
            Triples::splat(upness.simd, self.ambient)
        }
    }
}

impl Lamp {
    /// `direct` is the share of its diffuse light that the ambient light leaves it.
    fn new(light: &Light, screen: &Screen, direct: f32) -> Self {
        let lamp = match light.emitter {
            Emitter::Direction(direction) => Self::plain(
                direction.normalize(),
                light.color.rgb,
                light.intensity * direct,
                light.intensity,
            ),
            Emitter::Point(position) => {
                let intensity = (f64::from(light.intensity) / (screen.unit * screen.unit)) as f32;
                let position = screen.shading_from_world.transform_point3(position);
                Self {
                    is_point: true,
                    ..Self::plain(position, light.color.rgb, intensity * direct, intensity)
                }
            }
        };
        let spot = light.cone.map(|cone| {
            let [inner, outer] = cone.angles.map(|angle| libm::cos(angle.to_radians()));
            let scale = 1.0 / (inner - outer).max(1e-5);
            let axis = cone.axis.normalize().as_vec3().to_array();
            Spot { axis, scale: scale as f32, offset: (-outer * scale) as f32 }
        });
        let nearness = screen.unit / light.range;
        Self { light: Some(*light), spot, fading: (nearness * nearness) as f32, ..lamp }
    }

    fn plain(vector: DVec3, color: [f32; 3], direct: f32, highlight: f32) -> Self {
        Self {
            vector: vector.as_vec3().to_array(),
            is_point: false,
            diffuse: color.map(|channel| channel * direct),
            highlight: color.map(|channel| channel * highlight),
            shadow: None,
            floor_shadow: None,
            light: None,
            spot: None,
            fading: 0.0,
        }
    }

    /// The unit direction to the lamp, and the share of its light that arrives.
    #[inline(always)]
    pub fn seen_from<S: Simd>(&self, position: Triples<S>) -> (Triples<S>, Floats<S>) {
        let simd = position.0[0].simd;
        let vector = Triples::splat(simd, self.vector);
        if !self.is_point {
            return (vector, floats(simd, 1.0));
        }
        let nearness = (vector - position).length_recip();
        let to_lamp = (vector - position) * nearness;
        let mut arriving = nearness * nearness;
        if self.fading > 0.0 {
            // `KHR_lights_punctual`: the light is multiplied by 1 − (distance / range)⁴.
            let spent = self.fading / arriving;
            arriving *= saturate(1.0 - spent * spent);
        }
        if let Some(Spot { axis, scale, offset }) = self.spot {
            let inside = saturate(offset - to_lamp.along(axis) * scale);
            arriving *= inside * inside;
        }
        (to_lamp, arriving)
    }
}
