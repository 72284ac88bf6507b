//! From a scene to a frame. `Renderer::draw` names the stages in order.

mod clock;
mod correspondences;
mod frame;
mod geometry;
mod lens;
mod lighting;
mod meter;
mod needs;
mod overlay;
mod passes;
mod pixels;
mod plan;
mod planes;
mod raster;
mod splats;
mod stats;
mod surface;
mod views;
mod warnings;

use std::fmt;
use std::time::Duration;

use self::clock::Instant;
pub use self::correspondences::{Labels, MeshValues};
pub use self::frame::Frame;
use self::lens::LensMemory;
pub use self::meter::Meter;
use self::overlay::Overlay;
use self::passes::{
    DataPass, PassMemory, ShadowMemos, SidePasses, add_sky, add_underlay, draw_picture,
    draw_supersampled,
};
pub(crate) use self::pixels::Pixels;
use self::plan::{Figure, Looks, PlanMemos, Request};
use self::splats::{SplatMemory, SplatPass};
pub use self::stats::Stats;
pub use self::views::render_views;
use crate::error::{Error, Result};
use crate::layer::Layer;
use crate::memory::Room;
use crate::parallel;
use crate::scene::{Camera, CameraMatrices, RenderOptions, Scene};

/// Draws one picture, on the threads of the current rayon pool.
///
/// # Errors
///
/// If the camera or the options are impossible, or memory is short. A picture that comes out empty is no error, but
/// [`Frame::warnings`] says why.
pub fn render(scene: &Scene, camera: &Camera, options: &RenderOptions) -> Result<Frame> {
    let mut frame = Frame::default();
    Renderer::new().render(scene, camera, options, &mut frame)?;
    Ok(frame)
}

