//! Shadows from an environment: a small shadow map for each of its beams.
//!
//! Every fragment asks the same beams, so there is no noise. They give only the share of the light
//! that arrives, so that what is in the open stays exactly as bright as without shadows.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4, Vec3};

use super::contact::ContactShadow;
use super::floor::blurred_floor;
use super::shadow::ShadowMap;
use crate::color::Color;
use crate::environment::Beam;
use crate::material::Material;
use crate::pipeline::plan::{Probe, Request, Screen, Subject};
use crate::simd::*;

/// Empty texels around a map, which lookups beyond it clamp to.
const BORDER: f64 = 2.0;
/// A step off the surface, in texels, that keeps a plane from shading itself.
const LIFT: f64 = 1.2;
/// The beams are too far apart to tell what a narrower lobe sees.
const NARROWEST_LOBE: f32 = 0.07;

/// The scene as one beam sees it. It does not depend on the camera.
pub struct BeamMap {
    pub screen: Screen,
    /// The depth buffer of a pass with that screen.
    pub closeness: Vec<f32>,
}

impl BeamMap {
    /// The side of a texel in world units, for maps of about `side` squared texels.
    pub fn texel(subject: &Subject, side: u32) -> f64 {
        let DVec3 { x, y, z } = subject.bounds.size();
        let mean_outline = (x * y + y * z + z * x) / 2.0;
        mean_outline.sqrt().max(subject.size() / 4.0) / f64::from(side)
    }

    /// An empty map that holds the whole scene.
    pub fn new(subject: &Subject, to_light: DVec3, texel: f64) -> Self {
        let ((right, up), from) = (to_light.any_orthonormal_pair(), subject.bounds.center());
        let directions = [right, -right, up, -up, to_light];
        let reach = subject.reach(&Probe { map: glam::DAffine3::IDENTITY, from, directions });
        let axis = |axis: DVec3, ahead: f64, back: f64| {
            let texels = ((ahead + back).clamp(0.0, subject.size()) / texel + 2.0 * BORDER).ceil();
            let row = axis.extend(-axis.dot(from) - (ahead - back) / 2.0);
            (row * (2.0 / (texels * texel)), texels as u32)
        };
        let ((x, width), (y, height)) =
            (axis(right, reach[0], reach[1]), axis(up, reach[2], reach[3]));
        let depth = to_light.extend(-to_light.dot(from)) * (-1.0 / subject.size());
        let clip = DMat4::from_cols(x, y, depth, DVec4::W).transpose();
        Self { screen: Screen::new(clip, width, height, &subject.bounds), closeness: Vec::new() }
    }
}

/// The beams of a frame, in shading space.
pub struct BeamShadows {
    beams: Vec<PlacedBeam>,
    maps: Arc<[BeamMap]>,
    lift: f32,
    /// The environment's mean colour.
    tint: [f32; 3],
    /// The mean colour of what blocks them.
    pub scene_color: [f32; 3],
    /// Whether they fall on the scene too, and not on the floor alone.
    pub dims_scene: bool,
    pub(super) blurred_floor: Option<ContactShadow>,
}

struct PlacedBeam {
    direction: [f32; 3],
    light: [f32; 3],
    brightness: f32,
    size: f32,
    brightness_behind: f32,
    /// From shading space to its map's texels and closeness.
    rows: [[f32; 4]; 3],
    /// A sun has one of the lighting's own shadow maps, which are sharper.
    sharp_map: Option<usize>,
}

/// A point on a surface, and the lobe in which it mirrors.
pub struct Receiver<S: Simd> {
    pub position: Triples<S>,
    /// Before any normal map.
    pub plain_normal: Triples<S>,
    pub normal: Triples<S>,
    pub lobe: Triples<S>,
    pub roughness: Floats<S>,
}

/// What the scene leaves of the environment.
pub struct Openness<S: Simd> {
    /// The share of the light that arrives, for matt reflection and for the lobe.
    pub light: Triples<S>,
    pub lobe_light: Floats<S>,
    /// The share of the view that the scene fills, for the same two.
    pub hidden: Floats<S>,
    pub lobe_hidden: Floats<S>,
    /// What the scene would reflect back, were it white and in the open.
    pub facing_light: Triples<S>,
}

