//! Bytes to scene: one reader for each format, and what they share.

mod archive;
#[cfg_attr(
    not(all(feature = "collada", feature = "fbx", feature = "usd")),
    allow(dead_code, unused_imports)
)]
mod assembly;
mod backdrop;
#[cfg(any(feature = "fbx", feature = "las", feature = "spz", feature = "usd"))]
#[cfg_attr(not(all(feature = "fbx", feature = "las", feature = "usd")), allow(dead_code))]
mod bytes;
mod choices;
#[cfg_attr(not(any(feature = "las", feature = "pcd", feature = "xyz")), allow(dead_code))]
mod cloud;
#[cfg(feature = "collada")]
mod collada;
mod colors;
mod dds;
mod decoder;
mod environment;
#[cfg(feature = "fbx")]
mod fbx;
mod files;
mod format;
mod gltf;
mod grey_exr;
mod helpers;
mod hierarchy;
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
mod opening;
#[cfg(feature = "pcd")]
mod pcd;
mod picture;
mod pixel_budget;
mod pixels;
mod ply;
mod readers;
mod resolver;
mod rgbe;
mod search;
mod splats;
#[cfg(feature = "step")]
mod step;
mod stl;
mod text;
mod textures;
mod threemf;
mod tiff;
mod tree;
mod urdf;
#[cfg(feature = "usd")]
mod usd;
mod warnings;
#[cfg_attr(not(feature = "collada"), allow(dead_code))]
mod xml;
#[cfg(feature = "xyz")]
mod xyz;

pub(crate) use choices::{Choices, MAX_SUBDIVISIONS, pick};
pub use choices::{MtlColors, Plate, SplatStyle, Unit};
pub use format::Format;
pub(crate) use format::sog_companion;
pub use info::{ClipInfo, Info, TextureInfo};
pub use loader::{Loader, load};
