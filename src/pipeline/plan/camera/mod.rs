//! From a [`Camera`] and a scene to matrices, and from those to the screen.

mod framing;
mod pose;
mod projection;
mod reach;
mod screen;
mod strays;

use glam::{DAffine3, DMat3, DMat4};

use self::framing::frame_subject;
use self::pose::{CameraPose, twist};
use self::projection::Lens;
pub use self::reach::{Probe, Reach, Subject};
pub use self::screen::Screen;
use super::memo::Memos;
use crate::error::{Error, Result};
use crate::mesh::Bounds;
use crate::scene::{Camera, CameraMatrices, Fit, Pose, Scene, Viewport};
use crate::simd::Level;

/// A floor under the scene, which a fitted camera allows for.
pub struct Floor<'a> {
    pub bounds: Bounds,
    /// For a camera's right, up and back: the map from the scene to its shadow, if known.
    pub shadow_from_world: &'a dyn Fn(DMat3) -> Option<DAffine3>,
}

/// Settles whatever `camera` leaves open. Also returns whether strays were left out of the frame.
pub fn fit_camera(
    camera: &Camera,
    subject: &Subject,
    floor: Option<&Floor>,
    viewport: Viewport,
) -> Result<(CameraMatrices, bool)> {
    let up_axis = camera.up_axis.unwrap_or(subject.scene.up_axis);
    let mut lens = Lens::new(camera, viewport)?;
    let is_framed = lens.is_open
        || matches!(camera.pose, Pose::Orbit { .. } | Pose::LookAt { target: None, .. });
    let core =
        (is_framed && camera.fit == Fit::Subject).then(|| subject.without_strays()).flatten();
    let framed = core.as_ref().unwrap_or(subject);
    let pose = CameraPose::new(camera, up_axis, framed.bounds.center())?;
    // The floor lies under the strays too, and may be as far off as they are.
    let eye = frame_subject(&pose, &mut lens, framed, floor.filter(|_| core.is_none()));
    let view_from_world = match camera.pose {
        Pose::Matrix { view_from_world } => {
            DMat4::from_mat3(twist(camera.roll).transpose()) * view_from_world
        }
        _ => DAffine3::from_mat3_translation(pose.axes.transpose(), -(pose.axes.transpose() * eye))
            .into(),
    };
    let bounds = floor.map_or(subject.bounds, |floor| floor.bounds.union(subject.bounds));
    // The near plane is a share of the far one, which strays must not push through the subject.
    let bounds = core.as_ref().map_or(bounds, |core| {
        let reach = core.bounds.widened(1e3 * core.size());
        Bounds { min: bounds.min.max(reach.min), max: bounds.max.min(reach.max) }
    });
    let depths = bounds.corners().map(|corner| -view_from_world.transform_point3(corner).z);
    let clip_from_view = lens.matrix(camera, depths, framed.size())?;
    let clip_from_world = clip_from_view * view_from_world;
    if !clip_from_world.is_finite() || !clip_from_view.inverse().is_finite() {
        return Err(Error::request(
            "the camera's projection flattens or overflows; check --fov, --zoom, --window, --near \
             and --far, or the matrix",
        ));
    }
    Ok((CameraMatrices { view_from_world, clip_from_view, viewport, up_axis }, core.is_some()))
}

impl<'a> Subject<'a> {
    pub fn new(scene: &'a Scene, level: Level, memos: &'a Memos) -> Result<Self> {
        /// Squares and cubes of coordinates must stay finite.
        const MAX_COORDINATE: f64 = 1e90;
        let bounds = scene.bounds().unwrap_or(Bounds::around([glam::DVec3::ZERO]));
        let finite = scene.instances.iter().all(|instance| instance.world_from_object.is_finite());
        if !finite || bounds.min.abs().max(bounds.max.abs()).max_element() > MAX_COORDINATE {
            return Err(Error::limit(format!(
                "a transform (--scale, --translate) is not finite or puts coordinates past {MAX_COORDINATE:e}"
            )));
        }
        Ok(Self { scene, bounds, level, memos, is_part_of_scene: false })
    }

    /// The same over a whole clip. Its box has room for poses between those that were sampled.
    pub fn within(&self, whole_clip: &'a Scene) -> Result<Self> {
        let whole = Self::new(whole_clip, self.level, self.memos)?;
        let bounds = whole.bounds.widened(0.03 * whole.size());
        Ok(Self { bounds: self.scene.bounds().map_or(bounds, |now| now.union(bounds)), ..whole })
    }

    fn without_strays(&self) -> Option<Self> {
        let bounds = strays::subject_among_strays(self.scene, &self.bounds)?;
        Some(Self { bounds, is_part_of_scene: true, ..*self })
    }
}
