//! Gives each position as many vertices as its corners have different attributes.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::compact::gather;
use super::draft::WHITE;
use super::normals::{UNUSABLE, smoothing_in_use};
use super::rings::{Bucket, Buckets};
use super::smooth::{Faces, Smoother};
use super::{ABSENT, Draft, GRAIN, Mesh, Smoothing, weld};
use crate::parallel;

/// The vertices of a draft of triangles, in the order of their positions, with any normals
/// made that it lacks. Renumbers the triangles.
pub(super) fn split_vertices(
    draft: &mut Draft,
    positions: &[[f32; 3]],
    lacks_normals: bool,
) -> Mesh {
    let welded = if lacks_normals { welded_corners(draft, positions) } else { None };
    let sites = welded.as_ref().unwrap_or(&draft.triangles).as_flattened();
    let buckets = Buckets::new(sites, positions.len());
    let surface = lacks_normals.then(|| Faces::new(draft, positions, sites));
    let splitter = Splitter::new(draft, surface, welded.is_some());

    let bucket_len = buckets.bucket_len();
    let mut firsts = vec![0; positions.len()];
    let split = parallel::map(firsts.chunks_mut(bucket_len).enumerate(), |(number, firsts)| {
        splitter.split(&buckets.get(number), firsts)
    });
    let (vertices, variants): (Vec<_>, Vec<_>) = split.into_iter().unzip();
    // Freed before the mesh is made, which lowers the peak.
    drop(buckets);
    drop(splitter);

    let (vertices, starts) = Vertices::joined(vertices);
    let mesh = vertices.into_mesh(draft, positions);
    parallel::for_each_chunk(&mut firsts, 16 * bucket_len, |site, firsts| {
        for (firsts, start) in firsts.chunks_mut(bucket_len).zip(&starts[site / bucket_len..]) {
            firsts.iter_mut().for_each(|first| *first += start);
        }
    });
    let sites = welded.unwrap_or(std::mem::take(&mut draft.triangles));
    draft.triangles = renumbered(sites, &firsts, &variants);
    mesh
}

/// A corner, and which of its position's vertices it uses, if not the first.
type Variant = (u32, u32);

fn renumbered(
    mut sites: Vec<[u32; 3]>,
    firsts: &[u32],
    variants: &[Vec<Variant>],
) -> Vec<[u32; 3]> {
    parallel::for_each_chunk(sites.as_flattened_mut(), 4 * GRAIN, |_, sites| {
        sites.iter_mut().for_each(|index| *index = firsts[*index as usize]);
    });
    // Both conversions reuse the memory and compile to nothing.
    let shared: Vec<_> = sites.into_iter().map(|corners| corners.map(AtomicU32::new)).collect();
    parallel::for_each(variants.chunks(4), |buckets| {
        for &(corner, variant) in buckets.iter().flatten() {
            let index = &shared.as_flattened()[corner as usize];
            index.store(index.load(Relaxed) + variant, Relaxed);
        }
    });
    shared.into_iter().map(|corners| corners.map(AtomicU32::into_inner)).collect()
}

/// Each corner's position once equal ones are merged, if the crease angle needs that.
fn welded_corners(draft: &Draft, positions: &[[f32; 3]]) -> Option<Vec<[u32; 3]>> {
    if !smoothing_in_use(draft).any(|kind| kind == Smoothing::Crease) {
        return None;
    }
    let first = weld::first_equal(positions)?;
    let triangles = &draft.triangles[..];
    let welded = |triangle: usize| triangles[triangle].map(|index| first[index as usize]);
    Some(parallel::collect(triangles.len(), GRAIN, welded))
}

struct Vertices {
    /// For each vertex, a corner that has its attributes.
    corners: Vec<u32>,
    /// Empty in a mesh without normals.
    normals: Vec<[f32; 3]>,
}

impl Vertices {
    #[inline]
    fn push(&mut self, corner: u32, normal: [f32; 3]) {
        self.corners.push(corner);
        self.normals.push(normal);
    }

    /// All in one list, and where each bucket starts in it.
    fn joined(buckets: Vec<Self>) -> (Self, Vec<u32>) {
        let count = buckets.iter().map(|bucket| bucket.corners.len()).sum();
        let normal_count: usize = buckets.iter().map(|bucket| bucket.normals.len()).sum();
        let mut all = Self { corners: vec![0; count], normals: vec![[0.0; 3]; normal_count + 1] };
        // The spare place is for the mesh's padding.
        all.normals.pop();
        let mut corners = &mut all.corners[..];
        let mut normals = &mut all.normals[..];
        let mut starts = Vec::new();
        let mut copies = Vec::new();
        for bucket in buckets {
            starts.push((count - corners.len()) as u32);
            let corners = corners.split_off_mut(..bucket.corners.len()).unwrap_or_default();
            let normals = normals.split_off_mut(..bucket.normals.len()).unwrap_or_default();
            copies.push(Some((corners, normals, bucket)));
        }
        parallel::for_each_chunk(&mut copies, 8, |_, copies| {
            for (corners, normals, bucket) in copies.iter_mut().filter_map(Option::take) {
                corners.copy_from_slice(&bucket.corners);
                normals.copy_from_slice(&bucket.normals);
            }
        });
        (all, starts)
    }

