//! Projection matrices, and fitting the near and far planes.

use glam::dcamera::rh::proj::opengl;
use glam::{DMat4, DVec2, DVec3, DVec4};

use crate::error::{Error, Result};
use crate::message::message;
use crate::scene::{Camera, DepthRange, Pose, Projection, Viewport};

/// Depth is kept as 1/w, whose precision does not depend on the near plane, so a fitted one can
/// lie this close, as a share of the far one.
const LEAST_NEAR: f64 = 1e-6;
/// In percent.
const MAX_MARGIN: f64 = 45.0;

/// A projection, as the rectangle that it shows.
pub struct Frustum {
    pub is_parallel: bool,
    /// In view space: one unit ahead of the eye under perspective.
    pub center: DVec2,
    pub half_size: DVec2,
    /// Whether the rectangle's size is still to be fitted to the scene.
    pub is_open: bool,
    /// The caller's own matrix, in OpenGL's convention.
    given: Option<DMat4>,
}

impl Frustum {
    pub fn new(camera: &Camera, viewport: Viewport) -> Result<Self> {
        check_distances(camera)?;
        let size = DVec2::new(viewport.width.into(), viewport.height.into());
        let shape = DVec2::new(size.x / size.y, 1.0);
        let frustum = |is_parallel, center, half_size| Self {
            is_parallel,
            center,
            half_size,
            is_open: false,
            given: None,
        };
        let window = |is_parallel, [left, right, bottom, top]: [f64; 4], distance: f64| {
            let low = DVec2::new(left, bottom) / distance;
            let high = DVec2::new(right, top) / distance;
            if !(low.is_finite() && high.is_finite() && low.cmplt(high).all()) {
                return Err(Error::request(message!(
                    "{window} L,R,B,T is empty; it needs L below R and B below T",
                    window
                )));
            }
            Ok(frustum(is_parallel, (low + high) / 2.0, (high - low) / 2.0))
        };
        let fitted = match camera.projection {
            Projection::Perspective(fov) if fov > 0.0 && fov < 180.0 => {
                frustum(false, DVec2::ZERO, shape * libm::tan(fov.to_radians() / 2.0))
            }
            Projection::Perspective(_) => {
                return Err(Error::request(message!(
                    "{fov} must lie between 0 and 180 degrees",
                    fov
                )));
            }
            Projection::PerspectiveWindow(edges) => {
                window(false, edges, camera.near.unwrap_or(1.0).abs().max(f64::MIN_POSITIVE))?
            }
            Projection::Orthographic => Self { is_open: true, ..frustum(true, DVec2::ZERO, shape) },
            Projection::OrthographicHeight(height) if height > 0.0 => {
                frustum(true, DVec2::ZERO, shape * height / 2.0)
            }
            Projection::OrthographicHeight(_) => {
                return Err(Error::request("an orthographic camera's height must be above 0"));
            }
            Projection::OrthographicWindow(edges) => window(true, edges, 1.0)?,
            Projection::Intrinsics([fx, fy, cx, cy]) => {
                if !(fx > 0.0 && fy > 0.0 && DVec4::new(fx, fy, cx, cy).is_finite()) {
                    return Err(Error::request(message!(
                        "{intrinsics} FX,FY,CX,CY needs finite numbers, with FX and FY above 0",
                        intrinsics
                    )));
                }
                // OpenCV's pixel centres are whole numbers, half a pixel before ours.
                let middle = DVec2::new(viewport.x.into(), viewport.y.into()) + size / 2.0 - 0.5;
                frustum(
                    false,
                    DVec2::new((middle.x - cx) / fx, (cy - middle.y) / fy),
                    size / 2.0 / DVec2::new(fx, fy),
                )
            }
            Projection::Matrix(matrix, range) => Self::from_matrix(camera, matrix, range)?,
        };
        if !fitted.is_parallel && camera.near.or(camera.far).is_some_and(|distance| distance <= 0.0)
        {
            return Err(Error::request(message!(
                "{near} and {far} must be above 0, unless the projection is {ortho}",
                near,
                far,
                ortho
            )));
        }
        Ok(fitted)
    }

