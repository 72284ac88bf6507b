//! Drawing a tile's clusters: near to far, so that hidden ones are skipped unread.

use std::ops::Range;
use std::time::Duration;

use super::blocks::pixel_offset;
use super::dense::rasterize_dense;
use super::depth::{DepthBuffer, NO_TRIANGLE, in_bounds};
use super::pool::boxed;
use super::rasterize::rasterize;
use super::target::SampleTarget;
use super::ties::TieWatch;
use super::tile::{Drawn, Tile, sort_into_scene_order};
use crate::mesh::{Cluster, Clusters};
use crate::pipeline::clock::Instant;
use crate::pipeline::geometry::{
    BinnedCluster, ClusterAssembler, Counts, ScreenTriangle, TileDraw,
};
use crate::simd::*;

/// Triangles that are rasterized at once: few enough that they soon hide others.
const AT_ONCE: usize = 64;

#[derive(Default)]
pub struct ClusterDrawer {
    assembler: ClusterAssembler,
    /// How many of its triangles are rasterized.
    drawn_count: usize,
    samples: DepthBuffer,
    /// For data planes that share the picture's bins.
    centers: Option<Box<DepthBuffer>>,
    /// The tile's triangles as they were drawn: its own, and then those of its clusters.
    runs: Vec<Run>,
    pub time: Duration,
    /// How many triangles its tiles have held.
    pub assembled_count: usize,
}

/// Consecutive ids of one draw.
struct Run {
    draw: u32,
    ids: Range<usize>,
}

impl ClusterDrawer {
    /// What became of the triangles since this was last called.
    pub fn take_counts(&mut self) -> Counts {
        std::mem::take(&mut self.assembler.counts)
    }

    /// Returns the tile's triangles together with those of its clusters, and what they show, unless
    /// they are still to be rasterized.
    pub fn draw<'a>(
        &'a mut self,
        tile: &Tile<'a>,
        clusters: &[&BinnedCluster],
    ) -> (Vec<&'a ScreenTriangle>, Option<Drawn<'a>>) {
        let start = Instant::now();
        self.start(tile);
        let is_solid = self.runs.iter().all(|run| tile.pass.draw(run.draw).0.is_solid());
        let clusters = near_to_far(clusters);
        dispatch!(tile.pass.level, simd => draw_all(simd, self, tile, &clusters, is_solid));
        self.assembled_count += self.assembler.triangles.len();
        if is_solid && !self.runs.is_sorted_by_key(|run| run.draw) {
            self.runs.sort_by_key(|run| run.draw);
            dispatch!(tile.pass.level, simd => renumber(simd, self, tile));
        }

        let own_count = tile.triangles.len();
        let mut triangles = Vec::with_capacity(own_count + self.assembler.triangles.len());
        for Run { ids, .. } in &self.runs {
            if ids.start < own_count {
                triangles.extend(&tile.triangles[ids.clone()]);
            } else {
                triangles
                    .extend(&self.assembler.triangles[ids.start - own_count..ids.end - own_count]);
            }
        }
        if !is_solid {
            sort_into_scene_order(&mut triangles);
        }
        self.time += start.elapsed();
        let drawn = Drawn { samples: &self.samples, centers: self.centers.as_deref() };
        (triangles, is_solid.then_some(drawn))
    }

    fn start(&mut self, tile: &Tile) {
        self.assembler.triangles.clear();
        self.drawn_count = 0;
        if tile.pass.samples.adds_centers {
            self.centers.get_or_insert_with(boxed);
        } else {
            self.centers = None;
        }
        self.runs.clear();
        self.runs.extend(tile.draws().map(|ids| Run { draw: tile.triangles[ids.start].draw, ids }));
    }
}

