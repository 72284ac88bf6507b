//! Handing each tile of the screen, with its triangles, to a task.

use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::pipeline::geometry::{Chunk, ScreenTriangle, TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::{Pass, SUBPIXELS};
use crate::scene::RenderOptions;
use crate::simd::{LANES, dispatch};

/// A part of the screen that fits in cache.
#[derive(Clone, Copy)]
pub struct Tile<'a> {
    pub pass: &'a Pass<'a>,
    pub chunks: &'a [Chunk],
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    /// In scene order. A triangle's place in this list is its id within the tile.
    pub triangles: &'a [&'a ScreenTriangle],
}

impl Tile<'_> {
    /// The ids from `first` on that belong to the same draw.
    pub fn end_of_draw(&self, first: usize) -> usize {
        let draw = self.triangles[first].draw;
        if self.triangles[self.triangles.len() - 1].draw == draw {
            return self.triangles.len();
        }
        first + self.triangles[first..].partition_point(|triangle| triangle.draw == draw)
    }
}

/// The values that a pass writes: the screen starts at the first, and rows are `stride` apart.
pub struct Plane<'a, T> {
    pub values: &'a mut [T],
    pub stride: usize,
}

impl<'a, T: Clone + Default> Plane<'a, T> {
    /// The viewport's part of a whole picture's values, which are made if there are none.
    pub fn within(values: &'a mut Vec<T>, options: &RenderOptions) -> Self {
        let (stride, area) = (options.width as usize, options.area());
        if values.len() != stride * options.height as usize {
            *values = vec![T::default(); stride * options.height as usize];
        }
        Self { values: &mut values[area.y as usize * stride + area.x as usize..], stride }
    }
}

/// Working memory that tasks borrow and give back.
pub struct Pool<T>(Mutex<Vec<Box<T>>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Default> Pool<T> {
    fn lend(&self) -> Loan<'_, T> {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Loan { pool: self, item: spare }
    }

    pub fn items(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).iter_mut().map(Box::as_mut)
    }
}

/// Out of line, so that callers do not reserve and probe stack for a large value on every call.
#[cold]
#[inline(never)]
pub fn boxed<T: Default>() -> Box<T> {
    Box::default()
}

struct Loan<'a, T> {
    pool: &'a Pool<T>,
    item: Option<Box<T>>,
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        self.pool.0.lock().unwrap_or_else(PoisonError::into_inner).extend(self.item.take());
    }
}

/// Calls `draw` for each tile that has triangles, with that tile's rows of `plane`. Other tiles
/// are filled with `empty`.
pub fn for_each_tile<T: Copy + Send + Sync, W: Default + Send>(
    pass: &Pass,
    chunks: &[Chunk],
    pool: &Pool<W>,
    (plane, empty): (Plane<T>, T),
    draw: impl Fn(&Tile, &mut W, &mut [&mut [T]]) + Sync,
) {
    let (width, height) = (pass.screen.width as usize, pass.screen.height as usize);
    // Wide stores fill memory faster than the baseline's.
    let fill = |values: &mut [T]| dispatch!(pass.level, _ => fill_aligned(values, empty));
    let values = &mut plane.values[..(height - 1) * plane.stride + width];
    values.par_chunks_mut(plane.stride * TILE_HEIGHT).enumerate().with_max_len(1).for_each(
        |(band, values)| {
            let lists = triangles_by_column(chunks, band, width.div_ceil(TILE_WIDTH));
            let mut tiles: Vec<_> = lists
                .iter()
                .enumerate()
                .filter(|(_, list)| !list.is_empty())
                .map(|(column, list)| (column, list, Vec::with_capacity(TILE_HEIGHT)))
                .collect();
            for row in values.chunks_mut(plane.stride) {
                let (mut rest, mut done) = (&mut row[..width], 0);
                for (column, _, rows) in &mut tiles {
                    let (gap, tail) = rest.split_at_mut(*column * TILE_WIDTH - done);
                    let (own, tail) = tail.split_at_mut(TILE_WIDTH.min(tail.len()));
                    fill(gap);
                    rows.push(own);
                    (rest, done) = (tail, (*column + 1) * TILE_WIDTH);
                }
                fill(rest);
            }
            tiles.into_par_iter().with_max_len(4).for_each_init(
                || pool.lend(),
                |loan, (column, triangles, mut rows)| {
                    let (x, y) = (column * TILE_WIDTH, band * TILE_HEIGHT);
                    let tile = Tile {
                        pass,
                        chunks,
                        x,
                        y,
                        width: rows[0].len(),
                        height: rows.len(),
                        triangles,
                    };
                    draw(&tile, loan.item.get_or_insert_with(boxed), &mut rows);
                },
            );
        },
    );
}

#[inline(always)]
fn fill_aligned<T: Copy>(values: &mut [T], value: T) {
    let (head, lines) = values.split_at_mut(values.as_ptr().align_offset(64).min(values.len()));
    head.fill(value);
    let (lines, tail) = lines.as_chunks_mut::<LANES>();
    lines.fill([value; LANES]);
    tail.fill(value);
}

fn triangles_by_column(chunks: &[Chunk], band: usize, columns: usize) -> Vec<Vec<&ScreenTriangle>> {
    let entries: Vec<_> = chunks
        .iter()
        .map(|chunk| (chunk, chunk.band(band)))
        .filter(|(_, entries)| !entries.is_empty())
        .collect();
    let mut counts = vec![0; columns];
    for entry in entries.iter().flat_map(|(_, entries)| *entries) {
        for count in &mut counts[entry.first_column.into()..usize::from(entry.last_column) + 1] {
            *count += (entry.end - entry.start) as usize;
        }
    }
    let mut lists: Vec<Vec<_>> = counts.into_iter().map(Vec::with_capacity).collect();
    for (chunk, entries) in entries {
        for entry in entries {
            let triangles = &chunk.triangles[entry.start as usize..entry.end as usize];
            let (first, last) = (usize::from(entry.first_column), usize::from(entry.last_column));
            if last - first < 2 {
                lists[first..last + 1].iter_mut().for_each(|list| list.extend(triangles));
                continue;
            }
            for triangle in triangles {
                let touched = columns_in_band(triangle, band);
                for list in lists
                    .iter_mut()
                    .take(last.min(*touched.end()) + 1)
                    .skip(first.max(*touched.start()))
                {
                    list.push(triangle);
                }
            }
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
