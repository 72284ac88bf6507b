//! Rebuilds a mesh from the pieces that paint cuts its triangles into.

use std::collections::{BTreeMap, HashMap};
use std::mem::take;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::Filament;
use crate::material::Material;
use crate::mesh::{ABSENT, Channel, Draft, Finished, Mesh, Part, Positions, Topology};

#[derive(Clone, Copy)]
pub(super) struct Corner {
    position: u32,
    /// Of any length.
    normal: Vec3,
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub corners: [Corner; 3],
    /// The triangle that it is cut from.
    pub triangle: u32,
}

/// Pieces that follow each other, with any material that replaces their triangles'.
type Run<'a> = (Option<&'a Arc<Material>>, Vec<Piece>);

pub(super) struct Pieces<'a> {
    positions: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    /// The mesh before any cut. Its normals are kept, because flat pieces would show as facets.
    uncut: Option<Mesh>,
    /// The position halfway along each edge that is cut, by its ends in rising order.
    middles: HashMap<[u32; 2], u32>,
    unpainted: Vec<Run<'a>>,
    /// Gathered by filament, because a part for each dab would be slow to draw.
    painted: BTreeMap<Filament, Run<'a>>,
}

impl<'a> Pieces<'a> {
    /// Takes the positions and triangles of the draft.
    pub fn new(draft: &mut Draft, will_cut: bool) -> Self {
        let uncut = will_cut.then(|| {
            let positions = draft.positions.clone();
            let triangles = draft.triangles.clone();
            Draft { positions, triangles, crease: draft.crease, ..Draft::default() }.finish()
        });
        let uncut = uncut.filter(|uncut| uncut.dropped == 0 && !uncut.mesh.normals.is_empty());
        let positions = match take(&mut draft.positions) {
            Positions::Double(positions) => positions,
            Positions::Fixed(narrow) | Positions::Single(narrow) => {
                narrow.iter().map(|it| it.map(f64::from)).collect()
            }
        };
        let mut triangles = take(&mut draft.triangles);
        // A missing vertex must stay missing when more are added.
        for index in triangles.as_flattened_mut() {
            *index = if (*index as usize) < positions.len() { *index } else { ABSENT };
        }
        Self {
            positions,
            triangles,
            uncut: uncut.map(|uncut| uncut.mesh),
            middles: HashMap::new(),
            unpainted: Vec::new(),
            painted: BTreeMap::new(),
        }
    }

    pub fn whole(&self, triangle: usize) -> Piece {
        let corner = |corner: usize| Corner {
            position: self.triangles[triangle][corner],
            normal: self.uncut.as_ref().map_or(Vec3::ZERO, |mesh| {
                mesh.normals.values()[mesh.triangles[triangle][corner] as usize].into()
            }),
        };
        Piece { corners: [0, 1, 2].map(corner), triangle: triangle as u32 }
    }

    pub fn middle(&mut self, from: Corner, to: Corner) -> Corner {
        let position = self.middles.entry(edge(from, to)).or_insert_with(|| {
            let [from, to] = [from, to].map(|end| {
                self.positions.get(end.position as usize).map_or(DVec3::NAN, |its| (*its).into())
            });
            self.positions.push(from.midpoint(to).to_array());
            self.positions.len() as u32 - 1
        });
        Corner { position: *position, normal: from.normal.midpoint(to.normal) }
    }

    /// `volume` is the material that the piece has without paint, if not its triangle's.
    pub fn keep(
        &mut self,
        piece: Piece,
        paint: Option<(Filament, &'a Arc<Material>)>,
        volume: Option<&'a Arc<Material>>,
    ) {
        match (paint, self.unpainted.last_mut()) {
            (Some((filament, material)), _) => {
                self.painted.entry(filament).or_insert((Some(material), Vec::new())).1.push(piece);
            }
            (_, Some((its, run))) if its.map(Arc::as_ptr) == volume.map(Arc::as_ptr) => {
                run.push(piece);
            }
            _ => self.unpainted.push((volume, vec![piece])),
        }
    }

    /// `draft` is the one that [`Pieces::new`] took from.
    pub fn finish(mut self, mut draft: Draft) -> Finished {
        let parts = take(&mut draft.parts);
        let [colors, uvs] = [&mut draft.colors.corners, &mut draft.uvs.corners]
            .map(|corners| corners.as_mut().map(take));
        let indices = |all: &Option<Vec<[u32; 3]>>, piece: &Piece| {
            all.as_ref().map_or([ABSENT; 3], |all| all[piece.triangle as usize])
        };
        // An edge has two sides; the rest is for meshes where some have more.
        let mut spare_cuts = 3 * self.middles.len();
        let mut waiting = Vec::new();
        for (own, run) in
            take(&mut self.unpainted).into_iter().chain(take(&mut self.painted).into_values())
        {
            waiting.extend(run.into_iter().rev());
            while let Some(piece) = waiting.pop() {
                let [colors, uvs] = match own {
                    Some(_) => [[ABSENT; 3]; 2],
                    None => [&colors, &uvs].map(|all| indices(all, &piece)),
                };
                let is_even = colors == [colors[0]; 3] && uvs == [ABSENT; 3];
                if is_even
                    && spare_cuts > 0
                    && let Some(halves) = self.halves(piece)
                {
                    spare_cuts -= 1;
                    waiting.extend(halves);
                    continue;
                }
                let part = parts.partition_point(|part| part.range.end <= piece.triangle as usize);
                push(&mut draft, piece, own.or(parts[part].material.as_ref()));
                draft.colors.corners.iter_mut().for_each(|corners| corners.push(colors));
                draft.uvs.corners.iter_mut().for_each(|corners| corners.push(uvs));
                if self.uncut.is_some() {
                    push_normals(&mut draft.normals, piece);
                }
            }
        }
        draft.positions = Positions::Double(self.positions);
        let mut finished = draft.finish();
        finished.mesh.normals_are_generated = !finished.mesh.normals.is_empty();
        finished
    }

    /// Cuts a piece where its neighbour is cut, because the seam would have pinholes otherwise.
    fn halves(&self, piece: Piece) -> Option<[Piece; 2]> {
        (0..3).find_map(|first| {
            let [a, b, c] = [0, 1, 2].map(|step| piece.corners[(first + step) % 3]);
            let position = *self.middles.get(&edge(a, b))?;
            let ab = Corner { position, normal: a.normal.midpoint(b.normal) };
            Some([[a, ab, c], [ab, b, c]].map(|corners| Piece { corners, ..piece }))
        })
    }
}

fn edge(from: Corner, to: Corner) -> [u32; 2] {
    [from.position.min(to.position), from.position.max(to.position)]
}

fn push(draft: &mut Draft, piece: Piece, material: Option<&Arc<Material>>) {
    let at = draft.triangles.len();
    draft.triangles.push(piece.corners.map(|corner| corner.position));
    match draft.parts.last_mut() {
        Some(part) if part.material.as_ref().map(Arc::as_ptr) == material.map(Arc::as_ptr) => {
            part.range.end += 1;
        }
        _ => draft.parts.push(Part::new(Topology::Triangles, at..at + 1, material.cloned())),
    }
}

fn push_normals(normals: &mut Channel<3>, piece: Piece) {
    let first = normals.values.len() as u32;
    normals.values.extend(piece.corners.map(|corner| corner.normal.to_array()));
    normals.corners.get_or_insert_default().push([first, first + 1, first + 2]);
}