impl BeamShadows {
    /// `sharp_maps` pairs the numbers of beams with those of shadow maps.
    pub fn new(
        beams: &[Beam],
        (maps, texel): (Arc<[BeamMap]>, f64),
        sharp_maps: &[(usize, usize)],
        request: &Request,
    ) -> Self {
        let viewer = &request.screen;
        let place = |(number, (beam, map)): (usize, (&Beam, &BeamMap))| {
            let Screen { clip_from_world, width, height, .. } = map.screen;
            let to_texels = |row, side: u32| {
                (clip_from_world.row(row) + DVec4::W) * (f64::from(side) / 2.0) - DVec4::W * 0.5
            };
            let rows = [to_texels(0, width), to_texels(1, height), clip_from_world.row(2)];
            PlacedBeam {
                direction: map.screen.axes.z_axis.as_vec3().to_array(),
                light: beam.light.to_array(),
                brightness: beam.brightness(),
                size: beam.size,
                brightness_behind: beam.light_behind.element_sum() / 3.0,
                rows: rows.map(|row| viewer.row_for_shading_space(row)),
                sharp_map: sharp_maps.iter().find(|(beam, _)| *beam == number).map(|(_, map)| *map),
            }
        };
        let shadows = Self {
            blurred_floor: None,
            beams: beams.iter().zip(&*maps).enumerate().map(place).collect(),
            lift: (LIFT * texel / viewer.unit) as f32,
            tint: beams.iter().map(|beam| beam.light).sum::<Vec3>().to_array(),
            maps,
            scene_color: scene_color(request),
            dims_scene: request.options.shadows,
        };
        let floor = request.ground.as_ref().map(|ground| blurred_floor(&shadows, request, ground));
        Self { blurred_floor: floor, ..shadows }
    }
}

/// Each part counts by the area of its box.
fn scene_color(request: &Request) -> [f32; 3] {
    let (plain, mut sum, mut total) = (Material::plain(), DVec3::ZERO, f64::MIN_POSITIVE);
    for instance in &request.subject.scene.instances {
        let tint = instance.mesh.colors.values();
        let tint = tint.iter().step_by(tint.len() / 16 + 1).map(|color| Vec3::from_slice(color));
        let tint = (tint.len() > 0).then(|| tint.clone().sum::<Vec3>() / tint.len() as f32);
        for part in &instance.mesh.parts {
            let own = instance.material_of(part);
            let material = own.map_or(&plain, |own| &**own);
            let color = match (own, tint) {
                (None, Some(_)) => Color::WHITE,
                (None, None) => instance.color.or(request.options.color).unwrap_or(plain.color),
                _ => material.color,
            };
            let mapped =
                material.color_map.as_ref().map_or([1.0; 3], |map| map.texture.mean_color());
            let DVec3 { x, y, z } = part.bounds.transformed(&instance.world_from_object).size();
            let area =
                (x * y + y * z + z * x) * f64::from(1.0 - 0.99 * material.transmission.min(1.0));
            sum += (Vec3::from(color.rgb) * Vec3::from(mapped) * tint.unwrap_or(Vec3::ONE))
                .as_dvec3()
                * area;
            total += area;
        }
    }
    (sum / total).as_vec3().to_array()
}

