//! Binning clusters by their boxes.

use super::LARGEST_CLUSTER;
use crate::pipeline::geometry::assemble::{PrimitiveRange, assemble_faces};
use crate::pipeline::geometry::bin::Chunk;
use crate::pipeline::geometry::boxes::project_boxes;
use crate::pipeline::geometry::cull::PixelBoxes;
use crate::pipeline::geometry::occlusion::Unseen;
use crate::pipeline::plan::SUBPIXELS;
use crate::simd::*;

/// A cluster that lies inside all planes.
#[derive(Clone, Copy)]
pub struct BinnedCluster {
    pub draw: u32,
    /// Among its mesh's clusters.
    pub number: u32,
    /// No sample of it is closer.
    pub nearest: f32,
    /// The first and last column and row of pixels that it may cover.
    pub pixels: [u16; 4],
}

#[simd]
pub fn bin_clusters<S: Simd>(simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
    let PrimitiveRange { pass, draw, .. } = *range;
    let placement = pass.draw(draw).1;
    let clusters = placement.mesh.clusters();
    for first in range.primitives.clone().step_by(S::LANES) {
        let group = &clusters.bounds[first..range.primitives.end.min(first + S::LANES)];
        let boxes = project_boxes(simd, group, pass, placement);
        let unseen = Unseen::of(&boxes, range.occluders);
        let is_small = boxes.extents.longer_side().simd_le(LARGEST_CLUSTER * SUBPIXELS);
        let whole = boxes.inside & bits(is_small);
        let between_samples = whole & !bits(boxes.extents.hold_any(&pass.samples));
        for (lane, bounds) in group.iter().enumerate() {
            let count = bounds.triangle_count as usize;
            if has_lane(between_samples, lane) {
                chunk.counts.too_small += count as u64;
            } else if unseen.drops(lane, count, &mut chunk.counts) {
                continue;
            } else if has_lane(whole, lane) {
                let PixelBoxes { left, right, top, bottom } = &boxes.pixels;
                chunk.counts.in_clusters += count as u64;
                chunk.clusters.push(BinnedCluster {
                    draw,
                    number: (first + lane) as u32,
                    nearest: boxes.nearest.as_slice()[lane],
                    pixels: [left, right, top, bottom].map(|side| side.as_slice()[lane] as u16),
                });
            } else {
                // It is large or may need the clipper, so its triangles are binned one by one.
                chunk.has_shuffled_faces = true;
                assemble_faces(simd, range, &clusters.get(first + lane).faces[..count], chunk);
            }
        }
    }
}