/// A draw's clusters stay together, since they share their way through the stages.
fn near_to_far(clusters: &[&BinnedCluster]) -> Vec<BinnedCluster> {
    // Farness in the high half, and the place in the list in the low one. Closeness is positive, and
    // such numbers are ordered as their bits are.
    let key = |place: usize| u64::from(!clusters[place].nearest.to_bits()) << 32 | place as u64;
    let cluster = |key: &u64| clusters[*key as u32 as usize];
    let mut keys: Vec<u64> = (0..clusters.len()).map(key).collect();
    let mut draws: Vec<&mut [u64]> =
        keys.chunk_by_mut(|one, next| cluster(one).draw == cluster(next).draw).collect();
    draws.iter_mut().for_each(|keys| keys.sort_unstable());
    draws.sort_unstable_by_key(|keys| keys[0]);
    let mut sorted = Vec::with_capacity(clusters.len());
    for keys in draws {
        sorted.extend(keys.iter().map(cluster));
    }
    sorted
}

/// The tile's own triangles go first, if they are solid, since they may hide clusters.
#[simd]
fn draw_all<S: Simd>(
    simd: S,
    drawer: &mut ClusterDrawer,
    tile: &Tile,
    clusters: &[BinnedCluster],
    is_solid: bool,
) {
    drawer.samples.clear(simd, tile.sample_count());
    if let Some(centers) = &mut drawer.centers {
        centers.clear(simd, tile.pixel_count());
    }
    if is_solid && !tile.triangles.is_empty() {
        let centers = drawer.centers.as_deref_mut();
        rasterize_solid(simd, tile, tile.triangles, 0, &mut drawer.samples, centers);
    }
    for clusters in clusters.chunk_by(|one, next| one.draw == next.draw) {
        let first_id = tile.triangles.len() + drawer.assembler.triangles.len();
        draw_one_draw(simd, drawer, tile, clusters);
        let ids = first_id..tile.triangles.len() + drawer.assembler.triangles.len();
        if !ids.is_empty() {
            drawer.runs.push(Run { draw: clusters[0].draw, ids });
        }
    }
    rasterize_new(simd, drawer, tile, 1);
}

#[inline(always)]
fn draw_one_draw<S: Simd>(
    simd: S,
    drawer: &mut ClusterDrawer,
    tile: &Tile,
    binned: &[BinnedCluster],
) {
    let draw = TileDraw {
        pass: tile.pass,
        draw: binned[0].draw,
        corner: [tile.x as i32, tile.y as i32],
        size: [tile.width as i32, tile.height as i32],
    };
    let clusters = tile.pass.draw(draw.draw).1.mesh.clusters();
    let mut binned = binned.iter();
    // One cluster arrives from memory while the one before it is drawn.
    let mut upcoming = next_visible(simd, drawer, tile, clusters, &mut binned);
    while let Some(cluster) = upcoming {
        upcoming = next_visible(simd, drawer, tile, clusters, &mut binned);
        drawer.assembler.add(simd, &draw, &cluster);
        if drawer.assembler.triangles.len() - drawer.drawn_count >= AT_ONCE / 2 {
            rasterize_new(simd, drawer, tile, S::LANES);
        }
    }
    drawer.assembler.finish_draw(simd, &draw);
    if drawer.assembler.triangles.len() - drawer.drawn_count >= AT_ONCE / 2 {
        rasterize_new(simd, drawer, tile, S::LANES);
    }
}

/// Counts the clusters that it skips, and prefetches the one that it returns.
#[inline(always)]
fn next_visible<'a, S: Simd>(
    simd: S,
    drawer: &mut ClusterDrawer,
    tile: &Tile,
    clusters: &'a Clusters,
    binned: &mut std::slice::Iter<BinnedCluster>,
) -> Option<Cluster<'a>> {
    for binned in binned {
        let cluster = clusters.get(binned.number as usize);
        let mut is_hidden = hides(simd, &drawer.samples, tile.pass.samples.shift, tile, binned);
        if let Some(centers) = &drawer.centers {
            is_hidden = is_hidden && hides(simd, centers, 0, tile, binned);
        }
        if !is_hidden {
            cluster.prefetch();
            return Some(cluster);
        }
        // A cluster that meets several tiles counts only in the middle one.
        let [left, right, top, bottom] = binned.pixels.map(usize::from);
        if tile.contains(left.midpoint(right), top.midpoint(bottom)) {
            drawer.assembler.counts.occluded += cluster.triangle_count as u64;
        }
    }
    None
}

