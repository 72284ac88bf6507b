//! The vertex stage: model, view and projection in one matrix, and outcodes.

use super::screen_vertex::{ScreenVertex, ScreenVertices};
use super::viewport::{perspective_divide, viewport_map};
use crate::pipeline::plan::{Placement, Screen};
use crate::simd::*;

/// Transforms the vertices from `first` on into `out`, whose length is a multiple of 16.
#[simd]
pub fn transform_vertices<S: Simd>(
    simd: S,
    placement: &Placement,
    screen: &Screen,
    first: usize,
    out: &mut [ScreenVertex],
) {
    let positions = &placement.mesh.positions.padded()[first * 3..];
    let rows = &placement.clip_from_object;
    let mut offsets: Words<S> = (lane_numbers(simd) * 3).bitcast();
    for out in out.as_chunks_mut::<LANES>().0 {
        let [x, y, z, _] = gather_fours_at(positions, offsets);
        offsets += 3 * LANES as u32;
        let position = Triples([x, y, z]);
        let clip = [
            position.affine(rows[0]),
            position.affine(rows[1]),
            position.affine(rows[2]),
            position.affine(rows[3]),
        ];
        let [x, y, z, w] = clip;

        let mut outcode = words(simd, 0);
        let within = [
            x.simd_ge(-w),
            x.simd_le(w),
            y.simd_ge(-w),
            y.simd_le(w),
            z.simd_le(w) & w.simd_gt(0.0),
            z.simd_ge(0.0),
        ];
        for (bit, inside) in within.iter().enumerate() {
            outcode = inside.select(outcode, outcode | (1 << bit));
        }
        for (bit, plane) in placement.planes.iter().enumerate() {
            outcode = position.affine(*plane).simd_ge(0.0).select(outcode, outcode | (64 << bit));
        }

        let [x, y, closeness] = perspective_divide(clip, screen);
        let (x, y) = (viewport_map(x, screen.width), viewport_map(y, screen.height));
        ScreenVertices { x, y, closeness, tag: outcode }.store(out);
    }
}
