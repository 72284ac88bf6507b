//! Memory that is kept from call to call, because fresh pages cost as much as drawing on them.
//!
//! It is locked only under the GIL, so a forked child never finds it locked.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::Python;
use rastral::{Frame, RenderOptions, Renderer};

const MOST_RENDERERS: usize = 8;
const MOST_FRAMES: usize = 64;
/// A 4K frame and the next.
const MOST_PIXELS: u64 = 1 << 24;

struct Spares {
    renderers: Vec<Renderer>,
    /// The latest first.
    frames: VecDeque<Frame>,
}

fn spares() -> MutexGuard<'static, Spares> {
    static SPARES: Mutex<Spares> =
        Mutex::new(Spares { renderers: Vec::new(), frames: VecDeque::new() });
    SPARES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn take_renderer(_: Python<'_>) -> Renderer {
    spares().renderers.pop().unwrap_or_default()
}

pub fn keep_renderer(_: Python<'_>, renderer: Renderer) {
    let renderers = &mut spares().renderers;
    if renderers.len() < MOST_RENDERERS {
        renderers.push(renderer);
    }
}

pub fn take_frame(_: Python<'_>, options: &RenderOptions) -> Frame {
    let frames = &mut spares().frames;
    let fits = |it: &Frame| (it.width(), it.height()) == (options.width, options.height);
    frames.iter().position(fits).and_then(|at| frames.remove(at)).unwrap_or_default()
}

/// For a frame that Python has just freed.
pub fn keep_frame(frame: Frame) {
    let frames = &mut spares().frames;
    let mut pixels = 0;
    frames.push_front(frame);
    let within_limit = frames.iter().take(MOST_FRAMES).take_while(|it| {
        pixels += u64::from(it.width()) * u64::from(it.height());
        pixels <= MOST_PIXELS
    });
    frames.truncate(within_limit.count());
}
