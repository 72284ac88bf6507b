//! Rasterizing a tile of the picture, and with it the data planes that share its bins.

use super::data::DataPass;
use super::data_tile::Nearest;
use super::visibility::find_nearest;
use super::worker::Worker;
use crate::pipeline::clock::Instant;
use crate::pipeline::plan::Looks;
use crate::pipeline::raster::{Rows, Tile, boxed, rasterize_dense};
use crate::simd::*;

/// Fills the depth buffer.
#[simd]
pub fn rasterize_tile<S: Simd>(
    simd: S,
    tile: &Tile,
    looks: &Looks,
    data: Option<&DataPass>,
    data_rows: Rows,
    worker: &mut Worker,
) {
    let is_opaque = tile.is_opaque();
    let is_dense = is_opaque && tile.is_dense() && tile.drawn.is_none();
    let data_tile = data.map(|data| tile.in_pass(&data.pass));
    let nearest = match data_tile.filter(|data_tile| is_opaque && data_tile.is_opaque()) {
        Some(_) if tile.pass.samples.count() == 1 => Nearest::InWorkspace,
        Some(_) if is_dense => Nearest::InCenters,
        _ => Nearest::Unknown,
    };
    let mut draw_data = |worker: &mut Worker| {
        if let Some(data) = data {
            let start = Instant::now();
            data.draw_tile(tile, nearest, worker, data_rows);
            worker.tally.data_time += start.elapsed();
        }
    };
    // Where the picture's nearest surfaces cannot serve the data, that finds its own. It does so in
    // the same depth buffer, and must then go first.
    if nearest == Nearest::Unknown {
        draw_data(worker);
    }

    if is_dense {
        let depth = &mut worker.workspace.depth;
        let mut centers = None;
        depth.clear(simd, tile.sample_count());
        if nearest == Nearest::InCenters {
            let buffer = &mut **worker.centers.get_or_insert_with(boxed);
            buffer.clear(simd, tile.pixel_count());
            centers = Some(buffer);
        }
        rasterize_dense(simd, tile, tile.triangles, 0, depth, centers);
    } else {
        find_nearest(simd, tile, looks, &mut worker.workspace);
    }

    if nearest != Nearest::Unknown {
        draw_data(worker);
    }
}
