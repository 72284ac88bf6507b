//! The fields that a [`MeshBuilder`](super::MeshBuilder) is given.

use std::sync::Arc;

use super::draft::WHITE;
use super::{Channel, Draft, Field, Mesh, starts_polygon};
use crate::error::{Error, Result};

#[derive(Debug, Default)]
pub(super) struct NamedValues {
    pub of_vertices: Vec<(String, Vec<f32>)>,
    pub of_faces: Vec<(String, Vec<f32>)>,
}

impl NamedValues {
    /// Checks the lengths. Returns the polygon of each triangle, if any field needs that.
    pub fn faces_of_triangles(&self, draft: &Draft, vertex_count: usize) -> Result<Vec<u32>> {
        let mut faces = Vec::new();
        let mut face_count = 0;
        if !self.of_faces.is_empty() {
            for triangle in 0..draft.triangles.len() {
                face_count += u32::from(draft.diagonals.get(triangle).is_none_or(starts_polygon));
                faces.push(face_count - 1);
            }
        }
        let kinds = [
            (&self.of_vertices, vertex_count, "positions"),
            (&self.of_faces, face_count as usize, "faces"),
        ];
        for (fields, count, things) in kinds {
            if let Some((name, values)) = fields.iter().find(|(_, values)| values.len() != count) {
                let given = values.len();
                let why = format!("the mesh has {count} {things} but {given} values of \"{name}\"");
                return Err(Error::invalid(why));
            }
        }
        Ok(faces)
    }

    /// Faces with values of their own cannot share vertices. A colour for each corner sees to that.
    pub fn keep_faces_apart(&self, draft: &mut Draft) {
        if self.of_faces.is_empty() {
            return;
        }
        let color =
            |vertex: &u32| draft.colors.values.get(*vertex as usize).copied().unwrap_or(WHITE);
        let values = draft.triangles.as_flattened().iter().map(color).collect();
        let corners = (0..draft.triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]);
        let corners: Vec<[u32; 3]> = corners.collect();
        // Indices that equal the triangles' own are dropped, and then no vertex was shared anyway.
        draft.colors = Channel { values, corners: Some(corners) };
    }

    pub fn into_fields(self, mesh: &Mesh, faces_of_triangles: &[u32]) -> Vec<Arc<Field>> {
        let mut fields = Vec::new();
        for (name, values) in self.of_vertices {
            fields.push(Field::new(&name, &mesh.by_vertex(values)));
        }
        for (name, values) in self.of_faces {
            let mut by_vertex = vec![f32::NAN; mesh.positions.values().len()];
            for (corners, face) in mesh.triangles.iter().zip(faces_of_triangles) {
                corners
                    .iter()
                    .for_each(|vertex| by_vertex[*vertex as usize] = values[*face as usize]);
            }
            fields.push(Field::new(&name, &by_vertex));
        }
        fields
    }
}
