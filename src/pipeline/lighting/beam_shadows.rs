//! Shadows from an environment: a small shadow map for each of its beams.
//!
//! Every fragment asks the same beams, so there is no noise. They give only the share of the light
//! that arrives, so that what is in the open stays exactly as bright as without shadows.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4, Vec3};

use super::contact::ContactShadow;
use super::shadow::ShadowMap;
use crate::color::Color;
use crate::environment::Beam;
use crate::material::Material;
use crate::mesh::Bounds;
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
        // A convex body's mean shadow is a quarter of its surface (Cauchy).
        let mean_outline = (x * y + y * z + z * x) / 2.0;
        mean_outline.sqrt().max(subject.size() / 4.0) / f64::from(side)
    }

    /// An empty map that holds the whole scene.
    pub fn new(subject: &Subject, to_light: DVec3, texel: f64) -> Self {
        let (right, up) = to_light.any_orthonormal_pair();
        let from = subject.bounds.center();
        let directions = [right, -right, up, -up, to_light];
        let reach = subject.reach(&Probe { map: glam::DAffine3::IDENTITY, from, directions });
        Self::reaching(subject, to_light, texel, reach)
    }

    /// An empty map of all that can shade the points within a box.
    pub fn around(focus: &Bounds, subject: &Subject, to_light: DVec3, texel: f64) -> Self {
        let (right, up) = to_light.any_orthonormal_pair();
        let offset = focus.center() - subject.bounds.center();
        let reach = |way: DVec3| way.dot(offset) + way.abs().dot(focus.size() / 2.0);
        Self::reaching(subject, to_light, texel, [right, -right, up, -up, to_light].map(reach))
    }

    /// `reach` is from the scene's middle: to the light's right, left, top and bottom.
    fn reaching(subject: &Subject, to_light: DVec3, texel: f64, reach: [f64; 5]) -> Self {
        let (right, up) = to_light.any_orthonormal_pair();
        let from = subject.bounds.center();
        let axis = |axis: DVec3, ahead: f64, back: f64| {
            let texels = ((ahead + back).clamp(0.0, subject.size()) / texel + 2.0 * BORDER).ceil();
            let row = axis.extend(-axis.dot(from) - (ahead - back) / 2.0);
            (row * (2.0 / (texels * texel)), texels as u32)
        };
        let (x, width) = axis(right, reach[0], reach[1]);
        let (y, height) = axis(up, reach[2], reach[3]);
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
    pub blurred_floor: Option<ContactShadow>,
    focus: Option<Box<Focus>>,
}

/// Finer maps of the part of a large scene that is near the camera.
struct Focus {
    shadows: BeamShadows,
    /// Of its box, in shading space.
    center: [f32; 3],
    per_half_size: [f32; 3],
}

impl Focus {
    /// 1 well within the box, and 0 at its sides.
    #[inline(always)]
    fn share_at<S: Simd>(&self, position: Triples<S>) -> Floats<S> {
        let offset = (position - self.center) * self.per_half_size;
        smoothstep((1.0 - triples!(|axis| offset.0[axis].abs()).greatest()) * 6.0)
    }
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
    /// `texel` is the side of one in the maps, in world units.
    pub fn new(beams: &[Beam], maps: Arc<[BeamMap]>, texel: f64, request: &Request) -> Self {
        debug_assert_eq!(beams.len(), maps.len());
        let viewer = &request.screen;
        let place = |(beam, map): (&Beam, &BeamMap)| {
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
                sharp_map: None,
            }
        };
        Self {
            blurred_floor: None,
            focus: None,
            beams: beams.iter().zip(&*maps).map(place).collect(),
            lift: (LIFT * texel / viewer.unit) as f32,
            tint: beams.iter().map(|beam| beam.light).sum::<Vec3>().to_array(),
            maps,
            scene_color: scene_color(request),
            dims_scene: request.options.shadows,
        }
    }

    /// Has `shadows` take their place within a box of the world.
    pub fn focus_on(&mut self, bounds: &Bounds, shadows: Self, viewer: &Screen) {
        let center =
            viewer.shading_from_world.transform_point3(bounds.center()).as_vec3().to_array();
        let per_half_size = (2.0 * viewer.unit / bounds.size()).as_vec3().to_array();
        self.focus = Some(Box::new(Focus { shadows, center, per_half_size }));
    }

    /// Makes a beam use one of the lighting's shadow maps in place of its own.
    pub fn use_sharp_map(&mut self, beam: usize, map: usize) {
        self.beams[beam].sharp_map = Some(map);
    }
}

