//! Geometry as files give it, and the steps from there to a [`Mesh`].

use std::mem::take;

use glam::DAffine3;
use rayon::prelude::*;

use super::normals::{self, Smoothing};
use super::{GRAIN, Mesh, Part, Positions, Topology, compact, damage, split, triangulate};

/// The most vertices, or primitives of one kind, in a mesh. Corners can then be counted in `u32`.
pub(crate) const MAX_ELEMENTS: usize = 500_000_000;
/// The index of a value that a corner does not have.
pub(crate) const ABSENT: u32 = u32::MAX;
pub(super) const WHITE: [f32; 4] = [1.0; 4];

/// A mesh in the making. Indices may be out of range and numbers need not be finite.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub positions: Positions,
    pub normals: Channel<3>,
    pub uvs: Channel<2>,
    pub colors: Channel<4>,
    pub second_uvs: Vec<[f32; 2]>,
    pub tangents: Vec<[f32; 4]>,
    /// Polygons are given as a [`fan`], whatever their shape.
    pub triangles: Vec<[u32; 3]>,
    /// Empty, or what [`fan`] gives for each triangle.
    pub diagonals: Vec<u8>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    pub parts: Vec<Part>,
    /// How missing normals are made, each from a triangle number on. The crease angle decides
    /// before the first.
    pub smoothing: Vec<(usize, Smoothing)>,
    /// In degrees, if not the default.
    pub crease: Option<f32>,
}

/// An attribute that may have indices of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Channel<const N: usize> {
    pub values: Vec<[f32; N]>,
    /// Indices for each triangle; `None` if the positions' indices serve.
    pub corners: Option<Vec<[u32; 3]>>,
}

impl<const N: usize> From<Vec<[f32; N]>> for Channel<N> {
    fn from(values: Vec<[f32; N]>) -> Self {
        Self { values, corners: None }
    }
}

impl<const N: usize> Channel<N> {
    /// The index for each corner of each triangle.
    pub(super) fn indices<'a>(&'a self, triangles: &'a [[u32; 3]]) -> &'a [u32] {
        self.corners.as_deref().unwrap_or(triangles).as_flattened()
    }

    pub(super) fn is_per_position(&self) -> bool {
        self.corners.is_none() && !self.values.is_empty()
    }

    fn drop_needless_indices(&mut self, triangles: &[[u32; 3]]) {
        self.corners.take_if(|corners| self.values.is_empty() || corners == triangles);
    }

    fn per_position(&self) -> Self {
        if self.is_per_position() { self.clone() } else { Self::default() }
    }
}

/// The triangles that stand for a polygon in a [`Draft`]: corner numbers, and diagonal bits.
pub(crate) fn fan(corners: usize) -> impl Iterator<Item = ([usize; 3], u8)> {
    (2..corners).map(move |last| {
        ([0, last - 1, last], u8::from(last > 2) | u8::from(last + 1 < corners) << 2)
    })
}

/// What became of a [`Draft`].
pub(crate) struct Finished {
    pub mesh: Mesh,
    /// Puts the mesh back where the draft was.
    pub world_from_object: DAffine3,
    /// Faces, lines and points that were left out for want of a usable vertex.
    pub dropped: u64,
    /// Huge polygons that cross themselves, and stayed fans.
    pub tangled: u64,
}

impl Draft {
    /// Adds a polygon of position indices.
    pub fn push_polygon(&mut self, corners: &[u32]) {
        for (triangle, diagonals) in fan(corners.len()) {
            if diagonals != 0 || !self.diagonals.is_empty() {
                self.diagonals.resize(self.triangles.len(), 0);
                self.diagonals.push(diagonals);
            }
            self.triangles.push(triangle.map(|corner| corners[corner]));
        }
    }

    /// One part for each kind of primitive that there is.
    pub fn whole_parts(&self) -> Vec<Part> {
        let counts = [
            (Topology::Triangles, self.triangles.len()),
            (Topology::Lines, self.lines.len()),
            (Topology::Points, self.points.len()),
        ];
        let present = counts.into_iter().filter(|(_, count)| *count > 0);
        present.map(|(topology, count)| Part::new(topology, 0..count, None)).collect()
    }

    /// Parts lines and points from triangles, whose normals and seams mean nothing to them.
    /// [`Draft::finish`] needs this done.
    pub fn take_strokes(&mut self) -> Option<Self> {
        if self.triangles.is_empty() || (self.lines.is_empty() && self.points.is_empty()) {
            return None;
        }
        Some(Self {
            positions: self.positions.clone(),
            colors: self.colors.per_position(),
            lines: take(&mut self.lines),
            points: take(&mut self.points),
            parts: self.parts.extract_if(.., |part| part.topology != Topology::Triangles).collect(),
            ..Self::default()
        })
    }

    /// Makes the mesh. Parts keep their order, and stay even if nothing is left of them.
    pub fn finish(mut self) -> Finished {
        let mut dropped = 0;
        let (used, bounds) = loop {
            let measured = compact::used_positions(&self)
                .and_then(|used| self.positions.bounds(&used).map(|bounds| (used, bounds)));
            match measured {
                Some(measured) => break measured,
                None => dropped += damage::drop_broken(&mut self),
            }
        };
        let (positions, world_from_object) = take(&mut self.positions).narrowed(&bounds);
        self.tidy_attributes();
        let tangled = triangulate::recut_fans(&mut self, &positions);

        let lacking = normals::lacking(&self, &used);
        let has_own_indices = self.normals.corners.is_some()
            || self.uvs.corners.is_some()
            || self.colors.corners.is_some();
        let mut mesh = if !self.triangles.is_empty() && (lacking || has_own_indices) {
            split::split_vertices(&mut self, &positions, lacking)
        } else {
            compact::keep_used_vertices(&mut self, positions, &used)
        };
        mesh.triangles = self.triangles;
        mesh.diagonals = self.diagonals;
        mesh.lines = self.lines;
        mesh.points = self.points;
        mesh.triangles.shrink_to_fit();
        mesh.diagonals.shrink_to_fit();
        mesh.lines.shrink_to_fit();
        mesh.points.shrink_to_fit();
        mesh.parts = self.parts;
        Finished { mesh: mesh.measured(), world_from_object, dropped, tangled }
    }

    fn tidy_attributes(&mut self) {
        normals::normalize(&mut self.normals.values);
        replace_wild(&mut self.uvs.values, 0.0);
        replace_wild(&mut self.second_uvs, 0.0);
        replace_wild(&mut self.colors.values, 1.0);
        if self.normals.values.is_empty()
            || !self.tangents.as_flattened().iter().all(|number| number.abs() <= 2.0)
        {
            self.tangents.clear();
        }
        self.normals.drop_needless_indices(&self.triangles);
        self.uvs.drop_needless_indices(&self.triangles);
        self.colors.drop_needless_indices(&self.triangles);
    }
}

/// Replaces numbers that are not finite, or so large that sums of them would not be.
fn replace_wild<const N: usize>(values: &mut [[f32; N]], stand_in: f32) {
    values.as_flattened_mut().par_chunks_mut(8 * GRAIN).for_each(|numbers| {
        for number in numbers {
            *number = if number.abs() <= 1e18 { *number } else { stand_in };
        }
    });
}
