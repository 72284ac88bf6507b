//! The distinct triangles of a batch, a triangle to a lane.

use crate::mesh::Attribute;
use crate::pipeline::geometry::{BACK_FACE, CUT, Gradients, INDEX, gather_corners};
use crate::pipeline::raster::Tile;
use crate::simd::*;

/// Lanes in a batch; few enough that it stays in the first-level cache.
pub const CAPACITY: usize = 256;
/// In a batch, with the fewest lanes.
pub const MOST_VECTORS: usize = CAPACITY / 8;

/// A value for each fragment or triangle, with room for a vector to start at any of them.
pub type Row<T = f32> = Aligned<T, { CAPACITY + MAX_LANES }>;

/// A plane over the screen: its value at a triangle's first corner, and its change along x and y.
pub type ScreenPlane<S> = [Floats<S>; 3];

#[derive(Default)]
pub struct Triangles {
    len: usize,
    ids: Row<u32>,
    is_perspective: bool,
    sources: [Row<u32>; 3],
    pub corner: [Row; 2],
    closeness: [Row; 3],
    pub closeness_plane: [Row; 3],
    gradients: [Row; 4],
    /// For each vector of triangles, the lanes that the clipper made.
    cut_lanes: [u16; MOST_VECTORS],
    /// Only in such vectors: each corner's share of each source vertex.
    cut_weights: [[Row; 3]; 3],
}

impl Triangles {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds the triangles of some lanes.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, lanes: u16, ids: Words<S>) {
        self.ids.store(self.len, ids.compress(lanes));
        self.len += lanes.count_ones() as usize;
    }

    #[inline(always)]
    pub fn ids(&self) -> &[u32] {
        &self.ids[..self.len]
    }

    /// The plane of a value that is given at the vertices of each lane's source triangle. Under
    /// perspective it is that of the value over w, which is linear across the screen.
    #[inline(always)]
    pub fn plane<S: Simd>(&self, at: usize, at_vertices: Triples<S>) -> ScreenPlane<S> {
        let simd = at_vertices.0[0].simd;
        let mut at_corners = at_vertices;
        if self.cut_lanes[at / S::LANES] != 0 {
            at_corners = triples!(|corner| at_vertices.dot(Triples::load(
                simd,
                &self.cut_weights[corner],
                at
            )));
        }
        if self.is_perspective {
            at_corners = at_corners * Triples::load(simd, &self.closeness, at);
        }
        let gradients = Gradients {
            per_x: [self.gradients[0].load(simd, at), self.gradients[1].load(simd, at)],
            per_y: [self.gradients[2].load(simd, at), self.gradients[3].load(simd, at)],
        };
        gradients.plane(at_corners.0)
    }

    /// The offset of each vector of triangles.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vector_offsets::<S>(self.len.min(CAPACITY))
    }

    #[inline(always)]
    pub fn are_back_faces<S: Simd>(&self, simd: S, at: usize) -> Mask<S> {
        (self.sources[0].load(simd, at) & BACK_FACE).simd_ne(0)
    }

    /// An attribute at the three vertices of each lane's source triangle.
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
        self.is_perspective = tile.pass.screen.is_perspective;
        // Spare lanes repeat a triangle.
        self.ids.store(self.len, words(simd, self.ids[0]));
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

            let cut_lanes = bits((sources[1] & CUT).simd_ne(0));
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
