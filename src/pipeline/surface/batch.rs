//! Fragments packed into full vectors, and interpolation across them.
//!
//! A triangle's attributes are fetched and made into planes once for each run of fragments,
//! a run to a lane, and then spread to the fragments.

use std::ops::Range;

use super::patch::{Patch, Patches};
use super::runs::{CAPACITY, MOST_VECTORS, Row, Runs};
use crate::mesh::Attribute;
use crate::pipeline::geometry::{Gradients, TILE_WIDTH};
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS, Samples};
use crate::pipeline::raster::{Fragments, Grid, Tile};
use crate::simd::*;

/// Under perspective. A pixel's centre can lie outside its triangle, even beyond the plane's horizon.
pub const LEAST_CLOSENESS: f32 = 1e-3;

#[derive(Default)]
pub struct Batch {
    pub len: usize,
    pub ids: Row<u32>,
    /// Position on the screen, in subpixels.
    x: Row,
    y: Row,
    /// Position from the triangle's first corner.
    from_corner: [Row; 2],
    /// Only after [`Batch::find_depths`].
    pub closeness: Row,
    w: Row,
    /// For each vector of fragments: its first run, and the lanes that start one.
    first_runs: [u8; MOST_VECTORS],
    run_starts: [u16; MOST_VECTORS],
    pub runs: Runs,
    is_perspective: bool,
    has_depths: bool,
    /// For each component of the attribute in hand: value and change along x and y, over w.
    planes: [[Row; 3]; 4],
}

/// Packs as many of the first patches as fit and share a draw, and returns how many that was.
#[simd]
pub fn pack<S: Simd>(
    simd: S,
    batch: &mut Batch,
    tile: &Tile,
    samples: &Samples,
    patches: &Patches,
    first: usize,
) -> usize {
    let grid = Grid::new(simd, samples);
    let (lane_x, lane_y) = (
        to_floats(grid.x + tile.x as i32 * SUBPIXELS),
        to_floats(grid.y + tile.y as i32 * SUBPIXELS),
    );
    let draw = patches.list[first].draw;
    let (mut len, mut taken) = (0, 0);

    for patch in &patches.list[first..] {
        let count = patch.lanes.count_ones() as usize;
        if patch.draw != draw || len + count > CAPACITY {
            break;
        }
        let pixel = usize::from(patch.at) >> grid.shift;
        let mut x = lane_x + ((pixel % TILE_WIDTH) as i32 * SUBPIXELS) as f32;
        let mut y = lane_y + ((pixel / TILE_WIDTH) as i32 * SUBPIXELS) as f32;
        let mut ids = patches.ids(simd, patch);
        if count < S::LANES {
            let lanes = patch.lanes;
            (x, y, ids) = (x.compress(lanes), y.compress(lanes), ids.compress(lanes));
        }
        batch.put(len, x, y, ids);
        len += count;
        taken += 1;
    }
    batch.close(simd, tile, len);
    taken
}

/// Packs some of a dense tile's fragments, which must fit and share a draw.
#[inline(always)]
pub fn pack_fragments<S: Simd>(
    simd: S,
    batch: &mut Batch,
    tile: &Tile,
    fragments: &Fragments,
    numbers: Range<usize>,
) {
    let center = |pixels: usize| pixels as i32 * SUBPIXELS + SUBPIXELS / 2;
    let (left, top) = (center(tile.x), center(tile.y));
    for at in vector_offsets::<S>(numbers.len().min(CAPACITY)) {
        let fragments = fragments.load(simd, numbers.start + at);
        let pixels: Ints<S> = fragments.pixels().bitcast();
        let x = ((pixels & (TILE_WIDTH as i32 - 1)) << SUBPIXEL_BITS) + left;
        let y = (pixels >> TILE_WIDTH.ilog2() << SUBPIXEL_BITS) + top;
        batch.put(at, to_floats(x), to_floats(y), fragments.ids());
    }
    batch.close(simd, tile, numbers.len());
}

/// Readies a packed batch for interpolation.
#[simd]
pub fn set_up<S: Simd>(simd: S, batch: &mut Batch, tile: &Tile) {
    batch.find_runs(simd);
    batch.runs.set_up(simd, tile);
    for at in batch.vectors::<S>() {
        let spread = batch.spread(simd, at);
        batch.from_corner[0].store(at, batch.x.load(simd, at) - spread.of(&batch.runs.corner[0]));
        batch.from_corner[1].store(at, batch.y.load(simd, at) - spread.of(&batch.runs.corner[1]));
    }
}

