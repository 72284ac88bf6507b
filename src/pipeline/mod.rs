//! From a scene to a frame. `draw` names the stages in order.

mod clock;
mod frame;
mod geometry;
mod lighting;
mod passes;
mod pixels;
mod plan;
mod raster;
mod stats;
mod surface;
mod views;

use std::fmt;
use std::time::Duration;

use self::clock::Instant;
use self::frame::DataPlanes;
pub use self::frame::Frame;
use self::passes::{DataPass, SidePasses, Spares, Stages, add_sky, draw_picture};
pub(crate) use self::pixels::Pixels;
use self::plan::{Looks, Memos, Request};
pub use self::stats::Stats;
pub use self::views::render_views;
use crate::error::{Error, Result};
use crate::scene::{Camera, RenderOptions, Scene};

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
    stages: Stages,
    spares: Spares,
    memos: Memos,
    /// One for each thread, once small views were drawn side by side.
    team: Vec<Renderer>,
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
        let request = Request::new(scene, camera, options, &self.memos)?;
        frame.reset(options);
        rayon::scope(|_| draw(&request, &mut self.stages, &mut self.spares, frame, start));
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
        let request = Request::new(scene, camera, options, &self.memos)?;
        frame.clear_unwanted_planes(options);
        rayon::scope(|_| draw(&request, &mut self.stages, &mut self.spares, frame, start));
        Ok(())
    }
}

/// Runs on a thread of the pool, so that no stage has to wake the caller.
fn draw(
    request: &Request,
    stages: &mut Stages,
    spares: &mut Spares,
    frame: &mut Frame,
    start: Instant,
) {
    // Frustum culling: meshes outside the view are skipped.
    let mut pass = request.picture_pass();
    let looks = Looks::new(&pass);
    let triangles = request.subject.scene.triangle_count();
    let mut stats = Stats { triangles, setup_time: start.elapsed(), ..Stats::default() };

    // Only on request: data, shadows, occlusion, what glass shows, and radiance; each a pass.
    // Where it can, data waits for the picture's bins.
    let Frame { pixels, depth, normals, ids, face_ids, radiance, .. } = frame;
    let mut data = DataPass::asked_for(request, DataPlanes { depth, normals, ids, face_ids });
    if let Some(data) = data.take_if(|data| !data.can_share(&pass)) {
        data.draw(stages);
    }
    pass.samples.adds_centers = data.is_some() && pass.samples.count() > 1;
    let lighting = SidePasses { request, stages, spares }.light_for_picture(&looks, radiance);
    stats.extra_passes_time = start.elapsed() - stats.setup_time;
    let Some(lighting) = lighting else {
        stats.count(&pass, stages, Duration::ZERO);
        stats.total_time = start.elapsed();
        return frame.record(request, stats);
    };

    // Occlusion culling, vertex stage, clipping, backface culling, perspective divide, viewport.
    let bins = stages.bin(&pass, &looks);

    // For each tile: scanline rasterizer, shading, resolve.
    let tiles_start = Instant::now();
    draw_picture(bins, &looks, &lighting, pixels, data);
    add_sky(request, &lighting, pixels);

    stats.count(&pass, stages, tiles_start.elapsed());
    spares.take_back(lighting);
    stats.total_time = start.elapsed();
    frame.record(request, stats);
}

impl fmt::Debug for Renderer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Renderer").finish_non_exhaustive()
    }
}
