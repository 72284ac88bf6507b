//! A frame's planes as NumPy arrays, without a copy.

use std::path::PathBuf;

use numpy::ndarray::ArrayViewD;
use numpy::{Element, PyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rastral::front_end::{self, DATA_PLANES, Number};
use rastral::{Encoder, Frame, Layer, RenderOptions};

use crate::arrays::Array;
use crate::errors::OrRaise;
use crate::spares;
use crate::threads::Pool;

const PICTURE: &str = "picture";

/// The keywords that ask for planes.
#[pyfunction]
pub fn plane_names() -> Vec<&'static str> {
    let mut names = vec![PICTURE];
    names.extend(DATA_PLANES.iter().map(|plane| plane.name));
    names
}

/// The file of a plane, whose numbers come as their bits.
#[pyfunction]
pub fn encode_plane(
    py: Python<'_>,
    name: &str,
    words: Array<u32>,
    path: PathBuf,
    depth_scale: Option<f64>,
) -> PyResult<Vec<u8>> {
    let plane = DATA_PLANES.iter().find(|plane| plane.name == name);
    let side = |axis: usize| words.shape().get(axis).map_or(0, |length| *length as u32);
    let numbers = words.as_slice()?.to_vec();
    let frame = plane.and_then(|it| front_end::frame_of_plane(it, [side(1), side(0)], numbers));
    let Some((plane, frame)) = plane.zip(frame) else {
        return Err(PyValueError::new_err(format!("this is no plane of {name}")));
    };
    let encoder = match depth_scale {
        Some(scale) => Encoder::for_scaled_depth(&path, scale).or_raise()?,
        None => Encoder::for_path(plane.layer, &path).or_raise()?,
    };
    Pool::of(py, 0)?.run_detached(py, || encoder.encode(&frame).or_raise())
}

pub fn ask_for(names: &[String], options: &mut RenderOptions) {
    let is_named = |wanted: &str| names.iter().any(|name| name == wanted);
    front_end::set_wanted(options, Layer::Picture, is_named(PICTURE));
    for plane in DATA_PLANES {
        front_end::set_wanted(options, plane.layer, is_named(plane.name));
    }
}

/// The base of a frame's arrays. Python frees it with the last of them, and of all views of them.
#[pyclass(frozen, module = "rastral._native")]
struct FrameMemory(Frame);

impl Drop for FrameMemory {
    fn drop(&mut self) {
        spares::keep_frame(std::mem::take(&mut self.0));
    }
}

pub fn arrays(py: Python<'_>, frame: Frame) -> PyResult<Bound<'_, PyDict>> {
    let memory = Bound::new(py, FrameMemory(frame))?;
    let frame = &memory.get().0;
    let arrays = PyDict::new(py);
    if !frame.pixels().is_empty() {
        arrays.set_item(PICTURE, view(frame.pixels().as_flattened(), &memory)?)?;
    }
    for plane in DATA_PLANES {
        let Some(words) = front_end::plane_words(frame, plane) else { continue };
        let array = match plane.number {
            Number::Float => view::<f32>(bytemuck::cast_slice(words), &memory)?,
            Number::Whole => view(words, &memory)?,
        };
        arrays.set_item(plane.name, array)?;
    }
    Ok(arrays)
}

/// `values` are a plane of `memory`.
#[allow(unsafe_code)]
fn view<'py, T: Element>(
    values: &[T],
    memory: &Bound<'py, FrameMemory>,
) -> PyResult<Bound<'py, PyAny>> {
    let width = memory.get().0.width() as usize;
    let height = memory.get().0.height() as usize;
    let channels = values.len() / (width * height);
    let shape: &[usize] = if channels == 1 { &[height, width] } else { &[height, width, channels] };
    let view = ArrayViewD::from_shape(shape, values)
        .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    // SAFETY: the array keeps `memory` alive, and until that is dropped Rust neither moves nor looks
    // at the plane again, so Python may write to it too.
    Ok(unsafe { PyArrayDyn::borrow_from_array(&view, memory.clone().into_any()) }.into_any())
}
