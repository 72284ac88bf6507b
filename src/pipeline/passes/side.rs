//! The passes besides the picture's own: shadow maps, occlusion and data planes.

use glam::{DVec3, DVec4};

use super::data::DataPass;
use super::picture::Worker;
use crate::mesh::Bounds;
use crate::pipeline::frame::Frame;
use crate::pipeline::geometry::Geometry;
use crate::pipeline::lighting::{ContactShadow, EyeDome, Lighting, Occlusion, ShadowView};
use crate::pipeline::plan::{DrawList, Look, Pass, Purpose, Request, Samples, Screen};
use crate::pipeline::raster::{Plane, Pool};

/// How much of the floor's light the lamps' shadows take away.
const FLOOR_SHARE: f32 = 0.42;

/// Borrows the picture pass's working memory, before that needs it.
pub struct SidePasses<'a> {
    pub request: &'a Request<'a>,
    pub geometry: &'a mut Geometry,
    pub workers: &'a Pool<Worker>,
}

impl SidePasses<'_> {
    fn data_pass(&mut self, screen: &Screen, purpose: Purpose, fill: impl FnOnce(&DataPass)) {
        let request = self.request;
        let list =
            DrawList::new(&request.subject.scene.instances, screen, request.options, purpose);
        let pass = Pass {
            screen,
            samples: Samples::new(1),
            list,
            options: request.options,
            level: request.level,
        };
        self.geometry.process(&pass);
        fill(&DataPass {
            pass: &pass,
            looks: Look::all(&pass),
            chunks: self.geometry.chunks(),
            workers: self.workers,
        });
    }

    /// The lights, with whatever shadows and occlusion the options ask for.
    pub fn light(&mut self, looks: &[Look]) -> Lighting {
        let request = self.request;
        let mut lighting = Lighting::new(&request.screen, request.options);
        if request.options.shadows || request.ground.is_some() {
            self.cast_shadows(&mut lighting);
        }
        if request.options.ambient_occlusion {
            let (width, height) = (request.screen.width as usize, request.screen.height as usize);
            let (mut closeness, mut normals) =
                (vec![0.0; width * height], vec![[0.0; 3]; width * height]);
            self.data_pass(&request.screen, Purpose::Occluders, |pass| {
                pass.closeness(Plane { values: &mut closeness, stride: width });
                pass.normals(Plane { values: &mut normals, stride: width });
            });
            lighting.occlusion =
                Some(Occlusion::new(&request.screen, request.level, &closeness, &normals));
        }
        if looks.iter().any(|look| look.has_eye_dome) {
            let closeness = self.closeness(&request.screen, Purpose::Data);
            lighting.eye_dome = Some(EyeDome::new(closeness, request.options.point_size));
        }
        lighting
    }

    fn cast_shadows(&mut self, lighting: &mut Lighting) {
        let request = self.request;
        let seen = frustum_bounds(&request.screen);
        let side = (request.screen.width.max(request.screen.height) * 3 / 2).clamp(512, 4096);
        let up = request.ground.as_ref().map_or(DVec3::ZERO, |ground| ground.up);
        let mut on_floor = Vec::new();
        // In the studio only the key casts a shadow; the other lamps fill it.
        let casters = if lighting.studio.is_some() { 1 } else { lighting.lamps.len() };
        for lamp in lighting.lamps[..casters].iter_mut().filter(|lamp| !lamp.is_point) {
            let to_light = DVec3::from(lamp.vector.map(f64::from)).normalize();
            if !request.options.shadows && to_light.dot(up) <= 0.0 {
                continue;
            }
            let view = ShadowView::new(to_light, &request.subject.bounds, &seen, side);
            let (map, closeness) =
                (lighting.shadows.len(), self.closeness(&view.screen, Purpose::ShadowCasters));
            lighting.shadows.push(view.into_map(closeness, &request.screen));
            lamp.shadow = request.options.shadows.then_some(map);
            on_floor
                .push((map, lamp.diffuse.iter().sum::<f32>() * to_light.dot(up).max(0.0) as f32));
        }
        if let Some(ground) = &request.ground {
            let total: f32 = on_floor.iter().map(|(_, light)| light).sum();
            let lit = on_floor.into_iter().filter(|(_, light)| *light > 0.0);
            lighting.floor_shadows =
                lit.map(|(map, light)| (map, FLOOR_SHARE * light / total)).collect();
            let below = ContactShadow::screen(&request.subject, ground);
            let closeness = self.closeness(&below, Purpose::ShadowCasters);
            lighting.contact = Some(ContactShadow::new(
                &closeness,
                &below,
                &request.subject,
                ground,
                &request.screen,
            ));
        }
    }

    /// The depth buffer alone.
    fn closeness(&mut self, screen: &Screen, purpose: Purpose) -> Vec<f32> {
        let mut closeness = vec![0.0; (screen.width * screen.height) as usize];
        let plane = Plane { values: &mut closeness, stride: screen.width as usize };
        self.data_pass(screen, purpose, |pass| pass.closeness(plane));
        closeness
    }

    /// Fills the viewport's part of each plane that the options ask for.
    pub fn draw_data(&mut self, frame: &mut Frame) {
        let (request, options) = (self.request, self.request.options);
        if !(options.depth || options.normals || options.ids || options.face_ids) {
            return;
        }
        let depth_row = request.matrices.view_from_world.row(2) * request.matrices.ahead();
        self.data_pass(&request.screen, Purpose::Data, |pass| {
            if options.depth {
                pass.depths(
                    Plane::within(&mut frame.depth, options),
                    request.screen.row_for_shading_space(depth_row),
                );
            }
            if options.normals {
                pass.normals(Plane::within(&mut frame.normals, options));
            }
            if options.ids {
                pass.object_numbers(Plane::within(&mut frame.ids, options));
            }
            if options.face_ids {
                pass.face_numbers(Plane::within(&mut frame.face_ids, options));
            }
        });
    }
}

/// A box around all that the camera can see.
fn frustum_bounds(screen: &Screen) -> Bounds {
    let world_from_clip = screen.clip_from_world.inverse();
    let corners = Bounds { min: DVec3::new(-1.0, -1.0, 1e-12), max: DVec3::ONE }.corners();
    Bounds::around(
        corners
            .map(|corner| world_from_clip * DVec4::from((corner, 1.0)))
            .map(|point| point.truncate() / point.w),
    )
}
