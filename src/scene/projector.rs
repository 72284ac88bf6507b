//! From points of the world to pixels.

use glam::{DMat3, DVec2, DVec3};

use super::lens::UnfoldedLens;
use super::{CameraMatrices, Lens};

/// A camera that is ready for many points.
pub(crate) struct Projector {
    intrinsics: DMat3,
    rotation: DMat3,
    translation: DVec3,
    is_orthographic: bool,
    is_fisheye: bool,
    lens: Option<UnfoldedLens>,
}

impl Projector {
    pub fn new(camera: &CameraMatrices) -> Self {
        Self {
            intrinsics: camera.intrinsics(),
            rotation: camera.rotation(),
            translation: camera.translation(),
            is_orthographic: camera.is_orthographic(),
            is_fisheye: matches!(camera.lens, Some(Lens::Fisheye(_))),
            lens: camera.lens.map(UnfoldedLens::new),
        }
    }

    fn seen(&self, point: DVec3) -> DVec3 {
        self.rotation * point + self.translation
    }

    /// NaN if the camera cannot see in that direction.
    pub fn pixel_of(&self, point: DVec3) -> DVec2 {
        let seen = self.seen(point);
        let place = match &self.lens {
            Some(lens) => lens.place_of(seen).unwrap_or(DVec2::NAN),
            None if self.is_orthographic => seen.truncate(),
            None if seen.z > 0.0 => seen.truncate() / seen.z,
            None => DVec2::NAN,
        };
        (self.intrinsics * place.extend(1.0)).truncate()
    }

    /// As the depth plane has it.
    pub fn depth_of(&self, point: DVec3) -> f64 {
        let seen = self.seen(point);
        if self.is_fisheye { seen.length() } else { seen.z }
    }

    /// About how wide a pixel is at this depth, in the world's units.
    pub fn pixel_size_at(&self, depth: f64) -> f64 {
        let focal_length = self.intrinsics.x_axis.x.abs().min(self.intrinsics.y_axis.y.abs());
        if self.is_orthographic { 1.0 / focal_length } else { depth / focal_length }
    }
}

impl CameraMatrices {
    /// The pixel of each point of the world, through the lens, with pixel centres at whole numbers.
    /// It is NaN for a point behind the camera, or past where the lens's model folds back.
    pub fn project(&self, points: &[DVec3]) -> Vec<DVec2> {
        let projector = Projector::new(self);
        points.iter().map(|point| projector.pixel_of(*point)).collect()
    }
}