/// Hands each fragment of a vector its run's value, by a load and a shuffle.
struct RunSpread<S: Simd> {
    first: u8,
    lanes: Spread<S>,
}

impl<S: Simd> RunSpread<S> {
    #[inline(always)]
    fn of(&self, row: &Row) -> Floats<S> {
        self.lanes.of(&row[self.first.into()..])
    }
}

/// Takes the values of a patch's fragments, which start at `first`, back to its lanes.
#[inline(always)]
pub fn unpack<S: Simd>(simd: S, row: &Row, first: usize, patch: &Patch) -> Floats<S> {
    let values = row.load(simd, first);
    if patch.lanes == all_lanes::<S>() { values } else { values.expand(patch.lanes) }
}

impl Batch {
    #[inline(always)]
    fn put<S: Simd>(&mut self, at: usize, x: Floats<S>, y: Floats<S>, ids: Words<S>) {
        self.x.store(at, x);
        self.y.store(at, y);
        self.ids.store(at, ids);
    }

    /// Ends the packing. Spare lanes repeat the last fragment, so that they are as harmless as it is.
    #[inline(always)]
    fn close<S: Simd>(&mut self, simd: S, tile: &Tile, len: usize) {
        let (x, y, id) = (self.x[len - 1], self.y[len - 1], self.ids[len - 1]);
        self.put(len, floats(simd, x), floats(simd, y), words(simd, id));
        (self.len, self.has_depths, self.is_perspective) =
            (len, false, tile.pass.screen.is_perspective);
    }

