//! Binning a pass. A crowd is drawn near to far in waves, of which only the visible triangles stay.
//!
//! A triangle that wins no sample among some of the others wins none among all of them. So the
//! tiles end up with every triangle that shows, in scene order, and come out as from a single wave.

use std::sync::Mutex;
use std::time::Duration;

use super::visibility::find_nearest;
use super::worker::Worker;
use crate::parallel;
use crate::pipeline::clock::Instant;
use crate::pipeline::geometry::{
    CELL, Counts, DepthPyramid, Geometry, TILE_HEIGHT, TILE_WIDTH, groups, is_crowded,
};
use crate::pipeline::plan::{Looks, Pass};
use crate::pipeline::raster::{Band, Bins, ClusterDrawer, Kept, PointSieve, Pool, Tile};
use crate::simd::*;

/// Triangles in the first wave, which is small so that it soon hides others. Each further one has
/// twice as many, up to the usual number, or an eighth of those kept, which it may draw again.
const FIRST_WAVE: usize = 1 << 15;
const USUAL_WAVE: usize = 1 << 17;
/// Points that count as one triangle.
const POINTS_PER_TRIANGLE: usize = 64;
/// Tiles skip hidden clusters by themselves, so only memory counts: a quarter of a triangle's for a
/// cluster's box, and a share of the triangles that come of it, which only one tile holds at a time.
const LEAST_CLUSTER_WEIGHT: f32 = 0.25;
const ASSEMBLED_PER_TRIANGLE: f32 = 64.0;
/// That of a full cluster, until a wave has shown how many are hidden.
const FIRST_CLUSTER_WEIGHT: f32 = 128.0 / ASSEMBLED_PER_TRIANGLE;

/// The working memory of all passes.
#[derive(Default)]
pub struct Stages {
    pub geometry: Geometry,
    pub workers: Pool<Worker>,
    sieves: Pool<PointSieve>,
    cluster_drawers: Pool<ClusterDrawer>,
    kept: Vec<Mutex<Kept>>,
    occluders: DepthPyramid,
    /// What the latest pass spent on rasterizing waves.
    pub wave_time: Duration,
}

/// A pass that is ready for its tiles.
pub struct Binned<'a> {
    pub bins: Bins<'a>,
    pub workers: &'a Pool<Worker>,
}

type Cells = [[f32; TILE_WIDTH / CELL]; TILE_HEIGHT / CELL];

