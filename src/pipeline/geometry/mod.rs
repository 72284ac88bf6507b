//! From meshes to binned screen triangles: vertex stage, clipping, culling, viewport and binning.

mod assemble;
mod bands;
mod bin;
mod boxes;
mod cells;
mod clip;
mod clusters;
mod cull;
mod depth_pyramid;
mod occlusion;
mod order;
mod pieces;
mod points;
mod screen_vertex;
mod segments;
mod sift;
mod spheres;
mod strokes;
mod triangle;
mod vertex;
mod viewport;

use std::time::Duration;

use self::assemble::{PrimitiveRange, assemble_triangles};
pub use self::bands::{Entry, TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH};
pub use self::bin::{Chunk, Counts};
pub use self::clip::Clipper;
pub use self::clusters::{BinnedCluster, ClusterAssembler, TileDraw};
pub use self::cull::{PixelBoxes, doubled_areas};
pub use self::depth_pyramid::{CELL, DepthPyramid};
pub use self::occlusion::hidden_triangles;
use self::occlusion::visible_pieces;
pub use self::order::{Group, groups, is_crowded};
use self::pieces::{Piece, Primitive, share_out};
pub use self::points::{PointBins, Square};
pub use self::screen_vertex::Corner;
pub use self::triangle::{
    BACK_FACE, CUT, CutWeights, Gradients, INDEX, ScreenTriangle, gather_corners,
};
use self::vertex::VertexStage;
pub use self::viewport::to_pixels;
use crate::parallel;
use crate::pipeline::clock::Instant;
use crate::pipeline::plan::{Pass, Role};
use crate::simd::dispatch;

/// What one task takes on, so that it outweighs the cost of handing it over.
const CHUNK_WEIGHT: usize = 2048;
const PIECES_PER_TASK: usize = 4;

/// The binned triangles of a pass, and the memory that making them takes.
#[derive(Default)]
pub struct Geometry {
    vertex_stage: VertexStage,
    chunks: Vec<Chunk>,
    used_chunks: usize,
    pub counts: Counts,
    pub vertex_time: Duration,
    pub triangle_time: Duration,
}

impl Geometry {
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks[..self.used_chunks]
    }

    pub fn start_pass(&mut self) {
        self.used_chunks = 0;
        self.counts = Counts::default();
        self.vertex_time = Duration::ZERO;
        self.triangle_time = Duration::ZERO;
    }

    /// Frees the chunks, whose sizes change too much from wave to wave to be worth keeping.
    pub fn drop_chunks(&mut self) {
        self.chunks.clear();
        self.used_chunks = 0;
    }

    pub fn start_group(&mut self, group: &Group) {
        self.vertex_stage.start_group(group);
    }

    /// Adds chunks for some pieces of the group in hand, but for what `occluders` hide.
    pub fn process(
        &mut self,
        pass: &Pass,
        group: &Group,
        mut pieces: Vec<Piece>,
        occluders: Option<&DepthPyramid>,
    ) {
        let start = Instant::now();
        if let Some(occluders) = occluders {
            pieces = self.occlusion_culling(pass, &pieces, occluders);
        }
        let culled = Instant::now();
        self.vertex_stage.transform(pass, group, &pieces);
        let vertex_time = culled.elapsed();
        self.triangle_stage(pass, group, &pieces, occluders);
        self.vertex_time += vertex_time;
        self.triangle_time += start.elapsed() - vertex_time;
    }

    fn occlusion_culling(
        &mut self,
        pass: &Pass,
        pieces: &[Piece],
        occluders: &DepthPyramid,
    ) -> Vec<Piece> {
        let tested = parallel::collect(pieces.len(), PIECES_PER_TASK, |number| {
            let piece = &pieces[number];
            let mut counts = Counts::default();
            let visible = dispatch!(pass.level, simd => {
                visible_pieces(simd, pass, occluders, piece, &mut counts)
            });
            (visible, counts)
        });
        let mut all_visible = Vec::new();
        for (visible, counts) in tested {
            all_visible.extend(visible);
            self.counts += counts;
        }
        all_visible
    }

    fn triangle_stage(
        &mut self,
        pass: &Pass,
        group: &Group,
        pieces: &[Piece],
        occluders: Option<&DepthPyramid>,
    ) {
        let weight = match occluders {
            // In a crowd few triangles are left of each chunk.
            Some(_) => 4 * CHUNK_WEIGHT,
            // A small model is shared out too.
            None => (primitive_count(pieces) / 8).clamp(CHUNK_WEIGHT / 4, CHUNK_WEIGHT),
        };
        let tasks = share_out(pieces, weight);
        let first_chunk = self.used_chunks;
        self.used_chunks += tasks.len();
        if self.chunks.len() < self.used_chunks {
            self.chunks.resize_with(self.used_chunks, Chunk::default);
        }
        let chunks = &mut self.chunks[first_chunk..self.used_chunks];
        parallel::for_each_chunk(chunks, 1, |number, own| {
            let chunk = &mut own[0];
            let pieces = &tasks[number];
            chunk.reset(first_chunk + number, primitive_count(pieces).min(CHUNK_WEIGHT));
            for piece in pieces {
                let member = group.member(pass, piece.draw);
                let range = PrimitiveRange {
                    pass,
                    draw: piece.draw,
                    primitives: piece.primitives.clone(),
                    vertices: self.vertex_stage.vertices(member, piece),
                    cells: self.vertex_stage.cells(member),
                    occluders,
                };
                assemble(piece.primitive, &range, chunk);
            }
            chunk.sort_into_bands();
        });
        for chunk in chunks {
            self.counts += chunk.counts;
        }
    }
}

fn primitive_count(pieces: &[Piece]) -> usize {
    pieces.iter().map(|piece| piece.primitives.len()).sum()
}

fn assemble(primitive: Primitive, range: &PrimitiveRange, chunk: &mut Chunk) {
    let counts = chunk.counts;
    dispatch!(range.pass.level, simd => match primitive {
        Primitive::Triangle => assemble_triangles(simd, range, chunk),
        Primitive::Cluster => clusters::bin_clusters(simd, range, chunk),
        Primitive::Line => strokes::assemble_lines(simd, range, chunk),
        Primitive::Outline => strokes::assemble_outlines(simd, range, chunk),
        Primitive::Sphere(_) => spheres::assemble_spheres(range, chunk),
        Primitive::Point => points::bin_points(simd, range, chunk),
    });
    // The floor is no part of the scene's statistics.
    if range.pass.draw(range.draw).0.role == Role::Ground {
        chunk.counts = counts;
    }
}
