//! Lines and polygon edges, clipped and brought to the screen as segments.

use glam::{DMat3, DVec2, DVec3};

use super::assemble::PrimitiveRange;
use super::bin::Chunk;
use super::clip::{ClipVertex, Clipper};
use super::cull::BackfaceCull;
use super::segments::Segments;
use super::viewport::to_pixels;
use crate::pipeline::plan::{Role, Screen};
use crate::simd::*;

/// Strokes come this many pixels' size nearer, so that they show on a surface they lie in.
const LIFT: f64 = 1.0;

#[simd]
pub fn assemble_lines<S: Simd>(simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
    let screen = range.pass.screen;
    let placement = range.pass.draw(range.draw).1;
    let mut segments = Segments::default();
    for &[from, to] in &placement.mesh.lines[range.primitives.clone()] {
        let indices = [from, to, to];
        if let Some([from, to]) = Clipper::for_corners(placement, indices).clip_segment(0, 1) {
            let weights = [from.weights.as_vec3().to_array(), to.weights.as_vec3().to_array()];
            let ends = [stroke_end(&from, screen), stroke_end(&to, screen)];
            segments.sources.push((indices, weights));
            segments.push(simd, ends, DVec2::ZERO, range, chunk);
        }
    }
    segments.flush(simd, range, chunk);
}

/// The edges that the file has, without the diagonals that split its polygons.
#[simd]
pub fn assemble_outlines<S: Simd>(simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
    let screen = range.pass.screen;
    let (draw, placement) = range.pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    let mut segments = Segments::default();
    for face in range.primitives.clone() {
        let clipper = Clipper::for_corners(placement, placement.mesh.triangles[face]);
        let [a, b, c] =
            clipper.corners.map(|corner| DVec3::new(corner.clip.x, corner.clip.y, corner.clip.w));
        // Its determinant has the sign of the area, even with corners behind the eye.
        let corners = DMat3::from_cols(a, b, c);
        let is_culled = cull.culls(corners.determinant() > 0.0);
        let diagonals = placement.mesh.diagonals.get(face).copied().unwrap_or(0);
        let slope = (draw.role == Role::Edges && !is_culled)
            .then(|| closeness_slope(&clipper, &corners, screen));
        let uncut = (!is_culled && clipper.is_inside())
            .then(|| clipper.corners.map(|end| stroke_end(&end, screen)));
        let mut is_drawn = false;
        for from in (0..3).filter(|from| !is_culled && diagonals >> from & 1 == 0) {
            let to = (from + 1) % 3;
            let ends = match uncut {
                Some(corners) => Some([corners[from], corners[to]]),
                None => clipper
                    .clip_segment(from, to)
                    .map(|ends| ends.map(|end| stroke_end(&end, screen))),
            };
            if let Some(ends) = ends {
                segments.push(simd, ends, slope.unwrap_or_default(), range, chunk);
                is_drawn = true;
            }
        }
        if draw.role == Role::Wires {
            let counts = &mut chunk.counts;
            *match (is_culled, is_drawn || diagonals == 7) {
                (true, _) => &mut counts.culled,
                (_, true) => &mut counts.drawn,
                _ => &mut counts.outside,
            } += 1;
        }
    }
    segments.flush(simd, range, chunk);
}

/// How a triangle's closeness changes from pixel to pixel.
#[inline(always)]
fn closeness_slope(clipper: &Clipper, corners: &DMat3, screen: &Screen) -> DVec2 {
    // Closeness times w is linear in clip x, y and w.
    let values =
        clipper.corners.map(|corner| if screen.is_perspective { 1.0 } else { corner.clip.z });
    let per_ndc = corners.transpose().inverse() * DVec3::from(values);
    let slope = per_ndc.truncate() * 2.0 / DVec2::new(screen.width.into(), screen.height.into());
    if slope.is_finite() { slope } else { DVec2::ZERO }
}

#[inline(always)]
fn stroke_end(end: &ClipVertex, screen: &Screen) -> DVec3 {
    let point = to_pixels(end.clip, screen);
    point + DVec3::Z * LIFT * screen.closeness_per_pixel(point.z)
}

/// The same lift for points.
#[inline(always)]
pub fn lifted_closeness<S: Simd>(closeness: Floats<S>, screen: &Screen) -> Floats<S> {
    let (low, high) = closeness.widen();
    let lift = LIFT * screen.closeness_per_pixel(1.0);
    if screen.is_perspective {
        Floats::narrowed(closeness.simd, low + low * lift, high + high * lift)
    } else {
        Floats::narrowed(closeness.simd, low + lift, high + lift)
    }
}
