//! Which triangles enclose a volume.

use std::collections::HashMap;

use glam::DVec3;

use super::edges::EdgeKind;
use super::{Bounds, Mesh};
use crate::once::get_or_make;

/// Scans and CAD exports have cracks and small holes. A shell counts as closed while all its
/// openings come to less than this share of its mean cross-section. A box without a lid has 1.
const MOST_OPENING: f64 = 0.25;
/// Borders this near each other are one seam, in the mesh's size. Compression rounds the vertices of
/// each material by themselves.
const WIDEST_SEAM: f64 = 2e-4;

/// Connected triangles.
struct Shell {
    bounds: Bounds,
    volume: f64,
    /// The area that its borders span.
    opening: f64,
}

impl Mesh {
    /// For each triangle, whether its shell is closed.
    pub(crate) fn closed_faces(&self) -> &[bool] {
        get_or_make(&self.caches.closed_faces, || closed_faces(self)).as_slice()
    }
}

fn closed_faces(mesh: &Mesh) -> Vec<bool> {
    let borders = mesh.edges().list.iter().filter(|edge| edge.kind == EdgeKind::Border);
    if borders.clone().next().is_none() {
        return vec![true; mesh.triangles.len()];
    }
    let positions = mesh.positions.values();
    let point = |vertex: u32| DVec3::from(positions[vertex as usize].map(f64::from));
    let triangles = mesh.welded_triangles();
    let mut by_surface = Sets::new(positions.len());
    for [a, b, c] in &triangles {
        by_surface.join(*a, *b);
        by_surface.join(*a, *c);
    }
    let mut by_border = Sets::new(positions.len());
    borders.clone().for_each(|edge| by_border.join(edge.ends[0], edge.ends[1]));
    let cell = mesh.bounds.size().length() * WIDEST_SEAM;
    for [one, other] in near_pairs(borders.clone().map(|edge| edge.ends[0]), &point, cell) {
        by_surface.join(one, other);
        by_border.join(one, other);
    }
    let roots: Vec<u32> = triangles.iter().map(|corners| by_surface.root(corners[0])).collect();
    let mut shells = HashMap::new();
    let mut first = 0;
    for run in roots.chunk_by(|one, other| one == other) {
        let shell = shells.entry(run[0]).or_insert(Shell {
            bounds: Bounds::EMPTY,
            volume: 0.0,
            opening: 0.0,
        });
        let apex = point(run[0]);
        for corners in &triangles[first..first + run.len()] {
            let [a, b, c] = corners.map(point);
            shell.bounds = shell.bounds.union(Bounds::around([a, b, c]));
            shell.volume += (a - apex).dot((b - apex).cross(c - apex)) / 6.0;
        }
        first += run.len();
    }

    // The two sides of a crack run against each other, and so span no area.
    let mut areas = vec![DVec3::ZERO; positions.len()];
    for edge in borders {
        let root = by_border.root(edge.ends[0]);
        let [from, to] = edge.ends.map(|end| point(end) - point(root));
        areas[root as usize] += from.cross(to) / 2.0;
    }
    for (vertex, area) in (0..).zip(areas).filter(|(_, area)| *area != DVec3::ZERO) {
        if let Some(shell) = shells.get_mut(&by_surface.root(vertex)) {
            shell.opening += area.length();
        }
    }
    roots.iter().map(|root| shells[root].is_closed()).collect()
}

/// Enough pairs to link all vertices that lie in one cell of a grid, or in cells that touch.
fn near_pairs(
    vertices: impl Iterator<Item = u32>,
    point: &dyn Fn(u32) -> DVec3,
    cell_size: f64,
) -> Vec<[u32; 2]> {
    let mut pairs = Vec::new();
    let mut first_in_cell: HashMap<[i64; 3], u32> = HashMap::new();
    for vertex in vertices {
        let cell = (point(vertex) / cell_size).floor().to_array().map(|it| it as i64);
        if let Some(first) = first_in_cell.get(&cell) {
            pairs.push([*first, vertex]);
            continue;
        }
        for around in 0..27 {
            let steps = [around % 3 - 1, around / 3 % 3 - 1, around / 9 - 1];
            let neighbour = std::array::from_fn(|axis| cell[axis].wrapping_add(steps[axis]));
            pairs.extend(first_in_cell.get(&neighbour).map(|other| [*other, vertex]));
        }
        first_in_cell.insert(cell, vertex);
    }
    pairs
}

impl Shell {
    fn is_closed(&self) -> bool {
        self.opening * self.bounds.size().max_element() <= MOST_OPENING * self.volume.abs()
    }
}

/// Union-find, with path halving.
struct Sets(Vec<u32>);

impl Sets {
    fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn root(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            let grandparent = self.0[self.0[item as usize] as usize];
            self.0[item as usize] = grandparent;
            item = grandparent;
        }
        item
    }

    fn join(&mut self, one: u32, other: u32) {
        let one = self.root(one);
        let other = self.root(other);
        self.0[one.max(other) as usize] = one.min(other);
    }
}
