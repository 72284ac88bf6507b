//! Skinning, for every format's model in the pose that it was saved in.
//!
//! It works in double precision on a file's own vertices, before the mesh is made. A clip poses
//! the finished mesh frame after frame, and has a SIMD kernel for that in `deform`.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::dual_quaternion::DualJoint;

/// The joints that pull at each position, while they are gathered.
pub(crate) struct Skin {
    pulls: Vec<Pull>,
    /// For each position, how far dual quaternions count, and their sum; empty for a linear blend.
    duals: Vec<(f32, DualJoint)>,
}

#[derive(Clone, Copy)]
struct Pull {
    weighted_sum: DAffine3,
    total_weight: f64,
}

impl Skin {
    pub fn new(position_count: usize) -> Self {
        let none = Pull { weighted_sum: DAffine3::ZERO, total_weight: 0.0 };
        Self { pulls: vec![none; position_count], duals: Vec::new() }
    }

    /// Gives each position a share from 0 to 1 of dual quaternion skinning.
    pub fn with_dual_shares(self, shares: &[f32]) -> Self {
        Self { duals: shares.iter().map(|share| (*share, DualJoint::ZERO)).collect(), ..self }
    }

    /// `joint` takes the bind pose to the new one. A position that does not exist is ignored.
    pub fn bind(&mut self, position: usize, joint: &DAffine3, weight: f64) {
        if let Some(pull) = self.pulls.get_mut(position)
            && weight > 0.0
        {
            pull.weighted_sum.matrix3 += joint.matrix3 * weight;
            pull.weighted_sum.translation += joint.translation * weight;
            pull.total_weight += weight;
            if let Some((_, sum)) = self.duals.get_mut(position) {
                sum.add(&DualJoint::of(joint), weight);
            }
        }
    }

    /// The matrix of each position. `unbound` moves those that no joint does.
    pub fn blended(self, unbound: &DAffine3) -> Vec<SkinMatrix> {
        let blend = |(position, pull): (usize, Pull)| {
            let Pull { weighted_sum: sum, total_weight: total } = pull;
            if total <= 0.0 {
                return *unbound;
            }
            // Quantized weights do not quite add up to 1.
            let linear =
                DAffine3::from_mat3_translation(sum.matrix3 / total, sum.translation / total);
            match self.duals.get(position) {
                Some((share, sum)) => sum.mixed_into(linear, total, f64::from(*share)),
                None => linear,
            }
        };
        self.pulls.into_iter().enumerate().map(blend).map(SkinMatrix).collect()
    }
}

/// What a skin does to one vertex.
pub(crate) struct SkinMatrix(pub(super) DAffine3);

impl SkinMatrix {
    pub fn is_mirrored(&self) -> bool {
        self.0.matrix3.determinant() < 0.0
    }

    pub fn position(&self, position: [f64; 3]) -> [f64; 3] {
        self.0.transform_point3(position.into()).to_array()
    }

    /// The normal stays on the side that the winding gives, so it depends on whether that is turned.
    pub fn normal(&self, normal: [f32; 3], is_winding_turned: bool) -> [f32; 3] {
        // The inverse transpose times the determinant, which exists even if that is 0.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.0.matrix3;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        turned(normal, cofactors * if is_winding_turned { -1.0 } else { 1.0 })
    }

    pub fn tangent(&self, tangent: [f32; 4]) -> [f32; 4] {
        let [x, y, z, handedness] = tangent;
        let [x, y, z] = turned([x, y, z], self.0.matrix3);
        [x, y, z, if self.is_mirrored() { -handedness } else { handedness }]
    }
}

fn turned(direction: [f32; 3], matrix: DMat3) -> [f32; 3] {
    let turned: DVec3 = matrix * Vec3::from(direction).as_dvec3();
    turned.normalize_or_zero().as_vec3().to_array()
}

/// Whether a face must have its winding turned to keep its front outward. All corners must agree:
/// a blend of rotations can turn a lone vertex inside out.
pub(crate) fn is_face_mirrored(corners: &[u32], is_mirrored: impl Fn(usize) -> bool) -> bool {
    corners.iter().all(|corner| is_mirrored(*corner as usize))
}
