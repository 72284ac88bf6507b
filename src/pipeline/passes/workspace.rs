//! The memory in which a tile is rasterized and shaded.

use std::ops::Range;

use crate::pipeline::geometry::DepthPyramid;
use crate::pipeline::lighting::Scratch;
use crate::pipeline::raster::{DepthBuffer, Tile};
use crate::pipeline::surface::{Batch, Collector, Patches};

/// What any task needs to rasterize and shade a tile.
#[derive(Default)]
pub struct Workspace {
    pub depth: DepthBuffer,
    pub collector: Collector,
    pub patches: Patches,
    pub batch: Batch,
    pub scratch: Scratch,
    pub(super) queue: Queue,
}

/// The triangles of a tile that wait to be drawn.
#[derive(Default)]
pub struct Queue {
    /// Farness in the high half, and the id in the low one.
    pub order: Vec<u64>,
    /// For each id: its look if it is a cut-out.
    pub looks: Vec<Option<u32>>,
    pub occluders: DepthPyramid,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn add(&mut self, tile: &Tile, ids: Range<usize>, look: Option<u32>) {
        self.looks.resize(tile.triangles.len(), None);
        self.looks[ids.clone()].fill(look);
        // Positive numbers are ordered as their bits are.
        self.order.extend(
            ids.map(|id| {
                u64::from(!tile.triangles[id].nearest_corner().to_bits()) << 32 | id as u64
            }),
        );
    }
}
