//! The z-buffered scanline rasterizer. It finds which triangle each sample shows.

mod band;
mod blocks;
mod clusters;
mod dense;
mod depth;
mod peel;
mod points;
mod pool;
mod rasterize;
mod setup;
mod small;
mod spans;
mod stack;
mod stamps;
mod target;
mod ties;
mod tile;
mod tiles;
mod tiny;

pub use self::band::{Band, Bins};
pub use self::blocks::{Grid, PAIR, Rows, TilePixels, pixel_at, pixel_offset, write_rows};
pub use self::clusters::ClusterDrawer;
pub use self::dense::rasterize_dense;
pub use self::depth::{DepthBuffer, NO_TRIANGLE, SampleRow};
pub use self::peel::{MAX_LAYERS, Peeler, peel};
pub use self::points::PointSieve;
pub use self::pool::{Pool, boxed};
pub use self::rasterize::rasterize;
pub use self::target::Target;
pub use self::tile::{Kept, Tile};
pub use self::tiles::{Plane, for_each_tile};
