//! Drawing one tile of the data planes.

use super::datum::{Datum, find_values};
use super::resolve::PixelRow;
use super::visibility::find_nearest;
use super::worker::Worker;
use super::workspace::Workspace;
use crate::pipeline::geometry::TILE_PIXELS;
use crate::pipeline::lighting::Scratch;
use crate::pipeline::plan::Looks;
use crate::pipeline::raster::{
    DepthBuffer, Grid, NO_TRIANGLE, Rows, Tile, pixel_at, pixel_offset, write_rows,
};
use crate::pipeline::surface::{Batch, Collector, LEAST_CLOSENESS, Patches, pack, set_up, unpack};
use crate::simd::*;

/// Where the nearest surface at each pixel's centre is to be found.
#[derive(Clone, Copy, PartialEq)]
pub enum Nearest {
    Unknown,
    InWorkspace,
    InCenters,
}

/// One tile's share of a data pass.
pub struct DataTile<'a> {
    pub tile: &'a Tile<'a>,
    pub looks: &'a Looks<'a>,
    pub data: &'a [Datum],
    pub nearest: Nearest,
}

/// The working memory for interpolating at the nearest surfaces.
struct Interpolation<'a> {
    depth: &'a DepthBuffer,
    collector: &'a mut Collector,
    patches: &'a mut Patches,
    batch: &'a mut Batch,
    scratch: &'a mut Scratch,
}

#[simd]
pub fn draw_tile<S: Simd>(simd: S, job: &DataTile, worker: &mut Worker, rows: Rows) {
    let DataTile { tile, looks, data, nearest } = *job;
    let Worker { workspace, data: found, centers, .. } = worker;
    if nearest == Nearest::Unknown {
        find_nearest(simd, tile, looks, workspace);
    }
    let Workspace { depth, collector, patches, batch, scratch, .. } = workspace;
    let depth = match centers {
        Some(centers) if nearest == Nearest::InCenters => &**centers,
        _ => &*depth,
    };
    interpolate(
        simd,
        job,
        Interpolation { depth, collector, patches, batch, scratch },
        &mut found.values,
    );
    let mut values = &found.values[..];
    for (datum, rows) in data.iter().zip(rows.chunks_mut(tile.height)) {
        let own = values.split_off(..datum.interpolated_channels().unwrap_or(0));
        match own.unwrap_or_default() {
            [only] => write_rows(simd, bytemuck::cast_slice(&only[..]), rows),
            [x, y] => interleave_rows([x, y], rows),
            [x, y, z] => interleave_rows([x, y, z], rows),
            _ if *datum == Datum::Closeness => {
                write_rows(simd, bytemuck::cast_slice(&depth.closeness[..]), rows)
            }
            _ => {
                number_triangles(tile, *datum, &mut found.numbers);
                for at in vector_offsets::<S>(tile.pixel_count()) {
                    let ids = depth.ids.load(simd, at);
                    // The id of no triangle is the greatest, so it wraps to the zero in front.
                    let numbers = gather(bytemuck::cast_slice(&found.numbers), ids + 1);
                    found.numbers_by_pixel.store(at, numbers.bitcast::<Words<S>>());
                }
                write_rows(simd, &found.numbers_by_pixel[..], rows);
            }
        }
    }
}

#[inline(always)]
fn interleave_rows<const CHANNELS: usize>(channels: [&PixelRow; CHANNELS], rows: Rows) {
    for (y, row) in rows.iter_mut().enumerate() {
        for (x, out) in row.as_chunks_mut::<CHANNELS>().0.iter_mut().enumerate() {
            let at = pixel_offset(x, y) % TILE_PIXELS;
            for (word, channel) in out.iter_mut().zip(channels) {
                *word = channel[at].to_bits();
            }
        }
    }
}

fn number_triangles(tile: &Tile, datum: Datum, numbers: &mut Vec<u32>) {
    numbers.clear();
    numbers.push(0);
    numbers.extend(tile.triangles.iter().map(|triangle| datum.number_of(triangle, tile.pass)));
}

/// Fills a row of `values` for each channel of each datum that is interpolated.
#[simd]
fn interpolate<S: Simd>(
    simd: S,
    job: &DataTile,
    memory: Interpolation,
    values: &mut Vec<PixelRow>,
) {
    let DataTile { tile, looks, data, .. } = *job;
    let Interpolation { depth, collector, patches, batch, scratch } = memory;
    let row_count = data.iter().filter_map(|datum| datum.interpolated_channels()).sum();
    if row_count == 0 {
        return;
    }
    values.resize_with(row_count, PixelRow::default);
    if row_count == 1
        && let Some(Datum::Depth(row)) = data.iter().find(|it| matches!(it, Datum::Depth(_)))
        && !depth.shows_back_faces(tile)
    {
        return read_depths(simd, tile, depth, *row, &mut values[0]);
    }
    values.iter_mut().for_each(|row| row.fill(0.0));

    collector.collect(simd, tile, &depth.ids, patches);
    let mut done = 0;
    while done < patches.list.len() {
        let taken = pack(simd, batch, tile, &tile.pass.samples, patches, done);
        set_up(simd, batch, tile);
        scratch.surface.start_batch();
        let context = tile.context(looks, patches.list[done].draw);
        let mut rows = values.iter_mut();
        for datum in data {
            let Some(channels) = datum.interpolated_channels() else { continue };
            find_values(simd, *datum, tile, context, batch, scratch);
            for (from, to) in scratch.color[..channels].iter().zip(&mut rows) {
                for patch in &patches.list[done..done + taken] {
                    let at = usize::from(patch.at) & (TILE_PIXELS - S::LANES);
                    let new = only(mask(simd, patch.lanes), unpack(simd, from, patch));
                    let merged =
                        new.bitcast::<Words<S>>() | to.load(simd, at).bitcast::<Words<S>>();
                    to.store(at, merged.bitcast::<Floats<S>>());
                }
            }
        }
        done += taken;
    }
}

/// At front faces, the depth buffer holds the very number that interpolation would give.
#[inline(always)]
fn read_depths<S: Simd>(
    simd: S,
    tile: &Tile,
    depth: &DepthBuffer,
    depth_row: [f32; 4],
    out: &mut PixelRow,
) {
    let screen = tile.pass.screen;
    let least = if screen.is_perspective { LEAST_CLOSENESS } else { f32::MIN };
    let grid = Grid::new(simd, &tile.pass.samples, 0);
    let lane_x = to_floats(grid.column + tile.x as i32) + 0.5;
    let lane_y = to_floats(grid.row + tile.y as i32) + 0.5;
    for at in vector_offsets::<S>(tile.pixel_count()) {
        let [x, y] = pixel_at(at);
        let closeness = at_least(depth.closeness.load(simd, at), least);
        let found =
            screen.position(lane_x + x as f32, lane_y + y as f32, closeness).affine(depth_row);
        out.store(at, only(depth.ids.load(simd, at).simd_ne(NO_TRIANGLE), found));
    }
}
