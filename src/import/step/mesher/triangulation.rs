//! Filling a face's layout with triangles that lie near enough to its surface.

use std::collections::HashSet;

use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::FaceMesh;
use super::boundary::Boundary;
use super::chart::{Chart, Node};
use super::layout::Layout;
use crate::error::{Error, Result};
use crate::import::assembly::Budget;
use crate::import::step::geometry::Surface;
use crate::mesh::Bounds;

const MAX_VERTICES: usize = 1 << 20;
/// Each halves the edges that sag too much.
const MOST_ROUNDS: usize = 10;
/// Places are rounded to this share of a cell, so that a point that is found twice is one.
const GRAIN: f64 = 1.0 / (1u64 << 28) as f64;
const MOST_DETOURS: usize = 64;

struct Vertex {
    /// In cells from the layout's low corner.
    place: DVec2,
    node: Node,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.place.x, self.place.y)
    }
}

struct Filler<'a> {
    chart: &'a Chart<'a>,
    layout: &'a Layout,
    mesh: ConstrainedDelaunayTriangulation<Vertex>,
    /// The border as it was entered.
    lines: Vec<[DVec2; 2]>,
    /// Between a detour and the chord that it stands for.
    slivers: Vec<[FixedVertexHandle; 3]>,
}

pub fn fill(chart: &Chart, layout: &Layout, budget: &Budget) -> Result<FaceMesh> {
    let mut filler =
        Filler { chart, layout, mesh: Default::default(), lines: Vec::new(), slivers: Vec::new() };
    filler.add_border()?;
    let boundary = Boundary::of_lines(std::mem::take(&mut filler.lines));
    if matches!(chart.surface, Surface::Plane(_)) {
        return Ok(filler.finish(&filler.inner_faces(&boundary)));
    }
    let mut waiting = filler.grid(&boundary, budget)?;
    let mut checked_count = 0;
    let mut round = 0;
    loop {
        if filler.mesh.num_vertices() + waiting.len() > MAX_VERTICES {
            return Err(Error::invalid(format!("it is past the limit of {MAX_VERTICES} vertices")));
        }
        budget.spend(waiting.len() * chart.cost_of_point())?;
        for uv in waiting {
            filler.insert(chart.node(uv))?;
        }
        let are_inner = filler.inner_faces(&boundary);
        waiting = filler.middles_that_sag(&are_inner, checked_count);
        checked_count = filler.mesh.num_vertices();
        round += 1;
        if waiting.is_empty() || round > MOST_ROUNDS {
            return Ok(filler.finish(&are_inner));
        }
    }
}

