//! Gathers polygons, lines and points whose corners index each attribute on its own.

use std::sync::Arc;

use earcut::Earcut;
use glam::DVec3;

use crate::error::Result;
use crate::import::model::check_count;
use crate::material::Material;
use crate::mesh::{
    ABSENT, Channel, Draft, Part, Positions, SkinMatrix, Topology, fan, is_face_mirrored,
    starts_polygon,
};

/// Cutting holes takes quadratic time.
const MAX_HOLED_CORNERS: usize = 20_000;

/// Indices into the lists of [`Faces`]; any may be out of range.
#[derive(Clone, Copy)]
pub struct Corner {
    pub position: u32,
    pub normal: u32,
    pub uv: u32,
    pub color: u32,
}

impl Corner {
    pub fn at(position: u32) -> Self {
        Self { position, normal: ABSENT, uv: ABSENT, color: ABSENT }
    }
}

#[derive(Default)]
pub struct Faces {
    pub positions: Vec<[f64; 3]>,
    pub normals: Vec<[f32; 3]>,
    /// With v pointing up, as all three formats have it.
    pub uvs: Vec<[f32; 2]>,
    /// Linear light.
    pub colors: Vec<[f32; 4]>,
    /// Of normals, texture coordinates and colours. Each ends with the last triangle that has any.
    indices: [Vec<[u32; 3]>; 3],
    draft: Draft,
    /// The colour index of each position that a line or point uses.
    stroke_colors: Vec<(u32, u32)>,
    /// Polygons that are not drawn, but shape a subdivided surface.
    pub holes: Vec<Vec<Corner>>,
}

/// The polygons of [`Faces`] whose positions all exist.
pub(super) struct Polygons {
    /// Where each one's corners start, and where the last one's end.
    pub starts: Vec<u32>,
    pub corners: Vec<Corner>,
    /// Each one's material, if it has any; `None` for a hole.
    pub paints: Vec<Option<Option<Arc<Material>>>>,
    /// How many others there are.
    pub broken_count: u64,
}

impl Faces {
    /// One corner makes a point, and two a line.
    pub fn push(&mut self, corners: &[Corner], material: Option<&Arc<Material>>) {
        let draft = &mut self.draft;
        let (topology, range) = match corners {
            [] => return,
            [point] => {
                draft.points.push(point.position);
                (Topology::Points, draft.points.len() - 1..draft.points.len())
            }
            [from, to] => {
                draft.lines.push([from.position, to.position]);
                (Topology::Lines, draft.lines.len() - 1..draft.lines.len())
            }
            _ => (Topology::Triangles, self.push_polygon(corners)),
        };
        if topology != Topology::Triangles {
            let colored = corners.iter().filter(|corner| corner.color != ABSENT);
            self.stroke_colors.extend(colored.map(|corner| (corner.position, corner.color)));
        }
        let is_alike = |part: &&mut Part| {
            part.topology == topology
                && part.material.as_ref().map(Arc::as_ptr) == material.map(Arc::as_ptr)
        };
        match self.draft.parts.last_mut().filter(is_alike) {
            Some(part) => part.range.end = range.end,
            None => self.draft.parts.push(Part::new(topology, range, material.cloned())),
        }
    }

    fn push_polygon(&mut self, corners: &[Corner]) -> std::ops::Range<usize> {
        let first = self.draft.triangles.len();
        for (triangle, diagonals) in fan(corners.len()) {
            let triangle = triangle.map(|at| corners[at]);
            let before = self.draft.triangles.len();
            let own = [
                triangle.map(|it| it.normal),
                triangle.map(|it| it.uv),
                triangle.map(|it| it.color),
            ];
            for (list, own) in self.indices.iter_mut().zip(own).filter(|it| it.1 != [ABSENT; 3]) {
                list.resize(before, [ABSENT; 3]);
                list.push(own);
            }
            self.draft.triangles.push(triangle.map(|it| it.position));
            self.draft.diagonals.push(diagonals);
        }
        first..self.draft.triangles.len()
    }

