//! The homogeneous clipper: six frustum planes, then the user's.
//!
//! A vertex carries its barycentric weights in the source triangle, which interpolates every
//! attribute at once.

use glam::{DVec3, DVec4};

use crate::pipeline::plan::Placement;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipVertex {
    pub clip: DVec4,
    pub weights: DVec3,
}

impl ClipVertex {
    /// The source triangle's corner that this is, if it was not made by a cut.
    pub fn corner(&self) -> Option<usize> {
        DVec3::AXES.iter().position(|axis| *axis == self.weights)
    }
}

/// A source triangle, with what decides on which side of each plane its points lie.
pub struct Clipper<'a> {
    pub corners: [ClipVertex; 3],
    positions: [[f32; 3]; 3],
    user_planes: &'a [[f32; 4]],
}

/// Keeps the divide finite where rounding leaves w at zero on the near plane.
const LEAST_W: f64 = 1e-12;

impl<'a> Clipper<'a> {
    #[inline]
    pub fn for_corners(placement: &'a Placement, indices: [u32; 3]) -> Self {
        let positions = indices.map(|index| placement.mesh.positions.values()[index as usize]);
        Self::new(positions, &placement.clip_from_object, &placement.planes)
    }

    #[inline]
    pub fn new(
        positions: [[f32; 3]; 3],
        rows: &[[f32; 4]; 4],
        user_planes: &'a [[f32; 4]],
    ) -> Self {
        let corners = std::array::from_fn(|corner| ClipVertex {
            clip: rows.map(|row| affine(row, positions[corner])).into(),
            weights: DVec3::AXES[corner],
        });
        Self { corners, positions, user_planes }
    }

    /// Sutherland and Hodgman's algorithm: leaves in `polygon` the part inside every plane.
    pub fn clip_triangle(&self, polygon: &mut Vec<ClipVertex>, spare: &mut Vec<ClipVertex>) {
        polygon.clear();
        polygon.extend(self.corners);
        for plane in self.planes() {
            if polygon.iter().all(|vertex| self.distance(plane, vertex) >= 0.0) {
                continue;
            }
            std::mem::swap(polygon, spare);
            polygon.clear();
            for (from, to) in spare.iter().zip(spare.iter().cycle().skip(1)) {
                let from_is_inside = self.distance(plane, from) >= 0.0;
                if from_is_inside {
                    polygon.push(*from);
                }
                if from_is_inside != (self.distance(plane, to) >= 0.0) {
                    polygon.push(if from_is_inside {
                        self.cut(plane, from, to)
                    } else {
                        self.cut(plane, to, from)
                    });
                }
            }
        }
        if !polygon.iter().all(|vertex| vertex.clip.is_finite()) {
            polygon.clear();
        }
    }

    /// The part of the segment between two corners that is inside every plane.
    pub fn clip_segment(&self, from: usize, to: usize) -> Option<[ClipVertex; 2]> {
        let [mut from, mut to] = [self.corners[from], self.corners[to]];
        for plane in self.planes() {
            match (self.distance(plane, &from) >= 0.0, self.distance(plane, &to) >= 0.0) {
                (true, true) => {}
                (true, false) => to = self.cut(plane, &from, &to),
                (false, true) => from = self.cut(plane, &to, &from),
                (false, false) => return None,
            }
        }
        (from.clip.is_finite() && to.clip.is_finite()).then_some([from, to])
    }

    /// Whether the whole triangle surely needs no cut.
    #[inline(always)]
    pub fn is_inside(&self) -> bool {
        let is_inside = |ClipVertex { clip, .. }: &ClipVertex| {
            clip.x.abs() <= clip.w
                && clip.y.abs() <= clip.w
                && (0.0..=clip.w).contains(&clip.z)
                && clip.w.is_finite()
        };
        self.user_planes.is_empty() && self.corners.iter().all(is_inside)
    }

    fn planes(&self) -> std::ops::Range<usize> {
        0..6 + self.user_planes.len()
    }

    fn distance(&self, plane: usize, vertex: &ClipVertex) -> f64 {
        let [x, y, z, w] = vertex.clip.to_array();
        match plane {
            0 => w - z,
            1 => z,
            2 => w + x,
            3 => w - x,
            4 => w + y,
            5 => w - y,
            _ => {
                let at_corners =
                    self.positions.map(|position| affine(self.user_planes[plane - 6], position));
                vertex.weights.dot(at_corners.into())
            }
        }
    }

