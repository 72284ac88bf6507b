//! Runs: neighbouring fragments of one triangle, whose set-up is done once for them all.

use crate::mesh::Attribute;
use crate::pipeline::geometry::{BACK_FACE, CUT, Gradients, INDEX, gather_corners};
use crate::pipeline::raster::Tile;
use crate::simd::*;

/// Few enough that a batch stays in the first-level cache.
pub const CAPACITY: usize = 256;

/// A value for each fragment or run, with room for a vector to start at any of them.
pub type Row<T = f32> = Aligned<T, { CAPACITY + LANES }>;

#[derive(Default)]
pub struct Runs {
    pub len: usize,
    pub ids: Row<u32>,
    tags: [Row<u32>; 3],
    pub corner: [Row; 2],
    pub closeness: [Row; 3],
    pub closeness_plane: [Row; 3],
    pub gradients: [Row; 4],
    /// For each vector of runs, the lanes that the clipper made.
    pub cut_lanes: [u16; CAPACITY / LANES],
    /// Only in such vectors: each corner's share of each source vertex.
    pub cut_weights: [[Row; 3]; 3],
}

#[inline(always)]
pub fn vectors(len: usize) -> impl Iterator<Item = usize> {
    (0..len.min(CAPACITY).div_ceil(LANES)).map(|vector| vector * LANES)
}

impl Runs {
    /// The offset of each vector of runs.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        vectors(self.len)
    }

    #[inline(always)]
    pub fn are_back_faces<S: Simd>(&self, simd: S, at: usize) -> Mask<S> {
        (self.tags[0].load(simd, at) & BACK_FACE).simd_ne(0)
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
        for (vertex, tags) in vertices.iter_mut().zip(&self.tags) {
            let fours =
                gather_fours_at(attribute.padded(), (tags.load(simd, at) & INDEX) * N as u32);
            vertex.copy_from_slice(&fours[..N]);
        }
        vertices
    }

    #[inline(always)]
    pub fn set_up<S: Simd>(&mut self, simd: S, tile: &Tile) {
        for at in self.vectors() {
            let mut triangles = [tile.triangles[0]; LANES];
            for (lane, triangle) in triangles.iter_mut().enumerate() {
                *triangle = tile.triangles[self.ids[at + lane] as usize];
            }
            let corners = gather_corners(simd, &triangles);
            let gradients = Gradients::new(&corners);
            let closeness = triples!(|corner| corners[corner].closeness);
            closeness.store(&mut self.closeness, at);
            Triples(gradients.plane(closeness.0)).store(&mut self.closeness_plane, at);
            for (tags, corner) in self.tags.iter_mut().zip(&corners) {
                tags.store(at, corner.tag);
            }
            for weight in 0..2 {
                self.gradients[weight].store(at, gradients.per_x[weight]);
                self.gradients[2 + weight].store(at, gradients.per_y[weight]);
            }
            self.corner[0].store(at, to_floats(corners[0].x));
            self.corner[1].store(at, to_floats(corners[0].y));

            let cut_lanes = bits((corners[1].tag & CUT).simd_ne(0)) & first_lanes(self.len - at);
            self.cut_lanes[at / LANES] = cut_lanes;
            if cut_lanes == 0 {
                continue;
            }
            for (corner, rows) in self.cut_weights.iter_mut().enumerate() {
                triples!(|source| floats(simd, f32::from(source == corner))).store(rows, at);
            }
            for lane in set_lanes(cut_lanes) {
                let weights =
                    &tile.chunks[triangles[lane].chunk as usize].cuts[triangles[lane].cut as usize];
                for (row, weight) in
                    self.cut_weights.as_flattened_mut().iter_mut().zip(weights.as_flattened())
                {
                    row[at + lane] = *weight;
                }
            }
        }
    }
}
