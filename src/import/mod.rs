//! Bytes to scene: one reader for each format, and what they share.

#[cfg(any(feature = "collada", feature = "fbx", feature = "usd"))]
#[cfg_attr(not(all(feature = "collada", feature = "fbx", feature = "usd")), allow(dead_code))]
mod assembly;
#[cfg(any(feature = "fbx", feature = "las", feature = "usd"))]
#[cfg_attr(not(all(feature = "fbx", feature = "las", feature = "usd")), allow(dead_code))]
mod bytes;
mod choices;
#[cfg(any(feature = "las", feature = "pcd", feature = "xyz"))]
mod cloud;
#[cfg(feature = "collada")]
mod collada;
mod colors;
mod decoder;
mod environment;
#[cfg(feature = "fbx")]
mod fbx;
mod files;
mod format;
mod gltf;
mod impostor;
mod info;
mod input;
#[cfg(feature = "ktx2")]
mod ktx2;
#[cfg(feature = "las")]
mod las;
mod loader;
mod model;
mod mtl;
mod obj;
#[cfg(feature = "off")]
mod off;
mod package;
#[cfg(feature = "pcd")]
mod pcd;
mod picture;
mod pixels;
mod ply;
mod readers;
mod resolver;
mod rgbe;
mod stl;
mod text;
mod textures;
mod threemf;
mod tiff;
mod tree;
#[cfg(feature = "usd")]
mod usd;
mod warnings;
#[cfg(feature = "xyz")]
mod xyz;

pub(crate) use choices::{Choices, pick};
pub use choices::{MtlColors, Plate};
pub use format::Format;
pub use info::{ClipInfo, Info, TextureInfo};
pub use loader::{Loader, load};
