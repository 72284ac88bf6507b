//! Widening segments on the screen into two triangles each, a segment to a lane.

use fearless_simd::{Select, SimdBase as _, SimdFloat as _};
use glam::{DVec2, DVec3};

use super::assemble::PrimitiveRange;
use super::bin::{Chunk, Origin, ReadyTriangles};
use super::cull::{BackfaceCull, PixelBoxes, doubled_areas};
use super::occlusion::hidden_triangles;
use super::screen_vertex::{Corner, Positions};
use crate::pipeline::plan::{Pass, SUBPIXELS};
use crate::simd::*;

/// Steeper planes are seen nearly edge on, and would shoot through whatever is in front.
const STEEPEST: f64 = 24.0;
/// The corners of a quad's two triangles.
const HALVES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
/// Which end of its segment each corner of a quad lies at.
const END_OF_CORNER: [usize; 4] = [0, 1, 1, 0];

#[derive(Default)]
pub struct Segments {
    len: usize,
    /// For each end: x and y in pixels, and closeness.
    ends: [[[f64; MAX_LANES]; 3]; 2],
    slopes: [[f64; MAX_LANES]; 2],
    /// For lines, but not for edges: their vertices, and each end's share of those.
    pub sources: Vec<([u32; 3], [[f32; 3]; 2])>,
    halves: [ReadyTriangles; 2],
}

impl Segments {
    /// With a `slope`, the stroke lies in its triangle's plane: each side of an edge is then drawn
    /// just above the surface on that side, so no offset has to be large enough to show hidden lines.
    #[inline(always)]
    pub fn push<S: Simd>(
        &mut self,
        simd: S,
        ends: [DVec3; 2],
        slope: DVec2,
        range: &PrimitiveRange,
        chunk: &mut Chunk,
    ) {
        let lane = self.len % MAX_LANES;
        for (rows, end) in self.ends.iter_mut().zip(ends) {
            (rows[0][lane], rows[1][lane], rows[2][lane]) = end.into();
        }
        (self.slopes[0][lane], self.slopes[1][lane]) = slope.into();
        self.len += 1;
        if self.len == S::LANES {
            self.flush(simd, range, chunk);
        }
    }

    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
        flush(simd, self, range, chunk);
        self.len = 0;
        self.sources.clear();
    }

    /// For half of the lanes, from `first` on: x and y in subpixels, and closeness, of each corner.
    #[inline(always)]
    fn quads<S: Simd>(&self, simd: S, pass: &Pass, first: usize) -> [[S::RawDoubles; 3]; 4] {
        macro_rules! load {
            ($row:expr) => {
                S::RawDoubles::from_slice(simd.token(), &$row[first..first + S::LANES / 2])
            };
        }
        let [from, to] = &self.ends;
        let ends = [
            [load!(from[0]), load!(from[1]), load!(from[2])],
            [load!(to[0]), load!(to[1]), load!(to[2])],
        ];
        let zero = S::RawDoubles::splat(simd.token(), 0.0);
        let one = S::RawDoubles::splat(simd.token(), 1.0);
        let half = f64::from(pass.options.line_width) / 2.0;

        // Seen end on, a segment is just its caps.
        let x = ends[1][0] - ends[0][0];
        let y = ends[1][1] - ends[0][1];
        let scale = one / (x * x + y * y).sqrt();
        let select = <S::RawWideMask as Select<S::RawDoubles>>::select;
        let has_length = scale.simd_gt(0.0) & scale.simd_le(f64::MAX);
        let x = select(has_length, x * scale, one) * half;
        let y = select(has_length, y * scale, zero) * half;

        // Square caps close the corners where segments meet.
        let offsets = [[y - x, -y - x], [x + y, y - x], [x - y, y + x], [-y - x, x - y]];
        let per_pixel = pass.screen.closeness_per_pixel(1.0);
        let mut quad = [ends[0]; 4];
        for (number, corner) in quad.iter_mut().enumerate() {
            let [x, y, closeness] = ends[END_OF_CORNER[number]];
            let offset = offsets[number];
            let most = if pass.screen.is_perspective {
                (closeness * per_pixel * (STEEPEST * half)).min(closeness * 0.25)
            } else {
                one * (STEEPEST * half * per_pixel)
            };
            let rise = load!(self.slopes[0]) * offset[0] + load!(self.slopes[1]) * offset[1];
            *corner = [
                ((x + offset[0]) * f64::from(SUBPIXELS)).round_ties_even(),
                ((y + offset[1]) * f64::from(SUBPIXELS)).round_ties_even(),
                closeness + rise.min_precise(most).max(-most),
            ];
        }
        quad
    }
}

#[simd]
fn flush<S: Simd>(simd: S, segments: &mut Segments, range: &PrimitiveRange, chunk: &mut Chunk) {
    let pass = range.pass;
    let low = segments.quads(simd, pass, 0);
    let high = segments.quads(simd, pass, S::LANES / 2);
    let mut quad = [Positions::of([floats(simd, 0.0); 4]); 4];
    for (corner, (low, high)) in quad.iter_mut().zip(low.iter().zip(&high)) {
        let [x, y, closeness] = triples!(|axis| Floats::narrowed(simd, low[axis], high[axis])).0;
        *corner = Positions { x: to_ints(x), y: to_ints(y), closeness };
    }
    if !segments.sources.is_empty() {
        let mut corners = [[Corner::default(); MAX_LANES]; 4];
        for (corner, out) in quad.iter().zip(&mut corners) {
            corner.store(words(simd, 0), out);
        }
        return add_lines(&corners, segments, range, chunk);
    }

    let mut kept = [first_lanes::<S>(segments.len); 2];
    for ((half, ready), kept) in HALVES.iter().zip(&mut segments.halves).zip(&mut kept) {
        let corners = [quad[half[0]], quad[half[1]], quad[half[2]]];
        let area = doubled_areas(&corners);
        let boxes = PixelBoxes::new(&corners, &pass.samples)
            .within(pass.screen.width as usize, pass.screen.height as usize);
        *kept &= bits(area.simd_ne(0.0) & boxes.hold_samples());
        if let Some(occluders) = range.occluders {
            *kept &= !hidden_triangles(occluders, &corners, area, &boxes, *kept);
        }
        ready.corners.set(&corners, [words(simd, 0); 3], area, &BackfaceCull::STROKES);
        ready.set_boxes(&boxes);
    }
    for lane in set_lanes(kept[0] | kept[1]) {
        for (ready, kept) in segments.halves.iter().zip(kept) {
            if has_lane(kept, lane) {
                chunk.push(range.draw, 0, ready, lane);
            }
        }
    }
}

/// Lines carry their vertices' attributes, as cut triangles do.
fn add_lines(
    quads: &[[Corner; MAX_LANES]; 4],
    segments: &Segments,
    range: &PrimitiveRange,
    chunk: &mut Chunk,
) {
    let origin = Origin { draw: range.draw, face: 0, is_back: false };
    for (lane, (indices, ends)) in segments.sources.iter().enumerate() {
        for half in HALVES {
            let corners = std::array::from_fn(|corner| Corner {
                source: indices[corner],
                ..quads[half[corner]][lane]
            });
            let weights = half.map(|corner| ends[END_OF_CORNER[corner]]);
            chunk.offer(range.pass, &corners, weights, origin);
        }
    }
}
