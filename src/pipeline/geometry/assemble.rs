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
use super::viewport::{snapped, to_pixels};
use crate::pipeline::plan::Pass;
use crate::simd::*;

/// Consecutive primitives of one draw, with its placement's transformed vertices.
pub struct PrimitiveRange<'a> {
    pub pass: &'a Pass<'a>,
    pub draw: u32,
    pub primitives: Range<usize>,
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
    let (mut queue, mut len) = (Queue::default(), 0);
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

/// Adds the first `len` triangles of the queue to the chunk, unless they prove small or hidden.
#[simd]
fn set_up<S: Simd>(simd: S, range: &PrimitiveRange, queue: &Queue, len: usize, chunk: &mut Chunk) {
    let pass = range.pass;
    let (draw, placement) = pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let vertices: &[f32] = bytemuck::cast_slice(range.vertices);
    let triangles: &[[f32; 3]] = bytemuck::cast_slice(&placement.mesh.triangles);
    let mut polygons = Default::default();
    let mut ready = ReadyTriangles::default();
    for at in vector_offsets::<S>(len) {
        let Triples([a, b, c]) = gather_triples(triangles, queue.load(simd, at));
        let indices: [Words<S>; 3] = [a.bitcast(), b.bitcast(), c.bitcast()];
        let (corners, [a, b, c]) = Positions::of_three([
            gather_fours_at(vertices, indices[0] << 2),
            gather_fours_at(vertices, indices[1] << 2),
            gather_fours_at(vertices, indices[2] << 2),
        ]);
        let present = first_lanes::<S>(len - at);
        let inside = present & bits((a | b | c).simd_eq(0));

        let (area, boxes) = (doubled_areas(&corners), PixelBoxes::new(&corners, &pass.samples));
        let (outside, culled) =
            (present & !bits((a & b & c).simd_eq(0)), inside & cull.culled_lanes(area));
        chunk.counts.outside += u64::from(outside.count_ones());
        chunk.counts.culled += u64::from(culled.count_ones());
        let mut kept = inside & !culled & bits(area.simd_ne(0.0) & boxes.hold_samples());
        kept &= !between_samples(&corners, area, &pass.samples, kept);
        chunk.counts.too_small += u64::from((inside & !culled & !kept).count_ones());
        if let Some(occluders) = range.occluders {
            let hidden = hidden_triangles(occluders, &corners, area, &boxes, kept);
            chunk.counts.occluded += u64::from(hidden.count_ones());
            kept &= !hidden;
        }
        chunk.counts.drawn += u64::from(kept.count_ones());
        let mut crossing = present & !inside & !outside;
        if kept | crossing == 0 {
            continue;
        }

        let is_clockwise = area.simd_gt(0.0);
        ready.set(&corners, indices, [is_clockwise, cull.are_backs(is_clockwise)], &boxes);

        // Triangles keep their order, so each that needs the clipper ends a run of the others.
        loop {
            let before_next = kept & crossing.wrapping_sub(1) & !crossing;
            for lane in set_lanes(before_next) {
                chunk.push(range.draw, queue[at + lane], &ready, lane);
            }
            let Some(lane) = set_lanes(crossing).next() else { break };
            clip_and_assemble(range, queue[at + lane] as usize, &mut polygons, chunk);
            (kept, crossing) = (kept & !before_next, crossing & (crossing - 1));
        }
    }
}

/// Clips one triangle, and splits what is left into a fan.
#[inline(never)]
fn clip_and_assemble(
    range: &PrimitiveRange,
    face: usize,
    [polygon, spare]: &mut [Vec<ClipVertex>; 2],
    chunk: &mut Chunk,
) {
    let PrimitiveRange { pass, vertices, .. } = *range;
    let (draw, placement) = pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let indices = placement.mesh.triangles[face];
    Clipper::for_corners(placement, indices).clip_triangle(polygon, spare);
    // An uncut corner must land where the vertex stage put it for the neighbouring triangles.
    let on_screen = |vertex: &ClipVertex, source: u32| match vertex
        .corner()
        .map(|corner| vertices[indices[corner] as usize])
    {
        Some(uncut) if uncut.outcode == 0 => uncut.corner(source),
        _ => snapped(to_pixels(vertex.clip, pass.screen), source),
    };

    // The fan starts at the topmost point, so that it does not depend on the order of the corners.
    let rank = |vertex: &ClipVertex| {
        let point = on_screen(vertex, 0);
        (point.subpixel_y, point.subpixel_x)
    };
    let topmost = (0..polygon.len()).min_by_key(|vertex| rank(&polygon[*vertex])).unwrap_or(0);
    polygon.rotate_left(topmost);

    let (mut any_culled, mut any_drawn) = (false, false);
    for next in 2..polygon.len() {
        let piece = [&polygon[0], &polygon[next - 1], &polygon[next]];
        let corners = std::array::from_fn(|corner| on_screen(piece[corner], indices[corner]));
        let area = doubled_area(&corners);
        if area != 0 && cull.culls(area > 0) {
            any_culled = true;
            continue;
        }
        let origin =
            Origin { draw: range.draw, face: face as u32, is_back: cull.is_back(area > 0) };
        any_drawn |= chunk.offer(
            pass,
            &corners,
            Some(piece.map(|vertex| vertex.weights.as_vec3().to_array())),
            origin,
        );
    }
    let counts = &mut chunk.counts;
    counts.clipped += 1;
    *match (any_drawn, any_culled) {
        (true, _) => &mut counts.drawn,
        (_, true) => &mut counts.culled,
        _ if polygon.len() < 3 => &mut counts.outside,
        _ => &mut counts.too_small,
    } += 1;
}
