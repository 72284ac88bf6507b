//! NumPy arrays in and out. Those that come in are contiguous, and of the right type.

use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::glam::{DAffine3, DMat4, DVec3, DVec4};

pub type Array<'py, T> = PyReadonlyArrayDyn<'py, T>;

pub fn rows<'a, T: Element, const N: usize>(array: &'a Array<T>) -> PyResult<&'a [[T; N]]> {
    Ok(array.as_slice()?.as_chunks().0)
}

pub fn rows_or_none<'a, T: Element, const N: usize>(
    array: &'a Option<Array<T>>,
) -> PyResult<&'a [[T; N]]> {
    array.as_ref().map_or(Ok(&[]), rows)
}

pub fn from_rows<T: Element, const N: usize>(
    py: Python<'_>,
    rows: Vec<[T; N]>,
) -> PyResult<Bound<'_, PyArrayDyn<T>>> {
    let shape = vec![rows.len(), N];
    PyArray1::from_vec(py, rows.into_flattened()).reshape(shape)
}

pub fn points(array: &Array<f64>) -> PyResult<Vec<DVec3>> {
    Ok(rows(array)?.iter().copied().map(DVec3::from).collect())
}

/// From three or four rows of four numbers.
pub fn pose(array: &Array<f64>) -> PyResult<DAffine3> {
    let matrix = match *rows(array)? {
        [x, y, z] => [x, y, z, DVec4::W.to_array()],
        [x, y, z, w] => [x, y, z, w],
        _ => return Err(PyValueError::new_err("`pose` must have the shape (4, 4) or (3, 4)")),
    };
    let matrix = DMat4::from_cols_array_2d(&matrix).transpose();
    if !matrix.is_finite() {
        return Err(PyValueError::new_err("`pose` must hold finite numbers"));
    }
    // An inverse that was taken in float32 is this far off.
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        let why = "the last row of `pose` must be 0, 0, 0, 1; is it transposed?";
        return Err(PyValueError::new_err(why));
    }
    Ok(DAffine3::from_mat4(matrix))
}

pub fn from_pose(py: Python<'_>, pose: DAffine3) -> PyResult<Bound<'_, PyArrayDyn<f64>>> {
    from_rows(py, DMat4::from(pose).transpose().to_cols_array_2d().to_vec())
}
