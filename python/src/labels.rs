//! Correspondences, from the arrays of a frame.

use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::front_end::Labels;
use rastral::{CameraMatrices, MeshValues, ObjectId};

use crate::arrays::{self, Array, from_rows, rows_or_none};
use crate::camera::saved_matrices;
use crate::errors::OrRaise;
use crate::scene::Scene;
use crate::threads::Pool;

/// What Python's `Labels` holds. The user can reach these arrays, so they are read with the GIL.
#[derive(FromPyObject)]
pub struct Planes<'py> {
    camera: String,
    depth: Array<'py, f32>,
    face_ids: Option<Array<'py, u32>>,
    barycentrics: Option<Array<'py, f32>>,
}

impl Planes<'_> {
    fn labels<'a>(&'a self, camera: &'a CameraMatrices) -> PyResult<Labels<'a>> {
        let &[_, width] = self.depth.shape() else {
            return Err(PyValueError::new_err("`depth` must have the shape (H, W)"));
        };
        Ok(Labels {
            camera,
            width,
            depth: self.depth.as_slice()?,
            face_ids: rows_or_none::<_, 1>(&self.face_ids)?.as_flattened(),
            barycentrics: rows_or_none(&self.barycentrics)?,
        })
    }
}

#[pyfunction]
pub fn visible(py: Python<'_>, labels: Planes, points: Array<f64>) -> PyResult<Vec<bool>> {
    let camera = saved_matrices(py, &labels.camera)?;
    labels.labels(&camera)?.visible(&arrays::points(&points)?).or_raise()
}

/// One pixel's values after another's.
#[pyfunction]
pub fn interpolate<'py>(
    py: Python<'py>,
    labels: Planes,
    scene: &Scene,
    id: u32,
    values: Array<f32>,
    are_of_corners: bool,
) -> PyResult<Bound<'py, PyArrayDyn<f32>>> {
    let camera = saved_matrices(py, &labels.camera)?;
    let labels = labels.labels(&camera)?;
    let numbers = values.as_slice()?;
    let values = if are_of_corners {
        MeshValues::OfCorners(numbers)
    } else {
        MeshValues::OfVertices(numbers)
    };
    let scene = &*scene.shared;
    let plane =
        Pool::of(py, 0)?.run(|| labels.interpolate(scene, ObjectId(id), values).or_raise())?;
    Ok(PyArray1::from_vec(py, plane).to_dyn().clone())
}

#[pyfunction]
pub fn flow<'py>(
    py: Python<'py>,
    labels: Planes,
    scene: &Scene,
    later_camera: &str,
    later_scene: &Scene,
) -> PyResult<Bound<'py, PyArrayDyn<f32>>> {
    let camera = saved_matrices(py, &labels.camera)?;
    let later_camera = saved_matrices(py, later_camera)?;
    let labels = labels.labels(&camera)?;
    let scene = &*scene.shared;
    let later_scene = &*later_scene.shared;
    from_rows(
        py,
        Pool::of(py, 0)?.run(|| labels.flow(scene, &later_camera, later_scene).or_raise())?,
    )
}
