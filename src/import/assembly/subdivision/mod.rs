//! Catmull-Clark subdivision surfaces.

mod cage;
mod levels;
mod normals;
mod rules;
mod stencils;

use std::collections::HashMap;

pub use self::cage::Borders;
use self::cage::{Cage, CageCorner};
pub(super) use self::levels::{Demand, choose_levels};
use self::stencils::Stencils;
use super::deformation::DenseDeformation;
use super::faces::{Corner, Faces, Polygons};
use crate::mesh::ABSENT;

/// What a file says about a surface that is to be subdivided.
#[derive(Clone, Default)]
pub struct Subdivision {
    pub levels: Option<u32>,
    /// The positions at an edge's ends, and its sharpness: for how many levels it stays sharp.
    pub creases: Vec<([u32; 2], f32)>,
    pub corners: Vec<(u32, f32)>,
    pub borders: Borders,
    /// For texture coordinates, to which every seam is a border.
    pub seams: Borders,
    /// Whether the last vertices are moved onto the limit surface. Not all editors show that.
    pub reaches_limit: bool,
}

impl Subdivision {
    /// Refines the polygons at least once, and `deformation` with them. Their normals are made
    /// anew. Returns how many polygons were left out for want of a position.
    pub(super) fn refine(
        &self,
        levels: u32,
        faces: &mut Faces,
        mut deformation: Option<&mut DenseDeformation>,
    ) -> u64 {
        let polygons = faces.polygons();
        let mut positions = std::mem::take(&mut faces.positions);
        let coarse = self.cage(&polygons, positions.len());
        let mut fine = Faces::default();
        let uvs = self.refine_values(levels, &coarse, self.seams, &mut fine.uvs, |corner| {
            faces.uvs.get(polygons.corners[corner].uv as usize).copied()
        });
        let colors =
            self.refine_values(levels, &coarse, Borders::Straight, &mut fine.colors, |at| {
                faces.colors.get(polygons.corners[at].color as usize).copied()
            });
        let cage = self.refine_cage(levels, coarse, |stencils| {
            stencils.apply(&mut positions);
            if let Some(deformation) = &mut deformation {
                deformation.shapes.iter_mut().for_each(|shape| stencils.apply(shape));
                stencils.apply(&mut deformation.pulls);
                stencils.apply(&mut deformation.dual_shares);
            }
        });
        let normals = normals::normals(&cage, &cage.edges(), &positions);
        fine.positions = positions;
        fine.normals = normals.values;

        // The quads of one polygon follow each other.
        let mut quads = 0..0;
        for (polygon, paint) in polygons.starts.array_windows().zip(&polygons.paints) {
            let [start, end] = polygon.map(|corner| corner as usize);
            quads = quads.end..quads.end + ((end - start) << (2 * (levels - 1)));
            let Some(material) = paint else { continue };
            let Corner { uv, color, .. } = polygons.corners[start];
            let index_in = |cage: &Option<Cage>, own: u32, corner: usize| match cage {
                Some(cage) if own != ABSENT => cage.corners[corner].vertex,
                _ => ABSENT,
            };
            let corner = |at: usize| Corner {
                position: cage.corners[at].vertex,
                normal: normals.indices[at],
                uv: index_in(&uvs, uv, at),
                color: index_in(&colors, color, at),
            };
            for quad in quads.clone() {
                fine.push(&[0, 1, 2, 3].map(|at| corner(4 * quad + at)), material.as_ref());
            }
        }
        *faces = fine;
        polygons.broken_count
    }

    fn cage(&self, polygons: &Polygons, vertex_count: usize) -> Cage {
        let edge = |[one, other]: [u32; 2]| [one.min(other), one.max(other)];
        let creases: HashMap<_, _> =
            self.creases.iter().map(|(ends, it)| (edge(*ends), *it)).collect();
        let sharp_corners: HashMap<_, _> = self.corners.iter().copied().collect();
        // This also turns NaN into 0.
        let sound = |sharpness: Option<&f32>| sharpness.map_or(0.0, |it| it.max(0.0));
        let mut corners = Vec::with_capacity(polygons.corners.len());
        for [start, end] in polygons.starts.array_windows() {
            let own = &polygons.corners[*start as usize..*end as usize];
            for (corner, next) in own.iter().zip(own.iter().cycle().skip(1)) {
                corners.push(CageCorner {
                    vertex: corner.position,
                    vertex_sharpness: sound(sharp_corners.get(&corner.position)),
                    edge_sharpness: sound(creases.get(&edge([corner.position, next.position]))),
                });
            }
        }
        Cage { vertex_count, starts: polygons.starts.clone(), corners, borders: self.borders }
    }

    /// Calls `step` with the stencils of each step, and returns the last cage.
    fn refine_cage(&self, levels: u32, mut cage: Cage, mut step: impl FnMut(&Stencils)) -> Cage {
        for _ in 0..levels {
            let edges = cage.edges();
            step(&rules::refining(&cage, &edges));
            cage = cage.split(&edges);
        }
        if self.reaches_limit {
            step(&rules::to_the_limit(&cage, &cage.edges()));
        }
        cage
    }

    /// Refines face-varying values into `values`, as a surface of their own that is cut open
    /// wherever they differ. `None` if no corner has any.
    fn refine_values<const N: usize>(
        &self,
        levels: u32,
        cage: &Cage,
        borders: Borders,
        values: &mut Vec<[f32; N]>,
        value_at: impl Fn(usize) -> Option<[f32; N]>,
    ) -> Option<Cage> {
        (0..cage.corners.len()).find_map(&value_at)?;
        let mut numbers = HashMap::new();
        let mut corners = cage.corners.clone();
        for (at, corner) in corners.iter_mut().enumerate() {
            let value = value_at(at).unwrap_or([0.0; N]);
            let key = (corner.vertex, value.map(f32::to_bits));
            corner.vertex = *numbers.entry(key).or_insert_with(|| {
                values.push(value);
                values.len() as u32 - 1
            });
        }
        let own =
            Cage { vertex_count: values.len(), starts: cage.starts.clone(), corners, borders };
        Some(self.refine_cage(levels, own, |stencils| stencils.apply(values)))
    }
}
