//! Drawing one tile of the picture: rasterize, shade, resolve.

use std::time::Duration;

use super::data::DataPass;
use super::data_tile::DataRows;
use super::rasterizing::rasterize_tile;
use super::resolve::{Background, Canvas, resolve, write_light};
use super::shading::{shade_fragments, shade_patches};
use super::slots::Slots;
use super::visibility::Workspace;
use crate::color::Color;
use crate::pipeline::clock::Instant;
use crate::pipeline::lighting::Lighting;
use crate::pipeline::plan::{Looks, Samples};
use crate::pipeline::raster::{
    Bins, DepthBuffer, Fragments, Peeler, Plane, Pool, Rows, Tile, boxed, for_each_tile, peel,
};
use crate::simd::*;

/// A task's memory, and its share of the statistics.
#[derive(Default)]
pub struct Worker {
    pub(super) data: DataRows,
    pub workspace: Workspace,
    /// What a dense tile shows at its pixels' centres.
    pub(super) centers: Option<Box<DepthBuffer>>,
    pub(super) canvas: Canvas,
    peeler: Option<Box<Peeler>>,
    pub(super) fragments: Fragments,
    pub(super) slots: Option<Slots>,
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

/// What all tiles of a picture share.
pub(super) struct PicturePass<'a> {
    pub looks: &'a Looks<'a>,
    pub lighting: &'a Lighting,
    pub background: Background,
    pub pixel_centers: Samples,
    /// Whether glass is left out where it is the nearest layer.
    skips_outer_glass: bool,
}

/// For each tile: rasterize, shade, resolve. `data` must be able to share the bins.
pub fn draw_picture(
    binned: (Bins, &Pool<Worker>),
    looks: &Looks,
    lighting: &Lighting,
    pixels: &mut [u32],
    data: Option<DataPass>,
) {
    let options = binned.0.pass.options;
    // The sky is laid under the picture afterwards.
    let background = Background::from(if options.environment_background {
        Color::TRANSPARENT
    } else {
        options.background
    });
    let plane = Plane::viewport(pixels, options, background.word);
    draw_tiles(binned, looks, lighting, (plane, background), false, data);
}

/// With a linear film, `plane` gets four floats a pixel: light times alpha, and alpha.
pub(super) fn draw_tiles(
    (bins, workers): (Bins, &Pool<Worker>),
    looks: &Looks,
    lighting: &Lighting,
    (plane, background): (Plane, Background),
    skips_outer_glass: bool,
    mut data: Option<DataPass>,
) {
    let level = bins.pass.level;
    let picture = PicturePass {
        looks,
        lighting,
        background,
        pixel_centers: Samples::new(1),
        skips_outer_glass,
    };
    let mut planes = vec![plane];
    if let Some(data) = &mut data {
        planes.extend(std::mem::take(&mut data.planes));
    }
    for_each_tile(bins, workers, planes, |tile, worker, rows| {
        dispatch!(level, simd => draw_tile(simd, &picture, data.as_ref(), tile, worker, rows));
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
    let (start, data_time) = (Instant::now(), worker.tally.data_time);
    let (rows, data_rows) = rows.split_at_mut(tile.height);
    // The picture is too large for the cache; its rows arrive while the tile is rasterized.
    for line in rows.iter().flat_map(|row| row.chunks(16)) {
        prefetch(line.as_ptr());
    }
    let is_dense = rasterize_tile(simd, tile, picture.looks, (data, data_rows), worker);
    let rasterized = Instant::now();

    worker.canvas.start(picture.lighting.film);
    if tile.blended_draws().next().is_some() {
        let mut peeler = worker.peeler.take().unwrap_or_else(boxed);
        peeler.start(tile);
        worker.canvas.expect_layers(tile);
        let mut skips_glass = picture.skips_outer_glass;
        while worker.canvas.is_open(tile) && peel(simd, &mut peeler, tile, &worker.workspace.depth)
        {
            if peeler.is_past_limit() {
                worker.tally.has_lost_layers = true;
                break;
            }
            worker.workspace.patches.collect(simd, tile, &peeler.layer.ids);
            if std::mem::take(&mut skips_glass) {
                worker.workspace.patches.list.retain(|patch| !picture.looks[patch.draw].refracts);
            }
            shade_patches(simd, picture, tile, worker, rows);
        }
        worker.peeler = Some(peeler);
    }
    if is_dense {
        shade_fragments(simd, picture, tile, worker);
    } else {
        worker.workspace.patches.collect(simd, tile, &worker.workspace.depth.ids);
        shade_patches(simd, picture, tile, worker, rows);
    }
    if picture.lighting.film.is_linear {
        return write_light(&worker.canvas, S::LANES, rows);
    }
    resolve(simd, &worker.canvas, &picture.background, rows);

    let on_data = worker.tally.data_time - data_time;
    worker.tally.raster_time += (rasterized - start).saturating_sub(on_data);
    worker.tally.shade_time += rasterized.elapsed();
}
