//! The triangle stage: triangles are dropped, passed on, or sent to the clipper.
//!
//! In a dense mesh most are dropped. A cheap first step sifts them, so that the dear second one
//! works on full vectors of the rest.

use std::ops::Range;

use super::bin::{Chunk, Origin, ReadyTriangles};
use super::clip::{ClipVertex, Clipper};
use super::cull::{BackfaceCull, PixelBoxes, between_samples, doubled_area, doubled_areas};
use super::depth_pyramid::DepthPyramid;
use super::occlusion::hidden_triangles;
use super::screen_vertex::{Positions, ScreenVertex};
use super::sift::{SIFTED_AT_ONCE, sift, sift_by_cells};
use super::vertex::transform;
use super::viewport::{Viewport, snapped, to_pixels};
use crate::pipeline::plan::Pass;
use crate::simd::*;

/// Consecutive primitives of one draw.
pub struct PrimitiveRange<'a> {
    pub pass: &'a Pass<'a>,
    pub draw: u32,
    pub primitives: Range<usize>,
    /// Its placement's; empty unless the primitives are triangles.
    pub vertices: &'a [ScreenVertex],
    /// Empty, unless the placement is so small in the picture that they pay.
    pub cells: &'a [u32],
    /// What earlier waves hide, if there were any.
    pub occluders: Option<&'a DepthPyramid>,
}

/// The numbers of triangles that passed the first step.
type Queue = Aligned<u32, { SIFTED_AT_ONCE + 2 * MAX_LANES }>;

#[simd]
pub fn assemble_triangles<S: Simd>(simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
    let mut queue = Queue::default();
    let mut len = 0;
    for first in range.primitives.clone().step_by(SIFTED_AT_ONCE) {
        let end = range.primitives.end.min(first + SIFTED_AT_ONCE);
        let survivors = if range.cells.is_empty() {
            sift(simd, range, first..end, &mut chunk.counts)
        } else {
            sift_by_cells(simd, range, first..end, &mut chunk.counts)
        };
        // A loop of its own: loads can wait for a store whose address is not yet known.
        for (left, at) in survivors.into_iter().zip(vector_offsets::<S>(end - first)) {
            let faces = lane_numbers(simd) + (first + at) as i32;
            queue.store(len, faces.bitcast::<Words<S>>().compress(left));
            len += left.count_ones() as usize;
        }
        let ready = if end == range.primitives.end { len } else { len - len % S::LANES };
        set_up(simd, range, &queue, ready, chunk);
        queue.store(0, queue.load(simd, ready));
        len -= ready;
    }
}

/// The second step alone, for the faces of one cluster.
#[simd]
pub fn assemble_faces<S: Simd>(simd: S, range: &PrimitiveRange, faces: &[u32], chunk: &mut Chunk) {
    let mut queue = Queue::default();
    queue[..faces.len()].copy_from_slice(faces);
    set_up(simd, range, &queue, faces.len(), chunk);
}

/// Adds the first `len` triangles of the queue to the chunk, unless they prove small or hidden.
#[simd]
fn set_up<S: Simd>(simd: S, range: &PrimitiveRange, queue: &Queue, len: usize, chunk: &mut Chunk) {
    let pass = range.pass;
    let (draw, placement) = pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let triangles: &[[f32; 3]] = bytemuck::cast_slice(&placement.mesh.triangles);
    let mut polygons = Polygons::default();
    let mut ready = ReadyTriangles::default();
    for at in vector_offsets::<S>(len) {
        let Triples([a, b, c]) = gather_triples(triangles, queue.load(simd, at));
        let indices: [Words<S>; 3] = [a.bitcast(), b.bitcast(), c.bitcast()];
        let (corners, outcodes @ [a, b, c]) = corners_of(range, &indices);
        let present = first_lanes::<S>(len - at);
        let inside = present & bits((a | b | c).simd_eq(0));
        let outside = present & !bits((a & b & c).simd_eq(0));
        let mut crossing = present & !inside & !outside;

        let area = doubled_areas(&corners);
        let boxes = PixelBoxes::new(&corners, &pass.samples);
        let culled = inside & cull.culled_lanes(area);
        let mut kept = inside & !culled & bits(area.simd_ne(0.0) & boxes.hold_samples());
        kept &= !between_samples(&corners, area, &pass.samples, kept);
        chunk.counts.outside += u64::from(outside.count_ones());
        chunk.counts.culled += u64::from(culled.count_ones());
        chunk.counts.too_small += u64::from((inside & !culled & !kept).count_ones());
        if let Some(occluders) = range.occluders {
            let hidden = hidden_triangles(occluders, &corners, area, &boxes, kept);
            chunk.counts.occluded += u64::from(hidden.count_ones());
            kept &= !hidden;
        }
        chunk.counts.drawn += u64::from(kept.count_ones());
        if kept | crossing == 0 {
            continue;
        }
        ready.corners.set(&corners, indices, area, &cull);
        ready.set_boxes(&boxes);

        // Triangles keep their order, so each that needs the clipper ends a run of the others.
        loop {
            let run = lanes_before_first(kept, crossing);
            for lane in set_lanes(run) {
                chunk.push(range.draw, queue[at + lane], &ready, lane);
            }
            let Some(lane) = set_lanes(crossing).next() else { break };
            let vertices = [
                corners[0].vertex(outcodes[0], lane),
                corners[1].vertex(outcodes[1], lane),
                corners[2].vertex(outcodes[2], lane),
            ];
            clip_and_assemble(range, queue[at + lane], &vertices, &mut polygons, chunk);
            kept &= !run;
            crossing &= !(1 << lane);
        }
    }
}