    fn into_mesh(self, draft: &Draft, positions: &[[f32; 3]]) -> Mesh {
        fn by(indices: &[u32]) -> impl Fn(u32) -> u32 + Copy {
            |corner| indices[corner as usize]
        }
        let Draft { triangles, uvs, colors, .. } = draft;
        let corners = &self.corners;
        let by_position = by(triangles.as_flattened());
        let mesh = Mesh {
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
        };
        let mut numbers = self.corners;
        parallel::for_each_chunk(&mut numbers, 4 * GRAIN, |_, corners| {
            corners.iter_mut().for_each(|corner| *corner = by_position(*corner));
        });
        mesh.with_origins(numbers, positions.len(), draft)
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
    /// Present if any normals are to be made.
    surface: Option<Faces<'a>>,
    /// Whether positions that were welded may differ in what no other part of the key covers.
    keeps_positions_apart: bool,
    /// Corners that agree in each of these lists have the same given attributes.
    index_lists: Vec<&'a [u32]>,
}

impl<'a> Splitter<'a> {
    fn new(draft: &'a Draft, surface: Option<Faces<'a>>, welded: bool) -> Self {
        let keeps_positions_apart = welded
            && (draft.keeps_sources || !(draft.second_uvs.is_empty() && draft.tangents.is_empty()));
        let Draft { normals, uvs, colors, triangles, .. } = draft;
        let go_by_position =
            normals.is_per_position() || uvs.is_per_position() || colors.is_per_position();
        let by_position =
            (keeps_positions_apart || (welded && go_by_position)).then_some(triangles);
        let lists = [&normals.corners, &uvs.corners, &colors.corners].into_iter().flatten();
        let index_lists = lists.chain(by_position).map(|list| list.as_flattened()).collect();
        Self { draft, surface, keeps_positions_apart, index_lists }
    }

    /// The vertices of one bucket. `firsts` receives the first of each position.
    fn split(&self, bucket: &Bucket, firsts: &mut [u32]) -> (Vertices, Vec<Variant>) {
        let mut leaders = vec![ABSENT; bucket.len];
        bucket.for_each(|corner, site| leaders[site] = leaders[site].min(corner));
        let common = match &self.surface {
            Some(surface) => surface.common_normals(bucket, &leaders),
            None => vec![Some(UNUSABLE); bucket.len],
        };
        let mut is_single: Vec<bool> = common.iter().map(Option::is_some).collect();
        for list in &self.index_lists {
            bucket.for_each(|corner, site| {
                is_single[site] &= list[corner as usize] == list[leaders[site] as usize];
            });
        }

        let mut smoother = Smoother::default();
        let mut keys = Keys::default();
        let mut variants = Vec::new();
        let mut vertices = Vertices {
            corners: Vec::with_capacity(bucket.len),
            normals: Vec::with_capacity(bucket.len),
        };
        let rings = bucket.rings(&is_single);
        for (site, ring) in rings.iter().enumerate().filter(|(site, _)| leaders[*site] != ABSENT) {
            let first = vertices.corners.len() as u32;
            firsts[site] = first;
            let made = match (&common[site], &self.surface) {
                (Some(normal), _) if is_single[site] => {
                    vertices.push(leaders[site], self.given(leaders[site]).unwrap_or(*normal));
                    continue;
                }
                (Some(normal), _) => std::slice::from_ref(normal),
                (_, Some(surface)) if ring.iter().any(|corner| self.given(*corner).is_none()) => {
                    smoother.normals(surface, ring)
                }
                _ => &[UNUSABLE],
            };
            keys.clear();
            for (index, corner) in ring.iter().enumerate() {
                let normal = self.given(*corner).unwrap_or(made[index.min(made.len() - 1)]);
                let variant = keys.number(self.key(*corner as usize, normal));
                if (first + variant) as usize == vertices.corners.len() {
                    vertices.push(*corner, normal);
                }
                if variant > 0 {
                    variants.push((*corner, variant));
                }
            }
        }
        if self.surface.is_none() && self.draft.normals.values.is_empty() {
            vertices.normals = Vec::new();
        }
        (vertices, variants)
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
