//! A camera with nothing left to fit.

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::{Camera, DepthRange, Lens, Pose, Projection, UpAxis, Viewport};

/// The matrices that a frame was drawn with.
///
/// Turned back into a [`Camera`], they give the same pixels again.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CameraMatrices {
    /// The view matrix. Unless the caller gave its own, x is right, y up and −z ahead.
    pub view_from_world: DMat4,
    /// The projection matrix, in OpenGL's convention.
    pub clip_from_view: DMat4,
    /// The part of the picture that clip space is mapped to.
    pub viewport: Viewport,
    /// The axis that the ground is square to.
    pub up_axis: UpAxis,
    /// What bends the picture. The matrices are those of the pinhole camera without it.
    pub lens: Option<Lens>,
}

impl CameraMatrices {
    /// Whether the projection is parallel.
    pub fn is_orthographic(&self) -> bool {
        self.clip_from_view.row(3).truncate() == DVec3::ZERO
    }

    /// OpenCV's K, for pixels of the whole picture with centres at whole numbers.
    ///
    /// A point (x, y, z) = R·world + t lies at pixel K·(x/z, y/z, 1), or at K·(x, y, 1) if the
    /// projection is orthographic.
    pub fn intrinsics(&self) -> DMat3 {
        let Viewport { x, y, width, height } = self.viewport;
        let half_width = f64::from(width) / 2.0;
        let half_height = f64::from(height) / 2.0;
        let pixel_from_ndc = DMat3::from_cols(
            DVec3::X * half_width,
            DVec3::Y * -half_height,
            DVec3::new(f64::from(x) + half_width - 0.5, f64::from(y) + half_height - 0.5, 1.0),
        );
        let clip = self.clip_from_view * DMat4::from_mat3(self.opencv_from_view());
        let xyw = |column: DVec4| DVec3::new(column.x, column.y, column.w);
        let last = xyw(if self.is_orthographic() { clip.w_axis } else { clip.z_axis });
        pixel_from_ndc * DMat3::from_cols(xyw(clip.x_axis), xyw(clip.y_axis), last) / last.z
    }

    /// OpenCV's R: from world axes to x right, y down and z ahead.
    pub fn rotation(&self) -> DMat3 {
        self.opencv_from_view() * DMat3::from_mat4(self.view_from_world)
    }

    /// OpenCV's t: the world's origin in the axes of [`CameraMatrices::rotation`].
    pub fn translation(&self) -> DVec3 {
        self.opencv_from_view() * self.view_from_world.w_axis.truncate()
    }

    /// With the near and far planes much further apart. The projection must be a fitted one.
    pub(crate) fn deepened(mut self) -> Self {
        const FACTOR: f64 = 100.0;
        let is_orthographic = self.is_orthographic();
        let [near, far] = self.near_and_far();
        let DMat4 { z_axis, w_axis, .. } = &mut self.clip_from_view;
        if is_orthographic {
            z_axis.z /= FACTOR;
            w_axis.z /= FACTOR;
        } else {
            let near = near / FACTOR;
            let far = far * FACTOR;
            z_axis.z = (far + near) / (near - far);
            w_axis.z = 2.0 * far * near / (near - far);
        }
        self
    }

    /// The distances of a perspective camera's planes.
    pub(crate) fn near_and_far(&self) -> [f64; 2] {
        let DMat4 { z_axis, w_axis, .. } = self.clip_from_view;
        let along_z = -z_axis.z * self.ahead();
        [w_axis.z / (along_z - z_axis.w.abs()), w_axis.z / (along_z + z_axis.w.abs())]
    }

    /// 1 if the camera looks along view space's +z, else −1.
    pub(crate) fn ahead(&self) -> f64 {
        let along_z = self.clip_from_view.z_axis;
        if self.is_orthographic() { along_z.z } else { along_z.w }.signum()
    }

    pub(crate) fn opencv_from_view(&self) -> DMat3 {
        DMat3::from_diagonal(DVec3::new(1.0, -1.0, self.ahead()))
    }
}

impl Camera {
    /// Whether its place or its window depends on what it sees.
    pub(crate) fn is_fitted_to_scene(&self) -> bool {
        self.projection == Projection::Orthographic
            || matches!(self.pose, Pose::Orbit { .. } | Pose::LookAt { target: None, .. })
    }

    /// Whether the caller has placed the near or the far plane.
    pub(crate) fn has_own_depth_range(&self) -> bool {
        self.near.or(self.far).is_some() || matches!(self.projection, Projection::Matrix(..))
    }
}

impl From<CameraMatrices> for Camera {
    fn from(matrices: CameraMatrices) -> Self {
        let CameraMatrices { view_from_world, clip_from_view, up_axis, lens, .. } = matrices;
        let camera = Self::from_matrices(view_from_world, clip_from_view, DepthRange::OpenGl);
        Self { lens, ..camera.with_up_axis(up_axis) }
    }
}
