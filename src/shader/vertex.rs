//! Vertex shaders. One runs once, into a new mesh, because clipping, flat normals, shadows and
//! framing all read the positions again.

use std::fmt;

use super::{Floats, Lanes, Uv, Vector};
use crate::parallel;
use crate::simd::{self, Level, MAX_LANES, Simd, Triples, dispatch, lane_numbers, vector_offsets};

const VERTICES_PER_TASK: usize = 4096;

/// Moves vertices. [`Mesh::displaced`](crate::Mesh::displaced) puts it to use.
pub trait VertexShader: Sync {
    /// The new positions of some vertices, within their mesh.
    fn displace<L: Lanes>(&self, vertex: &Vertex<L>) -> Vector<L>;
}

/// The vertices that a [`VertexShader`] is asked about. What the mesh lacks is zero.
pub struct Vertex<'a, L: Lanes> {
    arrays: &'a VertexArrays<'a>,
    numbers: simd::Words<L::Set>,
}

impl<L: Lanes> Vertex<'_, L> {
    /// `array` has `width` numbers for each vertex. Results past that width mean nothing.
    #[inline(always)]
    fn fetch(&self, array: &[f32], width: u32) -> [simd::Floats<L::Set>; 4] {
        if array.is_empty() {
            return [simd::floats(self.numbers.simd, 0.0); 4];
        }
        simd::gather_fours_at(array, self.numbers * width)
    }

    #[inline(always)]
    fn vector(&self, array: &[f32], width: u32) -> Vector<L> {
        let [x, y, z, _] = self.fetch(array, width);
        Vector::of(Triples([x, y, z]))
    }

    /// The place within the mesh.
    #[inline(always)]
    pub fn position(&self) -> Vector<L> {
        self.vector(self.arrays.positions, 3)
    }

    /// The unit normal. On a hard edge each side has its own.
    #[inline(always)]
    pub fn normal(&self) -> Vector<L> {
        self.vector(self.arrays.normals, 3)
    }

    /// The vertex colour, in linear light.
    #[inline(always)]
    pub fn color(&self) -> Vector<L> {
        self.vector(self.arrays.colors, 4)
    }

    /// The texture coordinates.
    #[inline(always)]
    pub fn uv(&self) -> Uv<L> {
        let Vector { x, y, .. } = self.vector(self.arrays.uvs, 2);
        Uv::new(x, y)
    }

    /// The [attribute](crate::MeshBuilder::attribute) of this number.
    #[inline(always)]
    pub fn attribute(&self, number: usize) -> Floats<L> {
        Floats(match self.arrays.attributes.get(number / 4) {
            Some(four) => self.fetch(four, 4)[number % 4],
            None => simd::floats(self.numbers.simd, 0.0),
        })
    }
}

/// What a vertex shader reads of a mesh. Each array is empty, or padded so that four numbers can be
/// loaded at any vertex.
pub(crate) struct VertexArrays<'a> {
    pub count: usize,
    pub positions: &'a [f32],
    pub normals: &'a [f32],
    pub colors: &'a [f32],
    pub uvs: &'a [f32],
    /// Each holds four of the user's attributes.
    pub attributes: Vec<&'a [f32]>,
}

impl VertexArrays<'_> {
    /// Where the shader puts each vertex.
    pub fn displaced(&self, shader: &impl VertexShader, level: Level) -> Vec<[f32; 3]> {
        let mut positions = vec![[0.0; 3]; self.count];
        parallel::for_each_chunk(&mut positions, VERTICES_PER_TASK, |first, positions| {
            dispatch!(level, simd => self.displace_from(simd, shader, first, positions));
        });
        positions
    }

    /// Fills `positions`, which are those of the vertices from `first` on.
    #[inline(always)]
    fn displace_from<S: Simd>(
        &self,
        set: S,
        shader: &impl VertexShader,
        first: usize,
        positions: &mut [[f32; 3]],
    ) {
        let mut fours = [[0.0; 4]; MAX_LANES];
        for at in vector_offsets::<S>(positions.len()) {
            let numbers = (lane_numbers(set) + (first + at) as i32).bitcast();
            let vertex = Vertex::<S> { arrays: self, numbers };
            let Triples([x, y, z]) = shader.displace(&vertex).triples();
            simd::store_fours([x, y, z, z], fours.as_flattened_mut());
            for (four, position) in fours[..S::LANES].iter().zip(&mut positions[at..]) {
                position.copy_from_slice(&four[..3]);
            }
        }
    }
}

impl<L: Lanes> fmt::Debug for Vertex<'_, L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Vertex").field("position", &self.position()).finish_non_exhaustive()
    }
}
