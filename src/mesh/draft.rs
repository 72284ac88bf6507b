//! Geometry as files give it.

use std::mem::take;

use super::{Part, Positions, Topology};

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
    /// Whether the mesh is to remember which position each vertex came from.
    pub keeps_sources: bool,
}

/// Which edges of a face are smooth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Smoothing {
    /// Those that bend less than the crease angle.
    Crease,
    Flat,
    /// Those shared with a face of the same group.
    Group(u32),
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

    pub(super) fn drop_needless_indices(&mut self, triangles: &[[u32; 3]]) {
        self.corners.take_if(|corners| self.values.is_empty() || corners == triangles);
    }

    fn per_position(&self) -> Self {
        if self.is_per_position() { self.clone() } else { Self::default() }
    }
}

/// The triangles that stand for a polygon in a [`Draft`]: corner numbers, and diagonal bits.
pub(crate) fn fan(corners: usize) -> impl Iterator<Item = ([usize; 3], u8)> {
    (2..corners).map(move |last| {
        let diagonals = diagonal_bits([last > 2, false, last + 1 < corners]);
        ([0, last - 1, last], diagonals)
    })
}

/// From whether each of a triangle's edges is a diagonal. Edge k runs from corner k to the next.
pub(super) fn diagonal_bits(is_diagonal: [bool; 3]) -> u8 {
    u8::from(is_diagonal[0]) | u8::from(is_diagonal[1]) << 1 | u8::from(is_diagonal[2]) << 2
}

/// Whether a triangle of a [`fan`] is its polygon's first: only there is the first edge no diagonal.
pub(crate) fn starts_polygon(diagonals: &u8) -> bool {
    diagonals & 1 == 0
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
            keeps_sources: self.keeps_sources,
            lines: take(&mut self.lines),
            points: take(&mut self.points),
            parts: self.parts.extract_if(.., |part| part.topology != Topology::Triangles).collect(),
            ..Self::default()
        })
    }
}