    /// The offset of each vector of fragments.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vector_offsets::<S>(self.len.min(CAPACITY))
    }

    /// Fragments' positions in pixels.
    #[inline(always)]
    pub fn pixels<S: Simd>(&self, simd: S, at: usize) -> (Floats<S>, Floats<S>) {
        const PIXELS: f32 = 1.0 / SUBPIXELS as f32;
        (self.x.load(simd, at) * PIXELS, self.y.load(simd, at) * PIXELS)
    }

    #[inline(always)]
    fn spread<S: Simd>(&self, simd: S, at: usize) -> RunSpread<S> {
        let vector = at / S::LANES;
        RunSpread {
            first: self.first_runs[vector],
            lanes: Spread::new(simd, self.run_starts[vector]),
        }
    }

    #[inline(always)]
    fn find_runs<S: Simd>(&mut self, simd: S) {
        let (mut all_starts, mut before) = ([0; MOST_VECTORS], words(simd, u32::MAX));
        for (starts, at) in all_starts.iter_mut().zip(self.vectors::<S>()) {
            let ids = self.ids.load(simd, at);
            (*starts, before) = (bits(ids.simd_ne(ids.predecessors(before))), ids);
        }
        let mut runs = 0;
        for (&starts, at) in all_starts.iter().zip(self.vectors::<S>()) {
            self.runs.ids.store(runs, self.ids.load(simd, at).compress(starts));
            self.first_runs[at / S::LANES] = (runs + usize::from(starts & 1) - 1) as u8;
            runs += starts.count_ones() as usize;
        }
        self.runs.ids.store(runs, words(simd, self.ids[0]));
        (self.runs.len, self.run_starts) = (runs, all_starts);
    }

    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        spread: &RunSpread<S>,
        plane: &[Row; 3],
        at: usize,
        simd: S,
    ) -> [Floats<S>; 3] {
        let (per_x, per_y) = (spread.of(&plane[1]), spread.of(&plane[2]));
        let (x, y) = (self.from_corner[0].load(simd, at), self.from_corner[1].load(simd, at));
        [spread.of(&plane[0]) + per_x * x + per_y * y, per_x, per_y]
    }

    /// Fills `closeness`, and the w that makes interpolation perspective-correct.
    #[inline(always)]
    pub fn find_depths<S: Simd>(&mut self, simd: S) {
        if !std::mem::replace(&mut self.has_depths, true) {
            find_depths(simd, self);
        }
    }

    /// Makes planes of one vector of runs, from the values at their source triangles' vertices.
    #[inline(always)]
    pub fn set_planes<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        at: usize,
        vertices: [[Floats<S>; N]; 3],
    ) {
        let runs = &self.runs;
        let gradients = Gradients {
            per_x: [runs.gradients[0].load(simd, at), runs.gradients[1].load(simd, at)],
            per_y: [runs.gradients[2].load(simd, at), runs.gradients[3].load(simd, at)],
        };
        for (component, plane) in self.planes.iter_mut().enumerate().take(N) {
            let mut corners = triples!(|corner| vertices[corner][component]);
            if runs.cut_lanes[at / S::LANES] != 0 {
                corners = triples!(|corner| corners.dot(Triples::load(
                    simd,
                    &runs.cut_weights[corner],
                    at
                )));
            }
            if self.is_perspective {
                corners = corners * Triples::load(simd, &runs.closeness, at);
            }
            Triples(gradients.plane(corners.0)).store(plane, at);
        }
    }

    /// Makes planes of a vertex attribute.
    #[inline(always)]
    pub fn set_attribute<S: Simd, const N: usize>(&mut self, simd: S, attribute: &Attribute<N>) {
        for at in self.runs.vectors::<S>() {
            let vertices = self.runs.fetch(simd, attribute, at);
            self.set_planes(simd, at, vertices);
        }
    }

    /// One component of the planes, over w: enough for a vector that is normalized afterwards.
    #[inline(always)]
    pub fn over_w<S: Simd>(&self, simd: S, component: usize, at: usize) -> Floats<S> {
        self.evaluate(&self.spread(simd, at), &self.planes[component], at, simd)[0]
    }

    /// One component of the planes. Needs [`Batch::find_depths`].
    #[inline(always)]
    pub fn interpolated<S: Simd>(&self, simd: S, component: usize, at: usize) -> Floats<S> {
        self.over_w(simd, component, at) * self.w.load(simd, at)
    }

    /// The square of the angle by which the planes' first three components, as a direction, turn
    /// from pixel to pixel.
    #[inline(always)]
    pub fn squared_turn<S: Simd>(&self, simd: S, at: usize) -> Floats<S> {
        let spread = self.spread(simd, at);
        let [x, y, z] = [
            self.evaluate(&spread, &self.planes[0], at, simd),
            self.evaluate(&spread, &self.planes[1], at, simd),
            self.evaluate(&spread, &self.planes[2], at, simd),
        ];
        let direction = Triples([x[0], y[0], z[0]]);
        let (across, down) = (
            direction.cross(Triples([x[1], y[1], z[1]])),
            direction.cross(Triples([x[2], y[2], z[2]])),
        );
        let scale = SUBPIXELS as f32 / at_least(direction.dot(direction), 1e-15);
        at_least(across.dot(across), down.dot(down)) * scale * scale
    }

    /// The first two components, each with its change from pixel to pixel along x and along y.
    #[inline(always)]
    pub fn with_derivatives<S: Simd>(&self, simd: S, at: usize) -> [[Floats<S>; 3]; 2] {
        let (spread, w) = (self.spread(simd, at), self.w.load(simd, at));
        let mut recede = [floats(simd, 0.0); 2];
        if self.is_perspective {
            recede = [
                spread.of(&self.runs.closeness_plane[1]),
                spread.of(&self.runs.closeness_plane[2]),
            ];
        }
        let mut results = [[w; 3]; 2];
        for (result, plane) in results.iter_mut().zip(&self.planes) {
            let [over_w, per_x, per_y] = self.evaluate(&spread, plane, at, simd);
            let (value, scale) = (over_w * w, w * SUBPIXELS as f32);
            *result =
                [value, (per_x - value * recede[0]) * scale, (per_y - value * recede[1]) * scale];
        }
        results
    }
}

#[simd]
fn find_depths<S: Simd>(simd: S, batch: &mut Batch) {
    for at in batch.vectors::<S>() {
        let mut closeness =
            batch.evaluate(&batch.spread(simd, at), &batch.runs.closeness_plane, at, simd)[0];
        let mut w = floats(simd, 1.0);
        if batch.is_perspective {
            closeness = at_least(closeness, LEAST_CLOSENESS);
            w /= closeness;
        }
        batch.closeness.store(at, closeness);
        batch.w.store(at, w);
    }
}
