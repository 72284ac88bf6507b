//! Choosing a file format for each thing that a frame holds.

use std::path::Path;

use super::file_type::FileType;
use super::{data, gif, picture, png};
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::Frame;
use crate::scene_file::camera_json;

/// One of the things that a [`Frame`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layer {
    /// The colours: `.png`, `.jpg`, lossless `.webp` or `.gif`.
    Picture,
    /// [`Frame::depth`]: `.npy` or `.exr` in float32, or 16-bit `.png` with a scale.
    Depth,
    /// [`Frame::normals`]: `.npy` or `.exr` in float32, or `.png` as the bytes of (n + 1) / 2.
    Normals,
    /// [`Frame::ids`]: `.npy` or `.exr` in uint32, or 16-bit `.png`.
    Ids,
    /// [`Frame::face_ids`], in the formats of [`Layer::Ids`].
    FaceIds,
    /// [`Frame::camera`], as the JSON that [`SavedCamera`](crate::SavedCamera) reads.
    Camera,
    /// [`Frame::radiance`]: `.npy` or `.exr` in float32.
    Radiance,
}

impl Layer {
    /// The extensions that it can be saved under; the first is for a path without one.
    fn file_types(self) -> &'static [(&'static str, FileType)] {
        use FileType::*;
        match self {
            Self::Picture => &[
                ("png", Png),
                ("apng", Png),
                ("jpg", Jpeg),
                ("jpeg", Jpeg),
                ("webp", WebP),
                ("gif", Gif),
            ],
            Self::Camera => &[("json", Json)],
            Self::Radiance => &[("npy", Npy), ("exr", Exr)],
            _ => &[("npy", Npy), ("exr", Exr), ("png", Png)],
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Picture => "a picture",
            Self::Depth => "depth",
            Self::Normals => "normals",
            Self::Ids => "ids",
            Self::FaceIds => "face ids",
            Self::Camera => "a camera",
            Self::Radiance => "radiance",
        }
    }
}

/// Turns one layer of a frame into the bytes of a file. The bytes depend on the frame alone.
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
}

impl Encoder {
    /// The picture as PNG.
    pub const PNG: Self =
        Self { layer: Layer::Picture, file_type: FileType::Png, depth_scale: 1.0 };

    /// The format that the extension of `path` names. Without one, a picture is PNG and data npy.
    pub fn for_path(layer: Layer, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file_type = file_type(layer, path)?;
        if (layer, file_type) == (Layer::Depth, FileType::Png) {
            let why = "a PNG holds whole numbers: give --depth-scale (1000 turns metres into \
                       millimetres), or save depth as .npy or .exr";
            return Err(Error::request(why).in_file(path));
        }
        Ok(Self { layer, file_type, depth_scale: 1.0 })
    }

    /// Depth multiplied by `scale`, in the format that the extension of `path` names.
    pub fn for_scaled_depth(path: impl AsRef<Path>, scale: f64) -> Result<Self> {
        if !(scale.is_finite() && scale > 0.0) {
            return Err(Error::request("--depth-scale must be finite and above 0"));
        }
        let file_type = file_type(Layer::Depth, path.as_ref())?;
        Ok(Self { layer: Layer::Depth, file_type, depth_scale: scale })
    }

    /// Whether decoding a picture gives every pixel back.
    pub fn is_lossless(&self) -> bool {
        !matches!(self.file_type, FileType::Jpeg | FileType::Gif)
    }

    /// The file's bytes. Fails if the frame lacks the layer, or the format cannot hold it.
    pub fn encode(&self, frame: &Frame) -> Result<Vec<u8>> {
        let (size, file_type) = ([frame.width, frame.height], self.file_type);
        let encoded = match self.layer {
            Layer::Picture if frame.pixels.is_empty() => None,
            Layer::Picture => Some(match file_type {
                FileType::Jpeg => picture::jpeg(frame),
                FileType::WebP => picture::webp(frame),
                FileType::Gif => gif::still(frame),
                _ => Ok(png::encode(size, &frame.pixels, png::Channels::for_colors(&frame.pixels))),
            }),
            Layer::Depth => {
                frame.depth().map(|depth| data::depth(size, depth, self.depth_scale, file_type))
            }
            Layer::Normals => frame.normals().map(|plane| data::normals(size, plane, file_type)),
            Layer::Ids => frame.ids().map(|ids| data::ids(size, ids, file_type)),
            Layer::FaceIds => frame.face_ids().map(|ids| data::ids(size, ids, file_type)),
            Layer::Radiance => frame.radiance().map(|plane| data::radiance(size, plane, file_type)),
            Layer::Camera => frame.camera().map(|camera| camera_json(camera, size)),
        };
        encoded.unwrap_or_else(|| {
            let noun = self.layer.noun();
            Err(Error::request(format!("the frame was not drawn with {noun}; see RenderOptions")))
        })
    }
}

fn file_type(layer: Layer, path: &Path) -> Result<FileType> {
    let known = layer.file_types();
    let Some(extension) = path.extension() else { return Ok(known[0].1) };
    let found = known.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|(_, file_type)| *file_type).ok_or_else(|| {
        let names: Vec<&str> = known.iter().map(|(name, _)| *name).collect();
        let (noun, extension, names) = (layer.noun(), extension.display(), names.join(", ."));
        let why = format!("{noun} cannot be saved as .{extension}; use .{names}");
        Error::new(ErrorKind::Unsupported, why).in_file(path)
    })
}
