//! Occlusion culling: which boxes and triangles lie wholly behind what is drawn already.
//!
//! Culling must never change a pixel, so each test bounds the closeness that the rasterizer would
//! compute, rounding included. That is evaluated from a triangle's plane, whose terms nearly cancel
//! in a sliver: the error grows with the area of the triangle's box over its own.

use std::ops::Range;

use super::bin::Counts;
use super::cull::{PixelBoxes, extents};
use super::depth_pyramid::DepthPyramid;
use super::screen_vertex::Positions;
use crate::mesh::{CLUSTER, Cluster, SECTION};
use crate::pipeline::plan::{Pass, Placement, SUBPIXELS, Screen};
use crate::simd::*;

/// Sixteen roundings, as a share of the value.
const ROUNDING: f32 = 1.0 / (1 << 20) as f32;

/// The most that a triangle's closeness can come out as. `thinness` is its box's area over twice
/// its own, and `range` is how far its corners' closeness differs.
#[inline(always)]
fn with_rounding<S: Simd>(nearest: Floats<S>, range: Floats<S>, thinness: Floats<S>) -> Floats<S> {
    nearest + (nearest.abs() + range * thinness * 4.0) * ROUNDING
}

#[inline(always)]
pub fn hidden_triangles<S: Simd>(
    occluders: &DepthPyramid,
    corners: &[Positions<S>; 3],
    doubled_area: Floats<S>,
    boxes: &PixelBoxes<S>,
    candidates: u16,
) -> u16 {
    let [a, b, c] = [corners[0].closeness, corners[1].closeness, corners[2].closeness];
    let (nearest, farthest) = (at_least(at_least(a, b), c), at_most(at_most(a, b), c));
    let [.., width, height] = extents(corners);
    let thinness = to_floats(width) * to_floats(height) / doubled_area.abs();
    occluders.hides(boxes, with_rounding(nearest, nearest - farthest, thinness), candidates)
}

/// Consecutive primitives of a draw, and a range that holds their vertices.
#[derive(Clone)]
pub struct Piece {
    pub draw: u32,
    pub primitives: Range<usize>,
    pub vertices: Range<usize>,
}

/// What may be seen of triangles that lie within one section. The others are counted.
#[simd]
pub fn visible_pieces<S: Simd>(
    simd: S,
    pass: &Pass,
    occluders: &DepthPyramid,
    whole: &Piece,
) -> (Vec<Piece>, Counts) {
    let (placement, all) = (pass.draw(whole.draw).1, &whole.primitives);
    let (clusters, mut counts) = (placement.mesh.clusters(), Counts::default());
    let section = &clusters.sections[all.start / SECTION..][..1];
    let verdict = test_boxes(simd, section, placement, pass.screen, occluders);
    if verdict.count(0, all.len(), &mut counts) {
        return (Vec::new(), counts);
    }
    if verdict.tiny & 1 != 0 {
        return (vec![Piece { vertices: section[0].vertices(), ..whole.clone() }], counts);
    }

    let mut pieces: Vec<Piece> = Vec::new();
    let numbers = all.start / CLUSTER..all.end.div_ceil(CLUSTER);
    for (group, first) in
        clusters.clusters[numbers.clone()].chunks(S::LANES).zip(numbers.step_by(S::LANES))
    {
        let verdict = test_boxes(simd, group, placement, pass.screen, occluders);
        for (lane, cluster) in group.iter().enumerate() {
            let start = (first + lane) * CLUSTER;
            let (primitives, vertices) =
                (start.max(all.start)..(start + CLUSTER).min(all.end), cluster.vertices());
            if verdict.count(lane, primitives.len(), &mut counts) {
                continue;
            }
            match pieces.last_mut() {
                Some(last) if last.primitives.end == primitives.start => {
                    last.primitives.end = primitives.end;
                    last.vertices = last.vertices.start.min(vertices.start)
                        ..last.vertices.end.max(vertices.end);
                }
                _ => pieces.push(Piece { draw: whole.draw, primitives, vertices }),
            }
        }
    }
    (pieces, counts)
}

/// A bit for each box.
struct Verdict {
    outside: u16,
    hidden: u16,
    /// So small in the picture that its parts would fare no better.
    tiny: u16,
}

