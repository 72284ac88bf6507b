//! The nearest triangle on each ray of a tile, and its data there.

use std::ops::Range;

use crate::pipeline::geometry::{ScreenTriangle, TILE_WIDTH};
use crate::pipeline::passes::{Datum, Workspace, find_solidity, find_values};
use crate::pipeline::plan::{Coverage, Looks, SUBPIXEL_BITS};
use crate::pipeline::raster::{NO_TRIANGLE, Tile};
use crate::pipeline::surface::{CAPACITY, Fragment, pack_scattered, set_up};
use crate::simd::*;

pub struct RayTile<'a> {
    pub tile: &'a Tile<'a>,
    pub looks: &'a Looks<'a>,
    pub data: &'a [Datum],
    /// The rays' places on the screen, in subpixels.
    pub x: &'a [i32],
    pub y: &'a [i32],
    /// For each of the tile's pixels, its first ray among those of all tiles.
    pub starts: &'a [u32],
}

/// A ray that meets a triangle.
#[derive(Clone, Copy)]
struct Hit {
    ray: usize,
    id: u32,
    closeness: f32,
}

/// Replaces the `closeness` and `words` of each ray that hits something nearer than it has so far.
#[simd]
pub fn find_hits<S: Simd>(
    simd: S,
    job: &RayTile,
    workspace: &mut Workspace,
    closeness: &mut [f32],
    words: &mut [u32],
) {
    let tile = job.tile;
    let mut ids = vec![NO_TRIANGLE; closeness.len()];
    for draw in tile.draws() {
        match tile.pass.draw(tile.triangles[draw.start].draw).0.coverage {
            Coverage::Cutout(cutoff) => {
                let mut hits = Vec::new();
                for id in draw.clone() {
                    add_candidates(job, id, closeness, &mut hits);
                    if hits.len() < CAPACITY && id + 1 < draw.end {
                        continue;
                    }
                    for hit in solid_hits(simd, job, workspace, &hits, cutoff) {
                        if hit.closeness > closeness[hit.ray] {
                            closeness[hit.ray] = hit.closeness;
                            ids[hit.ray] = hit.id;
                        }
                    }
                    hits.clear();
                }
            }
            _ => {
                for id in draw {
                    draw_opaque(job, id, closeness, &mut ids);
                }
            }
        }
    }

    let mut hits = Vec::new();
    for (ray, &id) in ids.iter().enumerate().filter(|(_, id)| **id != NO_TRIANGLE) {
        hits.push(Hit { ray, id, closeness: closeness[ray] });
    }
    let draw_of = |hit: &Hit| tile.triangles[hit.id as usize].draw;
    hits.sort_by_key(draw_of);
    for of_draw in hits.chunk_by(|one, other| draw_of(one) == draw_of(other)) {
        for hits in of_draw.chunks(CAPACITY) {
            write_data(simd, job, workspace, hits, words);
        }
    }
}

/// A triangle's edges and closeness. Products of subpixels are exact in double precision, so the
/// top-left rule leaves no gap between triangles.
struct Setup {
    /// Each is positive inside, for x and y from the first corner.
    edges: [[f64; 3]; 3],
    origin: [i32; 2],
    closeness: [f32; 3],
}

impl Setup {
    #[inline(always)]
    fn new(triangle: &ScreenTriangle) -> Self {
        let [first, second, third] = triangle.corners;
        let origin = [first.subpixel_x, first.subpixel_y];
        let corners = triangle.corners.map(|corner| {
            [f64::from(corner.subpixel_x - origin[0]), f64::from(corner.subpixel_y - origin[1])]
        });
        let edges = std::array::from_fn(|edge| {
            let [x, y] = corners[edge];
            let [next_x, next_y] = corners[(edge + 1) % 3];
            let per_x = y - next_y;
            let per_y = next_x - x;
            let is_top_or_left = per_x > 0.0 || (per_x == 0.0 && per_y > 0.0);
            [per_x, per_y, f64::from(is_top_or_left) - per_x * x - per_y * y]
        });
        let [_, to_second, to_third] = corners;
        let area = to_second[0] * to_third[1] - to_second[1] * to_third[0];
        let rise_second = f64::from(second.closeness - first.closeness) / area;
        let rise_third = f64::from(third.closeness - first.closeness) / area;
        let per_x = (rise_second * to_third[1] - rise_third * to_second[1]) as f32;
        let per_y = (rise_third * to_second[0] - rise_second * to_third[0]) as f32;
        // As on the grid, a back face steps behind a front face in the same plane.
        let step = per_x.abs() + per_y.abs() + first.closeness.abs() / (1 << 20) as f32;
        let at_first = if triangle.is_back() { first.closeness - step } else { first.closeness };
        Self { edges, origin, closeness: [per_x, per_y, at_first] }
    }

