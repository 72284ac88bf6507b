//! The memory that passes take turns in, and the pass that draws depth alone.

use super::data::DataPass;
use super::datum::Datum;
use super::waves::Stages;
use crate::pipeline::lighting::Lighting;
use crate::pipeline::plan::{Purpose, Request, Screen, Subject, WorkingMemory};
use crate::pipeline::raster::Plane;
use crate::scene::RenderOptions;

#[derive(Default)]
pub struct PassMemory {
    pub stages: Stages,
    pub spares: Spares,
}

impl WorkingMemory for PassMemory {}

impl PassMemory {
    /// The distance along the view axis in shading space; zero where nothing is.
    pub fn depth(&mut self, request: &Request, purpose: Purpose) -> Vec<f32> {
        let Request { subject, options, screen, matrices, .. } = request;
        let depth_from_world = matrices.view_from_world.row(2) * matrices.ahead() / screen.unit;
        let mut depths = self.spares.take(screen.width as usize * screen.height as usize);
        let mut pass = DataPass::new(subject, options, screen, purpose);
        let datum = Datum::Depth(screen.row_for_shading_space(depth_from_world));
        pass.add(datum, Plane::new(&mut depths, screen.width, 0));
        pass.draw(&mut self.stages);
        depths
    }

    /// The depth buffer of a pass; `f32::MIN` where nothing is.
    pub(super) fn closeness(
        &mut self,
        subject: &Subject,
        options: &RenderOptions,
        screen: &Screen,
        purpose: Purpose,
    ) -> Vec<f32> {
        let mut closeness = self.spares.take(screen.width as usize * screen.height as usize);
        let mut pass = DataPass::new(subject, options, screen, purpose);
        pass.add(
            Datum::Closeness,
            Plane::new(&mut closeness, screen.width, Datum::Closeness.empty()),
        );
        pass.draw(&mut self.stages);
        closeness
    }
}

/// Buffers from earlier frames, because fresh pages cost more than a pass that fills them.
#[derive(Default)]
pub struct Spares(Vec<Vec<f32>>);

impl Spares {
    /// `len` numbers of any value.
    pub fn take(&mut self, len: usize) -> Vec<f32> {
        let fitting = self.0.iter().enumerate().filter(|(_, spare)| spare.capacity() >= len);
        let Some((best, _)) = fitting.min_by_key(|(_, spare)| spare.capacity()) else {
            // The picture has grown, and those of the old size would only pile up.
            self.0.clear();
            return vec![0.0; len];
        };
        let mut buffer = self.0.swap_remove(best);
        buffer.resize(len, 0.0);
        buffer
    }

    pub fn give_back(&mut self, buffer: Vec<f32>) {
        self.0.push(buffer);
    }

    pub fn take_back(&mut self, lighting: Lighting) {
        for map in lighting.shadows {
            let mut next = Some(map);
            while let Some(map) = next {
                self.0.push(map.closeness);
                next = map.finer.map(|finer| *finer);
            }
        }
        self.0.extend(lighting.occlusion.map(|occlusion| occlusion.pixels));
        self.0.extend(lighting.eye_dome.map(|eye_dome| eye_dome.closeness));
    }
}
