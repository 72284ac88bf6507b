//! Finds the vertices that nothing uses, and leaves them out.

use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::draft::WHITE;
use super::normals::{ANY_NORMAL, UNUSABLE};
use super::{Attribute, Draft, GRAIN, Mesh};
use crate::parallel;

/// Whether each position is used, or `None` if an index is out of range.
pub(super) fn used_positions(draft: &Draft) -> Option<Vec<bool>> {
    let count = draft.positions.len();
    // All indices that are out of range mark one more place, which spares the loop a branch.
    let marks: Vec<AtomicBool> = (0..=count).map(|_| AtomicBool::new(false)).collect();
    for indices in [draft.triangles.as_flattened(), draft.lines.as_flattened(), &draft.points] {
        parallel::for_each(indices.chunks(32 * GRAIN), |indices| {
            let marks = &marks[..=count];
            for index in indices {
                marks[count.min(*index as usize)].store(true, Relaxed);
            }
        });
    }
    let mut used: Vec<bool> = marks.into_iter().map(AtomicBool::into_inner).collect();
    let is_any_out_of_range = used.pop() == Some(true);
    if is_any_out_of_range { None } else { Some(used) }
}

/// The vertices of a draft whose attributes all go by position. Renumbers its primitives.
pub(super) fn keep_used_vertices(
    draft: &mut Draft,
    positions: Vec<[f32; 3]>,
    used: &[bool],
) -> Mesh {
    let kept = used.contains(&false).then(|| renumber(draft, used));
    let selection = Selection { count: used.len(), kept };
    let mut normals = take(&mut draft.normals.values);
    if draft.triangles.is_empty() {
        parallel::for_each_chunk(&mut normals, GRAIN, |_, normals| {
            for normal in normals.iter_mut().filter(|normal| **normal == UNUSABLE) {
                *normal = ANY_NORMAL;
            }
        });
    }
    let mesh = Mesh {
        positions: selection.of(positions, [0.0; 3]),
        normals: selection.of(normals, ANY_NORMAL),
        tangents: selection.of(take(&mut draft.tangents), [1.0, 0.0, 0.0, 1.0]),
        uvs: [take(&mut draft.uvs.values), take(&mut draft.second_uvs)]
            .map(|uvs| selection.of(uvs, [0.0; 2])),
        colors: selection.of(take(&mut draft.colors.values), WHITE),
        ..Mesh::empty()
    };
    match selection.kept {
        Some(kept) => mesh.with_origins(kept, used.len(), draft),
        None => mesh,
    }
}

/// Returns the old number of each vertex that stays.
fn renumber(draft: &mut Draft, used: &[bool]) -> Vec<u32> {
    let mut kept = Vec::new();
    let mut numbers = Vec::with_capacity(used.len());
    for (old, used) in used.iter().enumerate() {
        numbers.push(kept.len() as u32);
        if *used {
            kept.push(old as u32);
        }
    }
    let Draft { triangles, lines, points, .. } = draft;
    for indices in [triangles.as_flattened_mut(), lines.as_flattened_mut(), points] {
        parallel::for_each_chunk(indices, 4 * GRAIN, |_, indices| {
            indices.iter_mut().for_each(|index| *index = numbers[*index as usize]);
        });
    }
    kept
}

struct Selection {
    count: usize,
    /// `None` keeps all.
    kept: Option<Vec<u32>>,
}

impl Selection {
    fn of<const N: usize>(&self, mut values: Vec<[f32; N]>, missing: [f32; N]) -> Attribute<N> {
        if let Some(kept) = &self.kept {
            return gather(&values, kept, |index| index, missing);
        }
        if !values.is_empty() {
            values.resize(self.count, missing);
        }
        values.into()
    }
}

/// The value that `index` finds for each key; nothing if there are no values.
pub(super) fn gather<const N: usize>(
    values: &[[f32; N]],
    keys: &[u32],
    index: impl Fn(u32) -> u32 + Sync,
    missing: [f32; N],
) -> Attribute<N> {
    if values.is_empty() {
        return Attribute::default();
    }
    let value = |vertex: usize| *values.get(index(keys[vertex]) as usize).unwrap_or(&missing);
    let mut gathered = Vec::with_capacity(keys.len() + 1);
    parallel::extend(&mut gathered, keys.len(), GRAIN, value);
    gathered.into()
}