    /// Always from the inside out, so that both triangles on an edge get the very same point.
    fn cut(&self, plane: usize, inside: &ClipVertex, outside: &ClipVertex) -> ClipVertex {
        let kept = self.distance(plane, inside);
        let lost = self.distance(plane, outside);
        let share = kept / (kept - lost);
        let mut clip = inside.clip + (outside.clip - inside.clip) * share;
        if clip.w < LEAST_W {
            clip.w = LEAST_W;
        }
        ClipVertex { clip, weights: inside.weights + (outside.weights - inside.weights) * share }
    }
}

/// Rounds exactly as the vertex stage does, so that the two agree on what is inside.
fn affine(row: [f32; 4], [x, y, z]: [f32; 3]) -> f64 {
    f64::from(x * row[0] + y * row[1] + z * row[2] + row[3])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const IDENTITY: [[f32; 4]; 4] =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    /// Looks along −z, with near at 1 and far at 5.
    const PERSPECTIVE: [[f32; 4]; 4] =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 0.25, 1.25], [0.0, 0.0, -1.0, 0.0]];

    fn clipped(
        positions: [[f32; 3]; 3],
        rows: &[[f32; 4]; 4],
        planes: &[[f32; 4]],
    ) -> Vec<ClipVertex> {
        let mut polygon = Vec::new();
        Clipper::new(positions, rows, planes).clip_triangle(&mut polygon, &mut Vec::new());
        polygon
    }

    #[test]
    fn one_vertex_outside_leaves_two_triangles_and_two_leave_one() {
        let one_out = clipped([[0.0, 0.0, 0.5], [4.0, 0.0, 0.5], [0.0, 1.0, 0.5]], &IDENTITY, &[]);
        assert_eq!(one_out.len(), 4);
        assert_eq!(one_out[1].weights, DVec3::new(0.75, 0.25, 0.0));
        assert_eq!(
            clipped([[0.0, 0.0, 0.5], [4.0, 0.0, 0.5], [4.0, 1.0, 0.5]], &IDENTITY, &[]).len(),
            3
        );
    }

    #[test]
    fn all_six_planes_can_leave_nine_vertices() {
        // The plane x + y + (2z − 1) = 0 cuts the clip volume in a hexagon; this triangle trims three of its corners.
        let corners = [[1.7, -1.7, 0.0], [0.0, 1.7, -1.7], [-1.7, 0.0, 1.7]];
        let polygon = clipped(corners.map(|[x, y, z]| [x, y, (z + 1.0) / 2.0]), &IDENTITY, &[]);
        assert_eq!(polygon.len(), 9);
    }

    fn point() -> impl Strategy<Value = [f32; 3]> {
        [-6f32..6.0, -6f32..6.0, -7f32..2.0]
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn vertices_lie_inside_and_carry_their_attributes(positions in [point(), point(), point()]) {
            let plane = [1.0, 0.5, 0.0, 1.0];
            let polygon = clipped(positions, &PERSPECTIVE, &[plane]);
            prop_assert!(polygon.len() <= 10);
            for ClipVertex { clip, weights } in polygon {
                let w = clip.w + 1e-9;
                prop_assert!(clip.x.abs() <= w && clip.y.abs() <= w && (-1e-9..=w).contains(&clip.z));
                prop_assert!(weights.min_element() >= -1e-12 && (weights.element_sum() - 1.0).abs() < 1e-12);
                // Position is an attribute like any other: interpolated, it must project to `clip`.
                let position: DVec3 = (0..3).map(|corner| DVec3::from(positions[corner].map(f64::from)) * weights[corner]).sum();
                prop_assert!(position.abs_diff_eq(DVec3::new(clip.x, clip.y, -clip.w), 1e-9));
                prop_assert!(position.x + 0.5 * position.y + 1.0 > -1e-5);
            }
        }

        #[test]
        fn neighbours_cut_their_shared_edge_at_the_same_points([a, b, c, d] in [point(), point(), point(), point()]) {
            let on_edge = |positions| {
                let polygon = clipped(positions, &PERSPECTIVE, &[]);
                let mut points: Vec<_> = polygon.iter().filter(|vertex| vertex.weights.z == 0.0).map(|vertex| vertex.clip.to_array().map(f64::to_bits)).collect();
                points.sort_unstable();
                points
            };
            prop_assert_eq!(on_edge([a, b, c]), on_edge([b, a, d]));
        }
    }
}
