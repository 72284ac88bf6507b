//! The normals of a subdivided surface: smooth everywhere but across its creases.

use glam::DVec3;

use super::cage::{Cage, Edges};

pub(super) struct CornerNormals {
    pub values: Vec<[f32; 3]>,
    /// For each corner of the cage.
    pub indices: Vec<u32>,
}

/// The cage must be of quads.
pub(super) fn normals(cage: &Cage, edges: &Edges, positions: &[[f64; 3]]) -> CornerNormals {
    // Union-find, with the least corner of each fan as its root.
    let mut parents: Vec<u32> = (0..cage.corners.len() as u32).collect();
    for edge in edges.all.iter().filter(|edge| edge.sharpness < 1.0) {
        let Some([one, other]) = edge.sides else { continue };
        for (start, opposite) in [(one, other), (other, one)] {
            let corners = [start.corner as usize, cage.next_corner(opposite)];
            // Faces that are wound against each other stay apart.
            if cage.corners[corners[0]].vertex == cage.corners[corners[1]].vertex {
                let [first, second] = corners.map(|corner| root(&mut parents, corner));
                parents[first.max(second)] = first.min(second) as u32;
            }
        }
    }

    let mut sums = Vec::new();
    let mut indices: Vec<u32> = Vec::with_capacity(cage.corners.len());
    for quad in cage.corners.as_chunks::<4>().0 {
        let [a, b, c, d] = quad.map(|corner| DVec3::from(positions[corner.vertex as usize]));
        let doubled_area = (c - a).cross(d - b);
        for _ in quad {
            let first_of_fan = root(&mut parents, indices.len());
            let index = indices.get(first_of_fan).copied().unwrap_or_else(|| {
                sums.push(DVec3::ZERO);
                sums.len() as u32 - 1
            });
            sums[index as usize] += doubled_area;
            indices.push(index);
        }
    }
    let values = sums.into_iter().map(|sum| sum.normalize_or_zero().as_vec3().to_array()).collect();
    CornerNormals { values, indices }
}

/// Halves the path on the way.
fn root(parents: &mut [u32], mut corner: usize) -> usize {
    while parents[corner] as usize != corner {
        parents[corner] = parents[parents[corner] as usize];
        corner = parents[corner] as usize;
    }
    corner
}
