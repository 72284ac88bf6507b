//! Boxes around consecutive triangles, by which hidden ones are skipped without being read.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::Mesh;
use crate::once::get_or_make;

/// Triangles in a cluster. They stay in file order, which settles ties and face numbers.
pub(crate) const CLUSTER: usize = 64;
/// Triangles in a section: the clusters that are sorted and tested as one first.
pub(crate) const SECTION: usize = 256 * CLUSTER;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Cluster {
    pub min: [f32; 3],
    /// The most that one of its triangles spans along an axis.
    pub longest_side: f32,
    pub max: [f32; 3],
    first_vertex: u32,
    last_vertex: u32,
}

#[derive(Debug)]
pub(crate) struct Clusters {
    pub clusters: Vec<Cluster>,
    pub sections: Vec<Cluster>,
}

impl Cluster {
    /// Holds the index of every vertex that it uses.
    pub fn vertices(&self) -> Range<usize> {
        self.first_vertex as usize..self.last_vertex as usize + 1
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        let least = |one: f32, other: f32| if one < other { one } else { other };
        let most = |one: f32, other: f32| if one > other { one } else { other };
        Self {
            min: std::array::from_fn(|axis| least(self.min[axis], other.min[axis])),
            max: std::array::from_fn(|axis| most(self.max[axis], other.max[axis])),
            longest_side: most(self.longest_side, other.longest_side),
            first_vertex: self.first_vertex.min(other.first_vertex),
            last_vertex: self.last_vertex.max(other.last_vertex),
        }
    }

    fn around(members: impl Iterator<Item = Self>) -> Self {
        members.reduce(Self::union).unwrap_or(Self::zeroed())
    }
}

impl Mesh {
    /// Made when a crowded frame first asks.
    pub(crate) fn clusters(&self) -> &Clusters {
        get_or_make(&self.clusters, || self.find_clusters())
    }

    fn find_clusters(&self) -> Clusters {
        let positions = self.positions.values();
        let of_vertex = |index: u32| {
            let (min, max) = (positions[index as usize], positions[index as usize]);
            Cluster { min, max, longest_side: 0.0, first_vertex: index, last_vertex: index }
        };
        let of_triangle = |&[a, b, c]: &[u32; 3]| {
            let all = of_vertex(a).union(of_vertex(b)).union(of_vertex(c));
            let [x, y, z] = [0, 1, 2].map(|axis| all.max[axis] - all.min[axis]);
            Cluster { longest_side: x.max(y).max(z), ..all }
        };
        let clusters: Vec<Cluster> = (self.triangles.par_chunks(CLUSTER).with_min_len(64))
            .map(|triangles| Cluster::around(triangles.iter().map(of_triangle)))
            .collect();
        let sections = clusters.chunks(SECTION / CLUSTER);
        let sections = sections.map(|members| Cluster::around(members.iter().copied())).collect();
        Clusters { clusters, sections }
    }
}