    /// The least number outside the triangle.
    #[inline(always)]
    fn closeness_at(&self, x: i32, y: i32) -> f32 {
        let x = x - self.origin[0];
        let y = y - self.origin[1];
        let mut is_inside = true;
        for [per_x, per_y, at_origin] in self.edges {
            is_inside &= per_x * f64::from(x) + per_y * f64::from(y) + at_origin > 0.0;
        }
        let [per_x, per_y, at_origin] = self.closeness;
        if is_inside { per_x * x as f32 + at_origin + per_y * y as f32 } else { f32::MIN }
    }
}

/// For each row of the tile's pixels, the rays within a triangle's box.
#[inline(always)]
fn rays_in_box(job: &RayTile, triangle: &ScreenTriangle) -> impl Iterator<Item = Range<usize>> {
    let pixels = |[a, b, c]: [i32; 3], start: usize, len: usize| {
        let first = (a.min(b).min(c) >> SUBPIXEL_BITS) - start as i32;
        let last = (a.max(b).max(c) >> SUBPIXEL_BITS) - start as i32;
        first.clamp(0, len as i32) as usize..(last + 1).clamp(0, len as i32) as usize
    };
    let tile = job.tile;
    let columns = pixels(triangle.corners.map(|it| it.subpixel_x), tile.x, tile.width);
    let rows = pixels(triangle.corners.map(|it| it.subpixel_y), tile.y, tile.height);
    let ray_at = |pixel: usize| (job.starts[pixel] - job.starts[0]) as usize;
    rows.map(move |row| {
        ray_at(row * TILE_WIDTH + columns.start)..ray_at(row * TILE_WIDTH + columns.end)
    })
}

#[inline(always)]
fn draw_opaque(job: &RayTile, id: usize, closeness: &mut [f32], ids: &mut [u32]) {
    let triangle = job.tile.triangles[id];
    let setup = Setup::new(triangle);
    for rays in rays_in_box(job, triangle) {
        let places = job.x[rays.clone()].iter().zip(&job.y[rays.clone()]);
        let nearest = closeness[rays.clone()].iter_mut().zip(&mut ids[rays]);
        // Without a branch, the loop is vectorized.
        for ((x, y), (closeness, nearest_id)) in places.zip(nearest) {
            let own = setup.closeness_at(*x, *y);
            let wins = own > *closeness;
            *closeness = if wins { own } else { *closeness };
            *nearest_id = if wins { id as u32 } else { *nearest_id };
        }
    }
}

fn add_candidates(job: &RayTile, id: usize, closeness: &[f32], hits: &mut Vec<Hit>) {
    let triangle = job.tile.triangles[id];
    let setup = Setup::new(triangle);
    for ray in rays_in_box(job, triangle).flatten() {
        let own = setup.closeness_at(job.x[ray], job.y[ray]);
        if own > closeness[ray] {
            hits.push(Hit { ray, id: id as u32, closeness: own });
        }
    }
}

/// Fills the batch with hits of one draw, and returns its number.
#[simd]
fn pack_hits<S: Simd>(simd: S, job: &RayTile, workspace: &mut Workspace, hits: &[Hit]) -> u32 {
    let fragment = |hit: &Hit| Fragment { x: job.x[hit.ray], y: job.y[hit.ray], id: hit.id };
    pack_scattered(simd, &mut workspace.batch, job.tile, hits.iter().map(fragment));
    set_up(simd, &mut workspace.batch, job.tile);
    workspace.scratch.surface.start_batch();
    job.tile.triangles[hits[0].id as usize].draw
}

#[inline(always)]
fn solid_hits<S: Simd>(
    simd: S,
    job: &RayTile,
    workspace: &mut Workspace,
    candidates: &[Hit],
    cutoff: f32,
) -> Vec<Hit> {
    let mut solid = Vec::new();
    for hits in candidates.chunks(CAPACITY) {
        let context = job.tile.context(job.looks, pack_hits(simd, job, workspace, hits));
        let surface = &mut workspace.scratch.surface;
        find_solidity(simd, surface, context, &mut workspace.batch);
        for (hit, opacity) in hits.iter().zip(surface.opacity.iter()) {
            if *opacity >= cutoff {
                solid.push(*hit);
            }
        }
    }
    solid
}

#[inline(always)]
fn write_data<S: Simd>(
    simd: S,
    job: &RayTile,
    workspace: &mut Workspace,
    hits: &[Hit],
    words: &mut [u32],
) {
    let tile = job.tile;
    let width = words.len() / job.x.len();
    let context = tile.context(job.looks, pack_hits(simd, job, workspace, hits));
    let Workspace { batch, scratch, .. } = workspace;
    let mut word = 0;
    for datum in job.data {
        let Some(channels) = datum.interpolated_channels() else {
            for hit in hits {
                words[hit.ray * width + word] =
                    datum.number_of(tile.triangles[hit.id as usize], tile.pass);
            }
            word += 1;
            continue;
        };
        find_values(simd, *datum, tile, context, batch, scratch);
        for row in &scratch.color[..channels] {
            for (hit, value) in hits.iter().zip(row.iter()) {
                words[hit.ray * width + word] = value.to_bits();
            }
            word += 1;
        }
    }
}
