//! The passes that draw shadow maps: for lamps, an environment's beams, point lights and the floor.

use std::sync::Arc;

use glam::{DMat3, DVec3, DVec4};

use super::memory::PassMemory;
use super::side::{BeamsKey, ContactKey, SidePasses};
use super::sighting::Sightings;
use super::underlay::Shadow;
use crate::environment::Beam;
use crate::mesh::Bounds;
use crate::parallel;
use crate::pipeline::lighting::{
    BeamMap, BeamShadows, ContactShadow, ContactStyle, FloorShadow, Lighting, PointShadow,
    ShadowMap, ShadowView, blurred_floor,
};
use crate::pipeline::plan::{Ground, Purpose, Request, Screen, Subject};
use crate::scene::{Emitter, RenderOptions};

/// How much of the floor's light the lamps' shadows take away.
const FLOOR_SHARE: f32 = 0.42;
/// A beam with more of the light than this is a sun, and gets a sharp shadow.
const SUN_SHARE: f32 = 0.08;
const MOST_SUNS: usize = 3;
/// A finer map is drawn only if its texels are at most this share of the coarser one's.
const LEAST_REFINEMENT: f64 = 0.6;
/// A finer map has this much room around what it is for, in which it gives way to the coarser one.
const CASCADE_MARGIN: f64 = 0.1;
/// A scene with more triangles keeps all threads busy with one map.
const MOST_TRIANGLES_SIDE_BY_SIDE: u64 = 100_000;

/// Its texels are then a little smaller than the picture's pixels.
pub fn sharp_map_side(width: u32, height: u32) -> u32 {
    (width.max(height) * 3 / 2).clamp(512, 4096)
}

