//! Planes of data rather than colour, from a pass with one sample at each pixel's centre.

use super::picture::Worker;
use super::visibility::{Workspace, find_nearest};
use crate::pipeline::geometry::{Chunk, ScreenTriangle, TILE_WIDTH};
use crate::pipeline::plan::{Look, Pass, Role};
use crate::pipeline::raster::{NO_TRIANGLE, Plane, Pool, Tile, for_each_tile};
use crate::pipeline::surface::{Batch, Row, find_normals, pack};
use crate::simd::*;

/// A pass whose triangles are binned, ready to fill any number of planes.
pub struct DataPass<'a> {
    pub pass: &'a Pass<'a>,
    pub looks: Vec<Look<'a>>,
    pub chunks: &'a [Chunk],
    pub workers: &'a Pool<Worker>,
}

impl DataPass<'_> {
    fn fill<T: Copy + Send + Sync>(
        &self,
        plane: Plane<T>,
        empty: T,
        read: impl Fn(&Tile, &mut Workspace, &mut [&mut [T]]) + Sync,
    ) {
        for_each_tile(
            self.pass,
            self.chunks,
            self.workers,
            (plane, empty),
            |tile, worker, rows| {
                dispatch!(self.pass.level, simd => find_nearest(simd, tile, &self.looks, &mut worker.workspace));
                rows.iter_mut().for_each(|row| row.fill(empty));
                read(tile, &mut worker.workspace, rows);
            },
        );
    }

    /// The depth buffer itself; `f32::MIN` where nothing is.
    pub fn closeness(&self, plane: Plane<f32>) {
        self.fill(plane, f32::MIN, |_, workspace, rows| {
            for (row, closeness) in
                rows.iter_mut().zip(workspace.depth.closeness.chunks(TILE_WIDTH))
            {
                row.copy_from_slice(&closeness[..row.len()]);
            }
        });
    }

    pub fn object_numbers(&self, plane: Plane<u32>) {
        self.numbers(plane, |triangle| {
            let (draw, placement) = self.pass.draw(triangle.draw);
            placement.first_object + draw.part.object + 1
        });
    }

    pub fn face_numbers(&self, plane: Plane<u32>) {
        self.numbers(plane, |triangle| match self.pass.draw(triangle.draw) {
            (draw, placement) if draw.role == Role::Surface => {
                placement.first_face.wrapping_add(triangle.face + 1)
            }
            _ => 0,
        });
    }

    fn numbers(&self, plane: Plane<u32>, number: impl Fn(&ScreenTriangle) -> u32 + Sync) {
        self.fill(plane, 0, |tile, workspace, rows| {
            for (row, ids) in rows.iter_mut().zip(workspace.depth.ids.chunks(TILE_WIDTH)) {
                for (out, id) in row.iter_mut().zip(ids).filter(|(_, id)| **id != NO_TRIANGLE) {
                    *out = number(tile.triangles[*id as usize]);
                }
            }
        });
    }

    /// `depth_row` gives the depth of a point in shading space.
    pub fn depths(&self, plane: Plane<f32>, depth_row: [f32; 4]) {
        self.fill(plane, 0.0, |tile, workspace, rows| {
            dispatch!(self.pass.level, simd => for_each_batch(simd, tile, workspace, rows, #[inline(always)] |_, workspace| {
                find_depths(simd, tile, &mut workspace.batch, depth_row, &mut workspace.scratch.color[0]);
            }, |workspace, fragment| workspace.scratch.color[0][fragment]));
        });
    }

    pub fn normals(&self, plane: Plane<[f32; 3]>) {
        self.fill(plane, [0.0; 3], |tile, workspace, rows| {
            dispatch!(self.pass.level, simd => for_each_batch(simd, tile, workspace, rows, #[inline(always)] |draw, workspace| {
                find_normals(simd, &mut workspace.scratch.surface, tile.context(&self.looks, draw), &mut workspace.batch);
            }, |workspace, fragment| workspace.scratch.surface.normal.each_ref().map(|row| row[fragment])));
        });
    }
}

#[inline(always)]
fn for_each_batch<S: Simd, T>(
    simd: S,
    tile: &Tile,
    workspace: &mut Workspace,
    rows: &mut [&mut [T]],
    compute: impl Fn(u32, &mut Workspace),
    value: impl Fn(&Workspace, usize) -> T,
) {
    workspace.patches.collect(simd, tile, &workspace.depth.ids);
    let mut done = 0;
    while done < workspace.patches.list.len() {
        let taken =
            pack(simd, &mut workspace.batch, tile, &tile.pass.samples, &workspace.patches, done);
        compute(workspace.patches.list[done].draw, workspace);
        let patches = &workspace.patches.list[done..done + taken];
        let pixels = patches
            .iter()
            .flat_map(|patch| set_lanes(patch.lanes).map(|lane| usize::from(patch.at) + lane));
        for (fragment, pixel) in pixels.enumerate() {
            if let Some(out) = rows[pixel / TILE_WIDTH].get_mut(pixel % TILE_WIDTH) {
                *out = value(workspace, fragment);
            }
        }
        done += taken;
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
    for at in batch.vectors() {
        let (x, y) = batch.pixels(simd, at);
        out.store(
            at,
            tile.pass.screen.position(x, y, batch.closeness.load(simd, at)).affine(depth_row),
        );
    }
}
