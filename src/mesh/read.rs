//! Reading a mesh back.

use std::ops::Range;
use std::sync::Arc;

use super::{Attribute, Bounds, Mesh, Topology};
use crate::color::Color;
use crate::material::Material;

/// A built mesh reads back in its builder's numbering. A loaded one has a vertex for each side of a
/// seam or a hard edge. An attribute that the mesh lacks is empty.
impl Mesh {
    /// The number of positions.
    pub fn vertex_count(&self) -> usize {
        self.sources.as_ref().map_or(self.positions.values().len(), |sources| sources.given_count)
    }

    /// The vertices' positions.
    pub fn positions(&self) -> Vec<[f32; 3]> {
        let mut positions = self.as_given(&self.positions);
        for (number, position) in self.sources.iter().flat_map(|sources| &sources.unused) {
            positions[*number as usize] = *position;
        }
        positions
    }

    /// For each of [`Mesh::positions`], its number from 0 in the file or the array that it came from.
    /// Both sides of a seam or a hard edge have the same.
    pub fn source_indices(&self) -> Vec<u32> {
        (0..self.vertex_count() as u32).map(|vertex| self.file_number(vertex)).collect()
    }

    /// Unit normals, given or made. A built vertex on a hard edge tells that of one side.
    pub fn normals(&self) -> Vec<[f32; 3]> {
        self.as_given(&self.normals)
    }

    /// Tangents, as [`MeshBuilder::tangents`](super::MeshBuilder::tangents) takes them.
    pub fn tangents(&self) -> Vec<[f32; 4]> {
        self.as_given(&self.tangents)
    }

    /// Texture coordinates; (0, 0) is a texture's top left corner.
    pub fn uvs(&self) -> Vec<[f32; 2]> {
        self.as_given(&self.uvs[0])
    }

    /// The second set of texture coordinates.
    pub fn second_uvs(&self) -> Vec<[f32; 2]> {
        self.as_given(&self.uvs[1])
    }

    /// Vertex colours.
    pub fn colors(&self) -> Vec<Color> {
        let color = |[red, green, blue, alpha]: [f32; 4]| Color { rgb: [red, green, blue], alpha };
        self.as_given(&self.colors).into_iter().map(color).collect()
    }

    /// Triangles, in the order of their face ids. Polygons have been cut up.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        self.triangles
            .iter()
            .map(|corners| corners.map(|vertex| self.given_number(vertex)))
            .collect()
    }

    /// Line segments.
    pub fn lines(&self) -> Vec<[u32; 2]> {
        self.lines.iter().map(|ends| ends.map(|vertex| self.given_number(vertex))).collect()
    }

    /// Points.
    pub fn points(&self) -> Vec<u32> {
        self.points.iter().map(|point| self.given_number(*point)).collect()
    }

    /// The runs of [`Mesh::triangles`] that have a material, each with its own.
    pub fn materials(&self) -> impl Iterator<Item = (Range<usize>, &Arc<Material>)> {
        let parts = self.parts.iter().filter(|part| part.topology == Topology::Triangles);
        parts.filter_map(|part| Some((part.range.clone(), part.material.as_ref()?)))
    }

    /// The least box around what is drawn.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub(super) fn file_number(&self, vertex: u32) -> u32 {
        self.file_numbers.as_ref().map_or(vertex, |numbers| numbers[vertex as usize])
    }

    pub(crate) fn given_number(&self, vertex: u32) -> u32 {
        self.sources.as_ref().map_or(vertex, |sources| sources.numbers[vertex as usize])
    }

    /// Zeros for a vertex that nothing uses.
    fn as_given<const N: usize>(&self, attribute: &Attribute<N>) -> Vec<[f32; N]> {
        if attribute.is_empty() {
            return Vec::new();
        }
        let Some(sources) = &self.sources else { return attribute.values().to_vec() };
        let mut values = vec![[0.0; N]; sources.given_count];
        // Backwards, so that the first side of a seam is the one that stays.
        for (number, value) in sources.numbers.iter().zip(attribute.values()).rev() {
            values[*number as usize] = *value;
        }
        values
    }
}