/// Each lane's triangle on the screen, and the outcodes of its corners.
#[inline(always)]
fn corners_of<S: Simd>(
    range: &PrimitiveRange,
    indices: &[Words<S>; 3],
) -> ([Positions<S>; 3], [Words<S>; 3]) {
    if !range.vertices.is_empty() {
        let vertices: &[f32] = bytemuck::cast_slice(range.vertices);
        return Positions::of_three([
            gather_fours_at(vertices, indices[0] << 2),
            gather_fours_at(vertices, indices[1] << 2),
            gather_fours_at(vertices, indices[2] << 2),
        ]);
    }
    // The few faces that leave their clusters are not worth a vertex stage for the whole mesh.
    let placement = range.pass.draw(range.draw).1;
    let viewport = Viewport::of(range.pass.screen);
    let mut corners = [Positions::of([floats(indices[0].simd, 0.0); 4]); 3];
    let mut outcodes = *indices;
    for corner in 0..3 {
        let [x, y, z, _] = gather_fours_at(placement.mesh.positions.padded(), indices[corner] * 3);
        (corners[corner], outcodes[corner]) =
            transform(Triples([x, y, z]), &placement.clip_from_object, &placement.planes, viewport);
    }
    (corners, outcodes)
}

/// The clipper's working memory.
#[derive(Default)]
struct Polygons {
    result: Vec<ClipVertex>,
    spare: Vec<ClipVertex>,
}

/// Clips one triangle, and splits what is left into a fan.
#[inline(never)]
fn clip_and_assemble(
    range: &PrimitiveRange,
    face: u32,
    vertices: &[ScreenVertex; 3],
    polygons: &mut Polygons,
    chunk: &mut Chunk,
) {
    let pass = range.pass;
    let (draw, placement) = pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let indices = placement.mesh.triangles[face as usize];
    let polygon = &mut polygons.result;
    Clipper::for_corners(placement, indices).clip_triangle(polygon, &mut polygons.spare);
    // An uncut corner must land where the vertex stage put it for the neighbouring triangles.
    let on_screen = |vertex: &ClipVertex, source: u32| match vertex.corner() {
        Some(uncut) if vertices[uncut].outcode == 0 => vertices[uncut].corner(source),
        _ => snapped(to_pixels(vertex.clip, pass.screen), source),
    };

    // The fan starts at the topmost point, so that it does not depend on the order of the corners.
    let rank = |vertex: &ClipVertex| {
        let point = on_screen(vertex, 0);
        (point.subpixel_y, point.subpixel_x)
    };
    let topmost = (0..polygon.len()).min_by_key(|vertex| rank(&polygon[*vertex])).unwrap_or(0);
    polygon.rotate_left(topmost);

    let mut any_culled = false;
    let mut any_drawn = false;
    for next in 2..polygon.len() {
        let piece = [&polygon[0], &polygon[next - 1], &polygon[next]];
        let corners = std::array::from_fn(|corner| on_screen(piece[corner], indices[corner]));
        let area = doubled_area(&corners);
        if area != 0 && cull.culls(area > 0) {
            any_culled = true;
            continue;
        }
        let weights = piece.map(|vertex| vertex.weights.as_vec3().to_array());
        let origin = Origin { draw: range.draw, face, is_back: cull.is_back(area > 0) };
        any_drawn |= chunk.offer(pass, &corners, weights, origin);
    }
    let counts = &mut chunk.counts;
    counts.clipped += 1;
    if any_drawn {
        counts.drawn += 1;
    } else if any_culled {
        counts.culled += 1;
    } else if polygon.len() < 3 {
        counts.outside += 1;
    } else {
        counts.too_small += 1;
    }
}
