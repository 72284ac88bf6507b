//! Bytes to scene: one reader for each format, and what they share.

mod choices;
mod colors;
mod decoder;
mod environment;
mod files;
mod format;
mod gltf;
mod impostor;
mod info;
mod input;
#[cfg(feature = "ktx2")]
mod ktx2;
mod loader;
mod model;
mod mtl;
mod obj;
mod picture;
mod pixels;
mod ply;
mod resolver;
mod rgbe;
mod stl;
mod text;
mod textures;
mod threemf;
mod tiff;
mod tree;
mod warnings;

pub(crate) use choices::{Choices, pick};
pub use choices::{MtlColors, Plate};
pub use format::Format;
pub use info::{ClipInfo, Info, TextureInfo};
pub use loader::{Loader, load};
