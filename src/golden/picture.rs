//! Decoded pixels, ready to be compared.

use std::borrow::Cow;
use std::io::Cursor;
use std::path::Path;

use image::codecs::{gif::GifDecoder, png::PngDecoder};
use image::{AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageFormat, ImageReader};

use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::Frame;
use crate::scene::options::MAX_PICTURE_PIXELS;

/// The pixels of a frame or of a picture file.
///
/// A 16-bit file keeps all its bits. An animation's frames stand one below the other.
#[derive(Clone, Debug)]
pub struct Picture<'a> {
    pub(super) frame: Cow<'a, Frame>,
    /// The low bytes of a 16-bit picture, whose high bytes are in the frame.
    low_bytes: Option<Vec<[u8; 4]>>,
}

impl<'a> From<&'a Frame> for Picture<'a> {
    fn from(frame: &'a Frame) -> Self {
        // A frame of data planes alone is a picture of no size.
        let frame = if frame.pixels.is_empty() { Cow::default() } else { Cow::Borrowed(frame) };
        Self { frame, low_bytes: None }
    }
}

impl Picture<'_> {
    /// Reads PNG, JPEG, WebP, GIF, BMP or TIFF, known by content.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let bytes = std::fs::read(&path)
            .map_err(|error| Error::new(ErrorKind::Io, format!("cannot be read: {error}")));
        bytes.and_then(|bytes| Self::decode(&bytes)).map_err(|error| error.in_file(path))
    }

    /// As [`Picture::open`], from a file's bytes.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let format = match image::guess_format(bytes) {
            Ok(format) if format != ImageFormat::OpenExr => format,
            _ if bytes.starts_with(b"version https://git-lfs") => {
                return Err(Error::invalid(
                    "is a Git LFS pointer, not a picture; run git lfs pull",
                ));
            }
            _ => return Err(Error::invalid("is not a PNG, JPEG, WebP, GIF, BMP or TIFF picture")),
        };
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.no_limits();
        let decoder = reader.into_decoder().map_err(broken)?;
        let (width, height) = decoder.dimensions();
        check_size(u64::from(width) * u64::from(height))?;
        match animation(bytes, format).map_err(broken)? {
            Some(frames) => Self::from_frames(width, frames),
            None => Ok(Self::from_image(DynamicImage::from_decoder(decoder).map_err(broken)?)),
        }
    }

    /// The pixels, at 8 bits a channel.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    pub(super) fn size(&self) -> [u32; 2] {
        [self.frame.width, self.frame.height]
    }

    /// The high and the low bytes of a row at 16 bits a channel; in an 8-bit picture they agree.
    pub(super) fn row(&self, y: u32) -> [&[[u8; 4]]; 2] {
        let high = self.frame.pixels();
        let width = self.frame.width as usize;
        let low = self.low_bytes.as_deref().unwrap_or(high);
        [high, low].map(|plane| &plane[y as usize * width..][..width])
    }

    fn from_frames(width: u32, frames: Frames<'_>) -> Result<Self> {
        let mut pixels: Vec<u32> = Vec::new();
        for frame in frames {
            pixels.extend(words(frame.map_err(broken)?.buffer()));
            check_size(pixels.len() as u64)?;
        }
        check_size(pixels.len() as u64)?;
        Ok(Self::from_words(width, pixels, None))
    }

    fn from_image(image: DynamicImage) -> Self {
        let width = image.width();
        let color = image.color();
        if color.bytes_per_pixel() == color.channel_count() {
            return Self::from_words(width, words(&image.into_rgba8()).collect(), None);
        }
        let image = image.into_rgba16();
        let bytes =
            |shift: u32| image.pixels().map(move |pixel| pixel.0.map(|v| (v >> shift) as u8));
        Self::from_words(
            width,
            bytes(8).map(u32::from_ne_bytes).collect(),
            Some(bytes(0).collect()),
        )
    }

    fn from_words(width: u32, pixels: Vec<u32>, low_bytes: Option<Vec<[u8; 4]>>) -> Self {
        let height = (pixels.len() / width as usize) as u32;
        let pixels = pixels[..].into();
        Self { frame: Cow::Owned(Frame { width, height, pixels, ..Frame::default() }), low_bytes }
    }
}

fn animation(bytes: &[u8], format: ImageFormat) -> image::ImageResult<Option<Frames<'_>>> {
    Ok(match format {
        ImageFormat::Gif => Some(GifDecoder::new(Cursor::new(bytes))?.into_frames()),
        ImageFormat::Png => {
            let decoder = PngDecoder::new(Cursor::new(bytes))?;
            if decoder.is_apng()? { Some(decoder.apng()?.into_frames()) } else { None }
        }
        _ => None,
    })
}

fn words(rgba: &[u8]) -> impl Iterator<Item = u32> {
    rgba.as_chunks().0.iter().copied().map(u32::from_ne_bytes)
}

fn check_size(pixels: u64) -> Result<()> {
    match pixels {
        0 => Err(Error::invalid("is a picture with no pixels")),
        1..=MAX_PICTURE_PIXELS => Ok(()),
        _ => Err(Error::limit(format!("is past the limit of {MAX_PICTURE_PIXELS} pixels"))),
    }
}

fn broken(error: image::ImageError) -> Error {
    Error::invalid(format!("is a broken picture: {error}"))
}
