//! From camera settings to cameras.

use glam::DVec3;

use super::SavedCamera;
use crate::error::{Error, Result};
use crate::import::pick;
use crate::message::message;
use crate::scene::{Camera, Fit, Framing, Handedness, Lens, Projection, Scene, UpAxis, View};

/// One of the pictures that [`Settings`](super::Settings) ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shot {
    /// The view, if views were asked for.
    pub view: Option<View>,
    /// The frame, counted from 0, if a turntable or a whole clip was asked for.
    pub frame: Option<u32>,
}

/// The camera keys as they were set.
#[derive(Clone, Debug, Default)]
pub(super) struct CameraChoices {
    pub azimuth: Option<f64>,
    pub elevation: Option<f64>,
    pub roll: Option<f64>,
    pub zoom: Option<f64>,
    pub margin: Option<f64>,
    pub fit: Option<Fit>,
    pub views: Vec<View>,
    pub turntable: Option<u32>,
    pub eye: Option<DVec3>,
    pub target: Option<DVec3>,
    pub up: Option<DVec3>,
    pub yaw: Option<f64>,
    pub pitch: Option<f64>,
    pub fov: Option<f64>,
    pub near: Option<f64>,
    pub far: Option<f64>,
    pub ortho: bool,
    pub window: Option<[f64; 4]>,
    pub intrinsics: Option<[f64; 4]>,
    pub lens: Option<Lens>,
    pub from_model: Option<String>,
    pub saved: Option<Box<SavedCamera>>,
    pub up_axis: Option<UpAxis>,
    pub handedness: Option<Handedness>,
}

impl CameraChoices {
    pub fn validate(&self) -> Result<()> {
        if self.is_first_person() && self.eye.is_none() {
            let why = message!(
                "{yaw} and {pitch} need {eye}; to orbit, use {azimuth} and {elevation}",
                yaw,
                pitch,
                eye,
                azimuth,
                elevation
            );
            return Err(Error::request(why));
        }
        if self.lens.is_some() && self.intrinsics.is_none() {
            let why = message!(
                "{distortion} and {fisheye} need {intrinsics}",
                distortion,
                fisheye,
                intrinsics
            );
            return Err(Error::request(why));
        }
        Ok(())
    }

    pub fn shots(&self) -> Vec<Shot> {
        if let Some(frame_count) = self.turntable {
            return (0..frame_count).map(|frame| Shot { view: None, frame: Some(frame) }).collect();
        }
        if self.views.is_empty() {
            return vec![Shot::default()];
        }
        self.views.iter().map(|view| Shot { view: Some(*view), frame: None }).collect()
    }

    pub fn build(&self, scene: &Scene, shot: Shot) -> Result<Camera> {
        self.validate()?;
        if let Some(saved) = &self.saved {
            return Ok(saved.camera());
        }
        let placed = match (&self.from_model, self.eye, self.target) {
            (Some(name), ..) => model_camera(scene, name)?,
            (None, Some(eye), _) if self.is_first_person() => {
                Camera::first_person(eye, self.yaw.unwrap_or(0.0), self.pitch.unwrap_or(0.0))
            }
            (None, Some(eye), Some(target)) => Camera::look_at(eye, target),
            (None, Some(eye), None) => Camera::look_from(eye),
            (None, None, _) => self.orbit(shot),
        };
        Ok(Camera {
            projection: self.projection(shot).unwrap_or(placed.projection),
            lens: self.lens,
            roll: self.roll.unwrap_or(placed.roll),
            zoom: self.zoom.unwrap_or(placed.zoom),
            margin: self.margin,
            fit: self.fit.unwrap_or(placed.fit),
            near: self.near.or(placed.near),
            far: self.far.or(placed.far),
            up: self.up.or(placed.up),
            up_axis: self.up_axis.or(placed.up_axis),
            handedness: self.handedness.unwrap_or(placed.handedness),
            ..placed
        })
    }

    fn is_first_person(&self) -> bool {
        self.yaw.is_some() || self.pitch.is_some()
    }

    fn orbit(&self, shot: Shot) -> Camera {
        let (azimuth, elevation) = match shot.view {
            Some(view) => view.azimuth_and_elevation(),
            None => (
                self.azimuth.unwrap_or(Camera::DEFAULT_AZIMUTH),
                self.elevation.unwrap_or(Camera::DEFAULT_ELEVATION),
            ),
        };
        let mut turn = 0.0;
        let mut framing = Framing::Tight;
        if let (Some(frame), Some(frame_count)) = (shot.frame, self.turntable) {
            turn = 360.0 * f64::from(frame) / f64::from(frame_count);
            framing = Framing::Turntable;
        }
        let camera = match self.target {
            Some(target) => Camera::orbit_around(target, azimuth + turn, elevation),
            None => Camera::orbit(azimuth + turn, elevation),
        };
        camera.with_framing(framing)
    }

    fn projection(&self, shot: Shot) -> Option<Projection> {
        if self.ortho || shot.view.is_some() {
            return Some(
                self.window.map_or(Projection::Orthographic, Projection::OrthographicWindow),
            );
        }
        if let Some(window) = self.window {
            return Some(Projection::PerspectiveWindow(window));
        }
        if let Some(intrinsics) = self.intrinsics {
            return Some(Projection::Intrinsics(intrinsics));
        }
        self.fov.map(Projection::Perspective)
    }
}

/// The scene's camera of this name, or else of this number from 1.
fn model_camera(scene: &Scene, wanted: &str) -> Result<Camera> {
    let names: Vec<&str> = scene.cameras().map(|(name, _)| name).collect();
    let (_, camera) = &scene.cameras[pick("model-camera", wanted, &names, "cameras")?];
    Ok(camera.clone())
}
