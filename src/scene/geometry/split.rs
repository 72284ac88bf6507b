//! Gives each position as many vertices as its corners have different attributes.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::compact::gather;
use super::draft::WHITE;
use super::normals::{Smoothing, UNUSABLE, smoothing_in_use};
use super::rings::{Groups, Rings};
use super::smooth::{Smoother, Surface};
use super::{Draft, GRAIN, Mesh, weld};

/// The vertices of a draft of triangles, in the order of their positions, with any `lacking`
/// normals made. Renumbers the triangles.
pub(super) fn split_vertices(draft: &mut Draft, positions: &[[f32; 3]], lacking: bool) -> Mesh {
    let welded = if lacking { welded_corners(draft, positions) } else { None };
    let sites = welded.as_deref().unwrap_or(draft.triangles.as_flattened());
    let rings = Rings::new(sites, positions.len());
    let corners = (0..sites.len()).into_par_iter().with_min_len(8 * GRAIN);
    let variants: Vec<AtomicU32> = corners.map(|_| AtomicU32::new(0)).collect();
    let surface = lacking.then(|| Surface::new(draft, positions, sites));
    let splitter = Splitter::new(draft, &variants, surface, welded.is_some());

    let bucket_len = rings.bucket_len();
    let mut firsts = vec![0; positions.len()];
    let split_bucket =
        |(bucket, firsts): (usize, &mut [u32])| splitter.split(&rings.in_bucket(bucket), firsts);
    let buckets: Vec<Vertices> =
        firsts.par_chunks_mut(bucket_len).enumerate().map(split_bucket).collect();
    drop((rings, splitter));

    let (vertices, starts) = Vertices::joined(buckets);
    let mesh = vertices.into_mesh(draft, positions);
    let shift = bucket_len.ilog2();
    let corners = draft.triangles.as_flattened_mut().par_iter_mut().enumerate();
    corners.with_min_len(4 * GRAIN).for_each(|(corner, index)| {
        let site = welded.as_ref().map_or(*index, |welded| welded[corner]) as usize;
        *index = starts[site >> shift] + firsts[site] + variants[corner].load(Relaxed);
    });
    mesh
}

/// Each corner's position once equal ones are merged, if the crease angle needs that.
fn welded_corners(draft: &Draft, positions: &[[f32; 3]]) -> Option<Vec<u32>> {
    smoothing_in_use(draft).find(|kind| *kind == Smoothing::Crease)?;
    let first = weld::first_equal(positions)?;
    let corners = draft.triangles.as_flattened().par_iter().with_min_len(4 * GRAIN);
    Some(corners.map(|index| first[*index as usize]).collect())
}

#[derive(Default)]
struct Vertices {
    /// For each vertex, a corner that has its attributes.
    corners: Vec<u32>,
    /// Empty in a mesh without normals.
    normals: Vec<[f32; 3]>,
}

impl Vertices {
    /// All in one list, and where each bucket starts in it.
    fn joined(buckets: Vec<Self>) -> (Self, Vec<u32>) {
        let count = buckets.iter().map(|bucket| bucket.corners.len()).sum();
        let normal_count: usize = buckets.iter().map(|bucket| bucket.normals.len()).sum();
        let mut all = Self { corners: vec![0; count], normals: vec![[0.0; 3]; normal_count + 1] };
        // The spare place is for the mesh's padding.
        all.normals.pop();
        let (mut corners, mut normals) = (&mut all.corners[..], &mut all.normals[..]);
        let (mut starts, mut copies) = (Vec::new(), Vec::new());
        for bucket in buckets {
            starts.push((count - corners.len()) as u32);
            let corners = corners.split_off_mut(..bucket.corners.len()).unwrap_or_default();
            let normals = normals.split_off_mut(..bucket.normals.len()).unwrap_or_default();
            copies.push((corners, normals, bucket));
        }
        copies.into_par_iter().with_min_len(8).for_each(|(corners, normals, bucket)| {
            corners.copy_from_slice(&bucket.corners);
            normals.copy_from_slice(&bucket.normals);
        });
        (all, starts)
    }

    fn into_mesh(self, draft: &Draft, positions: &[[f32; 3]]) -> Mesh {
        fn by(indices: &[u32]) -> impl Fn(u32) -> u32 + Copy {
            |corner| indices[corner as usize]
        }
        let Draft { triangles, uvs, colors, .. } = draft;
        let (corners, by_position) = (&self.corners, by(triangles.as_flattened()));
        Mesh {
            positions: gather(positions, corners, by_position, [0.0; 3]),
            tangents: gather(&draft.tangents, corners, by_position, [1.0, 0.0, 0.0, 1.0]),
            uvs: [
                gather(&uvs.values, corners, by(uvs.indices(triangles)), [0.0; 2]),
                gather(&draft.second_uvs, corners, by_position, [0.0; 2]),
            ],
            colors: gather(&colors.values, corners, by(colors.indices(triangles)), WHITE),
            normals_are_generated: draft.normals.values.is_empty() && !self.normals.is_empty(),
            normals: self.normals.into(),
            ..Mesh::empty()
        }
    }
}

