//! Where the picture is taken from, and through what lens.

use glam::{DAffine3, DMat4, DVec3};

use super::Lens;
use super::transform::mean_scale;
use crate::keyword::keywords;

/// A pose and a projection. Whatever it leaves open (distance, window, near and far planes) is
/// fitted to the scene when it is drawn.
///
/// The default is a three-quarter view that frames the scene tightly.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Camera {
    pub(crate) pose: Pose,
    pub(crate) projection: Projection,
    pub(crate) lens: Option<Lens>,
    pub(crate) framing: Framing,
    pub(crate) fit: Fit,
    pub(crate) roll: f64,
    pub(crate) zoom: f64,
    /// In percent of the picture.
    pub(crate) margin: Option<f64>,
    pub(crate) near: Option<f64>,
    pub(crate) far: Option<f64>,
    pub(crate) up: Option<DVec3>,
    pub(crate) up_axis: Option<UpAxis>,
    pub(crate) handedness: Handedness,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pose {
    /// Without a target, it circles whatever point centres the scene in the picture.
    Orbit {
        azimuth: f64,
        elevation: f64,
        target: Option<DVec3>,
    },
    /// Without a target, it looks at the middle of the scene.
    LookAt {
        eye: DVec3,
        target: Option<DVec3>,
    },
    FirstPerson {
        eye: DVec3,
        yaw: f64,
        pitch: f64,
    },
    Object {
        world_from_camera: DAffine3,
    },
    Matrix {
        view_from_world: DMat4,
    },
}

/// How view space is flattened into the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Perspective with this vertical field of view, in degrees.
    Perspective(f64),
    /// Perspective through a window (left, right, bottom, top) on the near plane, or one unit
    /// ahead if the camera gives no near plane.
    PerspectiveWindow([f64; 4]),
    /// A parallel projection, fitted to the scene.
    Orthographic,
    /// A parallel projection that shows this height, in world units.
    OrthographicHeight(f64),
    /// A parallel projection of a window (left, right, bottom, top).
    OrthographicWindow([f64; 4]),
    /// OpenCV's pinhole camera (fx, fy, cx, cy), where pixel centres are whole numbers.
    Intrinsics([f64; 4]),
    /// A caller's own clip-from-view matrix, with its own near and far planes.
    Matrix(DMat4, DepthRange),
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective(Camera::DEFAULT_FOV)
    }
}

/// Where a projection matrix puts the near and far planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepthRange {
    /// At −1 and 1.
    OpenGl,
    /// At 0 and 1.
    Direct3d,
}

/// Which views an orbit camera leaves room for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Its own only.
    #[default]
    Tight,
    /// Every azimuth at its elevation, so that a turntable does not jump.
    Turntable,
    /// Every [`View`], so that all share one scale.
    AllViews,
    /// Its own, at every time of the scene's clips, so that an animation does not jump. This holds
    /// for any camera that leaves something to fit, and for the ground.
    WholeClip,
}

keywords! {
    /// What a camera fits into the picture, where it leaves that open.
    #[derive(Default)]
    Fit {
        /// Everything, except for strays so far out that the picture would be nearly empty.
        #[default]
        Subject = "subject",
        /// Everything.
        All = "all",
    }

    /// The world axis that points up.
    #[derive(Default)]
    UpAxis {
        /// As in OBJ and glTF.
        #[default]
        Y = "y",
        /// As in STL and 3MF.
        Z = "z",
        /// As in some simulators and medical scans.
        X = "x",
        /// The opposite of [`UpAxis::X`].
        NegativeX = "-x",
        /// As for a camera whose rows count downwards. The front is then −z.
        NegativeY = "-y",
        /// As in aviation and geology, where z is depth.
        NegativeZ = "-z",
    }

    /// Which way the world's third axis points.
    #[derive(Default)]
    Handedness {
        /// With x to the right and y up, z points at the viewer.
        #[default]
        Right = "right",
        /// With x to the right and y up, z points away from the viewer.
        Left = "left",
    }

    /// The views of a technical drawing.
    View {
        /// From +Z, or from −Y when z is up.
        Front = "front",
        /// Opposite the front.
        Back = "back",
        /// From −X.
        Left = "left",
        /// From +X.
        Right = "right",
        /// From above, with the front at the bottom.
        Top = "top",
        /// From below, with the front at the top.
        Bottom = "bottom",
        /// From the front, right and top alike.
        Iso = "iso",
    }
}

impl View {
    pub(crate) fn azimuth_and_elevation(self) -> (f64, f64) {
        match self {
            Self::Front => (0.0, 0.0),
            Self::Back => (180.0, 0.0),
            Self::Left => (-90.0, 0.0),
            Self::Right => (90.0, 0.0),
            Self::Top => (0.0, 90.0),
            Self::Bottom => (0.0, -90.0),
            Self::Iso => (45.0, libm::atan(std::f64::consts::FRAC_1_SQRT_2).to_degrees()),
        }
    }
}

impl Default for Camera {
    fn default() -> Self {
        Self::orbit(Self::DEFAULT_AZIMUTH, Self::DEFAULT_ELEVATION)
    }
}