    /// Adds a polygon whose further rings, from the corners in `holes` on, are cut out of it.
    /// Returns whether they could be; if not, it is added whole.
    pub fn push_holed(
        &mut self,
        corners: &[Corner],
        holes: &[u32],
        material: Option<&Arc<Material>>,
    ) -> bool {
        let outer = holes.first().map_or(corners.len(), |start| *start as usize);
        let point = |corner: &Corner| {
            let position = *self.positions.get(corner.position as usize)?;
            Positions::is_usable(position).then_some(DVec3::from(position))
        };
        let points: Option<Vec<DVec3>> = corners.iter().map(point).collect();
        let Some(points) = points.filter(|it| outer >= 3 && it.len() <= MAX_HOLED_CORNERS) else {
            self.push(&corners[..outer], material);
            return false;
        };
        let across = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a);
        let normal: DVec3 =
            points[..outer].windows(2).map(|it| across(points[0], it[0], it[1])).sum();
        let axis = normal.abs().max_position();
        let flat: Vec<_> =
            points.iter().map(|it| [it[(axis + 1) % 3], it[(axis + 2) % 3]]).collect();
        let mut cuts: Vec<u32> = Vec::new();
        Earcut::new().earcut_slice(&flat, holes, &mut cuts);
        for cut in cuts.as_chunks::<3>().0 {
            let [a, b, c] = cut.map(|corner| corner as usize);
            let is_reversed = across(points[a], points[b], points[c]).dot(normal) < 0.0;
            self.push(
                &if is_reversed { [a, c, b] } else { [a, b, c] }.map(|it| corners[it]),
                material,
            );
        }
        true
    }

    pub(super) fn polygon_corner_count(&self) -> usize {
        let polygon_count = self.draft.diagonals.iter().filter(|it| starts_polygon(it)).count();
        let in_holes: usize = self.holes.iter().map(Vec::len).sum();
        self.draft.triangles.len() + 2 * polygon_count + in_holes
    }

    /// Takes the fans apart again.
    pub(super) fn polygons(&self) -> Polygons {
        let corner = |triangle: usize, at: usize| {
            let index = |list: &Vec<[u32; 3]>| list.get(triangle).map_or(ABSENT, |it| it[at]);
            let [normal, uv, color] = self.indices.each_ref().map(index);
            Corner { position: self.draft.triangles[triangle][at], normal, uv, color }
        };
        let mut polygons =
            Polygons { starts: vec![0], corners: Vec::new(), paints: Vec::new(), broken_count: 0 };
        let mut add = |corners: &[Corner], paint: Option<Option<Arc<Material>>>| {
            if corners.iter().any(|corner| corner.position as usize >= self.positions.len()) {
                polygons.broken_count += 1;
                return;
            }
            polygons.corners.extend(corners);
            polygons.starts.push(polygons.corners.len() as u32);
            polygons.paints.push(paint);
        };
        let mut corners = Vec::new();
        for part in self.draft.parts.iter().filter(|part| part.topology == Topology::Triangles) {
            let mut first = part.range.start;
            let diagonals = &self.draft.diagonals[part.range.clone()];
            for fan in diagonals.chunk_by(|_, next| !starts_polygon(next)) {
                corners.clear();
                corners.extend([corner(first, 0), corner(first, 1)]);
                corners.extend((first..first + fan.len()).map(|triangle| corner(triangle, 2)));
                add(&corners, Some(part.material.clone()));
                first += fan.len();
            }
        }
        self.holes.iter().filter(|hole| hole.len() > 2).for_each(|hole| add(hole, None));
        polygons
    }

    /// Poses finished faces, by a matrix for each position.
    pub fn pose(&mut self, matrices: &[SkinMatrix]) {
        for (position, matrix) in self.positions.iter_mut().zip(matrices) {
            *position = matrix.position(*position);
        }
        let is_turned = self.turn_mirrored_polygons(matrices);
        // A normal may be shared by positions that turn differently, so each corner gets its own.
        let given = std::mem::take(&mut self.normals);
        let positions = self.draft.triangles.as_flattened();
        for (corner, index) in self.indices[0].as_flattened_mut().iter_mut().enumerate() {
            let normal =
                match (given.get(*index as usize), matrices.get(positions[corner] as usize)) {
                    (Some(normal), Some(matrix)) => matrix.normal(*normal, is_turned[corner / 3]),
                    _ => [0.0; 3],
                };
            *index = self.normals.len() as u32;
            self.normals.push(normal);
        }
    }

    /// Keeps fronts outward under a mirror. Returns for each triangle whether it was turned.
    fn turn_mirrored_polygons(&mut self, matrices: &[SkinMatrix]) -> Vec<bool> {
        let is_mirrored =
            |position: usize| matrices.get(position).is_some_and(SkinMatrix::is_mirrored);
        let Draft { triangles, diagonals, .. } = &mut self.draft;
        let count = triangles.len();
        let mut is_turned = vec![false; count];
        let mut end = 0;
        for fan in diagonals.chunk_by(|_, next| !starts_polygon(next)) {
            let polygon = end..end + fan.len();
            end = polygon.end;
            if !is_face_mirrored(triangles[polygon.clone()].as_flattened(), is_mirrored) {
                continue;
            }
            is_turned[polygon.clone()].fill(true);
            for list in
                self.indices.iter_mut().chain([&mut *triangles]).filter(|list| !list.is_empty())
            {
                list.resize(count, [ABSENT; 3]);
                // Both together give the fan of the reversed polygon, which has the same diagonals.
                list[polygon.clone()].reverse();
                list[polygon.clone()].iter_mut().for_each(|corners| corners.swap(1, 2));
            }
        }
        is_turned
    }

    pub fn into_draft(mut self) -> Result<Draft> {
        let count = self.draft.triangles.len();
        check_count(count.max(self.positions.len()), "vertices or triangles")?;
        if self.draft.diagonals.iter().all(|bits| *bits == 0) {
            self.draft.diagonals = Vec::new();
        }
        self.uvs.iter_mut().for_each(|uv| uv[1] = 1.0 - uv[1]);
        let [normals, uvs, colors] = std::mem::take(&mut self.indices);
        let colors = if count == 0 {
            self.colors_by_position().into()
        } else {
            channel(self.colors, colors, count)
        };
        Ok(Draft {
            positions: Positions::Double(self.positions),
            normals: channel(self.normals, normals, count),
            uvs: channel(self.uvs, uvs, count),
            colors,
            ..self.draft
        })
    }

    fn colors_by_position(&self) -> Vec<[f32; 4]> {
        let count = if self.stroke_colors.is_empty() { 0 } else { self.positions.len() };
        let mut colors = vec![[1.0; 4]; count];
        for &(position, color) in &self.stroke_colors {
            let pair = colors.get_mut(position as usize).zip(self.colors.get(color as usize));
            pair.into_iter().for_each(|(place, color)| *place = *color);
        }
        colors
    }
}

fn channel<const N: usize>(
    values: Vec<[f32; N]>,
    mut corners: Vec<[u32; 3]>,
    triangles: usize,
) -> Channel<N> {
    if corners.is_empty() || values.is_empty() {
        return Channel::default();
    }
    corners.resize(triangles, [ABSENT; 3]);
    Channel { values, corners: Some(corners) }
}