/// Whether all samples of the blocks that a cluster meets are closer than it can come. `shift` is
/// the base-two logarithm of the samples in a pixel.
#[inline(always)]
fn hides<S: Simd>(
    simd: S,
    depth: &DepthBuffer,
    shift: u32,
    tile: &Tile,
    cluster: &BinnedCluster,
) -> bool {
    let [left, right, top, bottom] = cluster.pixels.map(usize::from);
    let first_column = left.saturating_sub(tile.x);
    let end_column = (right + 1 - tile.x).min(tile.width);
    let end_row = (bottom + 1 - tile.y).min(tile.height);
    let mut row = top.saturating_sub(tile.y) & !1;
    while row < end_row {
        let mut at = pixel_offset(first_column, row) << shift;
        let end = pixel_offset(end_column, row) << shift;
        let mut farthest = floats(simd, f32::MAX);
        at -= at % S::LANES;
        while at < end {
            farthest = at_most(farthest, depth.closeness.load(simd, in_bounds::<S>(at)));
            at += S::LANES;
        }
        if !farthest.simd_gt(cluster.nearest).all_true() {
            return false;
        }
        row += 2;
    }
    true
}

/// Rasterizes the triangles that have been assembled since, as far as they make whole `multiple`s.
#[simd]
fn rasterize_new<S: Simd>(simd: S, drawer: &mut ClusterDrawer, tile: &Tile, multiple: usize) {
    let new = &drawer.assembler.triangles[drawer.drawn_count..];
    let rank = |id: u32| {
        let own = tile.triangles.get(id as usize).copied();
        let triangle =
            own.or_else(|| drawer.assembler.triangles.get(id as usize - tile.triangles.len()));
        triangle.map(ScreenTriangle::rank)
    };
    let mut samples = TieWatch::new(&mut drawer.samples);
    let mut centers = drawer.centers.as_deref_mut().map(TieWatch::new);
    for group in new[..new.len() - new.len() % multiple].chunks(2 * AT_ONCE) {
        let mut triangles = [&group[0]; 2 * AT_ONCE];
        for (reference, triangle) in triangles.iter_mut().zip(group) {
            *reference = triangle;
        }
        let first_id = tile.triangles.len() + drawer.drawn_count;
        let triangles = &triangles[..group.len()];
        rasterize_solid(simd, tile, triangles, first_id, &mut samples, centers.as_mut());
        drawer.drawn_count += group.len();
        samples.settle(rank);
        centers.iter_mut().for_each(|centers| centers.settle(rank));
    }
}

#[inline(always)]
fn rasterize_solid<S: Simd, T: SampleTarget>(
    simd: S,
    tile: &Tile,
    triangles: &[&ScreenTriangle],
    first_id: usize,
    samples: &mut T,
    centers: Option<&mut T>,
) {
    if tile.pass.samples.count() == 1 {
        rasterize(simd, tile, triangles, first_id, samples);
    } else {
        rasterize_dense(simd, tile, triangles, first_id, samples, centers);
    }
}

/// Gives the samples the ids that their triangles have in the present order of the runs.
#[simd]
fn renumber<S: Simd>(simd: S, drawer: &mut ClusterDrawer, tile: &Tile) {
    // An id past the end reads the last number.
    let mut new_ids =
        vec![NO_TRIANGLE; tile.triangles.len() + drawer.assembler.triangles.len() + 1];
    let mut next = 0;
    for run in &drawer.runs {
        for new_id in &mut new_ids[run.ids.clone()] {
            *new_id = next;
            next += 1;
        }
    }
    drawer.samples.renumber(simd, tile.sample_count(), &new_ids);
    if let Some(centers) = &mut drawer.centers {
        centers.renumber(simd, tile.pixel_count(), &new_ids);
    }
}
