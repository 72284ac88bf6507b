//! The same mesh with its vertices somewhere else.

use std::sync::Arc;

use super::builder::check_values;
use super::fans::Fans;
use super::{Attribute, Mesh};
use crate::error::{Error, Result};
use crate::once::get_or_make;

impl Mesh {
    /// This mesh with other positions, one for each of [`Mesh::positions`]. Normals are made anew,
    /// and edges stay as hard or smooth as they were. Tangents, which no longer fit, are dropped.
    ///
    /// ```
    /// # use rastral::Mesh;
    /// let sail = Mesh::builder([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    /// let sail = sail.triangles([[0, 1, 2]]).build()?;
    /// let lying = sail.with_vertices(sail.positions().iter().map(|&[x, y, _]| [x, 0.0, -y]))?;
    /// assert_eq!(lying.normals(), [[0.0, 1.0, 0.0]; 3]);
    /// # Ok::<(), rastral::Error>(())
    /// ```
    pub fn with_vertices(&self, positions: impl IntoIterator<Item = [f32; 3]>) -> Result<Self> {
        let positions = Vec::from_iter(positions);
        let count = self.vertex_count();
        if positions.len() != count {
            let given = positions.len();
            return Err(Error::invalid(format!("the mesh has {count} positions, not {given}")));
        }
        check_values("position", &positions, count)?;
        let mut sources = self.sources.clone();
        if let Some(sources) = &mut sources
            && !sources.unused.is_empty()
        {
            for (number, position) in &mut Arc::make_mut(sources).unused {
                *position = positions[*number as usize];
            }
        }
        Ok(Self { sources, ..self.moved_to(self.by_vertex(positions)) })
    }

    /// The same for finite positions in the order of the mesh's own vertices.
    pub(crate) fn moved_to(&self, positions: Vec<[f32; 3]>) -> Self {
        let normals = self.normals_at(&positions).into();
        let normals_are_generated = !self.triangles.is_empty() && !self.normals.is_empty();
        Self { normals_are_generated, ..self.with_shape(positions.into(), normals) }.measured()
    }

    /// A copy without tangents, still to be measured.
    pub(super) fn with_shape(&self, positions: Attribute<3>, normals: Attribute<3>) -> Self {
        Self {
            positions,
            normals,
            normals_are_generated: self.normals_are_generated,
            points_lack_normals: self.points_lack_normals,
            uvs: self.uvs.clone(),
            colors: self.colors.clone(),
            attributes: self.attributes.clone(),
            fields: self.fields.clone(),
            splats: self.splats.clone(),
            sources: self.sources.clone(),
            file_numbers: self.file_numbers.clone(),
            triangles: self.triangles.clone(),
            diagonals: self.diagonals.clone(),
            surfaces: self.surfaces.clone(),
            lines: self.lines.clone(),
            points: self.points.clone(),
            parts: self.parts.clone(),
            caches: self.caches.for_moved_vertices(),
            ..Self::empty()
        }
    }

    /// A vertex with no area round it keeps the normal that it has.
    pub(super) fn normals_at(&self, positions: &[[f32; 3]]) -> Vec<[f32; 3]> {
        if self.normals.is_empty() || self.triangles.is_empty() {
            return self.normals.values().to_vec();
        }
        let find = || Fans::of(&self.triangles, self.positions.values(), self.normals.values());
        let fans = get_or_make(&self.caches.fans, || Arc::new(find()));
        fans.normals(positions, self.normals.values())
    }
}
