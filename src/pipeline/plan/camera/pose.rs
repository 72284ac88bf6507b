//! Which way a camera faces, and where it stands if it says.

use glam::{DMat3, DQuat, DVec3, DVec4};

use crate::error::{Error, Result};
use crate::message::message;
use crate::scene::transform::rotation;
use crate::scene::{Camera, Framing, Handedness, Pose, UpAxis, View};

pub struct CameraPose {
    /// Columns: the camera's right, up and back in world space.
    pub axes: DMat3,
    /// `None` for an orbit, whose distance is still to be fitted.
    pub eye: Option<DVec3>,
    /// The point that an orbit must keep in the middle.
    pub target: Option<DVec3>,
    /// The axes of the views that an orbit shares its framing with; empty for none.
    pub companions: Vec<DMat3>,
}

/// Between two of these azimuths a model looks at most 2% wider, which the margin takes.
const TURNTABLE_STEPS: u32 = 16;

impl CameraPose {
    pub fn new(camera: &Camera, up_axis: UpAxis, center: DVec3) -> Result<Self> {
        let compass = Compass::new(camera, up_axis)?;
        let standing =
            |axes, eye| Self { axes, eye: Some(eye), target: None, companions: Vec::new() };
        let mut pose = match camera.pose {
            Pose::Orbit { azimuth, elevation, target } => {
                let companions = compass.companions(camera.framing, elevation);
                // Views that share a framing must turn about one point.
                let pivot = if companions.is_empty() { None } else { Some(center) };
                Self {
                    axes: compass.orbit(azimuth, elevation),
                    eye: None,
                    target: target.or(pivot),
                    companions,
                }
            }
            Pose::LookAt { eye, target } => standing(compass.look_at(eye, target, center)?, eye),
            Pose::FirstPerson { eye, yaw, pitch } => {
                standing(compass.orbit(yaw * compass.hand, -pitch), eye)
            }
            Pose::Object { world_from_camera } => {
                let DMat3 { y_axis, z_axis, .. } = world_from_camera.matrix3;
                let axes =
                    z_axis.try_normalize().and_then(|z| compass.facing(z * compass.hand, y_axis));
                let axes =
                    axes.ok_or_else(|| Error::request("the camera's pose has no direction"))?;
                standing(axes, world_from_camera.translation)
            }
            Pose::Matrix { view_from_world } => {
                let world_from_view = view_from_world.inverse();
                if view_from_world.row(3) != DVec4::W || !world_from_view.is_finite() {
                    return Err(Error::request(
                        "the view matrix must be affine, finite and invertible",
                    ));
                }
                standing(
                    DMat3::from_mat4(view_from_world).transpose(),
                    world_from_view.w_axis.truncate(),
                )
            }
        };
        for axes in std::iter::once(&mut pose.axes).chain(&mut pose.companions) {
            *axes *= twist(camera.roll);
        }
        if !pose.axes.is_finite() || !pose.eye.or(pose.target).is_none_or(DVec3::is_finite) {
            return Err(Error::request(message!(
                "{eye}, {target}, {azimuth}, {elevation}, {yaw}, {pitch} and {roll} need finite numbers",
                eye,
                target,
                azimuth,
                elevation,
                yaw,
                pitch,
                roll
            )));
        }
        Ok(pose)
    }
}

pub fn twist(roll: f64) -> DMat3 {
    rotation(DVec3::Z, roll)
}

/// The world's conventions.
struct Compass {
    up_axis: UpAxis,
    up: DVec3,
    /// Turns the up axis onto `up`.
    tilt: DMat3,
    /// −1 in a left-handed world, where right is the other cross product.
    hand: f64,
}

impl Compass {
    fn new(camera: &Camera, up_axis: UpAxis) -> Result<Self> {
        let axis = up_axis.world_from_y_up().y_axis;
        let up = camera.up.unwrap_or(axis).try_normalize();
        let up = up.ok_or_else(|| {
            Error::request(message!("{up} needs a direction that is finite and not zero", up))
        })?;
        let tilt = DMat3::from_quat(DQuat::from_rotation_arc(axis, up));
        let hand = if camera.handedness == Handedness::Left { -1.0 } else { 1.0 };
        Ok(Self { up_axis, up, tilt, hand })
    }

    fn orbit(&self, azimuth: f64, elevation: f64) -> DMat3 {
        let axes = self.tilt * self.up_axis.orbit_axes(azimuth, elevation);
        DMat3 { x_axis: axes.x_axis * self.hand, ..axes }
    }

    fn companions(&self, framing: Framing, elevation: f64) -> Vec<DMat3> {
        let of_step =
            |step| self.orbit(f64::from(step) * 360.0 / f64::from(TURNTABLE_STEPS), elevation);
        let of_view = |view: &View| {
            let (azimuth, elevation) = view.azimuth_and_elevation();
            self.orbit(azimuth, elevation)
        };
        match framing {
            Framing::Tight | Framing::WholeClip => Vec::new(),
            Framing::Turntable => (0..TURNTABLE_STEPS).map(of_step).collect(),
            Framing::AllViews => View::ALL.iter().map(of_view).collect(),
        }
    }

    fn look_at(&self, eye: DVec3, target: Option<DVec3>, center: DVec3) -> Result<DMat3> {
        let offset = eye - target.unwrap_or(center);
        if !offset.is_finite() {
            return Err(Error::request(message!(
                "{eye} and {target} need finite numbers",
                eye,
                target
            )));
        }
        let back = offset.try_normalize().ok_or_else(|| {
            Error::request(match target {
                Some(_) => message!("{eye} and {target} are the same point; move one of them", eye, target),
                None => message!("{eye} is at the middle of the model, which is the default {target}; give a {target}", eye, target),
            })
        })?;
        // Looking along `up` leaves the picture's top open: take that of the top or bottom view.
        let overhead = self.orbit(0.0, 90f64.copysign(back.dot(self.up)));
        Ok(self
            .facing(back, self.up)
            .or_else(|| self.facing(back, overhead.y_axis))
            .unwrap_or(overhead))
    }

    fn facing(&self, back: DVec3, up: DVec3) -> Option<DMat3> {
        let across = up.try_normalize()?.cross(back);
        if across.length() <= 1e-9 || across.is_nan() {
            return None;
        }
        let right = across.normalize();
        Some(DMat3::from_cols(right * self.hand, back.cross(right), back))
    }
}
