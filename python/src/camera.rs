//! Cameras from keywords, poses and saved files.

use numpy::PyArrayDyn;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::front_end::fixed_matrices;
use rastral::{CameraMatrices, Projection, RenderOptions, SavedCamera, Scene, Viewport};

use crate::arrays::{self, Array};
use crate::errors::OrRaise;
use crate::keywords::Settings;
use crate::threads::Pool;

#[derive(Clone)]
enum Source {
    /// It may name one of the scene's own cameras.
    Keywords(Box<rastral::Settings>),
    Fixed(rastral::Camera),
    /// As a frame was drawn. It suits only a picture of that shape.
    Saved(SavedCamera),
}

#[pyclass(frozen, module = "rastral._native")]
#[derive(Clone)]
pub struct Camera(Source);

#[pymethods]
impl Camera {
    #[new]
    fn new(settings: &Settings) -> Self {
        Self(Source::Keywords(Box::new(settings.0.clone())))
    }

    #[staticmethod]
    fn saved(json: &str) -> PyResult<Self> {
        Ok(Self(Source::Saved(SavedCamera::parse(json).or_raise()?)))
    }

    /// From the JSON of K, R and t alone, whose size is ignored.
    #[staticmethod]
    fn opencv(json: &str, near: Option<f64>, far: Option<f64>) -> PyResult<Self> {
        Ok(Self::clipped(SavedCamera::parse(json).or_raise()?.camera(), near, far))
    }

    #[staticmethod]
    fn opengl(
        pose: Array<f64>,
        fov: Option<f64>,
        intrinsics: Option<[f64; 4]>,
        height: Option<f64>,
        near: Option<f64>,
        far: Option<f64>,
    ) -> PyResult<Self> {
        let projection = (fov.map(Projection::Perspective))
            .or(intrinsics.map(Projection::Intrinsics))
            .or(height.map(Projection::OrthographicHeight));
        let camera = rastral::Camera::posed(arrays::pose(&pose)?);
        Ok(Self::clipped(camera.with_projection(projection.unwrap_or_default()), near, far))
    }

    /// `settings` give the size and the viewport.
    fn project<'py>(
        &self,
        py: Python<'py>,
        points: Array<f64>,
        settings: &Settings,
    ) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        let options = settings.0.options().or_raise()?;
        let pixels = matrices(py, &self.build(&Scene::new(), &options)?, &options)?
            .project(&arrays::points(&points)?);
        arrays::from_rows(py, pixels.into_iter().map(Into::into).collect())
    }
}

impl Camera {
    fn clipped(camera: rastral::Camera, near: Option<f64>, far: Option<f64>) -> Self {
        let camera = near.into_iter().fold(camera, rastral::Camera::with_near);
        Self(Source::Fixed(far.into_iter().fold(camera, rastral::Camera::with_far)))
    }

    pub fn build(&self, scene: &Scene, options: &RenderOptions) -> PyResult<rastral::Camera> {
        match &self.0 {
            Source::Keywords(settings) => settings.camera(scene, settings.shots()[0]).or_raise(),
            Source::Fixed(camera) => Ok(camera.clone()),
            Source::Saved(saved) => check_shape(saved.viewport(), options).map(|()| saved.camera()),
        }
    }
}

/// Those of a frame, from the JSON of its camera.
pub fn saved_matrices(py: Python<'_>, json: &str) -> PyResult<CameraMatrices> {
    let saved = SavedCamera::parse(json).or_raise()?;
    let [width, height] = saved.size();
    matrices(
        py,
        &saved.camera(),
        &RenderOptions::sized(width, height).with_viewport(saved.viewport()),
    )
}

fn matrices(
    py: Python<'_>,
    camera: &rastral::Camera,
    options: &RenderOptions,
) -> PyResult<CameraMatrices> {
    Pool::of(py, 0)?.run(|| fixed_matrices(camera, options).or_raise())?.ok_or_else(|| {
        PyValueError::new_err("this camera is fitted to what it sees; use a frame's `camera`")
    })
}

fn check_shape(saved: Viewport, options: &RenderOptions) -> PyResult<()> {
    let whole = Viewport::new(0, 0, options.width, options.height);
    let Viewport { width, height, .. } = options.viewport.unwrap_or(whole);
    let fitting_width = f64::from(height) * f64::from(saved.width) / f64::from(saved.height);
    if (fitting_width - f64::from(width)).abs() <= 1.0 {
        return Ok(());
    }
    Err(PyValueError::new_err(format!(
        "the camera took {}x{} pixels, and would stretch {width}x{height}; change `size`",
        saved.width, saved.height
    )))
}
