//! The triangles of each tile in one band of the screen, collected in scene order.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::clusters::ClusterDrawer;
use super::points::{PointSieve, sift_points};
use super::pool::Pool;
use super::tile::{Kept, Tile, sort_into_scene_order};
use crate::parallel;
use crate::pipeline::geometry::{
    BinnedCluster, Chunk, Entry, PointBins, ScreenTriangle, TILE_HEIGHT, TILE_WIDTH,
};
use crate::pipeline::plan::{Pass, SUBPIXELS};
use crate::simd::dispatch;

/// A small picture of a dense mesh has few bands, so each is collected in several tasks.
const ENTRIES_PER_TASK: usize = 1 << 14;

/// All that a pass has binned.
#[derive(Clone, Copy)]
pub struct Bins<'a> {
    pub pass: &'a Pass<'a>,
    pub chunks: &'a [Chunk],
    /// In a crowd, what earlier waves left in each tile; else empty.
    pub kept: &'a [Mutex<Kept>],
    pub sieves: &'a Pool<PointSieve>,
    pub cluster_drawers: &'a Pool<ClusterDrawer>,
}

pub struct Band<'a> {
    bins: Bins<'a>,
    number: usize,
    /// For each task that collected them, and each column of tiles.
    triangles: Vec<Vec<Vec<&'a ScreenTriangle>>>,
    is_in_scene_order: bool,
    /// For each column of tiles.
    clusters: Vec<Vec<&'a BinnedCluster>>,
    points: Vec<&'a PointBins>,
}

/// The triangles that one chunk has in a band.
struct Share<'a> {
    triangles: &'a [ScreenTriangle],
    entries: &'a [Entry],
}

impl<'a> Band<'a> {
    pub fn new(bins: Bins<'a>, number: usize) -> Self {
        let columns = (bins.pass.screen.width as usize).div_ceil(TILE_WIDTH);
        let mut tasks = Vec::new();
        let mut task = Vec::new();
        let mut task_len = 0;
        let mut is_in_scene_order = bins.kept.is_empty();
        let mut clusters = vec![Vec::new(); columns];
        let mut points = Vec::new();
        for chunk in bins.chunks {
            let entries = chunk.triangle_bands.band(number);
            if !entries.is_empty() {
                if task_len >= ENTRIES_PER_TASK {
                    tasks.push(std::mem::take(&mut task));
                    task_len = 0;
                }
                task.push(Share { triangles: &chunk.triangles, entries });
                task_len += entries.len();
                is_in_scene_order &= !chunk.has_shuffled_faces;
            }
            for entry in chunk.cluster_bands.band(number) {
                for list in &mut clusters[entry.first_column.into()..=entry.last_column.into()] {
                    list.push(&chunk.clusters[entry.item as usize]);
                }
            }
            points.extend(chunk.points.iter().filter(|points| points.bands.contains(&number)));
        }
        tasks.push(task);
        points.sort_by_key(|points| points.draw);
        let triangles =
            parallel::map(tasks, |shares| triangles_by_column(&shares, number, columns));
        Self { bins, number, triangles, is_in_scene_order, clusters, points }
    }

    pub fn columns(&self) -> usize {
        self.clusters.len()
    }