impl SidePasses<'_> {
    pub fn shadow_under_scene<'b>(&mut self, request: &'b Request) -> Option<Shadow<'b>> {
        let floor = request.floor.as_ref().filter(|_| request.options.picture)?;
        Some(Shadow::new(self.contact_shadow(floor, ContactStyle::Alone), floor, request))
    }

    pub(super) fn cast_shadows(&mut self, lighting: &mut Lighting) {
        let request = self.request;
        let side = sharp_map_side(request.screen.width, request.screen.height);
        let is_fitted = request.options.is_fine() && request.options.shadows;
        let sightings = is_fitted.then(|| Sightings::new(request, self.memory));
        let on_floor = self.cast_lamp_shadows(lighting, side, sightings.as_ref());
        self.cast_beams(lighting, side, sightings.as_ref());
        if request.options.shadows {
            self.cast_point_shadows(lighting, side);
        }
        // An environment's own shadow is darkest at the contact.
        if let Some(ground) = &request.ground
            && lighting.surroundings.is_none()
        {
            if !lighting.has_uneven_floor() {
                lighting.floor_shadows = shares_of_the_floor(on_floor);
            }
            if !request.options.contact_shadow {
                lighting.contact = Some(self.contact_shadow(ground, ContactStyle::Ground));
            }
        }
    }

    /// For lamps that are no points. Returns each new map, with its lamp's light on the floor.
    fn cast_lamp_shadows(
        &mut self,
        lighting: &mut Lighting,
        side: u32,
        sightings: Option<&Sightings>,
    ) -> Vec<FloorShadow> {
        let falls_on_scene = self.request.options.shadows;
        let up = self.request.ground.as_ref().map_or(DVec3::ZERO, |ground| ground.up);
        let mut on_floor = Vec::new();
        for (number, lamp) in lighting.lamps.iter_mut().enumerate() {
            // In the studio only the key casts a shadow; the other lamps fill it.
            let casts_shadows = lamp.light.map_or(number == 0, |light| light.casts_shadows);
            if !casts_shadows || lamp.is_point {
                continue;
            }
            let to_light = DVec3::from(lamp.vector.map(f64::from)).normalize();
            if !falls_on_scene && to_light.dot(up) <= 0.0 {
                continue;
            }
            let map = lighting.shadows.len();
            lighting.shadows.push(self.sharp_map(to_light, side, sightings));
            lamp.shadow = falls_on_scene.then_some(map);
            lamp.floor_shadow = Some(map);
            let share = lamp.diffuse.iter().sum::<f32>() * to_light.dot(up).max(0.0) as f32;
            on_floor.push(FloorShadow { map, share });
        }
        on_floor
    }

    /// With sightings, it has cascades for them wherever its own texels are larger than pixels.
    fn sharp_map(
        &mut self,
        to_light: DVec3,
        side: u32,
        sightings: Option<&Sightings>,
    ) -> ShadowMap {
        let request = self.request;
        let in_light = ShadowView::in_light(to_light);
        let view_of =
            |seen: &Bounds| ShadowView::new(to_light, &request.subject.bounds, seen, side);
        let mut views =
            vec![view_of(&Bounds::around(frustum_bounds(&request.screen).corners().map(in_light)))];
        if let Some(sightings) = sightings {
            for range in sightings.ranges() {
                let seen = sightings.bounds(range, in_light);
                let margin = CASCADE_MARGIN * seen.size().truncate().max_element();
                let view = view_of(&seen.widened(margin));
                let texel = views[views.len() - 1].texel();
                if texel > range[0].pixel && view.texel() < LEAST_REFINEMENT * texel {
                    views.push(view);
                }
            }
        }
        let mut finer = None;
        for view in views.into_iter().rev() {
            let closeness = self.closeness(&view.screen, Purpose::ShadowCasters);
            let mut map = view.into_map(closeness, &request.screen, request.level);
            map.finer = finer;
            finer = Some(Box::new(map));
        }
        *finer.expect("there is a view")
    }

    /// Gives the beams finer maps of what is nearest, if that is a small part of the scene.
    fn focus_beams(
        &self,
        shadows: &mut BeamShadows,
        key: &BeamsKey,
        side: u32,
        sightings: &Sightings,
    ) {
        let request = self.request;
        let Some(nearest) = sightings.ranges().pop() else { return };
        let seen = sightings.bounds(nearest, |place| place);
        let focus = seen.widened(CASCADE_MARGIN * seen.size().max_element());
        let texel = BeamMap::texel(&Subject { bounds: focus, ..request.subject }, side);
        if texel < LEAST_REFINEMENT * key.texel {
            let beams = key.options.environment.as_ref().map_or(&[][..], |it| it.beams());
            let map = |beam| {
                BeamMap::around(
                    &focus,
                    &request.subject,
                    to_beam(beam, key.world_from_environment),
                    texel,
                )
            };
            let maps = drawn(beams.iter().map(map).collect(), &request.subject, &key.options);
            shadows.focus_on(
                &focus,
                BeamShadows::new(beams, maps, texel, request),
                &request.screen,
            );
        }
    }

    fn cast_beams(&mut self, lighting: &mut Lighting, side: u32, sightings: Option<&Sightings>) {
        let Some(surroundings) = &mut lighting.surroundings else { return };
        let request = self.request;
        let beams = surroundings.environment.beams();
        let world_from_environment = surroundings.world_from_environment;
        let beam_side = (side / 6).clamp(128, 384) * if request.options.is_fine() { 2 } else { 1 };
        let texel = BeamMap::texel(&request.subject, beam_side);
        let key = || BeamsKey { world_from_environment, texel, options: request.options.clone() };
        let maps = self.memos.beams.get_or_make(&request.subject, key(), &mut (), draw_beam_maps);
        let mut shadows = BeamShadows::new(beams, maps, texel, request);
        if let Some(sightings) = sightings {
            self.focus_beams(&mut shadows, &key(), beam_side, sightings);
        }

        let mut suns: Vec<usize> =
            (0..beams.len()).filter(|beam| beams[*beam].brightness() > SUN_SHARE).collect();
        suns.sort_by(|one, other| beams[*other].brightness().total_cmp(&beams[*one].brightness()));
        for sun in suns.into_iter().take(MOST_SUNS) {
            shadows.use_sharp_map(sun, lighting.shadows.len());
            lighting.shadows.push(self.sharp_map(
                to_beam(&beams[sun], world_from_environment),
                side,
                sightings,
            ));
        }
        if let Some(ground) = &request.ground {
            shadows.blurred_floor = Some(blurred_floor(&shadows, request, ground));
        }
        surroundings.shadows = Some(shadows);
    }

    fn cast_point_shadows(&mut self, lighting: &mut Lighting, side: u32) {
        let request = self.request;
        // Many lights share the memory of four.
        let lights = lighting.lamps.iter().filter(|lamp| lamp.is_point).flat_map(|lamp| lamp.light);
        let count = lights.filter(|light| light.casts_shadows).count();
        let side = (side.min(2048) / count.max(4).isqrt() as u32).max(16);
        for lamp in &mut lighting.lamps {
            let Some(light) = lamp.light.filter(|light| light.casts_shadows) else { continue };
            let Emitter::Point(position) = light.emitter else { continue };
            lamp.shadow = Some(lighting.point_shadows.len());
            lamp.floor_shadow = lamp.shadow;
            let draw = &mut |screen: &_| self.closeness(screen, Purpose::ShadowCasters);
            lighting
                .point_shadows
                .push(PointShadow::new(position, light.cone, side, request, draw));
        }
    }

    fn contact_shadow(&mut self, ground: &Ground, style: ContactStyle) -> ContactShadow {
        let subject = &self.request.subject;
        let options = self.request.options.clone();
        let key =
            ContactKey { up: ground.up, floor_center: ground.bounds.center(), style, options };
        let darkness = self.memos.contact.get_or_make(subject, key, self.memory, draw_contact_map);
        ContactShadow::new(
            darkness,
            &ContactShadow::screen(subject, ground.up, style),
            &self.request.screen,
        )
    }
}

