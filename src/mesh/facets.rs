//! What each triangle adds to the normals at its corners.

use bytemuck::Zeroable;
use fearless_simd::{SimdBase as _, SimdFloat as _};
use glam::Vec3;

use super::GRAIN;
use crate::parallel;
use crate::simd::*;

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Facet {
    normal: [f32; 3],
    /// For each corner: its angle times the area.
    weights: [f32; 3],
}

impl Facet {
    /// Unit length, or zero if the triangle has no area.
    #[inline]
    pub fn normal(&self) -> Vec3 {
        self.normal.into()
    }

    /// What one of its corners adds to the normal there.
    #[inline]
    pub fn weighted(&self, corner: usize) -> Vec3 {
        self.normal() * self.weights[corner]
    }
}

pub(super) fn facets(triangles: &[[u32; 3]], positions: &[[f32; 3]]) -> Vec<Facet> {
    let level = Level::new();
    let mut facets = bytemuck::zeroed_vec(triangles.len());
    parallel::for_each_chunk(&mut facets, GRAIN, |first, out| {
        let triangles = &triangles[first..][..out.len()];
        dispatch!(level, simd => find_facets(simd, triangles, positions, out));
    });
    facets
}

#[simd]
fn find_facets<S: Simd>(
    simd: S,
    triangles: &[[u32; 3]],
    positions: &[[f32; 3]],
    out: &mut [Facet],
) {
    let mut rows = [Aligned([0.0; MAX_LANES]); 6];
    for (first, out) in (0..).step_by(S::LANES).zip(out.chunks_mut(S::LANES)) {
        let facets = FacetLanes::new(simd, triangles, first, positions);
        facets.normal.store(&mut rows[..3], 0);
        facets.weights.store(&mut rows[3..], 0);
        for (lane, out) in out.iter_mut().enumerate().take(S::LANES) {
            let normal = [rows[0][lane], rows[1][lane], rows[2][lane]];
            *out = Facet { normal, weights: [rows[3][lane], rows[4][lane], rows[5][lane]] };
        }
    }
}

/// A [`Facet`] for each lane.
pub(super) struct FacetLanes<S: Simd> {
    pub normal: Triples<S>,
    pub weights: Triples<S>,
}

impl<S: Simd> FacetLanes<S> {
    /// Of the triangles from `first` on; spare lanes repeat the last.
    #[inline(always)]
    pub fn new(simd: S, triangles: &[[u32; 3]], first: usize, positions: &[[f32; 3]]) -> Self {
        let triangles: &[[f32; 3]] = bytemuck::cast_slice(&triangles[first..]);
        let Triples(indices) = if triangles.len() > S::LANES {
            let [a, b, c, _] = gather_threes(simd, triangles.as_flattened(), 0);
            Triples([a, b, c])
        } else {
            gather_triples(triangles, lane_numbers(simd).bitcast())
        };
        let corners = [
            gather_triples(positions, indices[0].bitcast()),
            gather_triples(positions, indices[1].bitcast()),
            gather_triples(positions, indices[2].bitcast()),
        ];
        let low = measure(&corners, false);
        let high = measure(&corners, true);
        let area = Floats::narrowed(simd, low.area, high.area);
        let weights = triples!(|k| {
            let dot = Floats::narrowed(simd, low.dots[k], high.dots[k]);
            let sum = Floats::narrowed(
                simd,
                low.area + low.dots[k].abs(),
                high.area + high.dots[k].abs(),
            );
            // In right angles, to within 4°; exact for two angles that add up to a right one.
            (1.0 + dot / (sum + f32::MIN_POSITIVE)) * area
        });
        Self {
            normal: triples!(|k| Floats::narrowed(simd, low.normal[k], high.normal[k])),
            weights,
        }
    }
}

/// In double precision, because areas can overflow or vanish in single.
struct Measures<S: Simd> {
    normal: [S::RawDoubles; 3],
    /// Doubled.
    area: S::RawDoubles,
    /// Of the edges that arrive at and leave each corner.
    dots: [S::RawDoubles; 3],
}

/// For the lower or the upper half of the lanes.
#[inline(always)]
fn measure<S: Simd>(corners: &[Triples<S>; 3], is_upper: bool) -> Measures<S> {
    let zero = S::RawDoubles::splat(corners[0].0[0].simd.token(), 0.0);
    let mut edges = [[zero; 3]; 3];
    for (from, edge) in edges.iter_mut().enumerate() {
        for (axis, step) in edge.iter_mut().enumerate() {
            let start = corners[from].0[axis].widen();
            let end = corners[(from + 1) % 3].0[axis].widen();
            *step = if is_upper { end.1 - start.1 } else { end.0 - start.0 };
        }
    }
    let [ab, bc, ca] = edges;
    let cross = [
        ab[1] * bc[2] - bc[1] * ab[2],
        ab[2] * bc[0] - bc[2] * ab[0],
        ab[0] * bc[1] - bc[0] * ab[1],
    ];
    let area = dot::<S>(cross, cross).sqrt();
    let scale = (zero + 1.0) / (area + f64::MIN_POSITIVE);
    Measures {
        normal: [cross[0] * scale, cross[1] * scale, cross[2] * scale],
        area,
        dots: [dot::<S>(ca, ab), dot::<S>(ab, bc), dot::<S>(bc, ca)],
    }
}

#[inline(always)]
fn dot<S: Simd>(one: [S::RawDoubles; 3], other: [S::RawDoubles; 3]) -> S::RawDoubles {
    one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
}
