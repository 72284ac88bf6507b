//! The passes besides the picture's own: shadow maps, occlusion and data planes.

use glam::{DVec3, DVec4};

use super::data::{DataPass, Datum};
use super::waves::Stages;
use crate::mesh::Bounds;
use crate::pipeline::lighting::{ContactShadow, EyeDome, Lighting, Occlusion, ShadowView};
use crate::pipeline::plan::{Looks, Purpose, Request, Screen};
use crate::pipeline::raster::Plane;

/// How much of the floor's light the lamps' shadows take away.
const FLOOR_SHARE: f32 = 0.42;

/// Borrows the picture pass's working memory, before that needs it.
pub struct SidePasses<'a> {
    pub request: &'a Request<'a>,
    pub stages: &'a mut Stages,
    pub spares: &'a mut Spares,
}

/// Buffers from earlier frames, because fresh pages cost more than a pass that fills them.
#[derive(Default)]
pub struct Spares(Vec<Vec<f32>>);

impl Spares {
    /// `len` numbers of any value.
    pub(super) fn take(&mut self, len: usize) -> Vec<f32> {
        let fitting = self.0.iter().enumerate().filter(|(_, spare)| spare.capacity() >= len);
        let Some((best, _)) = fitting.min_by_key(|(_, spare)| spare.capacity()) else {
            self.0.clear();
            return vec![0.0; len];
        };
        let mut buffer = self.0.swap_remove(best);
        buffer.resize(len, 0.0);
        buffer
    }

    pub(super) fn give_back(&mut self, buffer: Vec<f32>) {
        self.0.push(buffer);
    }

    pub fn take_back(&mut self, lighting: Lighting) {
        self.0.extend(lighting.shadows.into_iter().map(|map| map.closeness));
        self.0.extend(lighting.occlusion.map(|occlusion| occlusion.pixels));
        self.0.extend(lighting.eye_dome.map(|eye_dome| eye_dome.closeness));
    }
}

impl SidePasses<'_> {
    fn data_pass(&mut self, screen: &Screen, purpose: Purpose, planes: Vec<(Datum, Plane)>) {
        DataPass::new(self.request, screen, purpose, planes).draw(self.stages);
    }

    /// The lights, with whatever shadows and occlusion the options ask for.
    pub fn light(&mut self, looks: &Looks) -> Lighting {
        let request = self.request;
        let mut lighting = Lighting::new(request);
        if request.options.ambient_occlusion {
            lighting.occlusion = Some(self.occlusion());
        }
        if request.options.shadows || request.ground.is_some() {
            self.cast_shadows(&mut lighting);
        }
        if looks.distinct.iter().any(|look| look.has_eye_dome) {
            let closeness = self.closeness(&request.screen, Purpose::Data);
            lighting.eye_dome = Some(EyeDome::new(closeness, request.options.point_size));
        }
        lighting
    }

    fn occlusion(&mut self) -> Occlusion {
        let screen = &self.request.screen;
        let pixels = screen.width as usize * screen.height as usize;
        let [out, mut closeness, mut normals] =
            [2 * pixels + 2, pixels, 3 * pixels].map(|len| self.spares.take(len));
        let planes = vec![
            (Datum::Closeness, Plane::new(&mut closeness, screen.width, Datum::Closeness.empty())),
            (Datum::Normals, Plane::new(normals.as_chunks_mut::<3>().0, screen.width, 0)),
        ];
        self.data_pass(screen, Purpose::Occluders, planes);
        let occlusion = Occlusion::new(screen, self.request.level, &closeness, &normals, out);
        self.spares.0.extend([closeness, normals]);
        occlusion
    }

    fn cast_shadows(&mut self, lighting: &mut Lighting) {
        let request = self.request;
        let seen = frustum_bounds(&request.screen);
        let side = (request.screen.width.max(request.screen.height) * 3 / 2).clamp(512, 4096);
        let up = request.ground.as_ref().map_or(DVec3::ZERO, |ground| ground.up);
        let mut on_floor = Vec::new();
        // In the studio only the key casts a shadow; the other lamps fill it.
        let casters = lighting
            .lamps
            .iter_mut()
            .enumerate()
            .filter(|(number, lamp)| lamp.source.map_or(*number == 0, |it| it.casts_shadows));
        for (_, lamp) in casters.filter(|(_, lamp)| !lamp.is_point) {
            let to_light = DVec3::from(lamp.vector.map(f64::from)).normalize();
            if !request.options.shadows && to_light.dot(up) <= 0.0 {
                continue;
            }
            let view = ShadowView::new(to_light, &request.subject.bounds, &seen, side);
            let (map, closeness) =
                (lighting.shadows.len(), self.closeness(&view.screen, Purpose::ShadowCasters));
            lighting.shadows.push(view.into_map(closeness, &request.screen, request.level));
            (lamp.shadow, lamp.floor_shadow) = (request.options.shadows.then_some(map), Some(map));
            on_floor
                .push((map, lamp.diffuse.iter().sum::<f32>() * to_light.dot(up).max(0.0) as f32));
        }
        self.cast_beams(lighting, side);
        if request.options.shadows {
            self.cast_point_shadows(lighting, side);
        }
        // An environment's own shadow is darkest at the contact.
        if let Some(ground) = request.ground.as_ref().filter(|_| lighting.surroundings.is_none()) {
            let total: f32 = on_floor.iter().map(|(_, light)| light).sum();
            let lit = on_floor
                .into_iter()
                .filter(|(_, light)| *light > 0.0 && !lighting.has_uneven_floor());
            lighting.floor_shadows =
                lit.map(|(map, light)| (map, FLOOR_SHARE * light / total)).collect();
            let below = ContactShadow::screen(&request.subject, ground);
            let (subject, key) = (&request.subject, (ground.up, request.options.clone()));
            let darkness = subject.memos.contact.get_or_make(subject.scene, key, |_| {
                let closeness = self.closeness(&below, Purpose::ShadowCasters);
                let darkness = ContactShadow::darkness_map(&closeness, &below, subject, ground);
                self.spares.0.push(closeness);
                darkness
            });
            lighting.contact = Some(ContactShadow::new(darkness, &below, &request.screen));
        }
    }

    /// The depth buffer alone.
    pub(super) fn closeness(&mut self, screen: &Screen, purpose: Purpose) -> Vec<f32> {
        let mut closeness = self.spares.take(screen.width as usize * screen.height as usize);
        let plane = Plane::new(&mut closeness, screen.width, Datum::Closeness.empty());
        self.data_pass(screen, purpose, vec![(Datum::Closeness, plane)]);
        closeness
    }
}

/// A box around all that the camera can see.
pub(super) fn frustum_bounds(screen: &Screen) -> Bounds {
    let world_from_clip = screen.clip_from_world.inverse();
    let corners = Bounds { min: DVec3::new(-1.0, -1.0, 1e-12), max: DVec3::ONE }.corners();
    Bounds::around(
        corners
            .map(|corner| world_from_clip * DVec4::from((corner, 1.0)))
            .map(|point| point.truncate() / point.w),
    )
}
