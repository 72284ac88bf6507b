//! The triangle stage: sixteen triangles at a time are dropped, passed on, or sent to the clipper.

use std::ops::Range;

use super::bin::{Chunk, Origin, tile_boxes};
use super::clip::{ClipVertex, Clipper};
use super::cull::{BackfaceCull, PixelBoxes, between_samples, doubled_area, doubled_areas};
use super::screen_vertex::{ScreenVertex, ScreenVertices};
use super::triangle::{BACK_FACE, in_canonical_order};
use super::viewport::{snapped, to_pixels};
use crate::pipeline::plan::Pass;
use crate::simd::*;

/// More vertices than this overflow a core's own cache, and are worth prefetching.
const CACHED_VERTICES: usize = 1 << 16;

/// A stretch of one draw's primitives, with its placement's transformed vertices.
pub struct PrimitiveRange<'a> {
    pub pass: &'a Pass<'a>,
    pub draw: u32,
    pub primitives: Range<usize>,
    pub vertices: &'a [ScreenVertex],
}

#[simd]
pub fn assemble_triangles<S: Simd>(simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
    let PrimitiveRange { pass, vertices, .. } = *range;
    let (draw, placement) = pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let flat_vertices: &[f32] = bytemuck::cast_slice(vertices);
    let mut polygons = Default::default();
    let mut ordered = Aligned([[ScreenVertex::default(); LANES]; 3]);
    let groups = placement.mesh.triangles[range.primitives.clone()].chunks(LANES);
    for (first, group) in range.primitives.clone().step_by(LANES).zip(groups) {
        if placement.mesh.positions.values().len() > CACHED_VERTICES {
            let upcoming = placement
                .mesh
                .triangles
                .get(first + 2 * LANES..first + 3 * LANES)
                .unwrap_or_default();
            for index in upcoming.as_flattened() {
                prefetch(vertices.as_ptr().wrapping_add(*index as usize));
            }
        }
        let mut padded = [group[0]; LANES];
        let indices: &[[u32; 3]; LANES] = group.try_into().unwrap_or_else(|_| {
            padded[..group.len()].copy_from_slice(group);
            &padded
        });
        let indices = by_corner(simd, indices);
        let mut corners: [ScreenVertices<S>; 3] = [
            gather_fours_at(flat_vertices, indices[0] << 2).into(),
            gather_fours_at(flat_vertices, indices[1] << 2).into(),
            gather_fours_at(flat_vertices, indices[2] << 2).into(),
        ];
        let [a, b, c] = &corners;
        let present = first_lanes(group.len());
        let inside = present & bits((a.tag | b.tag | c.tag).simd_eq(0));
        let crossing = present & !inside & bits((a.tag & b.tag & c.tag).simd_eq(0));

        let area = doubled_areas(&corners);
        let boxes = PixelBoxes::new(&corners, &pass.samples);
        let culled = inside & cull.culled_lanes(area);
        let kept = inside & !culled & bits(area.simd_ne(0.0) & boxes.hold_samples());
        let kept = kept & !between_samples(&corners, area, &pass.samples, kept);

        chunk.counts.outside += u64::from((present & !inside & !crossing).count_ones());
        chunk.counts.culled += u64::from(culled.count_ones());
        chunk.counts.too_small += u64::from((inside & !culled & !kept).count_ones());
        chunk.counts.drawn += u64::from(kept.count_ones());
        if kept | crossing == 0 {
            continue;
        }

        for (corner, indices) in corners.iter_mut().zip(&indices) {
            corner.tag = *indices;
        }
        let is_clockwise = area.simd_gt(0.0);
        let mut corners = in_canonical_order(corners, is_clockwise);
        corners[0].tag =
            cull.are_backs(is_clockwise).select(corners[0].tag | BACK_FACE, corners[0].tag);
        for (corner, out) in corners.iter().zip(ordered.iter_mut()) {
            corner.store(out);
        }
        let [columns, bands] = tile_boxes(&boxes);
        // Triangles keep their order, so each that needs the clipper ends a stretch of the others.
        let (mut kept, mut crossing) = (kept, crossing);
        loop {
            let before_next = kept & crossing.wrapping_sub(1) & !crossing;
            let (triangles, reaches) = chunk.append(before_next.count_ones() as usize, range.draw);
            for ((triangle, reach), lane) in
                triangles.iter_mut().zip(reaches).zip(set_lanes(before_next))
            {
                triangle.corners = [ordered[0][lane], ordered[1][lane], ordered[2][lane]];
                triangle.face = (first + lane) as u32;
                *reach = bytemuck::cast([columns[lane], bands[lane]]);
            }
            if crossing == 0 {
                break;
            }
            clip_and_assemble(
                range,
                first + crossing.trailing_zeros() as usize,
                &mut polygons,
                chunk,
            );
            (kept, crossing) = (kept & !before_next, crossing & (crossing - 1));
        }
    }
}

#[inline(always)]
fn by_corner<S: Simd>(simd: S, indices: &[[u32; 3]; LANES]) -> [Words<S>; 3] {
    let mut corners = [[0; LANES]; 3];
    for (lane, triangle) in indices.iter().enumerate() {
        [corners[0][lane], corners[1][lane], corners[2][lane]] = *triangle;
    }
    [
        Words::simd_from(simd, corners[0]),
        Words::simd_from(simd, corners[1]),
        Words::simd_from(simd, corners[2]),
    ]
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
    let on_screen = |vertex: &ClipVertex, tag: u32| match vertex
        .corner()
        .map(|corner| vertices[indices[corner] as usize])
    {
        Some(uncut) if uncut.tag == 0 => ScreenVertex { tag, ..uncut },
        _ => snapped(to_pixels(vertex.clip, pass.screen), tag),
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
