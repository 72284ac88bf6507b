//! Drawing one tile of the picture: rasterize, shade, resolve.

use std::time::Duration;

use super::data::DataRows;
use super::resolve::{Background, Canvas, Shaded, accumulate, resolve, write_light};
use super::visibility::{Workspace, find_nearest};
use crate::color::Color;
use crate::pipeline::clock::Instant;
use crate::pipeline::lighting::{Lighting, shade};
use crate::pipeline::plan::{Looks, Role, Samples};
use crate::pipeline::raster::{Bins, Peeler, Plane, Pool, Rows, Tile, boxed, for_each_tile, peel};
use crate::pipeline::surface::{pack, set_up};
use crate::simd::*;

/// A task's memory, and its share of the statistics.
#[derive(Default)]
pub struct Worker {
    pub(super) data: DataRows,
    pub workspace: Workspace,
    canvas: Canvas,
    peeler: Option<Box<Peeler>>,
    pub tally: Tally,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub fragments: u64,
    pub has_lost_layers: bool,
    pub raster_time: Duration,
    pub shade_time: Duration,
}

/// What all tiles of a picture share.
struct PicturePass<'a> {
    looks: &'a Looks<'a>,
    lighting: &'a Lighting,
    background: Background,
    pixel_centers: Samples,
    /// Whether glass is left out where it is the nearest layer.
    skips_outer_glass: bool,
}

/// For each tile: rasterize, shade, resolve.
pub fn draw_picture(
    binned: (Bins, &Pool<Worker>),
    looks: &Looks,
    lighting: &Lighting,
    pixels: &mut [u32],
) {
    let options = binned.0.pass.options;
    // The sky is laid under the picture afterwards.
    let background = Background::from(if options.environment_background {
        Color::TRANSPARENT
    } else {
        options.background
    });
    let plane = Plane::viewport(pixels, options, background.word);
    draw_tiles(binned, looks, lighting, (plane, background), false);
}

/// With a linear film, `plane` gets four floats a pixel: light times alpha, and alpha.
pub(super) fn draw_tiles(
    (bins, workers): (Bins, &Pool<Worker>),
    looks: &Looks,
    lighting: &Lighting,
    (plane, background): (Plane, Background),
    skips_outer_glass: bool,
) {
    let level = bins.pass.level;
    let picture = PicturePass {
        looks,
        lighting,
        background,
        pixel_centers: Samples::new(1),
        skips_outer_glass,
    };
    for_each_tile(bins, workers, vec![plane], |tile, worker, rows| {
        dispatch!(level, simd => draw_tile(simd, &picture, tile, worker, rows));
    });
}

#[simd]
fn draw_tile<S: Simd>(
    simd: S,
    picture: &PicturePass,
    tile: &Tile,
    worker: &mut Worker,
    rows: Rows,
) {
    let start = Instant::now();
    // The picture is too large for the cache; its rows arrive while the tile is rasterized.
    for line in rows.iter().flat_map(|row| row.chunks(16)) {
        prefetch(line.as_ptr());
    }
    find_nearest(simd, tile, picture.looks, &mut worker.workspace);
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
    worker.workspace.patches.collect(simd, tile, &worker.workspace.depth.ids);
    shade_patches(simd, picture, tile, worker, rows);
    if picture.lighting.film.is_linear {
        return write_light(&worker.canvas, S::LANES, rows);
    }
    resolve(simd, &worker.canvas, &picture.background, rows);

    worker.tally.raster_time += rasterized - start;
    worker.tally.shade_time += rasterized.elapsed();
}

fn shade_patches<S: Simd>(
    simd: S,
    picture: &PicturePass,
    tile: &Tile,
    worker: &mut Worker,
    rows: Rows,
) {
    let Workspace { patches: all, batch, scratch, .. } = &mut worker.workspace;
    let mut done = 0;
    while done < all.list.len() {
        let taken = pack(simd, batch, tile, &picture.pixel_centers, all, done);
        let patches = &all.list[done..done + taken];
        let context = tile.context(picture.looks, patches[0].draw);
        if !context.look.is_even() {
            set_up(simd, batch, tile);
        }
        shade(simd, scratch, context, batch, picture.lighting);
        let shaded = Shaded {
            batch,
            color: &scratch.color,
            is_see_through: context.look.is_see_through(),
            patches,
            all,
        };
        accumulate(simd, &mut worker.canvas, tile, &shaded, &picture.background, rows);
        if tile.pass.draw(patches[0].draw).0.role != Role::Ground
            && !picture.lighting.film.is_linear
        {
            worker.tally.fragments += batch.len as u64;
        }
        done += taken;
    }
}