/// Scales the lamps' light on the floor so that all their shadows together take its fixed share.
fn shares_of_the_floor(mut shadows: Vec<FloorShadow>) -> Vec<FloorShadow> {
    let total: f32 = shadows.iter().map(|shadow| shadow.share).sum();
    shadows.retain(|shadow| shadow.share > 0.0);
    for shadow in &mut shadows {
        shadow.share = FLOOR_SHARE * shadow.share / total;
    }
    shadows
}

fn draw_contact_map(subject: &Subject, key: &ContactKey, memory: &mut PassMemory) -> Arc<[f32]> {
    let below = ContactShadow::screen(subject, key.up, key.style);
    let closeness = memory.closeness(subject, &key.options, &below, Purpose::ShadowCasters);
    let darkness =
        ContactShadow::darkness_map(&closeness, &below, subject, key.floor_center, key.style);
    memory.spares.give_back(closeness);
    darkness
}

fn to_beam(beam: &Beam, world_from_environment: DMat3) -> DVec3 {
    (world_from_environment * beam.direction.as_dvec3()).normalize()
}

fn draw_beam_maps(subject: &Subject, key: &BeamsKey, (): &mut ()) -> Arc<[BeamMap]> {
    let mut maps = Vec::new();
    for beam in key.options.environment.iter().flat_map(|environment| environment.beams()) {
        maps.push(BeamMap::new(subject, to_beam(beam, key.world_from_environment), key.texel));
    }
    drawn(maps, subject, &key.options)
}

fn drawn(mut maps: Vec<BeamMap>, subject: &Subject, options: &RenderOptions) -> Arc<[BeamMap]> {
    let is_small = subject.triangle_count() <= MOST_TRIANGLES_SIDE_BY_SIDE;
    let maps_per_task = maps.len().div_ceil(if is_small { parallel::thread_count() } else { 1 });
    parallel::for_each_chunk(&mut maps, maps_per_task, |_, maps| {
        let mut memory = PassMemory::default();
        for map in maps {
            map.closeness = memory.closeness(subject, options, &map.screen, Purpose::ShadowCasters);
        }
    });
    maps.into()
}

/// A box around all that the camera can see.
fn frustum_bounds(screen: &Screen) -> Bounds {
    let world_from_clip = screen.clip_from_world.inverse();
    // Just short of the far plane, which may lie at infinity.
    let frustum = Bounds { min: DVec3::new(-1.0, -1.0, 1e-12), max: DVec3::ONE };
    Bounds::around(frustum.corners().map(|corner| {
        let point = world_from_clip * DVec4::from((corner, 1.0));
        point.truncate() / point.w
    }))
}
