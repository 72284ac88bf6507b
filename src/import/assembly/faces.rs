//! Gathers polygons, lines and points whose corners index each attribute on its own.

use std::sync::Arc;

use earcut::Earcut;
use glam::DVec3;

use crate::error::Result;
use crate::import::model::check_count;
use crate::material::Material;
use crate::mesh::{ABSENT, Channel, Draft, Part, Positions, Topology, fan};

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
    pub(super) indices: [Vec<[u32; 3]>; 3],
    pub(super) draft: Draft,
    /// The colour index of each position that a line or point uses.
    stroke_colors: Vec<(u32, u32)>,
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
            let (triangle, before) = (triangle.map(|at| corners[at]), self.draft.triangles.len());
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
