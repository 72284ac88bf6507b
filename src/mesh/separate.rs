//! Takes apart a mesh that holds several objects, so that each can be moved by itself.

use std::sync::Arc;

use super::compact::gather;
use super::{Attribute, Mesh, Part, Topology};
use crate::parallel;

impl Mesh {
    /// A mesh for each run of parts of one object, with that object. Together they draw as this
    /// does. `None` if all parts belong to the first object.
    pub(crate) fn separated(&self) -> Option<Vec<(u32, Arc<Self>)>> {
        if self.parts.iter().all(|part| part.object == 0) {
            return None;
        }
        let runs = self.parts.chunk_by(|one, other| one.object == other.object);
        Some(parallel::map(runs, |run| (run[0].object, Arc::new(self.only(run)))))
    }

    fn only(&self, parts: &[Part]) -> Self {
        let mut kept: Vec<u32> =
            parts.iter().flat_map(|part| self.indices(part)).copied().collect();
        kept.sort_unstable();
        kept.dedup();
        let number = |index: u32| kept.partition_point(|other| *other < index) as u32;
        fn pick<const N: usize>(attribute: &Attribute<N>, kept: &[u32]) -> Attribute<N> {
            gather(attribute.values(), kept, |index| index, [0.0; N])
        }

        let mut mesh = Self {
            positions: pick(&self.positions, &kept),
            normals: pick(&self.normals, &kept),
            normals_are_generated: self.normals_are_generated,
            points_lack_normals: self.points_lack_normals,
            tangents: pick(&self.tangents, &kept),
            uvs: self.uvs.each_ref().map(|uvs| pick(uvs, &kept)),
            colors: pick(&self.colors, &kept),
            fields: self.fields.iter().map(|field| field.only(&kept)).collect(),
            file_numbers: Some(Arc::new(kept.iter().map(|it| self.file_number(*it)).collect())),
            ..Self::empty()
        };
        for Part { topology, range, material, .. } in parts {
            let end = match topology {
                Topology::Triangles => {
                    mesh.diagonals.extend(self.diagonals.get(range.clone()).unwrap_or_default());
                    mesh.triangles.extend(
                        self.triangles[range.clone()].iter().map(|corners| corners.map(number)),
                    );
                    mesh.triangles.len()
                }
                Topology::Lines => {
                    mesh.lines.extend(
                        self.lines[range.clone()].iter().map(|corners| corners.map(number)),
                    );
                    mesh.lines.len()
                }
                Topology::Points => {
                    mesh.points
                        .extend(self.points[range.clone()].iter().map(|point| number(*point)));
                    mesh.points.len()
                }
            };
            mesh.parts.push(Part::new(*topology, end - range.len()..end, material.clone()));
        }
        // One black object of a colourful model is no model without colours.
        Self { even_color: self.even_color, ..mesh.measured() }
    }
}
