//! Checks the normals that a file gives, and says how the rest are to be made.

use glam::DVec3;
use rayon::prelude::*;

use super::{Draft, GRAIN, Smoothing};
use crate::error::{Error, Result};

/// Marks a given normal that has no direction.
pub(super) const UNUSABLE: [f32; 3] = [0.0; 3];
/// For vertices that no surface gives a direction.
pub(super) const ANY_NORMAL: [f32; 3] = [0.0, 1.0, 0.0];

pub(crate) fn check_crease(degrees: Option<f32>) -> Result<()> {
    match degrees {
        Some(degrees) if !(0.0..=180.0).contains(&degrees) => {
            Err(Error::request(format!("--crease must be from 0 to 180 degrees, not {degrees}")))
        }
        _ => Ok(()),
    }
}

/// Makes each normal unit length or [`UNUSABLE`], and removes them all if none is usable.
pub(super) fn normalize(normals: &mut Vec<[f32; 3]>) {
    normals.par_iter_mut().with_min_len(GRAIN).for_each(|normal| {
        let [x, y, z] = *normal;
        if !(0.999_99..=1.000_01).contains(&(x * x + y * y + z * z)) {
            *normal = narrow(wide(*normal).normalize_or_zero());
        }
    });
    if normals.iter().all(|normal| *normal == UNUSABLE) {
        normals.clear();
    }
}

/// Whether any corner of a triangle needs a normal made.
pub(super) fn lacking(draft: &Draft, used: &[bool]) -> bool {
    let given = &draft.normals.values;
    let lacks = |index: usize| given.get(index).is_none_or(|normal| *normal == UNUSABLE);
    match &draft.normals.corners {
        _ if given.is_empty() => smoothing_in_use(draft).any(|kind| kind != Smoothing::Flat),
        Some(corners) => (corners.as_flattened().par_chunks(4 * GRAIN))
            .any(|indices| indices.iter().any(|index| lacks(*index as usize))),
        None => used.par_chunks(4 * GRAIN).enumerate().any(|(block, used)| {
            used.iter().zip(block * 4 * GRAIN..).any(|(used, index)| *used && lacks(index))
        }),
    }
}

pub(super) fn smoothing_in_use(draft: &Draft) -> impl Iterator<Item = Smoothing> {
    let runs = std::iter::once((0, Smoothing::Crease)).chain(draft.smoothing.iter().copied());
    let ends = draft.smoothing.iter().map(|(first, _)| *first).chain([draft.triangles.len()]);
    runs.zip(ends).filter(|((first, _), end)| first < end).map(|((_, kind), _)| kind)
}

#[inline]
pub(super) fn wide([x, y, z]: [f32; 3]) -> DVec3 {
    DVec3::new(x.into(), y.into(), z.into())
}

#[inline]
pub(super) fn narrow(vector: DVec3) -> [f32; 3] {
    [vector.x as f32, vector.y as f32, vector.z as f32]
}
