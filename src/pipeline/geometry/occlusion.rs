//! Occlusion culling: which boxes and triangles lie wholly behind what is drawn already.

use super::bin::Counts;
use super::boxes::{ScreenBoxes, project_boxes, with_rounding};
use super::cull::{Extents, PixelBoxes};
use super::depth_pyramid::DepthPyramid;
use super::pieces::{Piece, Primitive};
use super::screen_vertex::Positions;
use crate::mesh::{SECTION, STRETCH};
use crate::pipeline::plan::{Pass, Role, SUBPIXELS};
use crate::simd::*;

/// In subpixels. The parts of a smaller box would fare no better than the whole.
const LEAST_SPLIT: i32 = 8 * SUBPIXELS;

#[inline(always)]
pub fn hidden_triangles<S: Simd>(
    occluders: &DepthPyramid,
    corners: &[Positions<S>; 3],
    doubled_area: Floats<S>,
    boxes: &PixelBoxes<S>,
    candidates: u16,
) -> u16 {
    let [a, b, c] = [corners[0].closeness, corners[1].closeness, corners[2].closeness];
    let nearest = at_least(at_least(a, b), c);
    let farthest = at_most(at_most(a, b), c);
    let Extents { width, height, .. } = Extents::of(corners);
    let thinness = to_floats(width) * to_floats(height) / doubled_area.abs();
    occluders.hides(boxes, with_rounding(nearest, nearest - farthest, thinness), candidates)
}

/// The lanes of a vector of boxes that cannot be seen.
pub struct Unseen {
    outside: u16,
    hidden: u16,
}

impl Unseen {
    #[inline(always)]
    pub fn of<S: Simd>(boxes: &ScreenBoxes<S>, occluders: Option<&DepthPyramid>) -> Self {
        let hidden = match occluders {
            Some(occluders) => occluders.hides(&boxes.pixels, boxes.nearest, boxes.ahead),
            None => 0,
        };
        Self { outside: boxes.outside, hidden }
    }

    /// Says whether a box is one of them, and if so counts its triangles.
    #[inline(always)]
    pub fn drops(&self, lane: usize, triangles: usize, counts: &mut Counts) -> bool {
        counts.outside += triangles as u64 * u64::from(has_lane(self.outside, lane));
        counts.occluded += triangles as u64 * u64::from(has_lane(self.hidden, lane));
        has_lane(self.outside | self.hidden, lane)
    }
}

/// What may be seen of a piece that lies within one section. The other triangles are counted.
#[simd]
pub fn visible_pieces<S: Simd>(
    simd: S,
    pass: &Pass,
    occluders: &DepthPyramid,
    whole: &Piece,
    counts: &mut Counts,
) -> Vec<Piece> {
    let (draw, placement) = pass.draw(whole.draw);
    if draw.role != Role::Surface {
        return vec![whole.clone()];
    }
    let is_clustered = whole.primitive == Primitive::Cluster;
    let all = &whole.primitives;
    let bounds = if is_clustered {
        placement.mesh.clusters().part_bounds[draw.part_number]
    } else {
        placement.mesh.stretches().section_bounds[all.start / SECTION]
    };
    let triangle_count = if is_clustered { draw.part.range.len() } else { all.len() };
    let around_all = project_boxes(simd, &[bounds], pass, placement);
    if Unseen::of(&around_all, Some(occluders)).drops(0, triangle_count, counts) {
        return Vec::new();
    }
    // Clusters are tested as they are binned.
    if is_clustered {
        return vec![whole.clone()];
    }

    let is_small =
        around_all.ahead & bits(around_all.extents.longer_side().simd_lt(LEAST_SPLIT)) != 0;
    let stretches = placement.mesh.stretches();
    let numbers = all.start / STRETCH..all.end.div_ceil(STRETCH);
    let mut pieces = Vec::new();
    for first in numbers.clone().step_by(S::LANES) {
        let group = &stretches.bounds[first..numbers.end.min(first + S::LANES)];
        let mut unseen = Unseen { outside: 0, hidden: 0 };
        if !is_small {
            unseen = Unseen::of(&project_boxes(simd, group, pass, placement), Some(occluders));
        }
        for lane in 0..group.len() {
            let start = (first + lane) * STRETCH;
            let primitives = start.max(all.start)..(start + STRETCH).min(all.end);
            if !unseen.drops(lane, primitives.len(), counts) {
                let vertices = stretches.vertices(first + lane);
                append(&mut pieces, Piece { primitives, vertices, ..*whole });
            }
        }
    }
    pieces
}

/// Joins the piece to the last one, if it goes on from there.
#[inline(always)]
fn append(pieces: &mut Vec<Piece>, piece: Piece) {
    match pieces.last_mut() {
        Some(last) if last.primitives.end == piece.primitives.start => {
            last.primitives.end = piece.primitives.end;
            last.vertices.start = last.vertices.start.min(piece.vertices.start);
            last.vertices.end = last.vertices.end.max(piece.vertices.end);
        }
        _ => pieces.push(piece),
    }
}
