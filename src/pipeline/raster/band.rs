//! The triangles of each tile in one band of the screen, collected in scene order.

use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::points::{PointSieve, sift_points};
use super::pool::Pool;
use super::tile::{Kept, Tile};
use crate::pipeline::geometry::{Chunk, PointBins, ScreenTriangle, TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::{Pass, SUBPIXELS};
use crate::simd::dispatch;

/// All that a pass has binned.
#[derive(Clone, Copy)]
pub struct Bins<'a> {
    pub pass: &'a Pass<'a>,
    pub chunks: &'a [Chunk],
    /// In a crowd, what earlier waves left in each tile; else empty.
    pub kept: &'a [Mutex<Kept>],
    pub sieves: &'a Pool<PointSieve>,
}

pub struct Band<'a> {
    bins: Bins<'a>,
    number: usize,
    /// For each column of tiles.
    triangles: Vec<Vec<&'a ScreenTriangle>>,
    points: Vec<&'a PointBins>,
}

impl<'a> Band<'a> {
    pub fn new(bins: Bins<'a>, number: usize) -> Self {
        let columns = (bins.pass.screen.width as usize).div_ceil(TILE_WIDTH);
        let points = bins.chunks.iter().flat_map(|chunk| &chunk.points);
        let mut points: Vec<_> = points.filter(|points| points.bands.contains(&number)).collect();
        points.sort_by_key(|points| points.draw);
        Self { bins, number, triangles: triangles_by_column(bins.chunks, number, columns), points }
    }

    pub fn columns(&self) -> usize {
        self.triangles.len()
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
        !self.triangles[column].is_empty() || self.has_points(column)
    }

    pub fn has_any(&self, column: usize) -> bool {
        self.has_new(column) || self.kept(column).is_some_and(|kept| !kept.triangles.is_empty())
    }

    /// Calls `work`, unless the tile proves to have no triangles.
    pub fn with_tile<T>(&self, column: usize, work: impl FnOnce(&Tile) -> T) -> Option<T> {
        let Bins { pass, chunks, sieves, .. } = self.bins;
        let (x, y, kept) = (column * TILE_WIDTH, self.number * TILE_HEIGHT, self.kept(column));
        let tile = Tile {
            pass,
            chunks,
            kept_cuts: kept.as_ref().map_or(&[], |kept| &kept.cuts),
            x,
            y,
            width: TILE_WIDTH.min(pass.screen.width as usize - x),
            height: TILE_HEIGHT.min(pass.screen.height as usize - y),
            triangles: &self.triangles[column],
        };
        let mut loan = self.has_points(column).then(|| sieves.lend());
        if kept.is_none() && loan.is_none() {
            return (!tile.triangles.is_empty()).then(|| work(&tile));
        }

        let mut triangles: Vec<_> = kept.iter().flat_map(|kept| &kept.triangles).collect();
        triangles.extend(tile.triangles);
        if let Some(sieve) = loan.as_mut().map(|loan| loan.get()) {
            dispatch!(pass.level, simd => sift_points(simd, &tile, &self.points, sieve));
            triangles.extend(&sieve.triangles);
        }
        if kept.is_some() || !tile.triangles.is_empty() {
            // A few runs, each in order already. Reading all ranks first overlaps the cache misses.
            let mut ranked: Vec<_> =
                triangles.iter().map(|triangle| (triangle.rank(), *triangle)).collect();
            ranked.sort_by_key(|(rank, _)| *rank);
            triangles.iter_mut().zip(ranked).for_each(|(triangle, ranked)| *triangle = ranked.1);
        }
        (!triangles.is_empty()).then(|| work(&Tile { triangles: &triangles, ..tile }))
    }
}

fn triangles_by_column(chunks: &[Chunk], band: usize, columns: usize) -> Vec<Vec<&ScreenTriangle>> {
    let entries: Vec<_> = chunks
        .iter()
        .map(|chunk| (chunk, chunk.band(band)))
        .filter(|(_, entries)| !entries.is_empty())
        .collect();
    // Few triangles reach past their first tile.
    let mut counts = vec![0; columns];
    for entry in entries.iter().flat_map(|(_, entries)| *entries) {
        counts[usize::from(entry.first_column)] += 1;
    }
    let mut lists: Vec<Vec<_>> =
        counts.into_iter().map(|count| Vec::with_capacity(count + count / 4)).collect();
    for (chunk, entries) in entries {
        for entry in entries {
            let triangle = &chunk.triangles[entry.triangle as usize];
            let (mut first, mut last) =
                (usize::from(entry.first_column), usize::from(entry.last_column));
            if first == last {
                lists[first].push(triangle);
                continue;
            }
            if last - first >= 2 {
                let touched = columns_in_band(triangle, band);
                (first, last) = (first.max(*touched.start()), last.min(*touched.end()));
            }
            (first..last + 1).for_each(|column| lists[column].push(triangle));
        }
    }
    lists
}

/// A long, slanted triangle touches few of the tiles in its box.
fn columns_in_band(triangle: &ScreenTriangle, band: usize) -> RangeInclusive<usize> {
    let subpixels = |pixels: usize| (pixels * SUBPIXELS as usize) as f64;
    let (top, bottom) = (subpixels(band * TILE_HEIGHT), subpixels((band + 1) * TILE_HEIGHT));
    let points =
        triangle.corners.map(|corner| (f64::from(corner.subpixel_x), f64::from(corner.subpixel_y)));
    let (mut left, mut right) = (f64::MAX, f64::MIN);
    for (from, to) in [(points[0], points[1]), (points[1], points[2]), (points[2], points[0])] {
        let (high, low) = (from.1.min(to.1).max(top), from.1.max(to.1).min(bottom));
        // A level edge's ends are also ends of the other two.
        if high <= low && from.1 != to.1 {
            let slope = (to.0 - from.0) / (to.1 - from.1);
            for x in [high, low].map(|y| from.0 + (y - from.1) * slope) {
                (left, right) = (left.min(x), right.max(x));
            }
        }
    }
    ((left - 1.0) / subpixels(TILE_WIDTH)) as usize
        ..=((right + 1.0) / subpixels(TILE_WIDTH)) as usize
}
