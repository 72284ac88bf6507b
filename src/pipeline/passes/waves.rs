//! Binning a pass. A crowd is drawn near to far in waves, of which only the visible triangles stay.
//!
//! A triangle that wins no sample among some of the others wins none among all of them. So the
//! tiles end up with every triangle that shows, in scene order, and come out as from a single wave.

use std::sync::Mutex;
use std::time::Duration;

use rayon::prelude::*;

use super::picture::Worker;
use super::visibility::find_nearest;
use crate::pipeline::clock::Instant;
use crate::pipeline::geometry::{
    CELL, DepthPyramid, Geometry, TILE_HEIGHT, TILE_WIDTH, groups, is_crowded,
};
use crate::pipeline::plan::{Looks, Pass};
use crate::pipeline::raster::{Band, Bins, Kept, PointSieve, Pool, Tile};
use crate::simd::*;

/// Triangles in the first wave, which is small so that it soon hides others. Each further one has
/// twice as many, up to the usual number, or an eighth of those kept, which it may draw again.
const FIRST_WAVE: usize = 1 << 15;
const USUAL_WAVE: usize = 1 << 17;
/// Points that count as one triangle.
const POINTS_PER_TRIANGLE: usize = 64;

/// The working memory of all passes.
#[derive(Default)]
pub struct Stages {
    pub geometry: Geometry,
    pub workers: Pool<Worker>,
    sieves: Pool<PointSieve>,
    kept: Vec<Mutex<Kept>>,
    occluders: DepthPyramid,
    /// What the latest pass spent on rasterizing waves.
    pub wave_time: Duration,
}

type Cells = [[f32; TILE_WIDTH / CELL]; TILE_HEIGHT / CELL];

impl Stages {
    /// Vertex stage, clipping, backface culling, perspective divide, viewport and binning.
    pub fn bin<'a>(
        &'a mut self,
        pass: &'a Pass<'a>,
        looks: &Looks,
    ) -> (Bins<'a>, &'a Pool<Worker>) {
        let is_crowded = is_crowded(pass);
        self.geometry.start_pass();
        self.kept.clear();
        self.wave_time = Duration::ZERO;
        if is_crowded {
            let (width, height) = (pass.screen.width as usize, pass.screen.height as usize);
            self.kept.resize_with(
                width.div_ceil(TILE_WIDTH) * height.div_ceil(TILE_HEIGHT),
                Mutex::default,
            );
            self.occluders.reset(width, height);
        }
        let mut wave = Wave { limit: FIRST_WAVE, ..Wave::default() };
        for group in groups(pass, is_crowded) {
            self.geometry.start_group(&group);
            for batch in group.batches(pass) {
                if is_crowded && wave.is_full(&self.geometry) {
                    let kept = self.keep_visible(pass, looks);
                    wave = Wave {
                        limit: (wave.limit * 2).min(USUAL_WAVE).max(kept / 8),
                        ..Wave::default()
                    };
                }
                self.geometry.process(pass, &group, batch, is_crowded.then_some(&self.occluders));
            }
        }
        (
            Bins { pass, chunks: self.geometry.chunks(), kept: &self.kept, sieves: &self.sieves },
            &self.workers,
        )
    }

    /// Ends a wave, and returns how many triangles are kept in all.
    fn keep_visible(&mut self, pass: &Pass, looks: &Looks) -> usize {
        let start = Instant::now();
        let bins =
            Bins { pass, chunks: self.geometry.chunks(), kept: &self.kept, sieves: &self.sieves };
        let (cells, width) = self.occluders.first_level();
        let bands = cells.par_chunks_mut(width * TILE_HEIGHT / CELL).enumerate().with_max_len(1);
        bands.for_each(|(number, cells)| {
            let band = Band::new(bins, number);
            let columns: Vec<usize> =
                (0..band.columns()).filter(|column| band.has_new(*column)).collect();
            let settle = |column: usize| {
                let (kept, cells) = band.with_tile(column, |tile| {
                    let mut loan = self.workers.lend();
                    dispatch!(pass.level, simd => visible_in_tile(simd, tile, looks, loan.get()))
                })?;
                *band.kept(column)? = kept;
                Some((column, cells))
            };
            let settled: Vec<_> =
                columns.into_par_iter().with_max_len(1).filter_map(settle).collect();
            for (column, new) in settled {
                for (row, new) in cells.chunks_mut(width).zip(new.iter()) {
                    row[column * new.len()..]
                        .iter_mut()
                        .zip(new)
                        .for_each(|(cell, new)| *cell = *new);
                }
            }
        });
        dispatch!(pass.level, _ => self.occluders.propagate());
        self.geometry.drop_chunks();
        self.wave_time += start.elapsed();
        self.kept.iter_mut().flat_map(Mutex::get_mut).map(|kept| kept.triangles.len()).sum()
    }
}

#[derive(Default)]
struct Wave {
    limit: usize,
    /// What the chunks that were counted so far hold.
    counted: usize,
    weight: usize,
}

impl Wave {
    fn is_full(&mut self, geometry: &Geometry) -> bool {
        for chunk in &geometry.chunks()[self.counted..] {
            let points: usize = chunk.points.iter().map(|points| points.len()).sum();
            // Even an empty chunk takes memory.
            self.weight += chunk.triangles.len() + points / POINTS_PER_TRIANGLE + 8;
        }
        self.counted = geometry.chunks().len();
        self.weight >= self.limit
    }
}

#[simd]
fn visible_in_tile<S: Simd>(
    simd: S,
    tile: &Tile,
    looks: &Looks,
    worker: &mut Worker,
) -> (Kept, Box<Cells>) {
    find_nearest(simd, tile, looks, &mut worker.workspace);
    let (depth, mut marks) = (&worker.workspace.depth, Vec::new());
    depth.mark_winners(tile, tile.triangles.len(), &mut marks);
    for ids in tile.blended_draws() {
        marks[ids].fill(true);
    }
    let mut cells = Box::new(Cells::default());
    depth.farthest_by_cell(simd, tile, cells.as_flattened_mut());
    (tile.keep(&marks), cells)
}
