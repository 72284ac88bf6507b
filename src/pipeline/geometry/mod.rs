//! From meshes to binned screen triangles: vertex stage, clipping, culling, viewport and binning.

mod assemble;
mod bin;
mod clip;
mod cull;
mod screen_vertex;
mod strokes;
mod triangle;
mod vertex;
mod viewport;

use std::ops::Range;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use self::assemble::{PrimitiveRange, assemble_triangles};
pub use self::bin::{Chunk, TILE_HEIGHT, TILE_WIDTH};
pub use self::cull::PixelBoxes;
use self::screen_vertex::ScreenVertex;
pub use self::triangle::{BACK_FACE, CUT, Gradients, INDEX, ScreenTriangle, gather_corners};
use self::vertex::transform_vertices;
use crate::pipeline::plan::{Pass, Placement, Role};
use crate::simd::{LANES, dispatch};

const VERTICES_PER_TASK: usize = 4096;
const PRIMITIVES_PER_CHUNK: usize = 2048;
/// Placements are transformed this many vertices at a time, so that many instances of one mesh
/// need no more memory than a few.
const VERTICES_PER_WAVE: usize = 1 << 20;

/// The binned triangles of a pass, and the memory that making them takes.
#[derive(Default)]
pub struct Geometry {
    vertices: Vec<ScreenVertex>,
    chunks: Vec<Chunk>,
    used_chunks: usize,
    pub vertex_time: Duration,
    pub triangle_time: Duration,
}

impl Geometry {
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks[..self.used_chunks]
    }

    pub fn process(&mut self, pass: &Pass) {
        (self.used_chunks, self.vertex_time, self.triangle_time) = Default::default();
        let mut first = 0;
        while first < pass.list.placements.len() {
            let start = Instant::now();
            let offsets = wave_offsets(&pass.list.placements[first..]);
            let wave = first..first + offsets.len() - 1;
            self.vertex_stage(pass, &wave, &offsets);
            let transformed = Instant::now();
            self.triangle_stage(pass, &wave, &offsets);
            self.vertex_time += transformed - start;
            self.triangle_time += transformed.elapsed();
            first = wave.end;
        }
    }

    fn vertex_stage(&mut self, pass: &Pass, wave: &Range<usize>, offsets: &[usize]) {
        let total = offsets[wave.len()];
        if self.vertices.len() < total {
            self.vertices.clear();
            self.vertices.par_extend(
                rayon::iter::repeat_n(ScreenVertex::default(), total).with_min_len(1 << 15),
            );
        }
        let mut rest = &mut self.vertices[..total];
        let mut tasks = Vec::new();
        for (placement, ends) in pass.list.placements[wave.clone()].iter().zip(offsets.windows(2)) {
            let own = rest.split_off_mut(..ends[1] - ends[0]).unwrap_or_default();
            let blocks = own.chunks_mut(VERTICES_PER_TASK).enumerate();
            tasks.extend(blocks.map(|(block, out)| (placement, block * VERTICES_PER_TASK, out)));
        }
        tasks.into_par_iter().with_max_len(8).for_each(|(placement, first, out)| {
            dispatch!(pass.level, simd => transform_vertices(simd, placement, pass.screen, first, out));
        });
    }

    fn triangle_stage(&mut self, pass: &Pass, wave: &Range<usize>, offsets: &[usize]) {
        let tasks = plan_chunks(pass, wave);
        let first_chunk = self.used_chunks;
        self.used_chunks += tasks.len();
        if self.chunks.len() < self.used_chunks {
            self.chunks.resize_with(self.used_chunks, Chunk::default);
        }
        let chunks = self.chunks[first_chunk..].par_iter_mut().zip(tasks).enumerate();
        // Left to itself, rayon cuts so few pieces that threads wait for the last one.
        chunks.with_max_len(2).for_each(|(number, (chunk, ranges))| {
            chunk.reset(first_chunk + number, ranges.iter().map(|(_, range)| range.len()).sum());
            for (number, primitives) in ranges {
                let draw = pass.draw(number).0;
                let vertices = &self.vertices[offsets[draw.placement - wave.start]..];
                let range = PrimitiveRange { pass, draw: number, primitives, vertices };
                match draw.role {
                    Role::Surface => {
                        dispatch!(pass.level, simd => assemble_triangles(simd, &range, chunk))
                    }
                    Role::Ground => {
                        // The floor is no part of the scene's statistics.
                        let counts = chunk.counts;
                        dispatch!(pass.level, simd => assemble_triangles(simd, &range, chunk));
                        chunk.counts = counts;
                    }
                    Role::Lines => strokes::assemble_lines(&range, chunk),
                    Role::Points => strokes::assemble_points(&range, chunk),
                    Role::Wires | Role::Edges => strokes::assemble_outlines(&range, chunk),
                }
            }
            chunk.sort_into_bands();
        });
    }
}

/// Where the vertices of each placement in the next wave start, and where the last one's end.
fn wave_offsets(placements: &[Placement]) -> Vec<usize> {
    let (mut offsets, mut total) = (vec![0], 0);
    for placement in placements {
        total += placement.mesh.positions.values().len().next_multiple_of(LANES);
        offsets.push(total);
        if total >= VERTICES_PER_WAVE {
            break;
        }
    }
    offsets
}

/// Cuts large draws and joins small ones, into tasks of about equal size.
fn plan_chunks(pass: &Pass, wave: &Range<usize>) -> Vec<Vec<(u32, Range<usize>)>> {
    let first_draw = |placement| pass.list.draws.partition_point(|draw| draw.placement < placement);
    let (mut tasks, mut task, mut room) = (Vec::new(), Vec::new(), PRIMITIVES_PER_CHUNK);
    for draw in first_draw(wave.start)..first_draw(wave.end) {
        let mut left = pass.list.draws[draw].part.range.clone();
        while !left.is_empty() {
            let taken = left.len().min(room);
            task.push((draw as u32, left.start..left.start + taken));
            left.start += taken;
            room -= taken;
            if room == 0 {
                tasks.push(std::mem::take(&mut task));
                room = PRIMITIVES_PER_CHUNK;
            }
        }
    }
    tasks.extend((!task.is_empty()).then_some(task));
    tasks
}
