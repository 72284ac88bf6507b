//! Handing each tile of the screen, with its triangles and its part of the output, to a task.

use bytemuck::Pod;

use super::band::{Band, Bins};
use super::blocks::Rows;
use super::pool::Pool;
use super::tile::Tile;
use crate::parallel;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::scene::RenderOptions;
use crate::simd::{MAX_LANES, dispatch};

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

    /// The viewport's part of a whole picture that has `channels` words a pixel, and zero for empty.
    pub fn of_words(words: &'a mut [u32], channels: usize, options: &RenderOptions) -> Self {
        let area = options.area();
        let stride = options.width as usize * channels;
        let first = area.y as usize * stride + area.x as usize * channels;
        Self { words: &mut words[first..], pixel: channels, stride, empty: 0 }
    }

    /// The viewport's part of a whole picture's values.
    pub fn viewport<T: Pod>(values: &'a mut [T], options: &RenderOptions, empty: u32) -> Self {
        let width = options.width as usize;
        let area = options.area();
        Self::new(&mut values[area.y as usize * width + area.x as usize..], options.width, empty)
    }
}

/// Calls `draw` for each tile that has triangles. Other tiles are filled as their planes say.
pub fn for_each_tile<W: Default + Send>(
    bins: Bins,
    pool: &Pool<W>,
    planes: Vec<Plane>,
    draw: impl Fn(&Tile, &mut W, Rows) + Sync,
) {
    let pass = bins.pass;
    let width = pass.screen.width as usize;
    let height = pass.screen.height as usize;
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

    parallel::for_each(bands.into_iter().enumerate(), |(number, planes)| {
        let band = Band::new(bins, number);
        let columns = (0..band.columns()).filter(|column| band.has_any(*column));
        let mut tiles: Vec<_> = columns
            .map(|column| (column, Vec::with_capacity(planes.len() * TILE_HEIGHT)))
            .collect();
        for Plane { words, pixel, stride, empty } in planes {
            let tile_width = TILE_WIDTH * pixel;
            for row in words.chunks_mut(stride) {
                let mut rest = &mut row[..width * pixel];
                let mut done = 0;
                for (column, rows) in &mut tiles {
                    let (gap, tail) = rest.split_at_mut(*column * tile_width - done);
                    let (own, tail) = tail.split_at_mut(tile_width.min(tail.len()));
                    if !gap.is_empty() {
                        fill(gap, empty);
                    }
                    rows.push(own);
                    rest = tail;
                    done = (*column + 1) * tile_width;
                }
                fill(rest, empty);
            }
        }
        // Neighbours share one loan, as long as the band still falls into enough tasks.
        let tiles_per_task = (tiles.len() / 8).clamp(1, 4);
        parallel::for_each_chunk(&mut tiles, tiles_per_task, |_, tiles| {
            let mut loan = pool.lend();
            for (column, rows) in tiles {
                if band.with_tile(*column, |tile| draw(tile, loan.get(), rows)).is_none() {
                    let height = rows.len() / empties.len();
                    for (number, row) in rows.iter_mut().enumerate() {
                        row.fill(empties[number / height]);
                    }
                }
            }
        });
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