impl Stages {
    /// Vertex stage, clipping, backface culling, perspective divide, viewport and binning.
    pub fn bin<'a>(&'a mut self, pass: &'a Pass<'a>, looks: &Looks) -> Binned<'a> {
        let is_crowded = is_crowded(pass);
        self.take_counts();
        self.geometry.start_pass();
        self.kept.clear();
        self.wave_time = Duration::ZERO;
        if is_crowded {
            let width = pass.screen.width as usize;
            let height = pass.screen.height as usize;
            self.kept.resize_with(
                width.div_ceil(TILE_WIDTH) * height.div_ceil(TILE_HEIGHT),
                Mutex::default,
            );
            self.occluders.reset(width, height);
        }
        let mut wave =
            Wave { limit: FIRST_WAVE, cluster_weight: FIRST_CLUSTER_WEIGHT, ..Wave::default() };
        self.take_assembled_count();
        for group in groups(pass, is_crowded) {
            self.geometry.start_group(&group);
            for batch in group.batches(pass) {
                if is_crowded && wave.is_full(&self.geometry) {
                    let kept = self.keep_visible(pass, looks);
                    wave = Wave {
                        limit: (wave.limit * 2).min(USUAL_WAVE).max(kept / 8),
                        cluster_weight: wave.next_cluster_weight(self.take_assembled_count()),
                        ..Wave::default()
                    };
                }
                self.geometry.process(pass, &group, batch, is_crowded.then_some(&self.occluders));
            }
        }
        self.take_cluster_time();
        Binned { bins: self.bins(pass), workers: &self.workers }
    }

    /// For samples that lie anywhere, no tile can tell what is hidden. So the triangles are handed
    /// to `draw` a share at a time, in scene order, and none is kept.
    pub fn bin_in_shares(&mut self, pass: &Pass, draw: &mut dyn FnMut(Binned)) {
        self.take_counts();
        self.geometry.start_pass();
        self.kept.clear();
        self.wave_time = Duration::ZERO;
        for group in groups(pass, false) {
            self.geometry.start_group(&group);
            for batch in group.batches(pass) {
                let held: usize = self.geometry.chunks().iter().map(|it| it.triangles.len()).sum();
                if held >= USUAL_WAVE {
                    draw(Binned { bins: self.bins(pass), workers: &self.workers });
                    self.geometry.drop_chunks();
                }
                self.geometry.process(pass, &group, batch, None);
            }
        }
        draw(Binned { bins: self.bins(pass), workers: &self.workers });
    }

    /// What became of the triangles of the latest pass.
    pub fn take_counts(&mut self) -> Counts {
        let mut in_tiles = Counts::default();
        for drawer in self.cluster_drawers.items() {
            in_tiles += drawer.take_counts();
        }
        std::mem::take(&mut self.geometry.counts).settled(in_tiles)
    }

    /// What all threads together spent on the clusters of the latest pass's tiles.
    pub fn take_cluster_time(&mut self) -> Duration {
        self.cluster_drawers.items().map(|drawer| std::mem::take(&mut drawer.time)).sum()
    }

    fn take_assembled_count(&mut self) -> usize {
        self.cluster_drawers.items().map(|it| std::mem::take(&mut it.assembled_count)).sum()
    }

    fn bins<'a>(&'a self, pass: &'a Pass<'a>) -> Bins<'a> {
        Bins {
            pass,
            chunks: self.geometry.chunks(),
            kept: &self.kept,
            sieves: &self.sieves,
            cluster_drawers: &self.cluster_drawers,
        }
    }

    /// Ends a wave, and returns how many triangles are kept in all.
    fn keep_visible(&mut self, pass: &Pass, looks: &Looks) -> usize {
        let start = Instant::now();
        let mut occluders = std::mem::take(&mut self.occluders);
        let bins = self.bins(pass);
        let (cells, width) = occluders.first_level();
        let cells_per_band = width * TILE_HEIGHT / CELL;
        parallel::for_each_chunk(cells, cells_per_band, |first, cells| {
            let band = Band::new(bins, first / cells_per_band);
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
            for (column, new) in parallel::map(columns, settle).into_iter().flatten() {
                for (row, new) in cells.chunks_mut(width).zip(new.iter()) {
                    row[column * new.len()..]
                        .iter_mut()
                        .zip(new)
                        .for_each(|(cell, new)| *cell = *new);
                }
            }
        });
        dispatch!(pass.level, _ => occluders.propagate());
        self.occluders = occluders;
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
    cluster_count: usize,
    cluster_weight: f32,
}

impl Wave {
    fn is_full(&mut self, geometry: &Geometry) -> bool {
        for chunk in &geometry.chunks()[self.counted..] {
            let points: usize = chunk.points.iter().map(|points| points.len()).sum();
            self.weight += chunk.triangles.len();
            self.cluster_count += chunk.clusters.len();
            // Even an empty chunk takes memory.
            self.weight += points / POINTS_PER_TRIANGLE + 8;
        }
        self.counted = geometry.chunks().len();
        self.weight + (self.cluster_count as f32 * self.cluster_weight) as usize >= self.limit
    }

    /// `assembled_count` triangles came of this wave's clusters.
    fn next_cluster_weight(&self, assembled_count: usize) -> f32 {
        if self.cluster_count == 0 {
            return self.cluster_weight;
        }
        let per_cluster = assembled_count as f32 / self.cluster_count as f32;
        (per_cluster / ASSEMBLED_PER_TRIANGLE).max(LEAST_CLUSTER_WEIGHT)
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
    let depth = &worker.workspace.depth;
    let mut marks = Vec::new();
    depth.mark_winners(tile, tile.triangles.len(), &mut marks);
    for ids in tile.blended_draws() {
        marks[ids].fill(true);
    }
    let mut cells = Box::new(Cells::default());
    depth.farthest_by_cell(simd, tile, cells.as_flattened_mut());
    (tile.keep(&marks), cells)
}