/// Each part counts by the area of its box.
fn scene_color(request: &Request) -> [f32; 3] {
    let plain = Material::plain();
    let mut sum = DVec3::ZERO;
    let mut total = f64::MIN_POSITIVE;
    for instance in request.subject.instances {
        let tint = mean_vertex_color(instance.mesh.colors.values());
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

/// Of a few vertices from all over the mesh.
fn mean_vertex_color(colors: &[[f32; 4]]) -> Option<Vec3> {
    if colors.is_empty() {
        return None;
    }
    let sample = colors.iter().step_by(colors.len() / 16 + 1).map(|color| Vec3::from_slice(color));
    let count = sample.len();
    Some(sample.sum::<Vec3>() / count as f32)
}

/// Sums over the beams that a surface faces.
#[derive(Clone, Copy)]
struct BeamSums<S: Simd> {
    light: Triples<S>,
    view: Floats<S>,
    lobe_light: Floats<S>,
    lobe_view: Floats<S>,
}

impl<S: Simd> BeamSums<S> {
    /// `facing` is the beam's weight for matt reflection, and `in_lobe` that for the lobe.
    #[inline(always)]
    fn add(&mut self, beam: &PlacedBeam, facing: Floats<S>, in_lobe: Floats<S>) {
        self.light = self.light + Triples::scaled(beam.light, facing);
        self.view += facing * beam.size;
        self.lobe_light += in_lobe * beam.brightness;
        self.lobe_view += in_lobe * beam.size;
    }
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
    let zero = floats(simd, 0.0);
    let mut all =
        BeamSums { light: Triples([zero; 3]), view: zero, lobe_light: zero, lobe_view: zero };
    let mut lost = all;
    let mut behind = zero;
    let focus_share = shadows.focus.as_ref().map_or(zero, |it| it.share_at(receiver.position));
    let focus = shadows.focus.as_deref().filter(|_| focus_share.simd_gt(0.0).any_true());
    for (number, (beam, map)) in shadows.beams.iter().zip(&*shadows.maps).enumerate() {
        let is_above = receiver.plain_normal.along(beam.direction).simd_gt(0.0);
        if !is_above.any_true() {
            continue;
        }
        let facing = only(is_above, at_least(receiver.normal.along(beam.direction), 0.0));
        let spread = lobe_base - receiver.lobe.along(beam.direction) * 0.5;
        let in_lobe = only(is_above, (facing + 0.05) / (spread * spread));
        all.add(beam, facing, in_lobe);
        let blocked = match beam.sharp_map {
            Some(sharp) => {
                1.0 - sharp_maps[sharp].light_at(receiver.position, receiver.plain_normal)
            }
            None => {
                let mut share = blocked(beam, map, lifted);
                if let Some(Focus { shadows: fine, .. }) = focus {
                    let lifted = receiver.position + receiver.plain_normal * [fine.lift; 3];
                    share += (blocked(&fine.beams[number], &fine.maps[number], lifted) - share)
                        * focus_share;
                }
                share
            }
        };
        let blocked_facing = facing * blocked;
        lost.add(beam, blocked_facing, in_lobe * blocked);
        behind += blocked_facing * (beam.size * beam.brightness_behind);
    }
    Openness {
        light: triples!(|channel| 1.0 - share(lost.light.0[channel], all.light.0[channel])),
        lobe_light: 1.0 - share(lost.lobe_light, all.lobe_light),
        hidden: share(lost.view, all.view),
        lobe_hidden: share(lost.lobe_view, all.lobe_view),
        facing_light: Triples::scaled(shadows.tint, behind / at_least(lost.view, 1e-20)),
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
    let mut all = f32::MIN_POSITIVE;
    let mut lost = floats(simd, 0.0);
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
fn share<S: Simd>(part: Floats<S>, whole: Floats<S>) -> Floats<S> {
    saturate(part / at_least(whole, 1e-20))
}

/// Percentage-closer filtering (Reeves et al., 1987) of four texels.
#[inline(always)]
fn blocked<S: Simd>(beam: &PlacedBeam, map: &BeamMap, position: Triples<S>) -> Floats<S> {
    let Screen { width, height, .. } = map.screen;
    let x = at_most(at_least(position.affine(beam.rows[0]), 0.0), (width - 2) as f32);
    let y = at_most(at_least(position.affine(beam.rows[1]), 0.0), (height - 2) as f32);
    let own = position.affine(beam.rows[2]);
    let column = to_ints(x);
    let row = to_ints(y);
    let first: Words<S> = (row * width as i32 + column).bitcast();
    let upper = gather_fours_at(&map.closeness, first);
    let lower = gather_fours_at(&map.closeness, first + width);
    let right = x - to_floats(column);
    let down = y - to_floats(row);
    let left = 1.0 - right;
    let above = only(upper[0].simd_gt(own), left) + only(upper[1].simd_gt(own), right);
    let below = only(lower[0].simd_gt(own), left) + only(lower[1].simd_gt(own), right);
    above + (below - above) * down
}
