//! Many cameras of one scene.

use std::sync::{Mutex, PoisonError};

use super::{Frame, Renderer};
use crate::error::Result;
use crate::parallel;
use crate::scene::{Camera, RenderOptions, Scene};

/// A view of more pixels or triangles than these keeps all threads busy by itself, and working
/// memory for each thread would be dear.
const MOST_SMALL_PIXELS: u64 = 1 << 19;
const MOST_SMALL_TRIANGLES: u64 = 1 << 18;

/// Draws a frame for each camera, as [`render`](super::render) would. Small views are drawn side by
/// side, a thread to each.
pub fn render_views(
    scene: &Scene,
    cameras: &[Camera],
    options: &RenderOptions,
) -> Result<Vec<Frame>> {
    let mut frames = Vec::new();
    Renderer::new().render_views(scene, cameras, options, &mut frames)?;
    Ok(frames)
}

impl Renderer {
    /// As [`render_views`], into frames whose memory is reused. There is then one for each camera.
    /// The error is that of the first camera at fault.
    pub fn render_views(
        &mut self,
        scene: &Scene,
        cameras: &[Camera],
        options: &RenderOptions,
        frames: &mut Vec<Frame>,
    ) -> Result<()> {
        options.validate()?;
        let options = &super::metered(scene, cameras, options)?;
        frames.resize_with(cameras.len(), Frame::default);
        let threads = parallel::thread_count().min(cameras.len());
        let is_small = u64::from(options.width) * u64::from(options.height) <= MOST_SMALL_PIXELS
            && scene.triangle_count() <= MOST_SMALL_TRIANGLES;
        let mut views = cameras.iter().zip(frames);
        if threads < 2 || !is_small {
            return views
                .try_for_each(|(camera, frame)| self.render(scene, camera, options, frame));
        }

        // The views are no tasks of their own: a thread that waits within one would start others,
        // each with its own working memory.
        self.team.resize_with(threads.max(self.team.len()), Self::new);
        let queue = Mutex::new(views.enumerate());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |renderer: &mut Self| {
            while let Some((number, (camera, frame))) = next() {
                if let Err(error) = renderer.render(scene, camera, options, frame) {
                    return Some((number, error));
                }
            }
            None
        };
        let faults = parallel::map(&mut self.team[..threads], work).into_iter().flatten();
        match faults.min_by_key(|(number, _)| *number) {
            Some((_, error)) => Err(error),
            None => Ok(()),
        }
    }
}