impl Camera {
    /// Azimuth of the default view, in degrees.
    pub const DEFAULT_AZIMUTH: f64 = 35.0;
    /// Elevation of the default view, in degrees.
    pub const DEFAULT_ELEVATION: f64 = 22.0;
    /// Vertical field of view of the default projection, in degrees.
    pub const DEFAULT_FOV: f64 = 30.0;

    pub(crate) fn new(pose: Pose) -> Self {
        Self {
            pose,
            projection: Projection::default(),
            lens: None,
            framing: Framing::Tight,
            fit: Fit::Subject,
            roll: 0.0,
            zoom: 1.0,
            margin: None,
            near: None,
            far: None,
            up: None,
            up_axis: None,
            handedness: Handedness::Right,
        }
    }

    /// Frames the scene from this direction, in degrees. Azimuth 0 looks from the front and 90
    /// from +X; elevation 90 looks from above.
    pub fn orbit(azimuth: f64, elevation: f64) -> Self {
        Self::new(Pose::Orbit { azimuth, elevation, target: None })
    }

    /// As [`Camera::orbit`], but with `target` in the middle of the view.
    pub fn orbit_around(target: impl Into<DVec3>, azimuth: f64, elevation: f64) -> Self {
        Self::new(Pose::Orbit { azimuth, elevation, target: Some(target.into()) })
    }

    /// An orthographic view that frames the scene.
    pub fn view(view: View) -> Self {
        let (azimuth, elevation) = view.azimuth_and_elevation();
        Self::orbit(azimuth, elevation).with_projection(Projection::Orthographic)
    }

    /// Looks from `eye` at `target`.
    pub fn look_at(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        Self::new(Pose::LookAt { eye: eye.into(), target: Some(target.into()) })
    }

    /// Looks from `eye` at the middle of the scene.
    pub fn look_from(eye: impl Into<DVec3>) -> Self {
        Self::new(Pose::LookAt { eye: eye.into(), target: None })
    }

    /// Stands at `eye`. Yaw 0 and pitch 0 look along −Z (+Y when z is up); positive yaw turns
    /// left and positive pitch up. [`FirstPerson`](super::FirstPerson) can also walk.
    pub fn first_person(eye: impl Into<DVec3>, yaw: f64, pitch: f64) -> Self {
        Self::new(Pose::FirstPerson { eye: eye.into(), yaw, pitch })
    }

    /// A camera placed like an object. It looks along its own −Z (+Z if left-handed) with +Y
    /// up; scale is ignored.
    pub fn posed(world_from_camera: DAffine3) -> Self {
        Self::new(Pose::Object { world_from_camera })
    }

    /// A caller's own matrices, used as they are.
    pub fn from_matrices(view_from_world: DMat4, clip_from_view: DMat4, depth: DepthRange) -> Self {
        Self::new(Pose::Matrix { view_from_world })
            .with_projection(Projection::Matrix(clip_from_view, depth))
    }

    /// Sets the projection.
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Sets a perspective projection with this vertical field of view, in degrees.
    pub fn with_fov(self, degrees: f64) -> Self {
        self.with_projection(Projection::Perspective(degrees))
    }

    /// Bends a perspective projection's picture as this lens does.
    pub fn with_lens(self, lens: Lens) -> Self {
        Self { lens: Some(lens), ..self }
    }

    /// Sets which views an orbit camera leaves room for.
    pub fn with_framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Sets what is fitted into the picture.
    pub fn with_fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Twists the camera counter-clockwise about its view axis, so the picture turns clockwise.
    pub fn with_roll(self, degrees: f64) -> Self {
        Self { roll: degrees, ..self }
    }

    /// Sets the share of the picture that framing leaves free on each side, from 0 to 45 percent. The
    /// default is 5.
    pub fn with_margin(self, percent: f64) -> Self {
        Self { margin: Some(percent), ..self }
    }

    /// Magnifies the picture about its middle without moving the camera.
    pub fn with_zoom(self, zoom: f64) -> Self {
        Self { zoom, ..self }
    }

    /// Sets the distance to the near plane.
    pub fn with_near(self, near: f64) -> Self {
        Self { near: Some(near), ..self }
    }

    /// Sets the distance to the far plane.
    pub fn with_far(self, far: f64) -> Self {
        Self { far: Some(far), ..self }
    }

    /// Sets the world direction that points up in the picture, in place of the up axis.
    pub fn with_up(self, up: impl Into<DVec3>) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// Sets the up axis, in place of the scene's.
    pub fn with_up_axis(self, up_axis: UpAxis) -> Self {
        Self { up_axis: Some(up_axis), ..self }
    }

    /// Says whether the world is right- or left-handed.
    pub fn with_handedness(self, handedness: Handedness) -> Self {
        Self { handedness, ..self }
    }

    /// Keeps a file's own camera on its subject when the model is moved.
    pub(crate) fn carried_along(&self, transform: &DAffine3) -> Self {
        let mut camera = self.clone();
        if let Pose::Object { world_from_camera } = &mut camera.pose {
            *world_from_camera = *transform * *world_from_camera;
            let scale = mean_scale(transform);
            camera.near = self.near.map(|near| near * scale);
            camera.far = self.far.map(|far| far * scale);
            if let Projection::OrthographicHeight(height) = &mut camera.projection {
                *height *= scale;
            }
        }
        camera
    }
}
