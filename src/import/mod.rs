//! Bytes to scene: one reader for each format, and what they share.

mod colors;
mod files;
mod format;
mod info;
mod input;
mod loader;
mod model;
mod mtl;
mod obj;
mod picture;
mod text;
mod warnings;

pub use format::Format;
pub use info::{Info, TextureInfo};
pub use loader::{Loader, load};
