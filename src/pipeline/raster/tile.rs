//! A tile and its triangles.

use std::ops::Range;

use super::depth::DepthBuffer;
use crate::pipeline::geometry::{Chunk, CutWeights, ScreenTriangle};
use crate::pipeline::plan::Pass;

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
    /// In scene order, or if they are `drawn`, at least by draw. A triangle's place in this list is
    /// its id within the tile.
    pub triangles: &'a [&'a ScreenTriangle],
    pub drawn: Option<Drawn<'a>>,
}

/// What a tile shows, where that was found along with the triangles of its clusters.
#[derive(Clone, Copy)]
pub struct Drawn<'a> {
    pub samples: &'a DepthBuffer,
    /// If the pass adds them.
    pub(super) centers: Option<&'a DepthBuffer>,
}

/// Pieces of one face, and the strokes of one draw, keep their order.
pub(super) fn sort_into_scene_order(triangles: &mut [&ScreenTriangle]) {
    // Reading all ranks first overlaps the cache misses.
    let mut ranked: Vec<_> =
        triangles.iter().map(|triangle| (triangle.rank(), *triangle)).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    for (triangle, (_, sorted)) in triangles.iter_mut().zip(ranked) {
        *triangle = sorted;
    }
}

/// The triangles of a tile that earlier waves left visible.
#[derive(Default)]
pub struct Kept {
    pub triangles: Vec<ScreenTriangle>,
    pub(super) cuts: Vec<CutWeights>,
}

/// What a kept triangle has for the number of its chunk.
const KEPT: u32 = u32::MAX;

impl<'a> Tile<'a> {
    /// The same triangles, for a pass with the same draws and a sample at each pixel's centre.
    pub fn in_pass(&self, pass: &'a Pass<'a>) -> Self {
        let at_centers = |drawn: Drawn<'a>| Drawn {
            samples: drawn.centers.unwrap_or(drawn.samples),
            centers: None,
        };
        Self { pass, drawn: self.drawn.map(at_centers), ..*self }
    }

    pub fn contains(&self, x: usize, y: usize) -> bool {
        (self.x..self.x + self.width).contains(&x) && (self.y..self.y + self.height).contains(&y)
    }

    /// The ids of each draw.
    pub fn draws(&self) -> impl Iterator<Item = Range<usize>> {
        let mut first = 0;
        std::iter::from_fn(move || {
            if first == self.triangles.len() {
                return None;
            }
            let ids = first..self.end_of_draw(first);
            first = ids.end;
            Some(ids)
        })
    }

    fn end_of_draw(&self, first: usize) -> usize {
        let rest = &self.triangles[first..];
        let draw = self.triangles[first].draw;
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
        for (triangle, is_marked) in self.triangles.iter().zip(marks) {
            if *is_marked {
                let cut = kept.cuts.len() as u32;
                kept.triangles.push(ScreenTriangle { chunk: KEPT, cut, ..**triangle });
                if triangle.is_cut() {
                    kept.cuts.push(*self.cut_weights(triangle));
                }
            }
        }
        kept
    }
}
