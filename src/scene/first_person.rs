//! A camera that walks.

use glam::{DMat3, DVec3};

use super::transform::sin_cos;
use super::{Camera, UpAxis};

/// A position and a heading in a right-handed world, to be moved step by step.
///
/// ```
/// # use rastral::{FirstPerson, UpAxis, glam::DVec3};
/// let mut walker = FirstPerson::new([0.0, 1.5, 0.0], UpAxis::Y);
/// walker.turn(90.0, 0.0);
/// walker.move_forward(2.0);
/// assert_eq!(walker.eye(), DVec3::new(-2.0, 1.5, 0.0));
/// let camera = walker.camera().with_fov(60.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FirstPerson {
    eye: DVec3,
    yaw: f64,
    pitch: f64,
    up_axis: UpAxis,
}

impl FirstPerson {
    /// Stands at `eye` and looks along −Z, or along +Y when z is up.
    pub fn new(eye: impl Into<DVec3>, up_axis: UpAxis) -> Self {
        Self { eye: eye.into(), yaw: 0.0, pitch: 0.0, up_axis }
    }

    /// Stands at `eye` and looks at `target`.
    pub fn look_at(eye: impl Into<DVec3>, target: impl Into<DVec3>, up_axis: UpAxis) -> Self {
        let eye = eye.into();
        let back = up_axis.world_from_y_up().transpose() * (eye - target.into());
        // Adding zero turns −0 into 0, so that looking straight down keeps yaw 0.
        let yaw = libm::atan2(back.x, back.z + 0.0).to_degrees();
        let pitch = libm::atan2(-back.y, libm::hypot(back.x, back.z)).to_degrees();
        Self { eye, yaw, pitch, up_axis }
    }

    /// Turns left by `yaw` and up by `pitch` degrees, stopping at straight up or down.
    pub fn turn(&mut self, yaw: f64, pitch: f64) {
        self.yaw += yaw;
        self.pitch = (self.pitch + pitch).clamp(-90.0, 90.0);
    }

    /// Moves along the line of sight.
    pub fn move_forward(&mut self, distance: f64) {
        self.eye -= self.axes().z_axis * distance;
    }

    /// Moves towards the picture's right.
    pub fn move_right(&mut self, distance: f64) {
        self.eye += self.axes().x_axis * distance;
    }

    /// Moves towards the picture's top.
    pub fn move_up(&mut self, distance: f64) {
        self.eye += self.axes().y_axis * distance;
    }

    /// The position.
    pub fn eye(&self) -> DVec3 {
        self.eye
    }

    /// The heading in degrees; positive is to the left.
    pub fn yaw(&self) -> f64 {
        self.yaw
    }

    /// The tilt in degrees; positive is up.
    pub fn pitch(&self) -> f64 {
        self.pitch
    }

    /// The camera that sees what the walker sees.
    pub fn camera(&self) -> Camera {
        Camera::first_person(self.eye, self.yaw, self.pitch).with_up_axis(self.up_axis)
    }

    fn axes(&self) -> DMat3 {
        self.up_axis.orbit_axes(self.yaw, -self.pitch)
    }
}

impl UpAxis {
    /// Columns: the world's right, up and front.
    pub(crate) fn world_from_y_up(self) -> DMat3 {
        match self {
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
            Self::X => DMat3::from_cols(DVec3::NEG_Y, DVec3::X, DVec3::Z),
            Self::NegativeX => DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z),
            Self::NegativeY => DMat3::from_cols(DVec3::X, DVec3::NEG_Y, DVec3::NEG_Z),
            Self::NegativeZ => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
        }
    }

    /// Columns: right, up and back of a camera that looks from this direction.
    pub(crate) fn orbit_axes(self, azimuth: f64, elevation: f64) -> DMat3 {
        let (sin_around, cos_around) = sin_cos(azimuth);
        let (sin_up, cos_up) = sin_cos(elevation);
        let right = DVec3::new(cos_around, 0.0, -sin_around);
        let back = DVec3::new(sin_around * cos_up, sin_up, cos_around * cos_up);
        self.world_from_y_up() * DMat3::from_cols(right, back.cross(right), back)
    }
}
