//! From clusters to the triangles that may cover a sample of one tile.
//!
//! A cheap first step sifts each cluster by its triangles' boxes. What is left waits in a queue, so
//! that the dear second step works on full vectors.

use crate::mesh::{Cluster, MOST_CLUSTER_TRIANGLES, MOST_CLUSTER_VERTICES};
use crate::pipeline::geometry::bin::Counts;
use crate::pipeline::geometry::cull::{BackfaceCull, Extents, between_samples, doubled_areas};
use crate::pipeline::geometry::screen_vertex::{Corner, Positions};
use crate::pipeline::geometry::triangle::{ReadyCorners, ScreenTriangle};
use crate::pipeline::geometry::viewport::Viewport;
use crate::pipeline::plan::{Pass, SIXTEENTH_BITS, SUBPIXELS};
use crate::simd::*;

/// The second step runs once this many triangles wait, or the room for their corners is used up.
const QUEUE_TARGET: usize = 64;
const CORNER_ROOM: usize = 768;
/// A cluster's corners start at a multiple of this, which a byte can then name.
const CORNER_STEP: usize = 8;

type Queue = Aligned<u32, { QUEUE_TARGET + MOST_CLUSTER_TRIANGLES + MAX_LANES }>;

/// One draw in one tile.
#[derive(Clone, Copy)]
pub struct TileDraw<'a> {
    pub pass: &'a Pass<'a>,
    pub draw: u32,
    /// The tile's top left corner and its size, in pixels.
    pub corner: [i32; 2],
    pub size: [i32; 2],
}

#[derive(Default)]
pub struct ClusterAssembler {
    /// The vertices of the clusters that have triangles in the queue.
    corners: Aligned<Corner, { CORNER_ROOM + MOST_CLUSTER_VERTICES }>,
    corner_count: usize,
    /// For each vertex of the cluster in hand, as a pair: the sixteenths of a pixel from the tile's
    /// corner to it, rounded up and held within the tile. Samples lie on whole sixteenths.
    cells: Aligned<i32, MOST_CLUSTER_VERTICES>,
    /// A byte for each corner, and one for where its cluster's corners start.
    queued_triangles: Queue,
    queued_faces: Queue,
    queue_len: usize,
    ready: ReadyCorners,
    /// The result.
    pub triangles: Vec<ScreenTriangle>,
    /// Only those drawn and culled.
    pub counts: Counts,
}

impl ClusterAssembler {
    /// Some of its triangles may wait for [`ClusterAssembler::finish_draw`].
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, draw: &TileDraw, cluster: &Cluster) {
        transform_vertices(simd, self, draw, cluster);
        let len_before = self.queue_len;
        sift(simd, self, draw, cluster);
        if self.queue_len > len_before {
            self.corner_count += cluster.vertex_count.next_multiple_of(CORNER_STEP);
        }
        if self.queue_len >= QUEUE_TARGET || self.corner_count > CORNER_ROOM {
            empty_queue(simd, self, draw);
        }
    }

    #[inline(always)]
    pub fn finish_draw<S: Simd>(&mut self, simd: S, draw: &TileDraw) {
        empty_queue(simd, self, draw);
    }
}

#[simd]
fn transform_vertices<S: Simd>(
    simd: S,
    assembler: &mut ClusterAssembler,
    draw: &TileDraw,
    cluster: &Cluster,
) {
    const ROUND_UP: i32 = (1 << SIXTEENTH_BITS) - 1;
    // Copies, which the compiler knows that no store can change.
    let rows = draw.pass.draw(draw.draw).1.clip_from_object;
    let viewport = Viewport::of(draw.pass.screen);
    let [to_tile_x, to_tile_y] = draw.corner.map(|pixel| ROUND_UP - pixel * SUBPIXELS);
    let last_cell = (16 * draw.size[0]) | (16 * draw.size[1]) << 16;

    let count = cluster.vertex_count.min(MOST_CLUSTER_VERTICES);
    let padded = count.next_multiple_of(S::LANES);
    let xs = cluster.positions[..padded].chunks_exact(S::LANES);
    let ys = cluster.positions[count..][..padded].chunks_exact(S::LANES);
    let zs = cluster.positions[2 * count..][..padded].chunks_exact(S::LANES);
    let sources = cluster.sources[..padded].chunks_exact(S::LANES);
    let corners = assembler.corners[assembler.corner_count..][..padded].chunks_exact_mut(S::LANES);
    let cells = assembler.cells[..padded].chunks_exact_mut(S::LANES);
    for (((((x, y), z), sources), corners), cells) in
        xs.zip(ys).zip(zs).zip(sources).zip(corners).zip(cells)
    {
        let position =
            Triples([Floats::load(simd, x), Floats::load(simd, y), Floats::load(simd, z)]);
        let on_screen = viewport.to_screen([
            position.affine(rows[0]),
            position.affine(rows[1]),
            position.affine(rows[2]),
            position.affine(rows[3]),
        ]);
        on_screen.store(Words::load(simd, sources), corners);
        let column = (on_screen.x + to_tile_x) >> SIXTEENTH_BITS;
        let row = (on_screen.y + to_tile_y) >> SIXTEENTH_BITS;
        column.paired_with(row).max_of_pairs(0).min_of_pairs(last_cell).store(cells);
    }
}

