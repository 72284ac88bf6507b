//! Rotations as quaternions: blending two, and finding the one in a matrix.

use glam::{DMat3, DQuat, DVec3, DVec4};

/// The shorter way round, at an even speed: Shoemake, "Animating Rotation with Quaternion Curves",
/// 1985.
pub(crate) fn slerp(from: DVec4, to: DVec4, share: f64) -> DVec4 {
    let from = from.normalize_or(DVec4::W);
    let to = to.normalize_or(DVec4::W);
    // q and -q are one rotation.
    let to = if from.dot(to) < 0.0 { -to } else { to };
    let angle = libm::acos(from.dot(to).min(1.0));
    if angle < 1e-6 {
        return from.lerp(to, share);
    }
    (from * libm::sin(angle * (1.0 - share)) + to * libm::sin(angle * share)) / libm::sin(angle)
}

/// A matrix as a rotation after a stretch, which takes any scale, shear or mirror.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factors {
    pub rotation: DQuat,
    pub stretch: DMat3,
}

impl Factors {
    /// By Gram-Schmidt.
    pub fn of(matrix: DMat3) -> Self {
        let x = matrix.x_axis.normalize_or(DVec3::X);
        let z = x.cross(matrix.y_axis).normalize_or(x.any_orthonormal_vector());
        let turn = DMat3::from_cols(x, z.cross(x), z);
        Self { rotation: DQuat::from_mat3(&turn), stretch: turn.transpose() * matrix }
    }
}