impl Verdict {
    /// Counts a box's triangles if they are not seen, and says so.
    #[inline(always)]
    fn count(&self, lane: usize, triangles: usize, counts: &mut Counts) -> bool {
        counts.outside += triangles as u64 * u64::from(self.outside >> lane & 1);
        counts.occluded += triangles as u64 * u64::from(self.hidden >> lane & 1);
        (self.outside | self.hidden) >> lane & 1 != 0
    }
}

#[simd]
fn test_boxes<S: Simd>(
    simd: S,
    boxes: &[Cluster],
    placement: &Placement,
    screen: &Screen,
    occluders: &DepthPyramid,
) -> Verdict {
    let numbers = lane_numbers(simd).min(boxes.len() as i32 - 1).bitcast::<Words<S>>();
    let (data, offsets) =
        (bytemuck::cast_slice(boxes), numbers * (size_of::<Cluster>() / 4) as u32);
    let ([x, y, z, longest_side], high) =
        (gather_fours_at(data, offsets), gather_fours_at(data, offsets + 4));
    let (low, high) = (Triples([x, y, z]), Triples([high[0], high[1], high[2]]));
    let reach = triples!(|axis| at_least(low.0[axis].abs(), high.0[axis].abs()));

    // For clip x, y, z and w: how far rounding can move a vertex, and how far apart a triangle's are.
    let rows = &placement.clip_from_object;
    let (mut errors, mut spans) = ([longest_side; 4], [longest_side; 4]);
    for (axis, row) in rows.iter().enumerate() {
        let row = [row[0].abs(), row[1].abs(), row[2].abs(), row[3].abs()];
        errors[axis] = reach.affine(row) * ROUNDING;
        spans[axis] = longest_side * (row[0] + row[1] + row[2]) + errors[axis] * 2.0;
    }

    // The range of normalized device x and y, and of clip z and w.
    let (mut least, mut most) = ([floats(simd, f32::MAX); 4], [floats(simd, f32::MIN); 4]);
    for corner in 0..8 {
        let point =
            triples!(|axis| if corner >> axis & 1 == 0 { low.0[axis] } else { high.0[axis] });
        let w = point.affine(rows[3]);
        let per_w = 1.0 / w;
        let values = [
            point.affine(rows[0]) * per_w,
            point.affine(rows[1]) * per_w,
            point.affine(rows[2]),
            w,
        ];
        for (axis, value) in values.iter().enumerate() {
            (least[axis], most[axis]) =
                (at_most(least[axis], *value), at_least(most[axis], *value));
        }
    }
    let least_w = least[3] - errors[3];
    let is_ahead =
        least_w.simd_gt(errors[3] * 16.0) & (errors[0] + errors[1] + errors[2]).simd_lt(1e20);
    let per_w = 1.0 / least_w;

    let (mut sides, mut outside, mut thinness) = ([[ints(simd, 0); 2]; 2], 0, floats(simd, 1.0));
    for (axis, pixels) in [screen.width, screen.height].into_iter().enumerate() {
        let (half, farthest) = (pixels as f32 / 2.0, at_least(least[axis].abs(), most[axis].abs()));
        let slack = (errors[axis] + errors[3] * farthest) * per_w * 2.0 + 0.02 / half;
        let (from, to) = (least[axis] - slack, most[axis] + slack);
        outside |= bits(is_ahead & (from.simd_gt(1.0) | to.simd_lt(-1.0)));
        sides[axis] = [
            to_ints(saturate(from * 0.5 + 0.5) * pixels as f32),
            to_ints(saturate(to * 0.5 + 0.5) * pixels as f32),
        ];
        // No triangle has less than one subpixel of doubled area.
        thinness *=
            at_most((spans[axis] + spans[3]) * per_w, 2.0) * (half * SUBPIXELS as f32) + 2.0;
    }
    let nearest = if screen.is_perspective {
        with_rounding(per_w, spans[3] * per_w * per_w + per_w * ROUNDING, thinness)
    } else {
        with_rounding(most[2] + errors[2], spans[2], thinness)
    };

    let [[left, right], [top, bottom]] = sides;
    let candidates = first_lanes::<S>(boxes.len()) & bits(is_ahead) & !outside;
    Verdict {
        outside,
        hidden: occluders.hides(&PixelBoxes { left, right, top, bottom }, nearest, candidates),
        tiny: bits(is_ahead & (right - left).max(bottom - top).simd_lt(8)),
    }
}
