//! From meshes to binned screen triangles: vertex stage, clipping, culling, viewport and binning.

mod assemble;
mod bin;
mod cells;
mod clip;
mod cull;
mod depth_pyramid;
mod occlusion;
mod order;
mod points;
mod screen_vertex;
mod segments;
mod sift;
mod strokes;
mod triangle;
mod vertex;
mod viewport;

use std::ops::Range;
use std::time::Duration;

use rayon::prelude::*;

use self::assemble::{PrimitiveRange, assemble_triangles};
pub use self::bin::{Chunk, Counts, TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH};
pub use self::cull::{PixelBoxes, doubled_areas};
pub use self::depth_pyramid::{CELL, DepthPyramid};
pub use self::occlusion::hidden_triangles;
use self::occlusion::{Piece, visible_pieces};
pub use self::order::{Group, groups, is_crowded};
pub use self::points::{PointBins, Square};
pub use self::screen_vertex::Corner;
use self::screen_vertex::ScreenVertex;
pub use self::triangle::{
    BACK_FACE, CUT, CutWeights, Gradients, INDEX, ScreenTriangle, gather_corners,
};
use self::vertex::transform_vertices;
use crate::pipeline::clock::Instant;
use crate::pipeline::plan::{Pass, Role};
use crate::simd::dispatch;

/// Vertices are transformed a block at a time, when a piece first needs one of them.
const VERTICES_PER_BLOCK: usize = 512;
/// In triangles, or the like work.
const CHUNK_WEIGHT: usize = 2048;

/// The binned triangles of a pass, and the memory that making them takes.
#[derive(Default)]
pub struct Geometry {
    vertices: Vec<ScreenVertex>,
    cells: Vec<u32>,
    /// For each block of the group in hand.
    blocks: Vec<Block>,
    chunks: Vec<Chunk>,
    used_chunks: usize,
    pub counts: Counts,
    pub vertex_time: Duration,
    pub triangle_time: Duration,
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Unused,
    Needed,
    Transformed,
}

