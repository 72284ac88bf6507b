//! Narrows positions to `f32` without losing shape.

use glam::{DAffine3, DVec3};

use super::Bounds;
use super::GRAIN;
use crate::parallel;

/// Greater coordinates count as broken: products of a few must stay finite.
pub(crate) const MAX_COORDINATE: f64 = 1e60;
/// A model this many times its size from the origin has lost five bits, and is moved.
const FAR: f64 = 32.0;
/// Sizes beyond 2 to the power of ± this are scaled, so that squared areas fit an `f32`.
const ORDINARY_EXPONENT: i32 = 16;

#[derive(Clone, Debug)]
pub(crate) enum Positions {
    /// Stay where they are.
    Fixed(Vec<[f32; 3]>),
    Single(Vec<[f32; 3]>),
    Double(Vec<[f64; 3]>),
}

impl Default for Positions {
    fn default() -> Self {
        Self::Fixed(Vec::new())
    }
}

impl Positions {
    pub fn len(&self) -> usize {
        match self {
            Self::Fixed(points) | Self::Single(points) => points.len(),
            Self::Double(points) => points.len(),
        }
    }

    pub fn is_usable(point: [f64; 3]) -> bool {
        point.iter().all(|number| number.abs() <= MAX_COORDINATE)
    }

    pub(super) fn has_usable(&self, index: u32) -> bool {
        let point = match self {
            Self::Fixed(points) | Self::Single(points) => points.get(index as usize).map(wide),
            Self::Double(points) => points.get(index as usize).copied(),
        };
        point.is_some_and(Self::is_usable)
    }

    /// The box around the used positions, or `None` if one of them is broken.
    pub(super) fn bounds(&self, used: &[bool]) -> Option<Bounds> {
        match self {
            Self::Fixed(points) | Self::Single(points) => bounds_of(points, used),
            Self::Double(points) => bounds_of(points, used),
        }
    }

    /// The positions in an object space that suits `f32`, and the way back from it.
    pub(super) fn narrowed(self, bounds: &Bounds) -> (Vec<[f32; 3]>, DAffine3) {
        let (origin, unit) = object_space(bounds);
        let back = DAffine3 { translation: origin, ..DAffine3::from_scale(DVec3::splat(unit)) };
        match self {
            Self::Fixed(points) => (points, DAffine3::IDENTITY),
            Self::Single(points) if back == DAffine3::IDENTITY => (points, back),
            Self::Single(points) => (moved(points, origin, unit), back),
            Self::Double(points) => (moved(points, origin, unit), back),
        }
    }
}

fn wide<T: Copy + Into<f64>>(point: &[T; 3]) -> [f64; 3] {
    [point[0].into(), point[1].into(), point[2].into()]
}

fn bounds_of<T: Copy + Into<f64> + Sync>(points: &[[T; 3]], used: &[bool]) -> Option<Bounds> {
    let boxes = parallel::map(parallel::ranges(points.len(), 2 * GRAIN), |range| {
        let mut bounds = Bounds::EMPTY;
        let mut are_usable = true;
        for (point, is_used) in points[range.clone()].iter().zip(&used[range]) {
            if *is_used {
                let point = wide(point);
                are_usable &= Positions::is_usable(point);
                bounds = bounds.union(Bounds { min: point.into(), max: point.into() });
            }
        }
        are_usable.then_some(bounds)
    });
    boxes.into_iter().try_fold(Bounds::EMPTY, |all, bounds| Some(all.union(bounds?)))
}

/// Origin and unit of length. Ordinary models keep the file's own.
fn object_space(bounds: &Bounds) -> (DVec3, f64) {
    if bounds.is_empty() {
        return (DVec3::ZERO, 1.0);
    }
    let size = bounds.size().max_element();
    let is_far = bounds.center().abs().max_element() > FAR * size;
    let exponent = if size > 0.0 { libm::ilogb(size).max(-200) } else { 0 };
    let unit = if exponent.abs() > ORDINARY_EXPONENT { libm::ldexp(1.0, exponent) } else { 1.0 };
    (if is_far { bounds.center() } else { DVec3::ZERO }, unit)
}

fn moved<T: Copy + Into<f64> + Sync>(
    mut points: Vec<[T; 3]>,
    origin: DVec3,
    unit: f64,
) -> Vec<[f32; 3]> {
    /// The old points are given up this many at a time, so that both lists are never whole at once.
    const STEP: usize = 1 << 20;

    let scale = 1.0 / unit;
    // The spare place is for the mesh's padding.
    let mut moved = bytemuck::zeroed_vec(points.len() + 1);
    moved.pop();
    for (step, out) in moved.chunks_mut(STEP).enumerate().rev() {
        parallel::for_each_chunk(out, 2 * GRAIN, |first, out| {
            for (out, point) in out.iter_mut().zip(&points[step * STEP + first..]) {
                let point = (DVec3::from(wide(point)) - origin) * scale;
                *out = [point.x as f32, point.y as f32, point.z as f32];
            }
        });
        points.truncate(step * STEP);
        points.shrink_to_fit();
    }
    moved
}