/// What tells the vertices of one position apart. Values are compared, not indices, because many
/// exporters write a `vt` and a `vn` for every corner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    normal: [u32; 3],
    uv: [u32; 2],
    color: u32,
    position: u32,
}

struct Splitter<'a> {
    draft: &'a Draft,
    /// For each corner, which of its position's vertices it uses.
    variants: &'a [AtomicU32],
    /// Present if any normals are to be made.
    surface: Option<Surface<'a>>,
    /// Whether positions that were welded may differ in what no other part of the key covers.
    keeps_positions_apart: bool,
    /// Whether only made normals can tell corners apart.
    is_bare: bool,
}

impl<'a> Splitter<'a> {
    fn new(
        draft: &'a Draft,
        variants: &'a [AtomicU32],
        surface: Option<Surface<'a>>,
        welded: bool,
    ) -> Self {
        let keeps_positions_apart =
            welded && !(draft.second_uvs.is_empty() && draft.tangents.is_empty());
        let is_bare = draft.normals.values.is_empty()
            && draft.uvs.values.is_empty()
            && draft.colors.values.is_empty()
            && !keeps_positions_apart;
        Self { draft, variants, surface, keeps_positions_apart, is_bare }
    }

    /// The vertices of one bucket. `firsts` receives the first of each position.
    fn split(&self, rings: &Groups, firsts: &mut [u32]) -> Vertices {
        let mut smoother = Smoother::default();
        let has_normals = self.surface.is_some() || !self.draft.normals.values.is_empty();
        let (mut vertices, mut keys) = (Vertices::default(), Keys::default());
        for (ring, first) in rings.iter().zip(firsts).filter(|(ring, _)| !ring.is_empty()) {
            *first = vertices.corners.len() as u32;
            let made = match &self.surface {
                Some(surface) if ring.iter().any(|corner| self.given(*corner).is_none()) => {
                    smoother.normals(surface, ring)
                }
                _ => &[UNUSABLE],
            };
            if self.is_bare
                && let [normal] = made
            {
                vertices.corners.push(ring[0]);
                vertices.normals.push(*normal);
                continue;
            }
            keys.clear();
            for (index, corner) in ring.iter().enumerate() {
                let normal = self.given(*corner).unwrap_or(made[index.min(made.len() - 1)]);
                let variant = keys.number(self.key(*corner as usize, normal));
                if (*first + variant) as usize == vertices.corners.len() {
                    vertices.corners.push(*corner);
                    vertices.normals.extend(has_normals.then_some(normal));
                }
                if variant > 0 {
                    self.variants[*corner as usize].store(variant, Relaxed);
                }
            }
        }
        vertices
    }

    #[inline]
    fn given(&self, corner: u32) -> Option<[f32; 3]> {
        let Draft { normals, triangles, .. } = self.draft;
        let index = normals.indices(triangles)[corner as usize];
        normals.values.get(index as usize).copied().filter(|normal| *normal != UNUSABLE)
    }

    #[inline]
    fn key(&self, corner: usize, normal: [f32; 3]) -> Key {
        let Draft { uvs, colors, triangles, .. } = self.draft;
        let uv = uvs.values.get(uvs.indices(triangles)[corner] as usize).unwrap_or(&[0.0; 2]);
        Key {
            normal: normal.map(f32::to_bits),
            uv: uv.map(f32::to_bits),
            color: if colors.values.is_empty() { 0 } else { colors.indices(triangles)[corner] },
            position: if self.keeps_positions_apart { triangles.as_flattened()[corner] } else { 0 },
        }
    }
}

/// Numbers keys as they come: by search while there are few, then by hash.
#[derive(Default)]
struct Keys {
    few: Vec<Key>,
    rest: Option<HashMap<Key, u32>>,
}

impl Keys {
    const FEW: usize = 16;

    fn clear(&mut self) {
        self.few.clear();
        self.rest = None;
    }

    #[inline]
    fn number(&mut self, key: Key) -> u32 {
        if let Some(number) = self.few.iter().position(|known| *known == key) {
            return number as u32;
        }
        if self.few.len() < Self::FEW {
            self.few.push(key);
            return self.few.len() as u32 - 1;
        }
        let rest = self.rest.get_or_insert_default();
        let next = (Self::FEW + rest.len()) as u32;
        *rest.entry(key).or_insert(next)
    }
}
