//! The vertex stage: model, view and projection in one matrix, and outcodes.

use super::cells::cells_of;
use super::screen_vertex::{Positions, ScreenVertex};
use super::viewport::{Viewport, perspective_divide, viewport_map};
use crate::pipeline::plan::{Pass, Placement};
use crate::simd::*;

/// Transforms the vertices from `first` on into `out`, which has room for whole vectors, and into
/// `cells` unless that is empty.
#[simd]
pub fn transform_vertices<S: Simd>(
    simd: S,
    placement: &Placement,
    pass: &Pass,
    first: usize,
    (out, cells): (&mut [ScreenVertex], &mut [u32]),
) {
    let positions = &placement.mesh.positions;
    // Copies, which the compiler knows that no store can change.
    let (rows, viewport, samples) =
        (placement.clip_from_object, Viewport::of(pass.screen), pass.samples);
    for at in vector_offsets::<S>(out.len().min(positions.values().len() - first)) {
        let [x, y, z, _] = gather_threes(simd, positions.padded(), first + at);
        let (on_screen, outcode) =
            transform(Triples([x, y, z]), &rows, &placement.planes, viewport);
        on_screen.store(outcode, &mut out[at..]);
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

    let [x, y, closeness] = perspective_divide(clip, viewport);
    (
        Positions {
            x: viewport_map(x, viewport.width),
            y: viewport_map(y, viewport.height),
            closeness,
        },
        outcode,
    )
}
