//! MTL material libraries.

mod definition;
mod library;
mod map;
mod material;
mod textures;

pub(super) use library::Library;
pub(super) use textures::Decoded;