    pub fn kept(&self, column: usize) -> Option<MutexGuard<'a, Kept>> {
        let kept = self.bins.kept.get(self.number * self.columns() + column)?;
        Some(kept.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn has_points(&self, column: usize) -> bool {
        self.points.iter().any(|points| !points.tile(column, self.number).is_empty())
    }

    /// Whether the chunks have anything for a tile.
    pub fn has_new(&self, column: usize) -> bool {
        self.triangles.iter().any(|lists| !lists[column].is_empty())
            || !self.clusters[column].is_empty()
            || self.has_points(column)
    }

    pub fn has_any(&self, column: usize) -> bool {
        self.has_new(column) || self.kept(column).is_some_and(|kept| !kept.triangles.is_empty())
    }

    /// Calls `work`, unless the tile proves to have no triangles.
    pub fn with_tile<T>(&self, column: usize, work: impl FnOnce(&Tile) -> T) -> Option<T> {
        let Bins { pass, chunks, sieves, cluster_drawers, .. } = self.bins;
        let x = column * TILE_WIDTH;
        let y = self.number * TILE_HEIGHT;
        let kept = self.kept(column);
        let mut tile = Tile {
            pass,
            chunks,
            kept_cuts: kept.as_ref().map_or(&[], |kept| &kept.cuts),
            x,
            y,
            width: TILE_WIDTH.min(pass.screen.width as usize - x),
            height: TILE_HEIGHT.min(pass.screen.height as usize - y),
            triangles: &[],
            drawn: None,
        };
        let mut sieve = self.has_points(column).then(|| sieves.lend());
        let mut points = &[][..];
        if let Some(sieve) = sieve.as_mut().map(|loan| loan.get()) {
            dispatch!(pass.level, simd => sift_points(simd, &tile, &self.points, sieve));
            points = &sieve.triangles;
        }
        let kept_triangles = kept.as_ref().map_or(&[][..], |kept| &kept.triangles);
        let triangles = self.in_scene_order(column, kept_triangles, points);
        tile.triangles = &triangles;

        let clusters = &self.clusters[column];
        if clusters.is_empty() {
            return (!triangles.is_empty()).then(|| work(&tile));
        }
        let mut drawer = cluster_drawers.lend();
        let (triangles, drawn) = drawer.get().draw(&tile, clusters);
        (!triangles.is_empty()).then(|| work(&Tile { triangles: &triangles, drawn, ..tile }))
    }

    /// A tile's binned triangles, together with those that it has of its own.
    fn in_scene_order<'b>(
        &'b self,
        column: usize,
        kept: &'b [ScreenTriangle],
        points: &'b [ScreenTriangle],
    ) -> Cow<'b, [&'b ScreenTriangle]> {
        if let [only] = &self.triangles[..]
            && self.is_in_scene_order
            && points.is_empty()
        {
            return Cow::Borrowed(&only[column]);
        }
        let mut triangles: Vec<_> = kept.iter().collect();
        for lists in &self.triangles {
            triangles.extend(&lists[column]);
        }
        let has_others = !triangles.is_empty();
        triangles.extend(points);
        if has_others && !(self.is_in_scene_order && points.is_empty()) {
            sort_into_scene_order(&mut triangles);
        }
        Cow::Owned(triangles)
    }
}

fn triangles_by_column<'a>(
    shares: &[Share<'a>],
    band: usize,
    columns: usize,
) -> Vec<Vec<&'a ScreenTriangle>> {
    let mut counts = vec![0; columns];
    for entry in shares.iter().flat_map(|share| share.entries) {
        counts[usize::from(entry.first_column)] += 1;
    }
    // Few triangles reach past their first tile.
    let mut lists: Vec<Vec<_>> =
        counts.into_iter().map(|count| Vec::with_capacity(count + count / 4)).collect();
    for share in shares {
        for entry in share.entries {
            let triangle = &share.triangles[entry.item as usize];
            let mut first = usize::from(entry.first_column);
            let mut last = usize::from(entry.last_column);
            if first == last {
                lists[first].push(triangle);
                continue;
            }
            if last - first >= 2 {
                let touched = columns_in_band(triangle, band);
                first = first.max(*touched.start());
                last = last.min(*touched.end());
            }
            (first..last + 1).for_each(|column| lists[column].push(triangle));
        }
    }
    lists
}

/// A long, slanted triangle touches few of the tiles in its box.
fn columns_in_band(triangle: &ScreenTriangle, band: usize) -> RangeInclusive<usize> {
    let subpixels = |pixels: usize| (pixels * SUBPIXELS as usize) as f64;
    let top = subpixels(band * TILE_HEIGHT);
    let bottom = subpixels((band + 1) * TILE_HEIGHT);
    let points =
        triangle.corners.map(|corner| (f64::from(corner.subpixel_x), f64::from(corner.subpixel_y)));
    let mut left = f64::MAX;
    let mut right = f64::MIN;
    for (from, to) in [(points[0], points[1]), (points[1], points[2]), (points[2], points[0])] {
        let high = from.1.min(to.1).max(top);
        let low = from.1.max(to.1).min(bottom);
        // A level edge's ends are also ends of the other two.
        if high <= low && from.1 != to.1 {
            let slope = (to.0 - from.0) / (to.1 - from.1);
            for x in [high, low].map(|y| from.0 + (y - from.1) * slope) {
                left = left.min(x);
                right = right.max(x);
            }
        }
    }
    ((left - 1.0) / subpixels(TILE_WIDTH)) as usize
        ..=((right + 1.0) / subpixels(TILE_WIDTH)) as usize
}
