//! Runs: neighbouring fragments of one triangle, whose set-up is done once for them all.

use crate::mesh::Attribute;
use crate::pipeline::geometry::{BACK_FACE, CUT, Gradients, INDEX, gather_corners};
use crate::pipeline::raster::Tile;
use crate::simd::*;

/// Few enough that a batch stays in the first-level cache.
pub const CAPACITY: usize = 256;
/// In a batch, with the fewest lanes.
pub const MOST_VECTORS: usize = CAPACITY / 8;

/// A value for each fragment or run, with room for a vector to start at any of them.
pub type Row<T = f32> = Aligned<T, { CAPACITY + MAX_LANES }>;

#[derive(Default)]
pub struct Runs {
    pub len: usize,
    pub ids: Row<u32>,
    sources: [Row<u32>; 3],
    pub corner: [Row; 2],
    pub closeness: [Row; 3],
    pub closeness_plane: [Row; 3],
    pub gradients: [Row; 4],
    /// For each vector of runs, the lanes that the clipper made.
    pub cut_lanes: [u16; MOST_VECTORS],
    /// Only in such vectors: each corner's share of each source vertex.
    pub cut_weights: [[Row; 3]; 3],
}

impl Runs {
    /// The offset of each vector of runs.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vector_offsets::<S>(self.len.min(CAPACITY))
    }

    #[inline(always)]
    pub fn are_back_faces<S: Simd>(&self, simd: S, at: usize) -> Mask<S> {
        (self.sources[0].load(simd, at) & BACK_FACE).simd_ne(0)
    }

    /// An attribute at the three vertices of each run's source triangle.
    #[inline(always)]
    pub fn fetch<S: Simd, const N: usize>(
        &self,
        simd: S,
        attribute: &Attribute<N>,
        at: usize,
    ) -> [[Floats<S>; N]; 3] {
        let mut vertices = [[floats(simd, 0.0); N]; 3];
        for (vertex, sources) in vertices.iter_mut().zip(&self.sources) {
            let fours =
                gather_fours_at(attribute.padded(), (sources.load(simd, at) & INDEX) * N as u32);
            vertex.copy_from_slice(&fours[..N]);
        }
        vertices
    }

    #[inline(always)]
    pub fn set_up<S: Simd>(&mut self, simd: S, tile: &Tile) {
        for at in self.vectors::<S>() {
            let mut triangles = [tile.triangles[0]; MAX_LANES];
            for (lane, triangle) in triangles[..S::LANES].iter_mut().enumerate() {
                *triangle = tile.triangles[self.ids[at + lane] as usize];
            }
            let (corners, sources) = gather_corners(simd, &triangles);
            let gradients = Gradients::new(&corners);
            let closeness = triples!(|corner| corners[corner].closeness);
            closeness.store(&mut self.closeness, at);
            Triples(gradients.plane(closeness.0)).store(&mut self.closeness_plane, at);
            for (row, sources) in self.sources.iter_mut().zip(&sources) {
                row.store(at, *sources);
            }
            for weight in 0..2 {
                self.gradients[weight].store(at, gradients.per_x[weight]);
                self.gradients[2 + weight].store(at, gradients.per_y[weight]);
            }
            self.corner[0].store(at, to_floats(corners[0].x));
            self.corner[1].store(at, to_floats(corners[0].y));

            let cut_lanes = bits((sources[1] & CUT).simd_ne(0)) & first_lanes::<S>(self.len - at);
            self.cut_lanes[at / S::LANES] = cut_lanes;
            if cut_lanes == 0 {
                continue;
            }
            for (corner, rows) in self.cut_weights.iter_mut().enumerate() {
                triples!(|source| floats(simd, f32::from(source == corner))).store(rows, at);
            }
            for lane in set_lanes(cut_lanes) {
                let weights = tile.cut_weights(triangles[lane]);
                for (row, weight) in
                    self.cut_weights.as_flattened_mut().iter_mut().zip(weights.as_flattened())
                {
                    row[at + lane] = *weight;
                }
            }
        }
    }
}
