//! Linear blend skinning.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::Faces;

/// For each position: the weighted sum of its joints' transforms, and the sum of the weights.
pub struct Skin(Vec<(DAffine3, f64)>);

impl Skin {
    pub fn new(positions: usize) -> Self {
        Self(vec![(DAffine3::ZERO, 0.0); positions])
    }

    pub fn bind(&mut self, position: usize, joint: &DAffine3, weight: f64) {
        if let Some((sum, total)) = self.0.get_mut(position).filter(|_| weight > 0.0) {
            sum.matrix3 += joint.matrix3 * weight;
            sum.translation += joint.translation * weight;
            *total += weight;
        }
    }

    /// Poses finished faces. `unbound` moves the positions that no joint does.
    pub fn apply(mut self, faces: &mut Faces, unbound: &DAffine3) {
        for ((sum, total), position) in self.0.iter_mut().zip(&mut faces.positions) {
            *sum = if *total > 0.0 {
                DAffine3::from_mat3_translation(sum.matrix3 / *total, sum.translation / *total)
            } else {
                *unbound
            };
            *position = sum.transform_point3(DVec3::from(*position)).to_array();
        }
        // A normal may be shared by positions that turn differently, so each corner gets its own.
        let given = std::mem::take(&mut faces.normals);
        let positions = faces.draft.triangles.as_flattened();
        for (index, position) in faces.indices[0].as_flattened_mut().iter_mut().zip(positions) {
            let pair = given.get(*index as usize).zip(self.0.get(*position as usize));
            let turned = pair.map_or(DVec3::ZERO, |(normal, (blend, _))| {
                cofactors(&blend.matrix3) * Vec3::from(*normal).as_dvec3()
            });
            *index = faces.normals.len() as u32;
            faces.normals.push(turned.normalize_or_zero().as_vec3().to_array());
        }
    }
}

/// Turns normals so that they stay on the side that the winding gives, also in a mirror.
fn cofactors(DMat3 { x_axis, y_axis, z_axis }: &DMat3) -> DMat3 {
    DMat3::from_cols(y_axis.cross(*z_axis), z_axis.cross(*x_axis), x_axis.cross(*y_axis))
}
