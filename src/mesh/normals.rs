//! Checks the normals that a file gives, and says how the rest are to be made.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::vectors::{narrow, wide};
use super::{Draft, GRAIN, Smoothing};
use crate::error::{Error, Result};
use crate::message::message;
use crate::parallel;

/// Marks a given normal that has no direction.
pub(super) const UNUSABLE: [f32; 3] = [0.0; 3];
/// For vertices that no surface gives a direction.
pub(super) const ANY_NORMAL: [f32; 3] = [0.0, 1.0, 0.0];

pub(crate) fn check_crease(degrees: Option<f32>) -> Result<()> {
    match degrees {
        Some(degrees) if !(0.0..=180.0).contains(&degrees) => Err(Error::request(message!(
            "{crease} must be from 0 to 180 degrees, not {degrees}",
            crease
        ))),
        _ => Ok(()),
    }
}

/// Makes each normal unit length or [`UNUSABLE`], and removes them all if none is usable.
pub(super) fn normalize(normals: &mut Vec<[f32; 3]>) {
    parallel::for_each_chunk(normals, GRAIN, |_, normals| {
        for normal in normals {
            let [x, y, z] = *normal;
            if !(0.999_99..=1.000_01).contains(&(x * x + y * y + z * z)) {
                *normal = narrow(wide(*normal).normalize_or_zero());
            }
        }
    });
    if normals.iter().all(|normal| *normal == UNUSABLE) {
        normals.clear();
    }
}

/// Whether any corner of a triangle needs a normal made.
pub(super) fn lacking(draft: &Draft, used: &[bool]) -> bool {
    let given = &draft.normals.values;
    if given.is_empty() {
        return smoothing_in_use(draft).any(|kind| kind != Smoothing::Flat);
    }
    let lacks = |index: usize| given.get(index).is_none_or(|normal| *normal == UNUSABLE);
    match &draft.normals.corners {
        Some(corners) => {
            let indices = corners.as_flattened();
            any_range(indices.len(), &|range| {
                indices[range].iter().any(|index| lacks(*index as usize))
            })
        }
        None => any_range(used.len(), &|mut range| range.any(|index| used[index] && lacks(index))),
    }
}

/// Whether `test` holds for any of the ranges that the indices below `count` are cut into.
fn any_range(count: usize, test: &(dyn Fn(Range<usize>) -> bool + Sync)) -> bool {
    let is_found = AtomicBool::new(false);
    parallel::for_each(parallel::ranges(count, 4 * GRAIN), |range| {
        if !is_found.load(Relaxed) && test(range) {
            is_found.store(true, Relaxed);
        }
    });
    is_found.into_inner()
}

pub(super) fn smoothing_in_use(draft: &Draft) -> impl Iterator<Item = Smoothing> {
    let runs = std::iter::once((0, Smoothing::Crease)).chain(draft.smoothing.iter().copied());
    let ends = draft.smoothing.iter().map(|(first, _)| *first).chain([draft.triangles.len()]);
    runs.zip(ends).filter(|((first, _), end)| first < end).map(|((_, kind), _)| kind)
}
