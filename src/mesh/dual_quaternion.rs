//! Skinning that keeps a twisted limb's volume: Kavan, Collins, Žára and O'Sullivan, "Geometric
//! Skinning with Approximate Dual Quaternion Blending", 2008. As there, scale is blended on its own,
//! and applies first.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use crate::rotation::Factors;

/// A joint's matrix as a stretch and a dual quaternion, or a weighted sum of such.
#[derive(Clone, Copy)]
pub(super) struct DualJoint {
    real: DQuat,
    dual: DQuat,
    stretch: DMat3,
}

impl DualJoint {
    pub const ZERO: Self = {
        let zero = DQuat::from_xyzw(0.0, 0.0, 0.0, 0.0);
        Self { real: zero, dual: zero, stretch: DMat3::ZERO }
    };

    pub fn of(joint: &DAffine3) -> Self {
        let Factors { rotation, stretch } = Factors::of(joint.matrix3);
        let dual = DQuat::from_vec4(joint.translation.extend(0.0)) * rotation * 0.5;
        Self { real: rotation, dual, stretch }
    }

    pub fn add(&mut self, joint: &Self, weight: f64) {
        // q and −q are one rotation, and only the nearer of them blends the short way.
        let signed = if self.real.dot(joint.real) < 0.0 { -weight } else { weight };
        self.real += joint.real * signed;
        self.dual += joint.dual * signed;
        self.stretch += joint.stretch * weight;
    }

    /// `share` of the way from `linear`, which blends the same joints' matrices, to this sum.
    pub fn mixed_into(&self, linear: DAffine3, total_weight: f64, share: f64) -> DAffine3 {
        let length = self.real.length();
        if !length.is_normal() {
            return linear;
        }
        let rotation = self.real / length;
        let translation: DVec3 = (self.dual / length * rotation.conjugate()).xyz() * 2.0;
        let matrix3 = DMat3::from_quat(rotation) * self.stretch / total_weight;
        DAffine3::from_mat3_translation(
            linear.matrix3 * (1.0 - share) + matrix3 * share,
            linear.translation.lerp(translation, share),
        )
    }
}