#[simd]
pub fn openness<S: Simd>(
    simd: S,
    shadows: &BeamShadows,
    sharp_maps: &[ShadowMap],
    receiver: &Receiver<S>,
) -> Openness<S> {
    let lifted = receiver.position + receiver.plain_normal * [shadows.lift; 3];
    let alpha = at_least(receiver.roughness * receiver.roughness, NARROWEST_LOBE);
    let lobe_base = alpha * alpha + 0.5;
    // Each sum has its whole and its blocked part.
    let zero = floats(simd, 0.0);
    let (mut light, mut behind) = ([Triples([zero; 3]); 2], zero);
    let [mut view, mut lobe_light, mut lobe_view] = [[zero; 2]; 3];
    for (beam, map) in shadows.beams.iter().zip(&*shadows.maps) {
        let is_above = receiver.plain_normal.along(beam.direction).simd_gt(0.0);
        if !is_above.any_true() {
            continue;
        }
        let facing = only(is_above, at_least(receiver.normal.along(beam.direction), 0.0));
        let spread = lobe_base - receiver.lobe.along(beam.direction) * 0.5;
        let in_lobe = only(is_above, (facing + 0.05) / (spread * spread));
        light[0] = light[0] + Triples::scaled(beam.light, facing);
        view[0] += facing * beam.size;
        lobe_light[0] += in_lobe * beam.brightness;
        lobe_view[0] += in_lobe * beam.size;
        let blocked = match beam.sharp_map {
            Some(sharp) => {
                1.0 - sharp_maps[sharp].light_at(receiver.position, receiver.plain_normal)
            }
            None => blocked(beam, map, lifted),
        };
        let (facing, in_lobe) = (facing * blocked, in_lobe * blocked);
        light[1] = light[1] + Triples::scaled(beam.light, facing);
        view[1] += facing * beam.size;
        lobe_light[1] += in_lobe * beam.brightness;
        lobe_view[1] += in_lobe * beam.size;
        behind += facing * (beam.size * beam.brightness_behind);
    }
    Openness {
        light: triples!(|channel| 1.0 - share([light[0].0[channel], light[1].0[channel]])),
        lobe_light: 1.0 - share(lobe_light),
        hidden: share(view),
        lobe_hidden: share(lobe_view),
        facing_light: Triples::scaled(shadows.tint, behind / at_least(view[1], 1e-20)),
    }
}

/// The share of a floor's light that is lost from the suns if their maps are given, and else from
/// all other beams.
#[simd]
pub fn blocked_on_floor<S: Simd>(
    simd: S,
    shadows: &BeamShadows,
    sharp_maps: Option<&[ShadowMap]>,
    position: &Triples<S>,
    up: [f32; 3],
) -> Floats<S> {
    let (mut all, mut lost) = (f32::MIN_POSITIVE, floats(simd, 0.0));
    for (beam, map) in shadows.beams.iter().zip(&*shadows.maps) {
        let light = beam.brightness * Vec3::from(beam.direction).dot(up.into());
        if light <= 0.0 {
            continue;
        }
        all += light;
        match (beam.sharp_map, sharp_maps) {
            (None, None) => lost += blocked(beam, map, *position) * light,
            (Some(own), Some(maps)) => {
                lost += (1.0 - maps[own].light_at(*position, Triples::splat(simd, up))) * light
            }
            _ => {}
        }
    }
    lost / all
}

#[inline(always)]
fn share<S: Simd>([whole, part]: [Floats<S>; 2]) -> Floats<S> {
    saturate(part / at_least(whole, 1e-20))
}

/// Percentage-closer filtering of four texels.
#[inline(always)]
fn blocked<S: Simd>(beam: &PlacedBeam, map: &BeamMap, position: Triples<S>) -> Floats<S> {
    let Screen { width, height, .. } = map.screen;
    let x = at_most(at_least(position.affine(beam.rows[0]), 0.0), (width - 2) as f32);
    let y = at_most(at_least(position.affine(beam.rows[1]), 0.0), (height - 2) as f32);
    let (own, column, row) = (position.affine(beam.rows[2]), to_ints(x), to_ints(y));
    let first: Words<S> = (row * width as i32 + column).bitcast();
    let (upper, lower) =
        (gather_fours_at(&map.closeness, first), gather_fours_at(&map.closeness, first + width));
    let (right, down) = (x - to_floats(column), y - to_floats(row));
    let left = 1.0 - right;
    let above = only(upper[0].simd_gt(own), left) + only(upper[1].simd_gt(own), right);
    let below = only(lower[0].simd_gt(own), left) + only(lower[1].simd_gt(own), right);
    above + (below - above) * down
}
