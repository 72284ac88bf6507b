//! Handing each tile of the screen, with its triangles and its part of the output, to a task.

use bytemuck::Pod;
use rayon::prelude::*;

use super::band::{Band, Bins};
use super::pool::Pool;
use crate::pipeline::geometry::{Chunk, CutWeights, ScreenTriangle, TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::Pass;
use crate::scene::RenderOptions;
use crate::simd::{MAX_LANES, dispatch};

/// A part of the screen that fits in cache.
#[derive(Clone, Copy)]
pub struct Tile<'a> {
    pub pass: &'a Pass<'a>,
    pub(super) chunks: &'a [Chunk],
    pub(super) kept_cuts: &'a [CutWeights],
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    /// In scene order. A triangle's place in this list is its id within the tile.
    pub triangles: &'a [&'a ScreenTriangle],
}

/// The triangles of a tile that earlier waves left visible, in scene order.
#[derive(Default)]
pub struct Kept {
    pub triangles: Vec<ScreenTriangle>,
    pub(super) cuts: Vec<CutWeights>,
}

/// What a kept triangle has for the number of its chunk.
const KEPT: u32 = u32::MAX;

impl<'a> Tile<'a> {
    /// The same triangles, for another pass with the same draws.
    pub fn in_pass(&self, pass: &'a Pass<'a>) -> Self {
        Self { pass, ..*self }
    }

    /// The ids from `first` on that belong to the same draw.
    pub fn end_of_draw(&self, first: usize) -> usize {
        let (rest, draw) = (&self.triangles[first..], self.triangles[first].draw);
        if rest[rest.len() - 1].draw == draw {
            return self.triangles.len();
        }
        // A search that widens from the start reads few triangles where draws are small.
        let mut reach = 1;
        while reach < rest.len() && rest[reach].draw == draw {
            reach *= 4;
        }
        first + rest[..reach.min(rest.len())].partition_point(|triangle| triangle.draw == draw)
    }

    pub fn cut_weights(&self, triangle: &ScreenTriangle) -> &CutWeights {
        let cuts = if triangle.chunk == KEPT {
            self.kept_cuts
        } else {
            &self.chunks[triangle.chunk as usize].cuts
        };
        &cuts[triangle.cut as usize]
    }

    /// Copies of the triangles whose ids are marked.
    pub fn keep(&self, marks: &[bool]) -> Kept {
        let count = marks.iter().filter(|is_marked| **is_marked).count();
        let mut kept = Kept { triangles: Vec::with_capacity(count), cuts: Vec::new() };
        for (triangle, _) in self.triangles.iter().zip(marks).filter(|(_, is_marked)| **is_marked) {
            kept.triangles.push(ScreenTriangle {
                chunk: KEPT,
                cut: kept.cuts.len() as u32,
                ..**triangle
            });
            if triangle.is_cut() {
                kept.cuts.push(*self.cut_weights(triangle));
            }
        }
        kept
    }
}

/// Values that a pass writes, as words: the screen starts at the first.
pub struct Plane<'a> {
    words: &'a mut [u32],
    /// Words in a pixel, and from row to row.
    pixel: usize,
    stride: usize,
    /// For the words of tiles without triangles.
    empty: u32,
}

impl<'a> Plane<'a> {
    pub fn new<T: Pod>(values: &'a mut [T], width: u32, empty: u32) -> Self {
        let pixel = size_of::<T>() / 4;
        Self {
            words: bytemuck::cast_slice_mut(values),
            pixel,
            stride: width as usize * pixel,
            empty,
        }
    }

    /// The viewport's part of a whole picture's values, which are made if there are none.
    pub fn within<T: Pod>(values: &'a mut Vec<T>, options: &RenderOptions, empty: u32) -> Self {
        let len = options.width as usize * options.height as usize;
        if values.len() != len {
            *values = bytemuck::zeroed_vec(len);
        }
        Self::viewport(values, options, empty)
    }

    /// The same for values that exist.
    pub fn viewport<T: Pod>(values: &'a mut [T], options: &RenderOptions, empty: u32) -> Self {
        let (width, area) = (options.width as usize, options.area());
        Self::new(&mut values[area.y as usize * width + area.x as usize..], options.width, empty)
    }
}

/// A tile's rows of one plane, or of one plane after another.
pub type Rows<'a, 'b> = &'a mut [&'b mut [u32]];

/// Calls `draw` for each tile that has triangles. Other tiles are filled as their planes say.
pub fn for_each_tile<W: Default + Send>(
    bins: Bins,
    pool: &Pool<W>,
    planes: Vec<Plane>,
    draw: impl Fn(&Tile, &mut W, Rows) + Sync,
) {
    let pass = bins.pass;
    let (width, height) = (pass.screen.width as usize, pass.screen.height as usize);
    let empties: Vec<u32> = planes.iter().map(|plane| plane.empty).collect();
    let mut bands: Vec<Vec<Plane>> =
        (0..height.div_ceil(TILE_HEIGHT)).map(|_| Vec::new()).collect();
    for Plane { words, pixel, stride, empty } in planes {
        let pieces =
            words[..(height - 1) * stride + width * pixel].chunks_mut(stride * TILE_HEIGHT);
        for (band, words) in bands.iter_mut().zip(pieces) {
            band.push(Plane { words, pixel, stride, empty });
        }
    }
    // Wide stores fill memory faster than the baseline's.
    let fill = |words: &mut [u32], empty| dispatch!(pass.level, _ => fill_aligned(words, empty));

    bands.into_par_iter().enumerate().with_max_len(1).for_each(|(number, planes)| {
        let band = Band::new(bins, number);
        let columns = (0..band.columns()).filter(|column| band.has_any(*column));
        let mut tiles: Vec<_> = columns
            .map(|column| (column, Vec::with_capacity(planes.len() * TILE_HEIGHT)))
            .collect();
        for Plane { words, pixel, stride, empty } in planes {
            let tile_width = TILE_WIDTH * pixel;
            for row in words.chunks_mut(stride) {
                let (mut rest, mut done) = (&mut row[..width * pixel], 0);
                for (column, rows) in &mut tiles {
                    let (gap, tail) = rest.split_at_mut(*column * tile_width - done);
                    let (own, tail) = tail.split_at_mut(tile_width.min(tail.len()));
                    if !gap.is_empty() {
                        fill(gap, empty);
                    }
                    rows.push(own);
                    (rest, done) = (tail, (*column + 1) * tile_width);
                }
                fill(rest, empty);
            }
        }
        tiles.into_par_iter().with_max_len(4).for_each_init(
            || pool.lend(),
            |loan, (column, mut rows)| {
                if band.with_tile(column, |tile| draw(tile, loan.get(), &mut rows)).is_none() {
                    let height = rows.len() / empties.len();
                    rows.iter_mut()
                        .enumerate()
                        .for_each(|(at, row)| row.fill(empties[at / height]));
                }
            },
        );
    });
}

#[inline(always)]
fn fill_aligned(words: &mut [u32], word: u32) {
    let (head, lines) = words.split_at_mut(words.as_ptr().align_offset(64).min(words.len()));
    head.fill(word);
    let (lines, tail) = lines.as_chunks_mut::<MAX_LANES>();
    lines.fill([word; MAX_LANES]);
    tail.fill(word);
}
