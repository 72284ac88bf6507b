//! Which triangles meet at each edge, and how sharply. Equal positions count as one vertex.

use glam::{Vec3, Vec4};

use super::rings::Buckets;
use super::{GRAIN, Mesh, weld};
use crate::once::get_or_make;
use crate::parallel;

/// An edge that bends less than this, by 0.02°, is taken for flat, and is not listed. Any other can
/// be part of a silhouette.
const FLAT_SINE: f32 = 3.5e-4;
/// A triangle whose height is less than this share of its length has no normal to trust.
const LEAST_HEIGHT: f32 = 1e-5;

#[derive(Debug)]
pub(crate) struct Edges {
    pub list: Vec<Edge>,
    /// For each triangle: its unit normal, and the offset that makes that a plane.
    pub planes: Vec<Vec4>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// In the order of its first face. Each is the first vertex at its position.
    pub ends: [u32; 2],
    /// A border has the same face twice.
    pub faces: [u32; 2],
    /// Of the angle by which the surface bends.
    pub cosine: f32,
    pub kind: EdgeKind,
    /// Seen from the front of its first face.
    pub is_concave: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    Plain,
    /// Its faces are wound against each other.
    Flipped,
    Border,
    /// More than two faces meet.
    Branching,
}

/// One triangle's side of an edge, seen from the edge's lower vertex.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HalfEdge {
    other_end: u32,
    face: u32,
    is_outgoing: bool,
}

impl Mesh {
    pub(crate) fn edges(&self) -> &Edges {
        get_or_make(&self.caches.edges, || Edges::of(self))
    }

    pub(crate) fn has_edge_table(&self) -> bool {
        self.caches.edges.get().is_some()
    }

    /// The triangles, with each vertex replaced by the first at its position.
    pub(super) fn welded_triangles(&self) -> Vec<[u32; 3]> {
        let Some(first) = weld::first_equal(self.positions.values()) else {
            return self.triangles.clone();
        };
        let welded = |triangle: usize| self.triangles[triangle].map(|index| first[index as usize]);
        parallel::collect(self.triangles.len(), GRAIN, welded)
    }
}

impl Edges {
    fn of(mesh: &Mesh) -> Self {
        if mesh.triangles.is_empty() {
            return Self { list: Vec::new(), planes: Vec::new() };
        }
        let positions = mesh.positions.values();
        let triangles = mesh.welded_triangles();
        let plane = |face: usize| plane_of(triangles[face].map(|it| positions[it as usize].into()));
        let mut planes = parallel::collect(triangles.len(), GRAIN, plane);

        let buckets = Buckets::new(triangles.as_flattened(), positions.len());
        let bucket_count = positions.len().div_ceil(buckets.bucket_len());
        let mut lists = parallel::map(0..bucket_count, |number| {
            let bucket = buckets.get(number);
            let rings = bucket.rings(&vec![false; bucket.len]);
            let mut edges = Vec::new();
            let mut halves = Vec::new();
            for (vertex, ring) in (number * buckets.bucket_len()..).zip(rings.iter()) {
                add_edges_from(vertex as u32, ring, &triangles, &mut halves, &mut edges);
            }
            edges
        });
        if planes.contains(&Vec4::ZERO) {
            lists.iter().flatten().for_each(|edge| lend_plane(edge, &mut planes));
        }
        parallel::for_each(lists.iter_mut(), |list| {
            list.retain_mut(|edge| {
                edge.cosine = cosine_at(edge, &planes, mesh);
                edge.is_concave = is_concave(edge, &planes, positions);
                let [one, other] = edge.faces.map(|face| planes[face as usize].truncate());
                edge.cosine < 0.0 || one.cross(other).length() > FLAT_SINE
            });
        });
        Self { list: lists.concat(), planes }
    }
}

/// Zero for a sliver.
fn plane_of([a, b, c]: [Vec3; 3]) -> Vec4 {
    let [a, b, c] = [a, b, c].map(|corner| corner.as_dvec3());
    let normal = (b - a).cross(c - a);
    let longest_squared =
        a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
    let doubled_area = normal.length();
    if doubled_area <= longest_squared * f64::from(LEAST_HEIGHT) {
        return Vec4::ZERO;
    }
    (normal.extend(-normal.dot(a)) / doubled_area).as_vec4()
}

/// Adds the edges that lead from a vertex to higher ones. `ring` holds the corners at it.
fn add_edges_from(
    vertex: u32,
    ring: &[u32],
    triangles: &[[u32; 3]],
    halves: &mut Vec<HalfEdge>,
    edges: &mut Vec<Edge>,
) {
    halves.clear();
    for corner in ring {
        let face = corner / 3;
        let next = triangles[face as usize][(corner + 1) as usize % 3];
        let previous = triangles[face as usize][(corner + 2) as usize % 3];
        if next == previous || next == vertex || previous == vertex {
            continue;
        }
        for (other_end, is_outgoing) in [(next, true), (previous, false)] {
            if other_end > vertex {
                halves.push(HalfEdge { other_end, face, is_outgoing });
            }
        }
    }
    halves.sort_unstable();
    for sides in halves.chunk_by(|one, other| one.other_end == other.other_end) {
        let first = sides[0];
        let kind = match sides {
            [_] => EdgeKind::Border,
            [_, second] if second.is_outgoing == first.is_outgoing => EdgeKind::Flipped,
            [_, _] => EdgeKind::Plain,
            _ => EdgeKind::Branching,
        };
        let ends =
            if first.is_outgoing { [vertex, first.other_end] } else { [first.other_end, vertex] };
        edges.push(Edge {
            ends,
            faces: [first.face, sides[sides.len() - 1].face],
            cosine: 1.0,
            kind,
            is_concave: false,
        });
    }
}

/// CAD programs close T-junctions with slivers. Each becomes part of a neighbour's plane, so that a
/// crease along it shows once, and a flat face stays blank.
fn lend_plane(edge: &Edge, planes: &mut [Vec4]) {
    let [one, other] = edge.faces.map(|face| face as usize);
    if planes[one] == Vec4::ZERO {
        planes[one] = planes[other];
    } else if planes[other] == Vec4::ZERO {
        planes[other] = planes[one];
    }
}

fn is_concave(edge: &Edge, planes: &[Vec4], positions: &[[f32; 3]]) -> bool {
    let [one, other] = edge.faces.map(|face| planes[face as usize].truncate());
    let [from, to] = edge.ends.map(|end| Vec3::from(positions[end as usize]));
    (one.cross(other).dot(to - from) < 0.0) != (edge.kind == EdgeKind::Flipped)
}

/// Less than any cosine for an edge that always shows.
fn cosine_at(edge: &Edge, planes: &[Vec4], mesh: &Mesh) -> f32 {
    let [one, other] = edge.faces.map(|face| planes[face as usize].truncate());
    let surfaces = mesh.surfaces.as_ref().map(|all| edge.faces.map(|face| all[face as usize]));
    match edge.kind {
        EdgeKind::Border | EdgeKind::Branching => -2.0,
        // A CAD model has its own edges, and is smooth between them.
        _ if let Some([own, next]) = surfaces => {
            if own == next {
                1.0
            } else {
                -2.0
            }
        }
        _ if one == Vec3::ZERO || other == Vec3::ZERO => 1.0,
        EdgeKind::Plain => one.dot(other),
        EdgeKind::Flipped => -one.dot(other),
    }
}
