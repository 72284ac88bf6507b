//! MTL material libraries.

mod definition;
mod library;
mod map;
mod material;
mod producer;
mod repeats;
mod skipped;
mod textures;

pub(super) use library::Library;
pub(super) use repeats::apply_colors_once;
pub(super) use textures::Decoded;
