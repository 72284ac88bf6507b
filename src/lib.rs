//! A CPU rasterizer: 3D models to pictures with no GPU, and the same pixels everywhere.

mod error;
mod export;
pub mod golden;
mod import;
mod keyword;
mod pipeline;
mod scene;
mod scene_file;
mod simd;

pub use error::{Error, ErrorKind, Result, Warning};
pub use export::*;
pub use glam;
pub use import::*;
pub use pipeline::{Frame, Renderer, Stats, render};
pub use scene::*;
pub use scene_file::*;
pub use simd::SimdLevel;
