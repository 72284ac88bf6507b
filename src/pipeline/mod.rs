//! From a scene to a frame.

mod frame;
mod stats;

pub use frame::Frame;
pub use stats::Stats;

use crate::error::{Error, Result};
use crate::scene::{Camera, RenderOptions, Scene};

/// Draws one picture.
pub fn render(scene: &Scene, camera: &Camera, options: &RenderOptions) -> Result<Frame> {
    let mut frame = Frame::default();
    Renderer::new().render(scene, camera, options, &mut frame)?;
    Ok(frame)
}

/// Draws picture after picture, reusing its working memory.
#[derive(Default)]
pub struct Renderer {}

impl Renderer {
    /// A renderer that holds no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces all of `frame`, reusing its memory.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
        frame: &mut Frame,
    ) -> Result<()> {
        self.render_viewport(scene, camera, options, frame)
    }

    /// Replaces only the options' viewport in `frame`, which must have the options' size.
    pub fn render_viewport(
        &mut self,
        _: &Scene,
        _: &Camera,
        options: &RenderOptions,
        _: &mut Frame,
    ) -> Result<()> {
        options.validate()?;
        Err(Error::request("drawing is not implemented"))
    }
}
