//! The vertex stage: model, view and projection in one matrix, and outcodes.

use super::cells::cells_of;
use super::order::{Group, Member};
use super::pieces::Piece;
use super::screen_vertex::{Positions, ScreenVertex};
use super::viewport::Viewport;
use crate::parallel;
use crate::pipeline::plan::{Pass, Placement};
use crate::simd::*;

/// Vertices are transformed a block at a time, when a piece first needs one of them.
pub const VERTICES_PER_BLOCK: usize = 512;
const BLOCKS_PER_TASK: usize = 8;
const BLANK_VERTICES_PER_TASK: usize = 1 << 15;

/// The vertices of the group in hand.
#[derive(Default)]
pub struct VertexStage {
    vertices: Vec<ScreenVertex>,
    cells: Vec<u32>,
    blocks: Vec<BlockState>,
}

#[derive(Clone, Copy, PartialEq)]
enum BlockState {
    Unused,
    Needed,
    Transformed,
}

/// A block that is to be transformed.
struct VertexBlock<'a> {
    placement: &'a Placement<'a>,
    /// The index of its first vertex in the mesh.
    first: usize,
    /// With room for whole vectors.
    vertices: &'a mut [ScreenVertex],
    /// Empty if the placement has none.
    cells: &'a mut [u32],
}

impl VertexStage {
    pub fn start_group(&mut self, group: &Group) {
        let count = group.vertex_count;
        self.blocks.clear();
        self.blocks.resize(group.block_count, BlockState::Unused);
        if self.cells.len() < count && group.members.iter().any(|member| member.has_cells) {
            self.cells = vec![0; count];
        }
        if self.vertices.len() < count {
            let blank = |_| ScreenVertex::default();
            self.vertices.clear();
            parallel::extend(&mut self.vertices, count, BLANK_VERTICES_PER_TASK, blank);
        }
    }

    /// All of the member's, if the piece needs any.
    pub(super) fn vertices(&self, member: &Member, piece: &Piece) -> &[ScreenVertex] {
        if piece.vertices.is_empty() { &[] } else { &self.vertices[member.vertices.clone()] }
    }

    pub(super) fn cells(&self, member: &Member) -> &[u32] {
        if member.has_cells { &self.cells[member.vertices.clone()] } else { &[] }
    }

    /// Transforms the blocks that the pieces need, unless that was done before.
    pub fn transform(&mut self, pass: &Pass, group: &Group, pieces: &[Piece]) {
        for piece in pieces {
            let first = piece.vertices.start / VERTICES_PER_BLOCK;
            let end = piece.vertices.end.div_ceil(VERTICES_PER_BLOCK);
            for state in &mut self.blocks[group.member(pass, piece.draw).first_block..][first..end]
            {
                if *state == BlockState::Unused {
                    *state = BlockState::Needed;
                }
            }
        }
        let mut blocks = self.take_needed(pass, group);
        parallel::for_each_chunk(&mut blocks, BLOCKS_PER_TASK, |_, blocks| {
            for block in blocks {
                dispatch!(pass.level, simd => transform_block(simd, pass, block));
            }
        });
    }

    fn take_needed<'a>(&'a mut self, pass: &'a Pass, group: &Group) -> Vec<VertexBlock<'a>> {
        let mut vertices_left = &mut self.vertices[..];
        let mut cells_left = &mut self.cells[..];
        let mut states = self.blocks.iter_mut();
        let mut blocks = Vec::new();
        for member in &group.members {
            let placement = &pass.list.placements[member.placement];
            for first in (0..member.vertices.len()).step_by(VERTICES_PER_BLOCK) {
                let len = VERTICES_PER_BLOCK.min(member.vertices.len() - first);
                let vertices = vertices_left.split_off_mut(..len).unwrap_or_default();
                let cells = cells_left.split_off_mut(..len).unwrap_or_default();
                if let Some(state @ BlockState::Needed) = states.next() {
                    *state = BlockState::Transformed;
                    let cells = if member.has_cells { cells } else { &mut [] };
                    blocks.push(VertexBlock { placement, first, vertices, cells });
                }
            }
        }
        blocks
    }
}

#[simd]
fn transform_block<S: Simd>(simd: S, pass: &Pass, block: &mut VertexBlock) {
    let VertexBlock { placement, first, .. } = *block;
    let vertices = &mut *block.vertices;
    let cells = &mut *block.cells;
    let positions = &placement.mesh.positions;
    // Copies, which the compiler knows that no store can change.
    let rows = placement.clip_from_object;
    let viewport = Viewport::of(pass.screen);
    let samples = pass.samples;
    for at in vector_offsets::<S>(vertices.len().min(positions.values().len() - first)) {
        let [x, y, z, _] = gather_threes(simd, positions.padded(), first + at);
        let (on_screen, outcode) =
            transform(Triples([x, y, z]), &rows, &placement.planes, viewport);
        on_screen.store(outcode, &mut vertices[at..]);
        if !cells.is_empty() {
            cells_of(&on_screen, outcode, &samples).store(&mut cells[at..]);
        }
    }
}

/// From object space to the screen, with a bit for each plane that a position lies outside.
#[inline(always)]
pub fn transform<S: Simd>(
    position: Triples<S>,
    rows: &[[f32; 4]; 4],
    planes: &[[f32; 4]],
    viewport: Viewport,
) -> (Positions<S>, Words<S>) {
    let simd = position.0[0].simd;
    let clip @ [x, y, z, w] = [
        position.affine(rows[0]),
        position.affine(rows[1]),
        position.affine(rows[2]),
        position.affine(rows[3]),
    ];

    let within = [
        x.simd_ge(-w),
        x.simd_le(w),
        y.simd_ge(-w),
        y.simd_le(w),
        z.simd_le(w) & w.simd_gt(0.0),
        z.simd_ge(0.0),
    ];
    let mut outcode = words(simd, 0);
    if !(within[0] & within[1] & within[2] & within[3] & within[4] & within[5]).all_true() {
        for (bit, inside) in within.iter().enumerate() {
            outcode = inside.select(outcode, outcode | (1 << bit));
        }
    }
    for (bit, plane) in planes.iter().enumerate() {
        outcode = position.affine(*plane).simd_ge(0.0).select(outcode, outcode | (64 << bit));
    }
    (viewport.to_screen(clip), outcode)
}
