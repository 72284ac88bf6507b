//! From a scene to a frame. `Renderer::draw` names the stages in order.

mod frame;
mod geometry;
mod lighting;
mod passes;
mod plan;
mod raster;
mod stats;
mod surface;

use std::fmt;
use std::time::Instant;

pub use self::frame::Frame;
use self::geometry::Geometry;
use self::passes::{Background, PicturePass, SidePasses, Worker, draw_tile};
use self::plan::{Look, Request};
use self::raster::{Plane, Pool, for_each_tile};
pub use self::stats::Stats;
use crate::error::{Error, Result};
use crate::scene::{Camera, RenderOptions, Scene};
use crate::simd::dispatch;

/// Draws one picture, on the threads of the current rayon pool.
///
/// # Errors
///
/// If the camera or the options are impossible. A picture that comes out empty is no error, but
/// [`Frame::warnings`] says why.
pub fn render(scene: &Scene, camera: &Camera, options: &RenderOptions) -> Result<Frame> {
    let mut frame = Frame::default();
    Renderer::new().render(scene, camera, options, &mut frame)?;
    Ok(frame)
}

/// Draws picture after picture, reusing its working memory.
#[derive(Default)]
pub struct Renderer {
    geometry: Geometry,
    workers: Pool<Worker>,
}

impl Renderer {
    /// A renderer that holds no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces all of `frame`, reusing its memory. After an error the frame is as it was.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
        frame: &mut Frame,
    ) -> Result<()> {
        let start = Instant::now();
        let request = Request::new(scene, camera, options)?;
        frame.reset(options);
        rayon::scope(|_| self.draw(&request, frame, start));
        Ok(())
    }

    /// Replaces only the options' viewport in `frame`, which must have the options' size.
    pub fn render_viewport(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
        frame: &mut Frame,
    ) -> Result<()> {
        let start = Instant::now();
        if (frame.width, frame.height) != (options.width, options.height) {
            return Err(Error::request(format!(
                "the frame is {}x{} but the options are for {}x{}",
                frame.width, frame.height, options.width, options.height
            )));
        }
        let request = Request::new(scene, camera, options)?;
        rayon::scope(|_| self.draw(&request, frame, start));
        Ok(())
    }

    /// Runs on a thread of the pool, so that no stage has to wake the caller.
    fn draw(&mut self, request: &Request, frame: &mut Frame, start: Instant) {
        // Meshes outside the frustum are skipped.
        let pass = request.picture_pass();
        let looks = Look::all(&pass);
        let triangles = request.subject.scene.triangle_count();
        let mut stats = Stats { triangles, setup_time: start.elapsed(), ..Stats::default() };

        // Only on request: data planes, shadow maps and occlusion, each a pass like the one below.
        let mut side = SidePasses { request, geometry: &mut self.geometry, workers: &self.workers };
        side.draw_data(frame);
        let lighting = side.light(&looks);
        stats.extra_passes_time = start.elapsed() - stats.setup_time;

        // Vertex stage, clipping, backface culling, perspective divide, viewport, binning.
        self.geometry.process(&pass);

        // For each tile: rasterize, shade, resolve.
        let tiles_start = Instant::now();
        let background = Background::from(request.options.background);
        let pixels = (Plane::within(&mut frame.pixels, request.options), background.word);
        let picture = PicturePass::new(&looks, &lighting, background);
        for_each_tile(
            &pass,
            self.geometry.chunks(),
            &self.workers,
            pixels,
            |tile, worker, rows| {
                dispatch!(pass.level, simd => draw_tile(simd, &picture, tile, worker, rows));
            },
        );

        let tallies = self.workers.items().map(|worker| std::mem::take(&mut worker.tally));
        stats.count_tiles(tallies, tiles_start.elapsed());
        stats.count_geometry(&pass, &self.geometry);
        stats.total_time = start.elapsed();
        frame.record(request, stats);
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Renderer").finish_non_exhaustive()
    }
}
