//! The polygons that are subdivided, as vertex numbers, and their edges.

use std::ops::Range;

/// An edge or a vertex this sharp stays so for ever, as in OpenSubdiv.
pub const INFINITELY_SHARP: f32 = 10.0;

/// What becomes of an open border.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Borders {
    /// It becomes a smooth curve.
    Smooth,
    /// The same, but a vertex of only one face stays where it is.
    #[default]
    SharpCorners,
    /// All its vertices stay.
    Straight,
    /// All vertices stay, inner ones too, so values are interpolated bilinearly.
    AllLinear,
}

pub(super) struct Cage {
    pub vertex_count: usize,
    /// Where each face's corners start, and where the last one's end.
    pub starts: Vec<u32>,
    pub corners: Vec<CageCorner>,
    pub borders: Borders,
}

#[derive(Clone, Copy)]
pub(super) struct CageCorner {
    pub vertex: u32,
    pub vertex_sharpness: f32,
    /// Of the edge from here to the face's next corner.
    pub edge_sharpness: f32,
}

impl CageCorner {
    pub fn smooth(vertex: u32) -> Self {
        Self { vertex, vertex_sharpness: 0.0, edge_sharpness: 0.0 }
    }
}

pub(super) struct Edge {
    pub ends: [u32; 2],
    /// The corners from which it starts, and their faces. `None` unless just two faces meet in it.
    pub sides: Option<[Side; 2]>,
    /// Infinite at a border.
    pub sharpness: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Side {
    pub corner: u32,
    pub face: u32,
}

pub(super) struct Edges {
    pub all: Vec<Edge>,
    /// For each corner, the edge that starts there.
    pub of_corner: Vec<u32>,
}

impl Cage {
    /// The corners of each.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.starts.array_windows().map(|[start, end]| *start as usize..*end as usize)
    }

    pub fn next_corner(&self, side: Side) -> usize {
        let face = side.face as usize;
        (if side.corner + 1 == self.starts[face + 1] { self.starts[face] } else { side.corner + 1 })
            as usize
    }

    /// Found by sorting, which takes as long for a vertex of a million edges as for a grid.
    pub fn edges(&self) -> Edges {
        let mut halves = Vec::with_capacity(self.corners.len());
        for (face, corners) in (0..).zip(self.faces()) {
            for corner in corners {
                let side = Side { corner: corner as u32, face };
                let from = self.corners[corner].vertex;
                let to = self.corners[self.next_corner(side)].vertex;
                halves.push((u64::from(from.min(to)) << 32 | u64::from(from.max(to)), side));
            }
        }
        halves.sort_unstable();
        let mut edges = Edges { all: Vec::new(), of_corner: vec![0; self.corners.len()] };
        for halves in halves.chunk_by(|(one, _), (next, _)| one == next) {
            let sides = match *halves {
                [(_, one), (_, other)] => Some([one, other]),
                _ => None,
            };
            let is_smooth = sides.is_some() && self.borders != Borders::AllLinear;
            let mut sharpness = if is_smooth { 0.0 } else { INFINITELY_SHARP };
            for (_, side) in halves {
                edges.of_corner[side.corner as usize] = edges.all.len() as u32;
                sharpness = sharpness.max(self.corners[side.corner as usize].edge_sharpness);
            }
            let (key, _) = halves[0];
            edges.all.push(Edge { ends: [(key >> 32) as u32, key as u32], sides, sharpness });
        }
        edges
    }

    /// A quad for each corner. The new vertices are those of the faces, the edges, and the old ones.
    pub fn split(&self, edges: &Edges) -> Self {
        let first_of_edges = self.faces().len() as u32;
        let first_of_vertices = first_of_edges + edges.all.len() as u32;
        let mut corners = Vec::with_capacity(4 * self.corners.len());
        for (face, own) in (0..).zip(self.faces()) {
            let mut edge_before = edges.of_corner[own.end - 1];
            for corner in own {
                let edge = edges.of_corner[corner];
                let CageCorner { vertex, vertex_sharpness, .. } = self.corners[corner];
                let half_of = |edge: u32| softened(edges.all[edge as usize].sharpness);
                corners.extend([
                    CageCorner {
                        vertex: first_of_vertices + vertex,
                        vertex_sharpness: softened(vertex_sharpness),
                        edge_sharpness: half_of(edge),
                    },
                    CageCorner::smooth(first_of_edges + edge),
                    CageCorner::smooth(face),
                    CageCorner {
                        edge_sharpness: half_of(edge_before),
                        ..CageCorner::smooth(first_of_edges + edge_before)
                    },
                ]);
                edge_before = edge;
            }
        }
        Self {
            vertex_count: first_of_vertices as usize + self.vertex_count,
            starts: (0..=self.corners.len() as u32).map(|quad| 4 * quad).collect(),
            corners,
            borders: self.borders,
        }
    }
}

/// The sharpness one level on.
pub(super) fn softened(sharpness: f32) -> f32 {
    if sharpness >= INFINITELY_SHARP { sharpness } else { (sharpness - 1.0).max(0.0) }
}