impl Geometry {
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks[..self.used_chunks]
    }

    pub fn start_pass(&mut self) {
        (self.used_chunks, self.counts, self.vertex_time, self.triangle_time) = Default::default();
    }

    /// Frees the chunks, whose sizes change too much from wave to wave to be worth keeping.
    pub fn drop_chunks(&mut self) {
        self.chunks.clear();
        self.used_chunks = 0;
    }

    pub fn start_group(&mut self, group: &Group) {
        self.blocks.clear();
        self.blocks.resize(group.block_count(), Block::Unused);
        if self.cells.len() < group.vertex_count() && group.members.iter().any(|it| it.has_cells) {
            self.cells = vec![0; group.vertex_count()];
        }
        if self.vertices.len() < group.vertex_count() {
            self.vertices.clear();
            let blank = rayon::iter::repeat_n(ScreenVertex::default(), group.vertex_count());
            self.vertices.par_extend(blank.with_min_len(1 << 15));
        }
    }

    /// Adds chunks for some pieces of the group in hand, but for what `occluders` hide.
    pub fn process(
        &mut self,
        pass: &Pass,
        group: &Group,
        pieces: Vec<Piece>,
        occluders: Option<&DepthPyramid>,
    ) {
        let start = Instant::now();
        let pieces = match occluders {
            Some(occluders) => self.occlusion_culling(pass, pieces, occluders),
            None => pieces,
        };
        let culled = Instant::now();
        self.vertex_stage(pass, group, &pieces);
        let vertex_time = culled.elapsed();
        self.triangle_stage(pass, group, &pieces, occluders);
        self.vertex_time += vertex_time;
        self.triangle_time += start.elapsed() - vertex_time;
    }

    fn occlusion_culling(
        &mut self,
        pass: &Pass,
        pieces: Vec<Piece>,
        occluders: &DepthPyramid,
    ) -> Vec<Piece> {
        let tested: Vec<_> = (pieces.into_par_iter().with_min_len(4))
            .map(|piece| match pass.draw(piece.draw).0.role {
                Role::Surface => {
                    dispatch!(pass.level, simd => visible_pieces(simd, pass, occluders, &piece))
                }
                _ => (vec![piece], Counts::default()),
            })
            .collect();
        tested.iter().for_each(|(_, counts)| self.counts += *counts);
        tested.into_iter().flat_map(|(pieces, _)| pieces).collect()
    }

    fn vertex_stage(&mut self, pass: &Pass, group: &Group, pieces: &[Piece]) {
        for Piece { draw, vertices, .. } in pieces {
            let first = group.member(pass, *draw).first_block;
            let blocks =
                vertices.start / VERTICES_PER_BLOCK..vertices.end.div_ceil(VERTICES_PER_BLOCK);
            for block in &mut self.blocks[first..][blocks] {
                *block = if *block == Block::Unused { Block::Needed } else { *block };
            }
        }
        let (mut rest, mut cells, mut tasks) =
            (&mut self.vertices[..], &mut self.cells[..], Vec::new());
        for member in &group.members {
            let own = rest.split_off_mut(..member.vertices.len()).unwrap_or_default();
            let own_cells =
                cells.split_off_mut(..own.len()).filter(|_| member.has_cells).unwrap_or_default();
            let mut cells = own_cells.chunks_mut(VERTICES_PER_BLOCK);
            let blocks = own
                .chunks_mut(VERTICES_PER_BLOCK)
                .map(|out| (out, cells.next().unwrap_or_default()));
            let blocks = blocks.zip(&mut self.blocks[member.first_block..]);
            for (number, (out, block)) in
                blocks.enumerate().filter(|(_, it)| *it.1 == Block::Needed)
            {
                *block = Block::Transformed;
                tasks.push((
                    &pass.list.placements[member.placement],
                    number * VERTICES_PER_BLOCK,
                    out,
                ));
            }
        }
        tasks.into_par_iter().with_min_len(8).with_max_len(64).for_each(|(placement, first, out)| {
            dispatch!(pass.level, simd => transform_vertices(simd, placement, pass, first, out));
        });
    }

    fn triangle_stage(
        &mut self,
        pass: &Pass,
        group: &Group,
        pieces: &[Piece],
        occluders: Option<&DepthPyramid>,
    ) {
        let primitives: usize = pieces.iter().map(|piece| piece.primitives.len()).sum();
        let weight = match occluders {
            // In a crowd few triangles are left of each chunk.
            Some(_) => 4 * CHUNK_WEIGHT,
            // A small model is shared out too.
            None => (primitives / 8).clamp(CHUNK_WEIGHT / 4, CHUNK_WEIGHT),
        };
        let tasks = plan_chunks(pass, pieces, weight);
        let first_chunk = self.used_chunks;
        self.used_chunks += tasks.len();
        if self.chunks.len() < self.used_chunks {
            self.chunks.resize_with(self.used_chunks, Chunk::default);
        }
        let chunks = &mut self.chunks[first_chunk..self.used_chunks];
        // Left to itself, rayon cuts so few pieces that threads wait for the last one.
        chunks.par_iter_mut().zip(tasks).enumerate().with_max_len(2).for_each(
            |(number, (chunk, ranges))| {
                let primitives: usize = ranges.iter().map(|(_, range)| range.len()).sum();
                chunk.reset(first_chunk + number, primitives.min(CHUNK_WEIGHT));
                for (draw, primitives) in ranges {
                    let member = group.member(pass, draw);
                    let vertices = &self.vertices[member.vertices.clone()];
                    let cells =
                        if member.has_cells { &self.cells[member.vertices.clone()] } else { &[] };
                    assemble(
                        &PrimitiveRange { pass, draw, primitives, vertices, cells, occluders },
                        chunk,
                    );
                }
                chunk.sort_into_bands();
            },
        );
        chunks.iter().for_each(|chunk| self.counts += chunk.counts);
    }
}

fn assemble(range: &PrimitiveRange, chunk: &mut Chunk) {
    let (role, counts) = (range.pass.draw(range.draw).0.role, chunk.counts);
    dispatch!(range.pass.level, simd => match role {
        Role::Surface | Role::Ground => assemble_triangles(simd, range, chunk),
        Role::Lines => strokes::assemble_lines(simd, range, chunk),
        Role::Points => points::bin_points(simd, range, chunk),
        Role::Wires | Role::Edges => strokes::assemble_outlines(simd, range, chunk),
    });
    // The floor is no part of the scene's statistics.
    if role == Role::Ground {
        chunk.counts = counts;
    }
}

/// Cuts large pieces and joins small ones, into tasks of about equal weight.
fn plan_chunks(pass: &Pass, pieces: &[Piece], weight: usize) -> Vec<Vec<(u32, Range<usize>)>> {
    let (mut tasks, mut task, mut room) = (Vec::new(), Vec::new(), weight);
    for piece in pieces {
        let (role, mut left) = (pass.draw(piece.draw).0.role, piece.primitives.clone());
        while !left.is_empty() {
            let taken = left.len().min(role.primitives_in(room));
            task.push((piece.draw, left.start..left.start + taken));
            left.start += taken;
            room = room.saturating_sub(role.weight_of(taken));
            if room == 0 {
                tasks.push(std::mem::take(&mut task));
                room = weight;
            }
        }
    }
    tasks.extend((!task.is_empty()).then_some(task));
    tasks
}
