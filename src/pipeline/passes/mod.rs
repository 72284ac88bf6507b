//! Trips through the stages: the picture, its data planes, shadow maps and occlusion.

mod cutouts;
mod data;
mod data_tile;
mod linear;
mod picture;
mod rasterizing;
mod resolve;
mod shading;
mod shadows;
mod side;
mod sky;
mod slots;
mod visibility;
mod waves;

pub use self::data::DataPass;
pub use self::picture::{Tally, draw_picture};
pub use self::side::{SidePasses, Spares};
pub use self::sky::add_sky;
pub use self::waves::Stages;
