//! The passes that light needs before the picture is drawn: shadow maps and occlusion.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::data::DataPass;
use super::datum::Datum;
use super::memory::PassMemory;
use crate::pipeline::lighting::{BeamMap, ContactStyle, EyeDome, Lighting, Occlusion};
use crate::pipeline::plan::{Looks, Memo, Purpose, Request, Screen};
use crate::pipeline::raster::Plane;
use crate::scene::RenderOptions;

/// Borrows the picture pass's working memory, before that needs it.
pub struct SidePasses<'a> {
    pub request: &'a Request<'a>,
    pub memory: &'a mut PassMemory,
    pub memos: &'a ShadowMemos,
}

/// The shadows that do not depend on the camera.
#[derive(Default)]
pub struct ShadowMemos {
    pub(super) contact: Memo<ContactKey, Arc<[f32]>>,
    pub(super) beams: Memo<BeamsKey, Arc<[BeamMap]>>,
}

#[derive(PartialEq)]
pub(super) struct ContactKey {
    pub up: DVec3,
    pub floor_center: DVec3,
    pub style: ContactStyle,
    pub options: RenderOptions,
}

#[derive(PartialEq)]
pub(super) struct BeamsKey {
    pub world_from_environment: DMat3,
    pub texel: f64,
    pub options: RenderOptions,
}

impl SidePasses<'_> {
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
        let Request { subject, options, screen, .. } = self.request;
        let PassMemory { stages, spares } = self.memory;
        let pixels = screen.width as usize * screen.height as usize;
        let result = spares.take(Occlusion::len_for(pixels));
        let mut closeness = spares.take(pixels);
        let mut normals = spares.take(3 * pixels);

        let mut pass = DataPass::new(subject, options, screen, Purpose::Occluders);
        pass.add(
            Datum::Closeness,
            Plane::new(&mut closeness, screen.width, Datum::Closeness.empty()),
        );
        pass.add(Datum::Normals, Plane::new(normals.as_chunks_mut::<3>().0, screen.width, 0));
        pass.draw(stages);

        let occlusion = Occlusion::new(self.request, &closeness, &normals, result);
        spares.give_back(closeness);
        spares.give_back(normals);
        occlusion
    }

    pub(super) fn closeness(&mut self, screen: &Screen, purpose: Purpose) -> Vec<f32> {
        self.memory.closeness(&self.request.subject, self.request.options, screen, purpose)
    }
}
