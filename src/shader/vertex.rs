//! Vertex shaders. One runs once, into a new mesh, because clipping, flat normals, shadows and
//! framing all read the positions again.

use std::fmt;

use rayon::prelude::*;

use super::{Floats, Lanes, Uv, Vector};
use crate::error::{Error, Result};
use crate::mesh::{Attribute, Mesh};
use crate::simd::{self, Level, MAX_LANES, Simd, Triples, dispatch, lane_numbers, vector_offsets};

/// Vertices in a task.
const BLOCK: usize = 4096;

/// Moves vertices. [`Mesh::displaced`] puts it to use.
pub trait VertexShader: Sync {
    /// The new positions of some vertices, within their mesh.
    fn displace<L: Lanes>(&self, vertex: &Vertex<L>) -> Vector<L>;
}

/// The vertices that a [`VertexShader`] is asked about. What the mesh lacks is zero.
pub struct Vertex<'a, L: Lanes> {
    mesh: &'a Mesh,
    numbers: simd::Words<L::Set>,
}

impl<L: Lanes> Vertex<'_, L> {
    #[inline(always)]
    fn fetch<const N: usize>(&self, attribute: &Attribute<N>) -> [simd::Floats<L::Set>; 4] {
        if attribute.is_empty() {
            return [simd::floats(self.numbers.simd, 0.0); 4];
        }
        simd::gather_fours_at(attribute.padded(), self.numbers * N as u32)
    }

    #[inline(always)]
    fn three<const N: usize>(&self, attribute: &Attribute<N>) -> Vector<L> {
        let [x, y, z, _] = self.fetch(attribute);
        Vector::of(Triples([x, y, z]))
    }

    /// The place within the mesh.
    #[inline(always)]
    pub fn position(&self) -> Vector<L> {
        self.three(&self.mesh.positions)
    }

    /// The unit normal. On a hard edge each side has its own.
    #[inline(always)]
    pub fn normal(&self) -> Vector<L> {
        self.three(&self.mesh.normals)
    }

    /// The vertex colour, in linear light.
    #[inline(always)]
    pub fn color(&self) -> Vector<L> {
        self.three(&self.mesh.colors)
    }

    /// The texture coordinates.
    #[inline(always)]
    pub fn uv(&self) -> Uv<L> {
        let Vector { x, y, .. } = self.three(&self.mesh.uvs[0]);
        Uv::new(x, y)
    }

    /// The [attribute](crate::MeshBuilder::attribute) of this number.
    #[inline(always)]
    pub fn attribute(&self, number: usize) -> Floats<L> {
        Floats(match self.mesh.attributes.get(number / 4) {
            Some(four) => self.fetch(four)[number % 4],
            None => simd::floats(self.numbers.simd, 0.0),
        })
    }
}

impl Mesh {
    /// This mesh with its vertices where the shader puts them, and normals made anew as by
    /// [`Mesh::with_vertices`]. Fails if a position comes out infinite or NaN.
    pub fn displaced(&self, shader: &impl VertexShader) -> Result<Self> {
        let positions = displaced(self, shader, Level::new());
        if !positions.as_flattened().iter().all(|number| number.is_finite()) {
            return Err(Error::invalid("the vertex shader gave a position that is not finite"));
        }
        Ok(self.moved_to(positions))
    }
}

fn displaced(mesh: &Mesh, shader: &impl VertexShader, level: Level) -> Vec<[f32; 3]> {
    let mut positions = vec![[0.0; 3]; mesh.positions.values().len()];
    positions.par_chunks_mut(BLOCK).enumerate().for_each(|(block, out)| {
        dispatch!(level, simd => run(simd, mesh, shader, block * BLOCK, out));
    });
    positions
}

#[inline(always)]
fn run<S: Simd>(
    set: S,
    mesh: &Mesh,
    shader: &impl VertexShader,
    first: usize,
    out: &mut [[f32; 3]],
) {
    let mut fours = [[0.0; 4]; MAX_LANES];
    for at in vector_offsets::<S>(out.len()) {
        let numbers = (lane_numbers(set) + (first + at) as i32).bitcast();
        let Triples([x, y, z]) = shader.displace(&Vertex::<S> { mesh, numbers }).triples();
        simd::store_fours([x, y, z, z], fours.as_flattened_mut());
        for (four, position) in fours[..S::LANES].iter().zip(&mut out[at..]) {
            position.copy_from_slice(&four[..3]);
        }
    }
}

impl<L: Lanes> fmt::Debug for Vertex<'_, L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Vertex").field("position", &self.position()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::SimdLevel;

    struct Functions;

    impl VertexShader for Functions {
        #[inline(always)]
        fn displace<L: Lanes>(&self, vertex: &Vertex<L>) -> Vector<L> {
            let Vector { x, y, .. } = vertex.position();
            Vector { x: x.sin(), y: x.cos(), z: y.powf(2.5) }
        }
    }

    #[test]
    fn functions_match_libm_with_the_same_bits_on_every_level() {
        let points = (0..5001).map(|at| [(at - 2500) as f32 * 3.999, at as f32 / 5000.0, 0.0]);
        let mesh = Mesh::builder(points.clone()).points(0..5001).build().unwrap();
        let found = displaced(&mesh, &Functions, Level::new());
        for ([x, y, _], found) in points.zip(&found) {
            let expected = [libm::sinf(x), libm::cosf(x), libm::powf(y, 2.5)];
            assert!((0..3).all(|at| (found[at] - expected[at]).abs() < 3e-5), "{x}: {found:?}");
        }
        for level in SimdLevel::available() {
            assert!(displaced(&mesh, &Functions, level.resolve().unwrap()) == found, "{level}");
        }
    }
}