    fn from_matrix(camera: &Camera, mut matrix: DMat4, range: DepthRange) -> Result<Self> {
        if camera.near.or(camera.far).is_some() {
            return Err(Error::request(message!(
                "{near} and {far} contradict a projection matrix ({camera}), which has planes of its own",
                near,
                far,
                camera
            )));
        }
        if range == DepthRange::Direct3d {
            matrix =
                DMat4::from_cols(DVec4::X, DVec4::Y, DVec4::Z * 2.0, DVec4::W - DVec4::Z) * matrix;
        }
        let is_parallel = matrix.row(3).truncate() == DVec3::ZERO;
        let looks_along_z = if is_parallel { matrix.z_axis.z } else { matrix.z_axis.w } > 0.0;
        if looks_along_z && !matches!(camera.pose, Pose::Matrix { .. }) {
            // Every other pose looks along −z.
            matrix.z_axis = -matrix.z_axis;
        }
        let scale = DVec2::new(matrix.x_axis.x, matrix.y_axis.y);
        let middle = if is_parallel { -matrix.w_axis } else { matrix.z_axis };
        let center = DVec2::new(middle.x, middle.y) / scale;
        Ok(Self {
            is_parallel,
            center,
            half_size: scale.abs().recip(),
            is_open: false,
            given: Some(matrix),
        })
    }

    /// Clip from view, given the depths of the scene's corners and its size.
    pub fn matrix(&self, camera: &Camera, depths: &[f64], size: f64) -> Result<DMat4> {
        if let Some(given) = self.given {
            return Ok(DMat4::from_scale(DVec3::new(camera.zoom, camera.zoom, 1.0)) * given);
        }
        let nearest = depths.iter().copied().fold(f64::INFINITY, f64::min) - size * 0.01;
        let farthest = depths.iter().copied().fold(0.0, f64::max) + size * 0.01;
        let far = camera.far.unwrap_or(farthest.max(camera.near.map_or(0.0, |near| near * 2.0)));
        let fitted_near = nearest.max(far.min(farthest) * LEAST_NEAR).min(far - far.abs() * 1e-6);
        let near = camera.near.unwrap_or(fitted_near);
        if near >= far {
            return Err(Error::request(message!(
                "{far} leaves no room for the near plane; give a {near} below it",
                far,
                near
            )));
        }
        let half_size = self.half_size / camera.zoom;
        let low = self.center - half_size;
        let high = self.center + half_size;
        if self.is_parallel {
            return Ok(opengl::orthographic(low.x, high.x, low.y, high.y, near, far));
        }
        let low = low * near;
        let high = high * near;
        Ok(opengl::frustum(low.x, high.x, low.y, high.y, near, far))
    }
}

fn check_distances(camera: &Camera) -> Result<()> {
    if !(camera.zoom > 0.0 && camera.zoom.is_finite()) {
        return Err(Error::request(message!("{zoom} must be finite and above 0", zoom)));
    }
    if camera.margin.is_some_and(|percent| !(0.0..=MAX_MARGIN).contains(&percent)) {
        return Err(Error::request(message!(
            "{margin} must lie between 0 and {MAX_MARGIN}",
            margin
        )));
    }
    if ![camera.near, camera.far].into_iter().flatten().all(f64::is_finite) {
        return Err(Error::request(message!("{near} and {far} need finite numbers", near, far)));
    }
    match (camera.near, camera.far) {
        (Some(nearest), Some(farthest)) if nearest >= farthest => Err(Error::request(message!(
            "{near} ({nearest}) must be less than {far} ({farthest})",
            near,
            far
        ))),
        _ => Ok(()),
    }
}
