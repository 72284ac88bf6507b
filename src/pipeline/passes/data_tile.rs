//! Drawing one tile of the data planes.

use super::data::Datum;
use super::picture::Worker;
use super::resolve::{PixelRow, write};
use super::visibility::{Workspace, find_nearest};
use crate::pipeline::geometry::{TILE_PIXELS, TILE_WIDTH};
use crate::pipeline::lighting::Scratch;
use crate::pipeline::plan::{Looks, Role};
use crate::pipeline::raster::{DepthBuffer, NO_TRIANGLE, Rows, Tile};
use crate::pipeline::surface::{
    Batch, LEAST_CLOSENESS, Patches, Row, find_normals, pack, set_up, unpack,
};
use crate::simd::*;

/// A tile's values on their way to the planes.
#[derive(Default)]
pub struct DataRows {
    /// The normal's x, y and z, and the depth.
    values: [PixelRow; 4],
    /// Zero, and then a number for each triangle.
    numbers: Vec<u32>,
}

/// Where the nearest surface at each pixel's centre is to be found.
#[derive(Clone, Copy, PartialEq)]
pub enum Nearest {
    Unknown,
    InWorkspace,
    InCenters,
}

#[simd]
pub fn draw_tile<S: Simd>(
    simd: S,
    (tile, nearest): (&Tile, Nearest),
    looks: &Looks,
    data: &[Datum],
    worker: &mut Worker,
    rows: Rows,
) {
    let Worker { workspace, data: found, centers, .. } = worker;
    if nearest == Nearest::Unknown {
        find_nearest(simd, tile, looks, workspace);
    }
    let Workspace { depth, patches, batch, scratch, .. } = workspace;
    let depth = centers.as_deref().filter(|_| nearest == Nearest::InCenters).unwrap_or(depth);
    interpolate(simd, tile, looks, data, (depth, patches, batch, scratch), &mut found.values);
    for (datum, rows) in data.iter().zip(rows.chunks_mut(tile.height)) {
        match datum {
            Datum::Closeness => copy_rows(&*depth.closeness, rows),
            Datum::Depth(_) => copy_rows(&*found.values[3], rows),
            Datum::Normals => interleave_rows(&found.values, rows),
            Datum::ObjectNumbers | Datum::FaceNumbers => {
                number_triangles(tile, *datum, &mut found.numbers);
                for at in vector_offsets::<S>(tile.height * TILE_WIDTH) {
                    let ids = depth.ids.load(simd, at);
                    write(
                        rows,
                        at,
                        gather(bytemuck::cast_slice(&found.numbers), ids + 1).bitcast::<Words<S>>(),
                    );
                }
            }
        }
    }
}

#[inline(always)]
fn copy_rows(values: &[f32], rows: Rows) {
    for (row, values) in rows.iter_mut().zip(values.chunks(TILE_WIDTH)) {
        row.copy_from_slice(bytemuck::cast_slice(&values[..row.len()]));
    }
}

#[inline(always)]
fn interleave_rows([x, y, z, _]: &[PixelRow; 4], rows: Rows) {
    for (row, first) in rows.iter_mut().zip((0..).step_by(TILE_WIDTH)) {
        let values = x[first..].iter().zip(&y[first..]).zip(&z[first..]);
        for (out, ((x, y), z)) in row.as_chunks_mut().0.iter_mut().zip(values) {
            *out = [x.to_bits(), y.to_bits(), z.to_bits()];
        }
    }
}

fn number_triangles(tile: &Tile, datum: Datum, numbers: &mut Vec<u32>) {
    numbers.clear();
    numbers.push(0);
    numbers.extend(tile.triangles.iter().map(|triangle| match tile.pass.draw(triangle.draw) {
        (draw, placement) if datum == Datum::ObjectNumbers => {
            placement.first_object + draw.part.object + 1
        }
        (draw, placement) if draw.role == Role::Surface => {
            placement.first_face.wrapping_add(triangle.face + 1)
        }
        _ => 0,
    }));
}

/// Finds normals and depths, as far as `data` asks for them.
#[simd]
fn interpolate<S: Simd>(
    simd: S,
    tile: &Tile,
    looks: &Looks,
    data: &[Datum],
    (depth, patches, batch, scratch): (&DepthBuffer, &mut Patches, &mut Batch, &mut Scratch),
    values: &mut [PixelRow; 4],
) {
    let depth_row =
        data.iter().find_map(|datum| if let Datum::Depth(row) = datum { Some(*row) } else { None });
    let has_normals = data.contains(&Datum::Normals);
    let wanted = if has_normals { 0 } else { 3 }..if depth_row.is_some() { 4 } else { 3 };
    if wanted.is_empty() {
        return;
    }
    if let Some(depth_row) = depth_row
        && !has_normals
        && !depth.shows_back_faces(tile)
    {
        return read_depths(simd, tile, depth, depth_row, &mut values[3]);
    }
    values[wanted.clone()].iter_mut().for_each(|row| row.fill(0.0));

    patches.collect(simd, tile, &depth.ids);
    let mut done = 0;
    while done < patches.list.len() {
        let taken = pack(simd, batch, tile, &tile.pass.samples, patches, done);
        set_up(simd, batch, tile);
        if has_normals {
            find_normals(
                simd,
                &mut scratch.surface,
                tile.context(looks, patches.list[done].draw),
                batch,
            );
        }
        if let Some(depth_row) = depth_row {
            find_depths(simd, tile, batch, depth_row, &mut scratch.color[0]);
        }
        for number in wanted.clone() {
            let (from, to) = (
                scratch.surface.normal.get(number).unwrap_or(&scratch.color[0]),
                &mut values[number],
            );
            let mut first = 0;
            for patch in &patches.list[done..done + taken] {
                let at = usize::from(patch.at) & (TILE_PIXELS - S::LANES);
                let new = only(mask(simd, patch.lanes), unpack(simd, from, first, patch));
                let merged = new.bitcast::<Words<S>>() | to.load(simd, at).bitcast::<Words<S>>();
                to.store(at, merged.bitcast::<Floats<S>>());
                first += patch.lanes.count_ones() as usize;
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
    let left = to_floats(lane_numbers(simd) + tile.x as i32) + 0.5;
    for at in vector_offsets::<S>(tile.height * TILE_WIDTH) {
        let (x, y) = (left + (at % TILE_WIDTH) as f32, (tile.y + at / TILE_WIDTH) as f32 + 0.5);
        let closeness = at_least(depth.closeness.load(simd, at), least);
        let found = screen.position(x, floats(simd, y), closeness).affine(depth_row);
        out.store(at, only(depth.ids.load(simd, at).simd_ne(NO_TRIANGLE), found));
    }
}

/// From the triangle's own plane, since the depth buffer holds back faces a little too far.
#[simd]
fn find_depths<S: Simd>(
    simd: S,
    tile: &Tile,
    batch: &mut Batch,
    depth_row: [f32; 4],
    out: &mut Row,
) {
    batch.find_depths(simd);
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        out.store(
            at,
            tile.pass.screen.position(x, y, batch.closeness.load(simd, at)).affine(depth_row),
        );
    }
}
