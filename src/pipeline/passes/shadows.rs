//! The passes for the shadows of environments and of point lights.

use std::sync::Arc;

use rayon::prelude::*;

use super::side::{SidePasses, Spares, frustum_bounds};
use super::waves::Stages;
use crate::pipeline::lighting::{BeamMap, BeamShadows, Lighting, PointShadow, ShadowView};
use crate::pipeline::plan::Purpose;
use crate::scene::Source;

/// A beam with more of the light than this is a sun, and gets a sharp shadow.
const SUN_SHARE: f32 = 0.08;
const MOST_SUNS: usize = 3;
/// A scene with more triangles keeps all threads busy with one map.
const MOST_TRIANGLES_SIDE_BY_SIDE: u64 = 100_000;

impl SidePasses<'_> {
    /// `side` is that of a sharp shadow map.
    pub(super) fn cast_beams(&mut self, lighting: &mut Lighting, side: u32) {
        let Some(placed) = &mut lighting.surroundings else { return };
        let (request, subject, beams) =
            (self.request, &self.request.subject, placed.environment.beams());
        let to_light = |beam: usize| {
            (placed.world_from_environment * beams[beam].direction.as_dvec3()).normalize()
        };
        let texel = BeamMap::texel(subject, (side / 6).clamp(128, 384));
        let key = (request.matrices.up_axis, subject.bounds, request.options.clone());
        let maps = subject.memos.beams.get_or_make(subject.scene, key, |_| {
            let mut maps: Vec<_> =
                (0..beams.len()).map(|beam| BeamMap::new(subject, to_light(beam), texel)).collect();
            let draw = |passes: &mut SidePasses, maps: &mut [BeamMap]| {
                for map in maps {
                    map.closeness = passes.closeness(&map.screen, Purpose::ShadowCasters);
                }
            };
            let is_small = subject.scene.triangle_count() <= MOST_TRIANGLES_SIDE_BY_SIDE;
            let each = maps.len().div_ceil(if is_small { rayon::current_num_threads() } else { 1 });
            maps.par_chunks_mut(each).for_each(|maps| {
                let (stages, spares) = (&mut Stages::default(), &mut Spares::default());
                draw(&mut SidePasses { request, stages, spares }, maps);
            });
            Arc::from(maps)
        });

        let mut suns: Vec<usize> =
            (0..beams.len()).filter(|beam| beams[*beam].brightness() > SUN_SHARE).collect();
        suns.sort_by(|one, other| beams[*other].brightness().total_cmp(&beams[*one].brightness()));
        let mut sharp_maps = Vec::new();
        for sun in suns.into_iter().take(MOST_SUNS) {
            let view = ShadowView::new(
                to_light(sun),
                &subject.bounds,
                &frustum_bounds(&request.screen),
                side,
            );
            let closeness = self.closeness(&view.screen, Purpose::ShadowCasters);
            sharp_maps.push((sun, lighting.shadows.len()));
            lighting.shadows.push(view.into_map(closeness, &request.screen, request.level));
        }
        let shadows = BeamShadows::new(beams, (maps, texel), &sharp_maps, request);
        placed.shadows = Some(shadows);
    }

    pub(super) fn cast_point_shadows(&mut self, lighting: &mut Lighting, side: u32) {
        let request = self.request;
        // Many lights share the memory of four.
        let lights = lighting.lamps.iter().filter(|lamp| lamp.is_point).flat_map(|it| it.source);
        let count = lights.filter(|light| light.casts_shadows).count();
        let side = (side.min(2048) / count.max(4).isqrt() as u32).max(16);
        for lamp in &mut lighting.lamps {
            let Some(light) = lamp.source.filter(|light| light.casts_shadows) else { continue };
            let Source::Point(position) = light.source else { continue };
            lamp.shadow = Some(lighting.point_shadows.len());
            lamp.floor_shadow = lamp.shadow;
            let draw = &mut |screen: &_| self.closeness(screen, Purpose::ShadowCasters);
            let shadow = PointShadow::new(
                (position, light.cone),
                side,
                &request.subject.bounds,
                &request.screen,
                draw,
            );
            lighting.point_shadows.push(shadow);
        }
    }
}