/// Draws picture after picture, reusing its working memory.
#[derive(Default)]
pub struct Renderer {
    memory: PassMemory,
    splat_memory: SplatMemory,
    lens_memory: LensMemory,
    plan_memos: PlanMemos,
    shadow_memos: ShadowMemos,
    /// The most that [`needs::kept_bytes`] has come to.
    kept_bytes: u64,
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
        self.render_after(Frame::reset, scene, camera, options, frame)
    }

    /// Replaces only the options' viewport in `frame`, which must have the options' size.
    pub fn render_viewport(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
        frame: &mut Frame,
    ) -> Result<()> {
        if (frame.width, frame.height) != (options.width, options.height) {
            return Err(Error::request(format!(
                "the frame is {}x{} but the options are for {}x{}",
                frame.width, frame.height, options.width, options.height
            )));
        }
        self.render_after(Frame::reset_viewport, scene, camera, options, frame)
    }

    /// `reset` readies the frame, once nothing can fail any more.
    fn render_after(
        &mut self,
        reset: fn(&mut Frame, &RenderOptions),
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
        frame: &mut Frame,
    ) -> Result<()> {
        if options.auto_exposure {
            let options = metered(scene, std::slice::from_ref(camera), options)?;
            return self.render_after(reset, scene, camera, &options, frame);
        }
        let start = Instant::now();
        let figure = Figure::new(scene, camera, options, &self.plan_memos.figure)?;
        let request = self.request(scene, camera, options, figure.as_ref())?;
        let _room = self.ask_for_room(&request, frame)?;
        reset(frame, options);
        parallel::in_pool(|| match request.matrices.lens {
            Some(lens) => self.draw_through_lens(lens, &request, frame, start),
            None => self.draw(&request, frame, start),
        });
        Ok(())
    }

    /// The matrices that a drawing would have.
    pub(crate) fn fit_camera(
        &self,
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
    ) -> Result<CameraMatrices> {
        let figure = Figure::new(scene, camera, options, &self.plan_memos.figure)?;
        Ok(self.request(scene, camera, options, figure.as_ref())?.matrices)
    }

    fn request<'a>(
        &self,
        scene: &'a Scene,
        camera: &Camera,
        options: &'a RenderOptions,
        figure: Option<&'a Figure>,
    ) -> Result<Request<'a>> {
        let insets = figure.map(|figure| overlay::insets(scene, figure)).unwrap_or_default();
        Request::new(scene, camera, options, figure, insets, &self.plan_memos)
    }

    fn ask_for_room(&mut self, request: &Request, frame: &Frame) -> Result<Room> {
        let Request { scene, options, .. } = request;
        let kept = (needs::kept_bytes(scene, options) + lens::check(request)?).max(self.kept_bytes);
        let others = needs::frame_bytes(frame, options) + needs::list_bytes(scene);
        let room = Room::ask(kept - self.kept_bytes + others, "to draw the picture")?;
        self.kept_bytes = kept;
        Ok(room)
    }

    /// Runs on a thread of the pool, so that no stage has to wake the caller.
    fn draw(&mut self, request: &Request, frame: &mut Frame, start: Instant) {
        let memory = &mut self.memory;

        // Frustum culling: meshes outside the view are skipped.
        let mut pass = request.picture_pass();
        let looks = Looks::new(&pass);
        let triangles = request.subject.triangle_count();
        let mut stats = Stats { triangles, setup_time: start.elapsed(), ..Stats::default() };

        // Only on request: data, shadows, occlusion, what glass shows, and radiance; each a pass.
        // Where it can, data waits for the picture's bins.
        let Frame { pixels, planes: all_planes, .. } = frame;
        let mut planes = all_planes.wanted(request.options);
        let radiance = planes.extract_if(.., |plane| plane.kind.layer == Layer::Radiance).next();
        let radiance = radiance.map(|plane| bytemuck::cast_slice_mut(plane.words));
        let mut overlay = Overlay::new(request, memory);
        let mut data = DataPass::asked_for(request, planes);
        if let Some(closeness) = overlay.as_mut().and_then(Overlay::closeness_mut) {
            data = DataPass::with_occluders(data, request, &pass, closeness, &mut memory.stages);
        }
        if let Some(data) = data.take_if(|data| !data.can_share(&pass)) {
            data.draw(&mut memory.stages);
        }
        pass.samples.adds_centers = data.is_some() && pass.samples.count() > 1;
        let mut side_passes = SidePasses { request, memory, memos: &self.shadow_memos };
        let lighting = side_passes.light_for_picture(&looks, radiance);
        let shadow = side_passes.shadow_under_scene(request);
        stats.extra_passes_time = start.elapsed() - stats.setup_time;
        match &lighting {
            None => stats.count(&pass, &mut memory.stages, Duration::ZERO),
            Some(lighting) if request.options.shadings_a_side() > 1 => {
                draw_supersampled(request, lighting, pixels, memory, &mut stats);
            }
            Some(lighting) => {
                // Occlusion culling, vertex stage, clipping, backface culling, perspective divide, viewport.
                let binned = memory.stages.bin(&pass, &looks);

                // For each tile: scanline rasterizer, shading, resolve.
                let tiles_start = Instant::now();
                draw_picture(binned, &looks, lighting, pixels, data.take());
                stats.count(&pass, &mut memory.stages, tiles_start.elapsed());
            }
        }
        drop(data);

        // Gaussian splats: projection, sorting, blending. Then what lies behind it all.
        let blending_start = Instant::now();
        if let Some(splats) = SplatPass::new(request, &pass) {
            stats.fragments +=
                splats.draw(&pass, pixels, all_planes, memory, &mut self.splat_memory);
        }
        if let Some(lighting) = lighting {
            add_underlay(request, shadow.as_ref(), pixels);
            add_sky(request, &lighting, pixels);
            memory.spares.take_back(lighting);
        }
        stats.shade_time += blending_start.elapsed();

        // Only in figures: outlines, hatching and writing.
        let left_out = overlay.and_then(|overlay| overlay.draw(pixels, memory));
        stats.total_time = start.elapsed();
        frame.record(request, stats, left_out);
    }
}

/// The options, with one exposure for all cameras in place of an automatic one.
fn metered(scene: &Scene, cameras: &[Camera], options: &RenderOptions) -> Result<RenderOptions> {
    let mut meter = Meter::default();
    for view in Meter::views(options, cameras.len()) {
        meter.add(scene, &cameras[view], options)?;
    }
    Ok(meter.settle(options))
}

impl fmt::Debug for Renderer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Renderer").finish_non_exhaustive()
    }
}
