//! A frame's planes as NumPy arrays, without a copy.

use numpy::ndarray::ArrayViewD;
use numpy::{Element, PyArrayDyn};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rastral::{Frame, RenderOptions};

use crate::spares;

enum Values<'a> {
    Bytes(&'a [u8]),
    Floats(&'a [f32]),
    Numbers(&'a [u32]),
}

struct Plane {
    /// The keyword that asks for it.
    name: &'static str,
    switch: fn(&mut RenderOptions) -> &mut bool,
    read: fn(&Frame) -> Option<Values<'_>>,
}

/// Each has a property in `_frame.py`.
const PLANES: &[Plane] = &[
    Plane {
        name: "picture",
        switch: |options| &mut options.picture,
        read: |frame| frame.pixels().first().map(|_| Values::Bytes(frame.pixels().as_flattened())),
    },
    Plane {
        name: "depth",
        switch: |options| &mut options.depth,
        read: |frame| frame.depth().map(Values::Floats),
    },
    Plane {
        name: "normals",
        switch: |options| &mut options.normals,
        read: |frame| frame.normals().map(|plane| Values::Floats(plane.as_flattened())),
    },
    Plane {
        name: "ids",
        switch: |options| &mut options.ids,
        read: |frame| frame.ids().map(Values::Numbers),
    },
    Plane {
        name: "face_ids",
        switch: |options| &mut options.face_ids,
        read: |frame| frame.face_ids().map(Values::Numbers),
    },
    Plane {
        name: "radiance",
        switch: |options| &mut options.radiance,
        read: |frame| frame.radiance().map(|plane| Values::Floats(plane.as_flattened())),
    },
];

#[pyfunction]
pub fn plane_names() -> Vec<&'static str> {
    PLANES.iter().map(|plane| plane.name).collect()
}

pub fn ask_for(names: &[String], options: &mut RenderOptions) {
    for plane in PLANES {
        *(plane.switch)(options) = names.iter().any(|name| name == plane.name);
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
    let (memory, arrays) = (Bound::new(py, FrameMemory(frame))?, PyDict::new(py));
    for plane in PLANES {
        let array = match (plane.read)(&memory.get().0) {
            Some(Values::Bytes(values)) => view(values, &memory)?,
            Some(Values::Floats(values)) => view(values, &memory)?,
            Some(Values::Numbers(values)) => view(values, &memory)?,
            None => continue,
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
    let (width, height) = (memory.get().0.width() as usize, memory.get().0.height() as usize);
    let shape = [height, width, values.len() / (width * height)];
    let view = ArrayViewD::from_shape(&shape[..if shape[2] == 1 { 2 } else { 3 }], values)
        .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    // SAFETY: the array keeps `memory` alive, and until that is dropped Rust neither moves nor looks
    // at the plane again, so Python may write to it too.
    Ok(unsafe { PyArrayDyn::borrow_from_array(&view, memory.clone().into_any()) }.into_any())
}
