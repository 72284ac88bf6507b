//! The floor's shadow under an environment or point lights, whose share of its light varies.

use glam::DVec3;

use super::beam_shadows::{BeamShadows, blocked_on_floor};
use super::contact::{ContactShadow, SIDE, blurred};
use super::lamps::Lighting;
use crate::parallel;
use crate::pipeline::plan::{Ground, Request};
use crate::simd::*;

/// What remains stands for the light that the scene bounces onto the floor.
const DEEPEST: f32 = 0.85;
/// The floor's side in the scene's size.
const SPAN: f64 = 3.2;
/// Detail in the shadow that is fainter than this comes from single beams.
const FAINT: f32 = 0.08;

impl Lighting {
    /// Whether the floor needs [`lost_light`].
    pub fn has_uneven_floor(&self) -> bool {
        self.surroundings.is_some() || !self.point_shadows.is_empty()
    }
}

/// The beams' shadow on the floor, blurred. On an empty floor, each beam's own would show as a streak.
pub fn blurred_floor(shadows: &BeamShadows, request: &Request, ground: &Ground) -> ContactShadow {
    let below = ContactShadow::screen_spanning(SPAN, &request.subject, ground.up);
    let world_from_clip = below.clip_from_world.inverse();
    let height = below.clip_from_world.transform_point3(ground.bounds.center()).z;
    let place = |x: usize, y: usize| {
        let [x, y] = [x, y].map(|at| (at as f64 + 0.5) * 2.0 / SIDE as f64 - 1.0);
        let point = world_from_clip.transform_point3(DVec3::new(x, y, height));
        request.screen.shading_from_world.transform_point3(point)
    };
    let mut map = vec![0.0; SIDE * SIDE];
    parallel::for_each_chunk(&mut map, SIDE, |first_texel, row| {
        let y = first_texel / SIDE;
        let texels = TexelRow {
            first: place(0, y).as_vec3().to_array(),
            step: (place(1, y) - place(0, y)).as_vec3().to_array(),
            up: ground.up.as_vec3().to_array(),
        };
        dispatch!(request.level, simd => fill_row(simd, shadows, texels, row));
    });
    ContactShadow::new(blurred(map, 4).into(), &below, &request.screen)
}

/// Where a row of the map lies in shading space.
struct TexelRow {
    first: [f32; 3],
    step: [f32; 3],
    up: [f32; 3],
}

#[simd]
fn fill_row<S: Simd>(simd: S, shadows: &BeamShadows, texels: TexelRow, row: &mut [f32]) {
    let TexelRow { first, step, up } = texels;
    for at in vector_offsets::<S>(SIDE) {
        let position = Triples::scaled(step, to_floats(lane_numbers(simd) + at as i32)) + first;
        blocked_on_floor(simd, shadows, None, &position, up).store(&mut row[at..]);
    }
}

/// The share of its light that the scene keeps from points of the floor.
#[simd]
pub fn lost_light<S: Simd>(
    simd: S,
    lighting: &Lighting,
    position: &Triples<S>,
    up: [f32; 3],
) -> Floats<S> {
    let normal = Triples::splat(simd, up);
    let mut all = floats(simd, lighting.ambient.iter().sum());
    let mut lost = floats(simd, 0.0);
    if let Some(surroundings) = &lighting.surroundings
        && let Some(shadows) = &surroundings.shadows
        && let Some(blurred) = &shadows.blurred_floor
    {
        let smooth = blurred.darkness(*position);
        let detail = blocked_on_floor(simd, shadows, None, position, up) - smooth;
        let kept = detail * detail / (detail * detail + FAINT * FAINT);
        let by_suns = blocked_on_floor(simd, shadows, Some(&lighting.shadows), position, up);
        all = surroundings
            .environment
            .irradiance(normal.transformed(&surroundings.rows))
            .along([1.0; 3]);
        lost = all * (smooth + detail * kept + by_suns);
    }
    for lamp in &lighting.lamps {
        let (to_lamp, arriving) = lamp.seen_from(*position);
        let light =
            arriving * at_least(normal.dot(to_lamp), 0.0) * lamp.diffuse.iter().sum::<f32>();
        all += light;
        if let Some(map) = lamp.floor_shadow {
            lost += light * (1.0 - lighting.light_past(lamp, map, *position, normal));
        }
    }
    saturate(lost / at_least(all, 1e-20)) * DEEPEST
}
