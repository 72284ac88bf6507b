//! Lines, points and polygon edges, each clipped and then widened into two triangles.

use glam::{DMat3, DVec2, DVec3};

use super::assemble::PrimitiveRange;
use super::bin::{Chunk, Origin};
use super::clip::{ClipVertex, Clipper};
use super::cull::BackfaceCull;
use super::viewport::{snapped, to_pixels};
use crate::pipeline::plan::{Role, SUBPIXELS, Screen};

/// Strokes come this many pixels' size nearer, so that they show on a surface they lie in.
const LIFT: f64 = 1.0;

pub fn assemble_points(range: &PrimitiveRange, chunk: &mut Chunk) {
    let pass = range.pass;
    let half = f64::from(pass.options.point_size) / 2.0;
    for &index in &pass.draw(range.draw).1.mesh.points[range.primitives.clone()] {
        let vertex = range.vertices[index as usize];
        if vertex.tag != 0 {
            continue;
        }
        let center =
            DVec2::new(vertex.subpixel_x.into(), vertex.subpixel_y.into()) / f64::from(SUBPIXELS);
        let center = lifted(center.extend(vertex.closeness.into()), pass.screen);
        let square = [(-half, -half), (half, -half), (half, half), (-half, half)];
        let square = square.map(|(x, y)| snapped(center + DVec3::new(x, y, 0.0), index));
        for [a, b, c] in HALVES {
            chunk.offer(pass, &[square[a], square[b], square[c]], None, origin(range));
        }
    }
}

pub fn assemble_lines(range: &PrimitiveRange, chunk: &mut Chunk) {
    let placement = range.pass.draw(range.draw).1;
    for &[from, to] in &placement.mesh.lines[range.primitives.clone()] {
        let indices = [from, to, to];
        if let Some(ends) = Clipper::for_corners(placement, indices).clip_segment(0, 1) {
            add_segment(range, &ends, Some(indices), None, chunk);
        }
    }
}

/// The edges that the file has, without the diagonals that split its polygons.
pub fn assemble_outlines(range: &PrimitiveRange, chunk: &mut Chunk) {
    let (draw, placement) = range.pass.draw(range.draw);
    let cull = BackfaceCull::new(draw, placement);
    for face in range.primitives.clone() {
        let clipper = Clipper::for_corners(placement, placement.mesh.triangles[face]);
        let [a, b, c] =
            clipper.corners.map(|corner| DVec3::new(corner.clip.x, corner.clip.y, corner.clip.w));
        // Its determinant has the sign of the area, even with corners behind the eye.
        let corners = DMat3::from_cols(a, b, c);
        let is_culled = cull.culls(corners.determinant() > 0.0);
        let diagonals = placement.mesh.diagonals.get(face).copied().unwrap_or(0);
        let slope = (draw.role == Role::Edges)
            .then(|| closeness_slope(&clipper, &corners, range.pass.screen));
        let mut is_drawn = false;
        for from in (0..3).filter(|from| !is_culled && diagonals >> from & 1 == 0) {
            if let Some(ends) = clipper.clip_segment(from, (from + 1) % 3) {
                is_drawn |= add_segment(range, &ends, None, slope, chunk);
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
}

/// How a triangle's closeness changes from pixel to pixel.
fn closeness_slope(clipper: &Clipper, corners: &DMat3, screen: &Screen) -> DVec2 {
    // Closeness times w is linear in clip x, y and w.
    let values =
        clipper.corners.map(|corner| if screen.is_perspective { 1.0 } else { corner.clip.z });
    let per_ndc = corners.transpose().inverse() * DVec3::from(values);
    let slope = per_ndc.truncate() * 2.0 / DVec2::new(screen.width.into(), screen.height.into());
    if slope.is_finite() { slope } else { DVec2::ZERO }
}

const HALVES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

/// With a `slope`, the stroke lies in its triangle's plane: each side of an edge is then drawn
/// just above the surface on that side, so no offset has to be large enough to show hidden lines.
fn add_segment(
    range: &PrimitiveRange,
    ends: &[ClipVertex; 2],
    indices: Option<[u32; 3]>,
    slope: Option<DVec2>,
    chunk: &mut Chunk,
) -> bool {
    /// Steeper planes are seen nearly edge on, and would shoot through whatever is in front.
    const STEEPEST: f64 = 24.0;
    let pass = range.pass;
    let [from, to] = ends.map(|end| lifted(to_pixels(end.clip, pass.screen), pass.screen));
    // Seen end on, a segment is just its caps.
    let along = (to - from).truncate().normalize_or(DVec2::X);
    let half = f64::from(pass.options.line_width) / 2.0;
    let rise = |offset: DVec2, end: DVec3| {
        let most = STEEPEST * half * pass.screen.closeness_per_pixel(end.z);
        let most = if pass.screen.is_perspective { most.min(end.z / 4.0) } else { most };
        offset.extend(slope.map_or(0.0, |slope| slope.dot(offset).min(most).max(-most)))
    };
    // Square caps close the corners where segments meet.
    let (cap, side) = (along * half, along.perp() * half);
    let quad = [(from, -cap - side), (to, cap - side), (to, cap + side), (from, side - cap)];
    let quad = quad.map(|(end, offset)| end + rise(offset, end));
    let weights = [0, 1, 1, 0].map(|end| ends[end].weights.as_vec3().to_array());

    let mut is_drawn = false;
    for half in HALVES {
        let corners = std::array::from_fn(|corner| {
            snapped(quad[half[corner]], indices.map_or(0, |indices| indices[corner]))
        });
        is_drawn |= chunk.offer(
            pass,
            &corners,
            indices.map(|_| half.map(|corner| weights[corner])),
            origin(range),
        );
    }
    is_drawn
}

fn lifted(point: DVec3, screen: &Screen) -> DVec3 {
    point + DVec3::Z * LIFT * screen.closeness_per_pixel(point.z)
}

fn origin(range: &PrimitiveRange) -> Origin {
    Origin { draw: range.draw, face: 0, is_back: false }
}
