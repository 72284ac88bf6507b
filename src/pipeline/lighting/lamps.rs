//! The lights of a frame, in shading space.

use glam::{DMat3, DVec3};

use super::backdrop::Backdrop;
use super::contact::ContactShadow;
use super::eye_dome::EyeDome;
use super::film::Film;
use super::occlusion::Occlusion;
use super::point_shadow::PointShadow;
use super::shadow::ShadowMap;
use super::surroundings::Surroundings;
use crate::pipeline::plan::{Request, Screen};
use crate::scene::{Light, Source};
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
    pub source: Option<Light>,
    /// A spot's axis, and the scale and offset that turn the cosine to that into its fading.
    cone: Option<([f32; 3], [f32; 2])>,
    /// One over the square of its range.
    fading: f32,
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
    /// The maps that darken the floor, each with the share of its light that it stands for.
    pub floor_shadows: Vec<(usize, f32)>,
    pub contact: Option<ContactShadow>,
    pub occlusion: Option<Occlusion>,
    pub eye_dome: Option<EyeDome>,
    pub point_shadows: Vec<PointShadow>,
    pub surroundings: Option<Surroundings>,
    pub backdrop: Option<Backdrop>,
    pub film: Film,
}

/// The studio's lamps in the camera's axes: direction, colour and whether it makes highlights.
/// The key is warm and high on the left, the fill cool and low on the right, the rim behind.
const STUDIO: [([f64; 3], [f32; 3], bool); 3] = [
    ([-0.48, 0.56, 0.675], [0.95, 0.92, 0.87], true),
    ([0.80, 0.02, 0.60], [0.13, 0.145, 0.17], false),
    ([0.45, 0.55, -0.70], [0.22, 0.225, 0.24], false),
];
const STUDIO_AMBIENT: f32 = 0.18;
/// With lights of the user's own.
const DEFAULT_AMBIENT: f32 = 0.2;

/// The direction to the studio's key light, for a camera with these axes.
pub fn key_direction(axes: DMat3) -> DVec3 {
    (axes * DVec3::from(STUDIO[0].0)).normalize()
}

impl Lighting {
    pub fn new(request: &Request) -> Self {
        let Request { screen, options, subject, .. } = request;
        let is_studio = options.is_studio();
        let usual = if is_studio { STUDIO_AMBIENT } else { DEFAULT_AMBIENT };
        let ambient =
            if options.environment.is_some() { 0.0 } else { options.ambient.unwrap_or(usual) };
        let direct = (1.0 - ambient) / (1.0 - STUDIO_AMBIENT);
        let studio = STUDIO.into_iter().filter(|_| is_studio).map(|(direction, color, shines)| {
            let direction = (screen.axes * DVec3::from(direction)).normalize();
            Lamp::plain(direction, color, direct, direct * f32::from(shines))
        });
        let own = options.lights.iter().map(|light| Lamp::new(light, screen, 1.0 - ambient));
        // A transform that flattens the scene can leave a light without a direction.
        let modelled = subject
            .scene
            .lights
            .iter()
            .filter(|light| options.model_lights && light.validate().is_ok());
        let lamps =
            studio.chain(own).chain(modelled.map(|light| Lamp::new(light, screen, 1.0))).collect();
        let tilt = if is_studio { 0.35 * ambient * (1.0 - ambient) } else { 0.0 };
        Self {
            lamps,
            ambient: [ambient; 3],
            ambient_tilt: [tilt * 0.9, tilt, tilt * 1.15],
            studio: is_studio.then(|| screen.axes.as_mat3().to_cols_array_2d()),
            shadows: Vec::new(),
            floor_shadows: Vec::new(),
            contact: None,
            occlusion: None,
            eye_dome: None,
            point_shadows: Vec::new(),
            surroundings: Surroundings::new(options, request.matrices.up_axis),
            backdrop: None,
            film: Film::new(options),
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
        let lamp = match light.source {
            Source::Direction(direction) => Self::plain(
                direction.normalize(),
                light.color.rgb,
                light.intensity * direct,
                light.intensity,
            ),
            Source::Point(position) => {
                let intensity = (f64::from(light.intensity) / (screen.unit * screen.unit)) as f32;
                let position = screen.shading_from_world.transform_point3(position);
                Self {
                    is_point: true,
                    ..Self::plain(position, light.color.rgb, intensity * direct, intensity)
                }
            }
        };
        let cone = light.cone.map(|cone| {
            let [inner, outer] = cone.angles.map(|angle| libm::cos(angle.to_radians()));
            let scale = 1.0 / (inner - outer).max(1e-5);
            (cone.axis.normalize().as_vec3().to_array(), [scale as f32, (-outer * scale) as f32])
        });
        let nearness = screen.unit / light.range;
        Self { source: Some(*light), cone, fading: (nearness * nearness) as f32, ..lamp }
    }

    fn plain(vector: DVec3, color: [f32; 3], direct: f32, highlight: f32) -> Self {
        Self {
            vector: vector.as_vec3().to_array(),
            is_point: false,
            diffuse: color.map(|channel| channel * direct),
            highlight: color.map(|channel| channel * highlight),
            shadow: None,
            floor_shadow: None,
            source: None,
            cone: None,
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
        let (to_lamp, mut arriving) = ((vector - position) * nearness, nearness * nearness);
        if self.fading > 0.0 {
            let spent = self.fading / arriving;
            arriving *= saturate(1.0 - spent * spent);
        }
        if let Some((axis, [scale, offset])) = self.cone {
            let inside = saturate(offset - to_lamp.along(axis) * scale);
            arriving *= inside * inside;
        }
        (to_lamp, arriving)
    }
}
