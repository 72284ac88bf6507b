//! Drawing one tile of the picture: rasterize, shade, resolve.

use super::data::DataPass;
use super::rasterizing::rasterize_tile;
use super::resolve::{Background, resolve, write_light};
use super::shading::{PicturePass, shade_patches};
use super::waves::Binned;
use super::worker::Worker;
use super::workspace::Workspace;
use crate::color::Color;
use crate::pipeline::clock::Instant;
use crate::pipeline::lighting::Lighting;
use crate::pipeline::plan::{Looks, Samples};
use crate::pipeline::raster::{Plane, Rows, Tile, boxed, for_each_tile, peel};
use crate::simd::*;

/// For each tile: rasterize, shade, resolve. `data` must be able to share the bins.
pub fn draw_picture(
    binned: Binned,
    looks: &Looks,
    lighting: &Lighting,
    pixels: &mut [u32],
    data: Option<DataPass>,
) {
    let options = binned.bins.pass.options;
    // Splats bring the background with them.
    let has_splats = binned.bins.pass.list.has_splats;
    let background =
        Background::from(if has_splats { Color::TRANSPARENT } else { options.canvas_color() });
    let plane = Plane::viewport(pixels, options, background.word);
    let pixel_centers = Samples::new(1);
    let picture =
        PicturePass { looks, lighting, background, pixel_centers, skips_outer_glass: false };
    draw_tiles(binned, &picture, plane, data);
}

/// With a linear film, `plane` gets four floats a pixel: light times alpha, and alpha.
pub(super) fn draw_tiles(
    binned: Binned,
    picture: &PicturePass,
    plane: Plane,
    mut data: Option<DataPass>,
) {
    let Binned { bins, workers } = binned;
    let level = bins.pass.level;
    let mut planes = vec![plane];
    if let Some(data) = &mut data {
        planes.extend(std::mem::take(&mut data.planes));
    }
    for_each_tile(bins, workers, planes, |tile, worker, rows| {
        dispatch!(level, simd => draw_tile(simd, picture, data.as_ref(), tile, worker, rows));
    });
}

#[simd]
fn draw_tile<S: Simd>(
    simd: S,
    picture: &PicturePass,
    data: Option<&DataPass>,
    tile: &Tile,
    worker: &mut Worker,
    rows: Rows,
) {
    let start = Instant::now();
    let data_time = worker.tally.data_time;
    let (rows, data_rows) = rows.split_at_mut(tile.height);
    // The picture is too large for the cache; its rows arrive while the tile is rasterized.
    for row in rows.iter() {
        prefetch_all(row);
    }
    rasterize_tile(simd, tile, picture.looks, data, data_rows, worker);
    let rasterized = Instant::now();

    worker.canvas.start(simd, picture.lighting.film, &picture.background);
    if tile.blended_draws().next().is_some() {
        shade_blended_layers(simd, picture, tile, worker);
    }
    let Workspace { collector, depth, patches, .. } = &mut worker.workspace;
    collector.collect(simd, tile, &depth.ids, patches);
    shade_patches(simd, picture, tile, worker);
    if picture.lighting.film.is_linear {
        return write_light(&worker.canvas, S::LANES, rows);
    }
    resolve(simd, &mut worker.canvas, &picture.background, rows);

    let on_data = worker.tally.data_time - data_time;
    worker.tally.raster_time += (rasterized - start).saturating_sub(on_data);
    worker.tally.shade_time += rasterized.elapsed();
}

/// Depth peeling (Everitt, 2001), front to back, so that it can stop once no light gets through.
#[inline(always)]
fn shade_blended_layers<S: Simd>(simd: S, picture: &PicturePass, tile: &Tile, worker: &mut Worker) {
    let mut peeler = worker.peeler.take().unwrap_or_else(boxed);
    peeler.start(tile);
    worker.canvas.expect_layers(tile);
    let mut skips_glass = picture.skips_outer_glass;
    while worker.canvas.is_open(simd, tile)
        && peel(simd, &mut peeler, tile, &worker.workspace.depth)
    {
        if peeler.is_past_limit() {
            worker.tally.has_lost_layers = true;
            break;
        }
        let Workspace { collector, patches, .. } = &mut worker.workspace;
        collector.collect(simd, tile, &peeler.layer.ids, patches);
        if std::mem::take(&mut skips_glass) {
            patches.list.retain(|patch| !picture.looks[patch.draw].refracts);
        }
        shade_patches(simd, picture, tile, worker);
    }
    worker.peeler = Some(peeler);
}
