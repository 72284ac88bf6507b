//! Arrays of RGBA bytes to and from picture files.

use std::io::Cursor;
use std::path::PathBuf;

use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::golden::{Golden, Tolerance};
use rastral::image::{ImageFormat, ImageReader, ImageResult, RgbaImage};
use rastral::{Color, Encoder, ErrorKind, Frame, Layer, Writer};

use crate::arrays::{Array, rows};
use crate::errors::OrRaise;
use crate::threads::Pool;

fn frame(picture: &Array<u8>) -> PyResult<Frame> {
    let &[height, width, 4] = picture.shape() else {
        return Err(PyValueError::new_err("a picture must have the shape (H, W, 4)"));
    };
    let side = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
    let mut frame = Frame::new(side(width), side(height), Color::BLACK).or_raise()?;
    frame.pixels_mut().copy_from_slice(rows(picture)?);
    Ok(frame)
}

/// The name's extension tells formats that have no signature.
#[pyfunction]
pub fn decode_picture<'py>(
    py: Python<'py>,
    content: &[u8],
    name: PathBuf,
) -> PyResult<Bound<'py, PyArrayDyn<u8>>> {
    let decode = || -> ImageResult<RgbaImage> {
        let mut reader = ImageReader::new(Cursor::new(content));
        ImageFormat::from_path(&name).into_iter().for_each(|format| reader.set_format(format));
        Ok(reader.with_guessed_format()?.decode()?.into_rgba8())
    };
    let broken = |error| PyValueError::new_err(format!("{}: {error}", name.display()));
    let image = Pool::of(py, 0)?.run_detached(py, || decode().map_err(broken))?;
    let shape = vec![image.height() as usize, image.width() as usize, 4];
    PyArray1::from_vec(py, image.into_raw()).reshape(shape)
}

#[pyfunction]
pub fn encode_png(py: Python<'_>, picture: Array<u8>) -> PyResult<Vec<u8>> {
    let frame = frame(&picture)?;
    Pool::of(py, 0)?.run_detached(py, || Encoder::PNG.encode(&frame).or_raise())
}

#[pyfunction]
pub fn save_picture(
    py: Python<'_>,
    picture: Array<u8>,
    path: PathBuf,
    protected: Vec<PathBuf>,
    jpeg_quality: Option<u8>,
) -> PyResult<()> {
    let frame = frame(&picture)?;
    let mut encoder = Encoder::for_path(Layer::Picture, &path).or_raise()?;
    if let Some(quality) = jpeg_quality {
        encoder = encoder.with_jpeg_quality(quality).or_raise()?;
    }
    let content = Pool::of(py, 0)?.run_detached(py, || encoder.encode(&frame).or_raise())?;
    write_file(py, &content, path, protected)
}

/// Whole or not at all, and never over one of `protected`.
#[pyfunction]
pub fn write_file(
    py: Python<'_>,
    content: &[u8],
    path: PathBuf,
    protected: Vec<PathBuf>,
) -> PyResult<()> {
    py.detach(|| Writer::new().protecting(protected).write(path, content).or_raise())
}

/// How the picture differs from the reference, if it does.
#[pyfunction]
pub fn check_golden(
    py: Python<'_>,
    picture: Array<u8>,
    reference: PathBuf,
    output: PathBuf,
    tolerance: (u8, u64),
    update: bool,
) -> PyResult<Option<String>> {
    let tolerance = Tolerance::EXACT.with_channel(tolerance.0).with_pixels(tolerance.1);
    let golden = Golden::new(reference).with_output(output).with_tolerance(tolerance);
    // Without the option, the environment still has its say.
    let golden = if update { golden.with_update(true) } else { golden };
    let frame = frame(&picture)?;
    Pool::of(py, 0)?.run_detached(py, || match golden.check(&frame) {
        Err(error) if error.kind() == ErrorKind::Invalid => Ok(Some(error.to_string())),
        outcome => outcome.or_raise().map(|()| None),
    })
}

/// A GIF, PNG or MP4 in the making; `None` once it is finished.
#[pyclass(module = "rastral._native")]
pub struct Animation(Option<rastral::Animation>);

#[pymethods]
impl Animation {
    #[new]
    fn new(path: PathBuf, fps: u16) -> PyResult<Self> {
        let encoder = Encoder::for_path(Layer::Picture, path).or_raise()?;
        Ok(Self(Some(rastral::Animation::new(encoder, fps).or_raise()?)))
    }

    fn push(&mut self, py: Python<'_>, picture: Array<u8>) -> PyResult<()> {
        let animation = self.0.as_mut().ok_or_else(finished)?;
        let frame = frame(&picture)?;
        Pool::of(py, 0)?.run_detached(py, || animation.push(&frame).or_raise())
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let animation = self.0.take().ok_or_else(finished)?;
        Pool::of(py, 0)?.run_detached(py, || animation.finish().or_raise())
    }
}

fn finished() -> PyErr {
    PyValueError::new_err("the animation is finished")
}
