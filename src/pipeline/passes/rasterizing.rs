//! Rasterizing a tile of the picture, and with it the data planes that share its bins.

use super::data::DataPass;
use super::data_tile::Nearest;
use super::picture::Worker;
use super::visibility::find_nearest;
use crate::pipeline::clock::Instant;
use crate::pipeline::plan::Looks;
use crate::pipeline::raster::{Rows, Tile, boxed, rasterize_dense};
use crate::simd::*;

/// Fills the depth buffer. Returns whether the tile was dense, and so has its fragments listed.
#[simd]
pub fn rasterize_tile<S: Simd>(
    simd: S,
    tile: &Tile,
    looks: &Looks,
    (data, data_rows): (Option<&DataPass>, Rows),
    worker: &mut Worker,
) -> bool {
    let is_opaque = tile.is_opaque();
    let is_dense = is_opaque && tile.is_dense();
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
    // Left to itself, it overwrites the depth buffer.
    if nearest == Nearest::Unknown {
        draw_data(worker);
    }

    if is_dense {
        let (depth, mut centers) = (&mut worker.workspace.depth, None);
        depth.clear(simd, tile);
        if let Some(data_tile) = data_tile.filter(|_| nearest == Nearest::InCenters) {
            let buffer = &mut **worker.centers.get_or_insert_with(boxed);
            buffer.clear(simd, &data_tile);
            centers = Some(buffer);
        }
        rasterize_dense(simd, tile, (depth, centers), &mut worker.fragments);
    } else {
        find_nearest(simd, tile, looks, &mut worker.workspace);
    }

    if nearest != Nearest::Unknown {
        draw_data(worker);
    }
    is_dense
}
