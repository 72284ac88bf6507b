//! The same mesh with its vertices somewhere else.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::arrays::Sources;
use super::builder::check_values;
use super::facets::facets;
use super::rings::Groups;
use super::smooth::direction;
use super::{Attribute, GRAIN, Mesh};
use crate::error::{Error, Result};
use crate::once::get_or_make;
use crate::simd::prefetch;

/// The sets of triangle corners that share a normal: those that had one place and one normal in the
/// first mesh. Hard edges thus stay hard, and seams stay unseen.
#[derive(Debug)]
pub(super) struct Fans {
    of_vertex: Vec<u32>,
    corners: Groups,
}

impl Fans {
    fn of(mesh: &Mesh) -> Self {
        let mut numbers = HashMap::with_capacity(mesh.normals.values().len());
        let number = |(position, normal): (&[f32; 3], &[f32; 3])| {
            // Adding zero turns −0 into 0.
            let key = [position, normal].map(|it| it.map(|number| (number + 0.0).to_bits()));
            let next = numbers.len() as u32;
            *numbers.entry(key).or_insert(next)
        };
        let vertices = mesh.positions.values().iter().zip(mesh.normals.values());
        let of_vertex: Vec<u32> = vertices.map(number).collect();
        let indices = mesh.triangles.as_flattened();
        let fan_of = |corner: u32| of_vertex[indices[corner as usize] as usize] as usize;
        Self { corners: Groups::new(numbers.len(), 0..indices.len() as u32, fan_of), of_vertex }
    }
}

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
        let (positions, count) = (Vec::from_iter(positions), self.vertex_count());
        if positions.len() != count {
            let given = positions.len();
            return Err(Error::invalid(format!("the mesh has {count} positions, not {given}")));
        }
        check_values("position", &positions, count)?;
        let sources = self.sources.as_ref().map(|sources| {
            let mut sources = sources.clone();
            if !sources.unused.is_empty() {
                let Sources { unused, .. } = Arc::make_mut(&mut sources);
                unused.iter_mut().for_each(|(number, at)| *at = positions[*number as usize]);
            }
            sources
        });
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
            sources: self.sources.clone(),
            triangles: self.triangles.clone(),
            diagonals: self.diagonals.clone(),
            lines: self.lines.clone(),
            points: self.points.clone(),
            parts: self.parts.clone(),
            fans: self.fans.clone(),
            ..Self::empty()
        }
    }

    /// A vertex with no area round it keeps the normal that it has.
    pub(super) fn normals_at(&self, positions: &[[f32; 3]]) -> Vec<[f32; 3]> {
        if self.normals.is_empty() || self.triangles.is_empty() {
            return self.normals.values().to_vec();
        }
        let fans = get_or_make(&self.fans, || Arc::new(Fans::of(self)));
        let facets = facets(&self.triangles, positions);
        let mut means = vec![Vec3::ZERO; fans.corners.len()];
        // In a few fans at a time, the slow steps of each overlap with the others'.
        const FEW: usize = 32;
        let blocks = means.par_chunks_mut(FEW).enumerate().with_min_len(GRAIN / 2 / FEW);
        blocks.for_each(|(block, means)| {
            let first = block * FEW;
            for corner in fans.corners.of_all(first..first + means.len()) {
                prefetch(facets.as_ptr().wrapping_add(*corner as usize / 3));
            }
            for (fan, sum) in (first..).zip(&mut *means) {
                let weighted =
                    |corner: &u32| facets[(corner / 3) as usize].weighted((corner % 3) as usize);
                *sum = fans.corners.get(fan).iter().map(weighted).sum();
            }
            means.iter_mut().for_each(|mean| *mean = direction(*mean));
        });
        let normal = |(fan, old): (&u32, &[f32; 3])| match means[*fan as usize] {
            Vec3::ZERO => *old,
            mean => mean.into(),
        };
        let mut normals = Vec::with_capacity(positions.len() + 1);
        let vertices = fans.of_vertex.par_iter().zip(self.normals.values());
        normals.par_extend(vertices.with_min_len(8 * GRAIN).map(normal));
        normals
    }
}
