//! The same mesh with its vertices where a shader puts them.

use super::arrays::Mesh;
use crate::error::{Error, Result};
use crate::shader::{VertexArrays, VertexShader};
use crate::simd::Level;

impl Mesh {
    /// This mesh with its vertices where the shader puts them, and normals made anew as by
    /// [`Mesh::with_vertices`]. Fails if a position comes out infinite or NaN.
    pub fn displaced(&self, shader: &impl VertexShader) -> Result<Self> {
        let positions = self.vertex_arrays().displaced(shader, Level::new());
        if !positions.as_flattened().iter().all(|number| number.is_finite()) {
            return Err(Error::invalid("the vertex shader gave a position that is not finite"));
        }
        Ok(self.moved_to(positions))
    }

    fn vertex_arrays(&self) -> VertexArrays<'_> {
        VertexArrays {
            count: self.positions.values().len(),
            positions: self.positions.padded(),
            normals: self.normals.padded(),
            colors: self.colors.padded(),
            uvs: self.uvs[0].padded(),
            attributes: self.attributes.iter().map(|four| four.padded()).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shader::{Lanes, Vector, Vertex};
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
        let found = mesh.vertex_arrays().displaced(&Functions, Level::new());
        for ([x, y, _], found) in points.zip(&found) {
            let expected = [libm::sinf(x), libm::cosf(x), libm::powf(y, 2.5)];
            assert!((0..3).all(|at| (found[at] - expected[at]).abs() < 3e-5), "{x}: {found:?}");
        }
        for level in SimdLevel::available() {
            assert!(
                mesh.vertex_arrays().displaced(&Functions, level.resolve().unwrap()) == found,
                "{level}"
            );
        }
    }
}