/// Queues the triangles whose box holds a sample of the tile.
#[simd]
fn sift<S: Simd>(simd: S, assembler: &mut ClusterAssembler, draw: &TileDraw, cluster: &Cluster) {
    // Each usual number of places gets its loop unrolled.
    match draw.pass.samples.binned_sixteenths() {
        places @ [_] => sift_for(simd, assembler, cluster, places),
        places @ [_, _, _, _] => sift_for(simd, assembler, cluster, places),
        places => sift_for(simd, assembler, cluster, places),
    }
}

#[inline(always)]
fn sift_for<S: Simd>(simd: S, assembler: &mut ClusterAssembler, cluster: &Cluster, places: &[i32]) {
    let ClusterAssembler { cells, queued_triangles, queued_faces, .. } = assembler;
    let start = ((assembler.corner_count / CORNER_STEP) as u32) << 24;
    let padded = cluster.triangle_count.next_multiple_of(S::LANES);
    let triangles = cluster.triangles[..padded].chunks_exact(S::LANES);
    let faces = cluster.faces[..padded].chunks_exact(S::LANES);
    let mut len = assembler.queue_len;
    let mut left = cluster.triangle_count;
    for (triangles, faces) in triangles.zip(faces) {
        let cell = |lane: usize, corner: usize| cells[usize::from(triangles[lane][corner])];
        let a = Ints::from_fn(
            simd,
            #[inline(always)]
            |lane| cell(lane, 0),
        );
        let b = Ints::from_fn(
            simd,
            #[inline(always)]
            |lane| cell(lane, 1),
        );
        let c = Ints::from_fn(
            simd,
            #[inline(always)]
            |lane| cell(lane, 2),
        );
        let low = a.min_of_pairs(b).min_of_pairs(c);
        let high = a.max_of_pairs(b).max_of_pairs(c);
        let kept = first_lanes::<S>(left) & bits(hold_any(low, high, places));
        left = left.wrapping_sub(S::LANES);

        let mut triangles = Words::load(simd, bytemuck::cast_slice(triangles));
        if cfg!(target_endian = "big") {
            triangles = triangles.swap_bytes();
        }
        queued_triangles.store(len, (triangles | start).compress(kept));
        queued_faces.store(len, Words::load(simd, faces).compress(kept));
        len += kept.count_ones() as usize;
    }
    assembler.queue_len = len;
}

/// Whether a box of cells holds one of the `places` of any pixel. Each number is a pair, whose
/// halves are worked on at once; none grows so far as to carry into the other.
#[inline(always)]
fn hold_any<S: Simd>(low: Ints<S>, high: Ints<S>, places: &[i32]) -> Mask<S> {
    const BOTH: i32 = 0x0001_0001;
    // Whole pixels, which change no remainder, but keep the differences below positive.
    let back = 0x0400 * BOTH - low;
    // The top bit of a half is then set as long as less than the box's side is taken from it.
    let sides = high - low + 0x7fff * BOTH;
    let mut any = ints(low.simd, 0);
    for place in places {
        let to_next = (back + *place) & (15 * BOTH);
        let holds = sides - to_next;
        any |= holds & (holds << 16);
    }
    any.simd_lt(0)
}

/// The second step: backface culling, and an exact test of the smallest triangles.
#[simd]
fn empty_queue<S: Simd>(simd: S, assembler: &mut ClusterAssembler, draw: &TileDraw) {
    let (own_draw, placement) = draw.pass.draw(draw.draw);
    let cull = BackfaceCull::new(own_draw, placement);
    let normals = placement.mesh.normals.values();
    let ClusterAssembler { queued_triangles, queued_faces, ready, triangles, counts, .. } =
        assembler;
    let all_corners: &[f32] = bytemuck::cast_slice(&assembler.corners[..]);
    let len = std::mem::take(&mut assembler.queue_len);
    assembler.corner_count = 0;
    for at in vector_offsets::<S>(len) {
        let bytes = queued_triangles.load(simd, at);
        let start = (bytes >> 24) << CORNER_STEP.ilog2();
        let (corners, sources) = Positions::of_three([
            gather_fours_at(all_corners, (start + (bytes & 0xff)) << 2),
            gather_fours_at(all_corners, (start + (bytes >> 8 & 0xff)) << 2),
            gather_fours_at(all_corners, (start + (bytes >> 16 & 0xff)) << 2),
        ]);
        let present = first_lanes::<S>(len - at);
        let area = doubled_areas(&corners);
        let culled = present & cull.culled_lanes(area);
        let mut kept = present & !culled & bits(area.simd_ne(0.0));
        kept &= !between_samples(&corners, area, &draw.pass.samples, kept);

        // A triangle that meets several tiles counts only in the first.
        let Extents { left, top, .. } = Extents::of(&corners);
        let [tile_x, tile_y] = draw.corner;
        let counted = bits(left.simd_ge(tile_x * SUBPIXELS) & top.simd_ge(tile_y * SUBPIXELS));
        counts.culled += u64::from((culled & counted).count_ones());
        counts.drawn += u64::from((kept & counted).count_ones());

        ready.set(&corners, sources, area, &cull);
        triangles.reserve(S::LANES);
        for lane in set_lanes(kept) {
            ready.push_onto(triangles, lane, draw.draw, queued_faces[at + lane]);
            // Shading will want them, and a dense mesh's lie all over memory.
            for source in ready.sources(lane) {
                prefetch(normals.as_ptr().wrapping_add(source as usize));
            }
        }
    }
}
