//! Trips through the stages: the picture, its data planes, shadow maps and occlusion.

mod cutouts;
mod data;
mod data_tile;
mod datum;
mod linear;
mod memory;
mod picture;
mod rasterizing;
mod resolve;
mod rows;
mod shading;
mod shadows;
mod side;
mod sighting;
mod sky;
mod supersampling;
mod underlay;
mod visibility;
mod waves;
mod worker;
mod workspace;

pub use self::cutouts::find_solidity;
pub use self::data::DataPass;
pub use self::datum::{Datum, find_values};
pub use self::memory::PassMemory;
pub use self::picture::draw_picture;
pub use self::rows::for_each_viewport_row;
pub use self::shadows::sharp_map_side;
pub use self::side::{ShadowMemos, SidePasses};
pub use self::sky::add_sky;
pub use self::supersampling::draw_supersampled;
pub use self::underlay::add_underlay;
pub use self::waves::{Binned, Stages};
pub use self::worker::Tally;
pub use self::workspace::Workspace;
