//! Between the arrays that meshes hold and vectors in double precision.

use glam::{DVec3, Vec3};

#[inline]
pub(super) fn wide(vector: [f32; 3]) -> DVec3 {
    DVec3::new(vector[0].into(), vector[1].into(), vector[2].into())
}

#[inline]
pub(super) fn narrow(vector: DVec3) -> [f32; 3] {
    [vector.x as f32, vector.y as f32, vector.z as f32]
}

/// Unit length or zero. In double precision, because the sum is of areas.
#[inline]
pub(super) fn direction(sum: Vec3) -> Vec3 {
    narrow(wide(sum.into()).normalize_or_zero()).into()
}