impl Filler<'_> {
    fn place_of(&self, uv: DVec2) -> DVec2 {
        ((uv - self.layout.low) * self.layout.scale / GRAIN).round() * GRAIN
    }

    fn insert(&mut self, node: Node) -> Result<FixedVertexHandle> {
        let vertex = Vertex { place: self.place_of(node.uv), node };
        self.mesh.insert(vertex).map_err(|_| Error::invalid("its numbers are out of all range"))
    }

    fn add_border(&mut self) -> Result<()> {
        let Layout { segments, low, high, .. } = self.layout;
        // A frame around it all makes the outside one region, of triangles that are no slivers.
        let margin = (high - low).max(self.layout.scale.recip());
        for [x, y] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let corners = [low - margin, high + margin];
            self.insert(Node { uv: DVec2::new(corners[x].x, corners[y].y), ..segments[0][0] })?;
        }
        // In the order of their loops, points on a line would each flip the edges of all before.
        let mut handles = vec![[FixedVertexHandle::from_index(0); 2]; segments.len()];
        for at in coarse_to_fine(segments.len()) {
            handles[at][0] = self.insert(segments[at][0])?;
        }
        for (at, [_, end]) in segments.iter().enumerate() {
            let is_continued = segments.get(at + 1).is_some_and(|next| next[0].uv == end.uv);
            handles[at][1] = if is_continued { handles[at + 1][0] } else { self.insert(*end)? };
        }
        handles.into_iter().try_for_each(|ends| self.constrain(ends))
    }

    /// Where edges touch or lie very near, their chords can cross. The later then goes round the
    /// nearer end of the earlier.
    fn constrain(&mut self, ends: [FixedVertexHandle; 2]) -> Result<()> {
        let mut waiting = vec![ends];
        let mut detours = Vec::new();
        while let Some([start, end]) = waiting.pop() {
            if start == end {
                continue;
            }
            let line = [start, end].map(|vertex| self.mesh.vertex(vertex).data().place);
            let Some(obstacle) =
                self.mesh.get_conflicting_edges_between_vertices(start, end).next()
            else {
                self.mesh.add_constraint(start, end);
                self.lines.push(line);
                continue;
            };
            let length = |via: DVec2| via.distance(line[0]) + via.distance(line[1]);
            let ways = obstacle.vertices().into_iter().filter(|it| !detours.contains(&it.fix()));
            let via = ways.min_by(|one, other| {
                length(one.data().place).total_cmp(&length(other.data().place))
            });
            let Some(via) = via.map(|it| it.fix()).filter(|_| detours.len() < MOST_DETOURS) else {
                return Err(Error::invalid("its edges cross one another"));
            };
            detours.push(via);
            self.slivers.push([start, end, via]);
            waiting.extend([[via, end], [start, via]]);
        }
        Ok(())
    }

    /// The corners of cells that lie well within the border.
    fn grid(&self, boundary: &Boundary, budget: &Budget) -> Result<Vec<DVec2>> {
        let Layout { segments, low, high, scale } = self.layout;
        let counts = ((high - low) * scale - 1e-6).ceil();
        if counts.min_element() < 2.0 {
            return Ok(Vec::new());
        }
        budget.spend(counts.element_product() as usize / 8)?;
        let cell = (high - low) / counts;
        let mut taken = HashSet::new();
        for ends in segments {
            let [start, end] = ends.map(|node| (node.uv - low) / cell);
            let steps = (3.0 * start.distance(end)).ceil().max(1.0);
            budget.spend(steps as usize)?;
            for step in 0..steps as usize {
                let nearest = start.lerp(end, step as f64 / steps).round();
                taken.insert([nearest.x as usize, nearest.y as usize]);
            }
        }
        let mut uvs = Vec::new();
        for row in coarse_to_fine(counts.y as usize).filter(|row| *row > 0) {
            let corner = |column: usize| low + cell * DVec2::new(column as f64, row as f64);
            let mut crossings: Vec<f64> = boundary.crossings(self.place_of(corner(0)).y).collect();
            crossings.sort_by(f64::total_cmp);
            for [enter, leave] in crossings.as_chunks().0 {
                let [first, last] = [enter, leave].map(|x| (x / (scale.x * cell.x)) as usize);
                let columns = coarse_to_fine(last - first).map(|step| first + 1 + step);
                uvs.extend(columns.filter(|column| !taken.contains(&[*column, row])).map(corner));
            }
        }
        Ok(uvs)
    }

    /// For each face, by its index. Each region between constraints is judged by its largest triangle.
    fn inner_faces(&self, boundary: &Boundary) -> Vec<bool> {
        let mut are_inner = vec![false; self.mesh.num_all_faces()];
        let mut are_seen = are_inner.clone();
        let mut region = Vec::new();
        for first in self.mesh.inner_faces() {
            if std::mem::replace(&mut are_seen[first.index()], true) {
                continue;
            }
            region.clear();
            region.push(first);
            let mut largest = first;
            let mut done = 0;
            while let Some(&face) = region.get(done) {
                done += 1;
                largest = if face.area() > largest.area() { face } else { largest };
                let open =
                    face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
                for next in open.filter_map(|edge| edge.rev().face().as_inner()) {
                    if !std::mem::replace(&mut are_seen[next.index()], true) {
                        region.push(next);
                    }
                }
            }
            let center = largest.center();
            if boundary.contains(DVec2::new(center.x, center.y)) {
                region.iter().for_each(|face| are_inner[face.index()] = true);
            }
        }
        are_inner
    }

    /// An edge between two of the first `checked_count` vertices has been found good before.
    fn middles_that_sag(&self, are_inner: &[bool], checked_count: usize) -> Vec<DVec2> {
        let surface = self.chart.surface;
        let points = self.mesh.vertices().map(|vertex| vertex.data().node.point);
        let tolerance = self.chart.tolerance.at_least_for(Bounds::around(points).size().length());
        // The border's own points may lie beside the surface, and no splitting would mend that.
        let mut on_surface = vec![None; self.mesh.num_vertices()];
        let mut middles = Vec::new();
        for edge in self.mesh.undirected_edges().filter(|edge| !edge.is_constraint_edge()) {
            let ends = edge.vertices();
            let is_new = ends.iter().any(|end| end.index() >= checked_count);
            if !is_new || !are_inner[edge.as_directed().face().index()] {
                continue;
            }
            let [start, end] = ends.map(|end| {
                *on_surface[end.index()].get_or_insert_with(|| surface.point(end.data().node.uv))
            });
            let [one, other] = ends.map(|end| end.data().node);
            let middle = (one.uv + other.uv) / 2.0;
            // From a pole, an edge runs straight to its other end, whichever node there it starts at.
            let mut probe = middle;
            for (pole, far) in [(one, other), (other, one)] {
                pole.free_axis.into_iter().for_each(|axis| probe[axis] = far.uv[axis]);
            }
            if tolerance.is_passed_by([start, surface.point(probe), end]) {
                middles.push(middle);
            }
        }
        middles
    }

    fn finish(&self, are_inner: &[bool]) -> FaceMesh {
        let inside = (self.layout.low + self.layout.high) / 2.0;
        let faces = self.mesh.inner_faces().filter(|face| are_inner[face.index()]);
        let triangles = faces.map(|face| face.vertices().map(|vertex| vertex.fix()));
        let mut face = FaceMesh::default();
        let mut numbers = vec![None; self.mesh.num_vertices()];
        for corners in triangles.chain(self.slivers.iter().copied()) {
            let [a, b, c] = corners.map(|corner| self.mesh.vertex(corner).data().node.point);
            if a == b || b == c || c == a {
                continue;
            }
            let triangle = corners.map(|corner| {
                *numbers[corner.index()].get_or_insert_with(|| {
                    let node = self.mesh.vertex(corner).data().node;
                    // Rounding gives a pole's tangents any direction.
                    let uv =
                        if node.free_axis.is_some() { node.uv.lerp(inside, 1e-3) } else { node.uv };
                    face.positions.push(node.point);
                    face.normals.push(self.chart.surface.normal(uv, inside));
                    face.positions.len() as u32 - 1
                })
            });
            face.triangles.push(triangle);
        }
        face
    }
}

/// Each number below `count`, in sweeps whose steps halve.
fn coarse_to_fine(count: usize) -> impl Iterator<Item = usize> {
    let sweep = move |level: u32| (1 << level..count).step_by(2 << level);
    (0..count.min(1)).chain((0..count.max(1).ilog2() + 1).rev().flat_map(sweep))
}
