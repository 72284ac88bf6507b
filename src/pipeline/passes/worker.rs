//! What a thread keeps from tile to tile.

use std::time::Duration;

use super::resolve::{Canvas, PixelRow};
use super::workspace::Workspace;
use crate::pipeline::raster::{DepthBuffer, Peeler, TilePixels};

/// A task's memory, and its share of the statistics.
#[derive(Default)]
pub struct Worker {
    pub(super) data: DataRows,
    pub workspace: Workspace,
    /// What a dense tile shows at its pixels' centres.
    pub(super) centers: Option<Box<DepthBuffer>>,
    pub(super) canvas: Canvas,
    pub(super) peeler: Option<Box<Peeler>>,
    pub tally: Tally,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub fragments: u64,
    pub has_lost_layers: bool,
    pub raster_time: Duration,
    pub shade_time: Duration,
    pub data_time: Duration,
}

/// A tile's values on their way to the data planes.
#[derive(Default)]
pub struct DataRows {
    /// A row for each channel that is interpolated.
    pub values: Vec<PixelRow>,
    /// Zero, and then a number for each triangle.
    pub numbers: Vec<u32>,
    pub numbers_by_pixel: TilePixels<u32>,
}
