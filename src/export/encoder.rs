//! Choosing a file format for each thing that a frame holds.

use std::path::Path;

use super::data::Data;
use super::file_type::FileType;
use super::{Animation, gif, picture, png};
use crate::error::{Error, ErrorKind, Result};
use crate::layer::{Layer, PngForm};
use crate::message::message;
use crate::pipeline::Frame;
use crate::scene_file::camera_json;

const PICTURE_TYPES: &[(&str, FileType)] = &[
    ("png", FileType::Png),
    ("apng", FileType::Png),
    ("jpg", FileType::Jpeg),
    ("jpeg", FileType::Jpeg),
    ("webp", FileType::WebP),
    ("gif", FileType::Gif),
    ("mp4", FileType::Mp4),
];
/// PNG comes last, since not every plane fits it.
const DATA_TYPES: &[(&str, FileType)] =
    &[("npy", FileType::Npy), ("exr", FileType::Exr), ("png", FileType::Png)];

/// Turns one layer of a frame into the bytes of a file. The bytes depend on the frame alone, but
/// for MP4, which the program `ffmpeg` encodes.
///
/// ```
/// # use rastral::{Color, Encoder, Frame};
/// let frame = Frame::new(64, 48, Color::BLACK)?;
/// assert!(Encoder::PNG.encode(&frame)?.starts_with(b"\x89PNG"));
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoder {
    layer: Layer,
    pub(super) file_type: FileType,
    depth_scale: f64,
    jpeg_quality: u8,
}

impl Encoder {
    /// The picture as PNG.
    pub const PNG: Self = Self {
        layer: Layer::Picture,
        file_type: FileType::Png,
        depth_scale: 1.0,
        jpeg_quality: 92,
    };

    /// The format that the extension of `path` names. Without one, a picture is PNG and data npy.
    pub fn for_path(layer: Layer, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file_type = file_type(layer, path)?;
        if (layer, file_type) == (Layer::Depth, FileType::Png) {
            let why = message!(
                "a PNG holds whole numbers: give {depth_scale} (1000 turns metres into \
                       millimetres), or save depth as .npy or .exr",
                depth_scale
            );
            return Err(Error::request(why).in_file(path));
        }
        Ok(Self { layer, file_type, ..Self::PNG })
    }

    /// Depth multiplied by `scale`, in the format that the extension of `path` names.
    pub fn for_scaled_depth(path: impl AsRef<Path>, scale: f64) -> Result<Self> {
        if !(scale.is_finite() && scale > 0.0) {
            return Err(Error::request(message!(
                "{depth_scale} must be finite and above 0",
                depth_scale
            )));
        }
        let file_type = file_type(Layer::Depth, path.as_ref())?;
        Ok(Self { layer: Layer::Depth, file_type, depth_scale: scale, ..Self::PNG })
    }

    /// The same with JPEG's quality, from 1 to 100, in place of 92. Other formats ignore it.
    pub fn with_jpeg_quality(self, quality: u8) -> Result<Self> {
        if !(1..=100).contains(&quality) {
            return Err(Error::request(message!(
                "{jpeg_quality} must be from 1 to 100",
                jpeg_quality
            )));
        }
        Ok(Self { jpeg_quality: quality, ..self })
    }

    /// Whether decoding a picture gives every pixel back.
    pub fn is_lossless(&self) -> bool {
        !matches!(self.file_type, FileType::Jpeg | FileType::Gif | FileType::Mp4)
    }

    /// The file's bytes. Fails if the frame lacks the layer, or the format cannot hold it.
    pub fn encode(&self, frame: &Frame) -> Result<Vec<u8>> {
        let size = [frame.width, frame.height];
        let lacking = || {
            let noun = self.layer.noun();
            Error::request(format!("the frame was not drawn with {noun}; see RenderOptions"))
        };
        if let Some(kind) = self.layer.plane() {
            let words = frame.planes.words(self.layer).ok_or_else(lacking)?;
            return Data { kind, size, words, scale: self.depth_scale }.encode(self.file_type);
        }
        if self.layer == Layer::Camera {
            return camera_json(frame.camera().ok_or_else(lacking)?, size);
        }
        frame.check_picture()?;
        match self.file_type {
            FileType::Jpeg => picture::jpeg(frame, self.jpeg_quality),
            FileType::Mp4 => {
                let mut still = Animation::new(*self, 1)?;
                still.push(frame)?;
                still.finish()
            }
            FileType::WebP => picture::webp(frame),
            FileType::Gif => gif::still(frame),
            _ => Ok(png::encode(size, &frame.pixels, png::Channels::for_colors(&frame.pixels))),
        }
    }
}

/// The extensions that a layer can be saved under. The first is for a path that has none.
fn file_types(layer: Layer) -> &'static [(&'static str, FileType)] {
    match layer.plane() {
        Some(plane) if plane.png == PngForm::None => &DATA_TYPES[..DATA_TYPES.len() - 1],
        Some(_) => DATA_TYPES,
        None if layer == Layer::Camera => &[("json", FileType::Json)],
        None => PICTURE_TYPES,
    }
}

fn file_type(layer: Layer, path: &Path) -> Result<FileType> {
    let known = file_types(layer);
    let Some(extension) = path.extension() else { return Ok(known[0].1) };
    let found = known.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|(_, file_type)| *file_type).ok_or_else(|| {
        let names: Vec<&str> = known.iter().map(|(name, _)| *name).collect();
        let noun = layer.noun();
        let why = format!(
            "{noun} cannot be saved as .{}; use .{}",
            extension.display(),
            names.join(", .")
        );
        Error::new(ErrorKind::Unsupported, why).in_file(path)
    })
}
