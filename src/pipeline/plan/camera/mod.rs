//! From a [`Camera`] and a scene to matrices.

mod framing;
mod pose;
mod projection;
mod strays;

use glam::{DAffine3, DMat3, DMat4};

use self::framing::frame_subject;
pub use self::framing::{Floor, FramingMemo, Insets};
use self::pose::{CameraPose, twist};
use self::projection::Frustum;
use super::subject::Subject;
use crate::error::{Error, Result};
use crate::mesh::Bounds;
use crate::message::message;
use crate::scene::{Camera, CameraMatrices, Fit, Instance, Pose, UpAxis, Viewport};

/// What a camera is fitted to.
pub struct Motif<'a> {
    pub subject: Subject<'a>,
    pub up_axis: UpAxis,
    pub floor: Option<Floor<'a>>,
    pub insets: Insets,
    pub memo: &'a FramingMemo,
}

pub struct FittedCamera {
    pub matrices: CameraMatrices,
    /// Whether strays were left out of the frame.
    pub has_strays: bool,
}

/// Settles whatever `camera` leaves open.
pub fn fit_camera(camera: &Camera, motif: &Motif, viewport: Viewport) -> Result<FittedCamera> {
    let Motif { subject, up_axis, insets, memo, .. } = *motif;
    let floor = motif.floor.as_ref();
    let mut frustum = Frustum::new(camera, viewport)?;
    let fits_subject = camera.is_fitted_to_scene() && camera.fit == Fit::Subject;
    let captured = if fits_subject { subjects_of_splats(subject.instances) } else { None };
    let core = match &captured {
        Some(instances) => Some(subject.with_instances(instances)),
        None if fits_subject => without_strays(subject),
        None => None,
    };
    let framed = core.as_ref().unwrap_or(&subject);
    let pose = CameraPose::new(camera, up_axis, framed.bounds.center())?;
    // The floor lies under the strays too, and may be as far off as they are.
    let framed_floor = if core.is_some() { None } else { floor };
    let eye = frame_subject(
        &pose,
        &mut frustum,
        framed,
        framed_floor,
        insets.stage(viewport, camera.margin),
        memo,
    );
    let view_from_world = match camera.pose {
        Pose::Matrix { view_from_world } => {
            DMat4::from_mat3(twist(camera.roll).transpose()) * view_from_world
        }
        _ => DAffine3::from_mat3_translation(pose.axes.transpose(), -(pose.axes.transpose() * eye))
            .into(),
    };
    let mut bounds = floor.map_or(subject.bounds, |floor| floor.bounds.union(subject.bounds));
    // The near plane is a share of the far one, which strays must not push through the subject.
    if let Some(core) = &core {
        let reach = core.bounds.widened(1e3 * core.size());
        bounds = Bounds { min: bounds.min.max(reach.min), max: bounds.max.min(reach.max) };
    }
    let depths = match camera.lens {
        Some(_) => depths_all_around(&bounds, &view_from_world),
        None => bounds.corners().map(|corner| -view_from_world.transform_point3(corner).z).into(),
    };
    let clip_from_view = frustum.matrix(camera, &depths, framed.size())?;
    let clip_from_world = clip_from_view * view_from_world;
    if !clip_from_world.is_finite() || !clip_from_view.inverse().is_finite() {
        return Err(Error::request(message!(
            "the camera's projection flattens or overflows; check {fov}, {zoom}, {window}, {near} \
             and {far}, or the matrix",
            fov,
            zoom,
            window,
            near,
            far
        )));
    }
    let matrices =
        CameraMatrices { view_from_world, clip_from_view, viewport, up_axis, lens: camera.lens };
    check_lens(&matrices)?;
    Ok(FittedCamera { matrices, has_strays: core.is_some() && captured.is_none() })
}

/// The least and the greatest depth that a box can have in any view of a lens.
fn depths_all_around(bounds: &Bounds, view_from_world: &DMat4) -> Vec<f64> {
    let seen = bounds.transformed(&DAffine3::from_mat4(*view_from_world));
    // A side view has only rays that go at least as far aside as ahead.
    vec![-seen.max.z, seen.min.abs().max(seen.max.abs()).max_element()]
}

fn check_lens(matrices: &CameraMatrices) -> Result<()> {
    let Some(lens) = matrices.lens else { return Ok(()) };
    let DMat3 { x_axis, y_axis, .. } = matrices.intrinsics();
    let is_plain = x_axis.x > 0.0 && y_axis.y > 0.0 && x_axis.y == 0.0 && y_axis.x == 0.0;
    let [near, far] = matrices.near_and_far();
    if matrices.is_orthographic() || !is_plain || !(near > 0.0 && far > near && far.is_finite()) {
        return Err(Error::request(message!(
            "{distortion} and {fisheye} need a perspective camera with a far plane and without skew",
            distortion,
            fisheye
        )));
    }
    lens.validate()
}

/// The instances with their subjects in place of splats, if there are any. Captures always have
/// strays, so these are no cause for a warning.
fn subjects_of_splats(instances: &[Instance]) -> Option<Vec<Instance>> {
    instances.iter().find_map(|instance| instance.mesh.subject_of_splats())?;
    let mut instances = instances.to_vec();
    for instance in &mut instances {
        if let Some(subject) = instance.mesh.subject_of_splats() {
            instance.mesh = subject.clone();
        }
    }
    Some(instances)
}

fn without_strays(subject: Subject) -> Option<Subject> {
    let bounds = strays::subject_among_strays(subject.instances, &subject.bounds)?;
    Some(Subject { bounds, is_part_of_scene: true, ..subject })
}
