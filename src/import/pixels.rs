//! From a picture file to plain pixels.

use std::borrow::Cow;
use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};
use rayon::prelude::*;

use super::impostor::impostor;
use super::picture::PixelBudget;
use super::tiff;
use crate::color::srgb_from_linear;
use crate::error::{Error, ErrorKind, Result};
use crate::texture::{MAX_TEXTURE_PIXELS, Texture, TextureKind};

/// Rows of grey, RGB or RGBA bytes.
pub(super) struct Pixels {
    pub size: (u32, u32),
    pub channels: usize,
    pub bytes: Arc<Vec<u8>>,
    /// The same in sRGB, if the file holds linear light. Data maps still want the numbers as they are.
    pub srgb_bytes: Option<Arc<Vec<u8>>>,
}

impl Pixels {
    pub fn decode(bytes: &[u8], budget: &PixelBudget) -> Result<Self> {
        if bytes.starts_with(b"\xabKTX 20\xbb") {
            #[cfg(not(feature = "ktx2"))]
            return super::decoder::left_out("KTX2", "ktx2");
            #[cfg(feature = "ktx2")]
            return super::ktx2::decode(bytes, |width, height| budget.spend((width, height)))
                .map(Self::from);
        }
        let format = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
        let format = format.or_else(|| tiff::is_big(bytes).then_some(ImageFormat::Tiff));
        let format = format.or_else(|| is_tga(bytes).then_some(ImageFormat::Tga));
        let format = format.ok_or_else(|| no_picture(bytes))?;
        let bytes = if format == ImageFormat::Png { with_png_end(bytes) } else { bytes.into() };
        let mut reader = ImageReader::with_format(Cursor::new(&*bytes), format);
        let mut limits = Limits::default();
        limits.max_alloc = Some(16 * MAX_TEXTURE_PIXELS);
        reader.limits(limits);
        let image = match reader.into_decoder() {
            Err(ImageError::Unsupported(_)) if format == ImageFormat::Tiff => {
                tiff::decode(&bytes, budget)?
            }
            decoder => {
                let decoder = decoder.map_err(damaged)?;
                budget.spend(decoder.dimensions())?;
                DynamicImage::from_decoder(decoder).map_err(damaged)?
            }
        };
        Ok(Self::from(image))
    }

    pub fn from(image: DynamicImage) -> Self {
        let (size, srgb_bytes) = ((image.width(), image.height()), srgb_of_floats(&image));
        let (channels, bytes) = match image {
            DynamicImage::ImageLuma8(gray) => (1, gray.into_raw()),
            image if image.has_alpha() => (4, image.into_rgba8().into_raw()),
            image => (3, image.into_rgb8().into_raw()),
        };
        Self { size, channels, bytes: Arc::new(bytes), srgb_bytes: srgb_bytes.map(Arc::new) }
    }

    pub fn texture(&self, kind: TextureKind) -> Result<Texture> {
        let is_color = matches!(kind, TextureKind::Color | TextureKind::ColorUnderAlpha);
        let bytes = self.srgb_bytes.as_ref().filter(|_| is_color).unwrap_or(&self.bytes);
        Texture::from_shared(self.size.into(), self.channels, bytes, kind)
    }

    /// For making another picture of this one.
    pub fn rgba(&self) -> Vec<[u8; 4]> {
        let rgba = |pixel: &[u8]| match *pixel {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, 255],
            _ => [pixel[0], pixel[0], pixel[0], 255],
        };
        self.bytes.chunks_exact(self.channels).map(rgba).collect()
    }

    /// Tangent-space normals average to a light blue.
    pub fn look_like_normals(&self) -> bool {
        let pixels = self.bytes.chunks_exact(self.channels);
        let sample = pixels.clone().step_by((pixels.len() / 4096) | 1);
        let mean = |channel: usize| {
            sample.clone().map(|pixel| usize::from(pixel[channel])).sum::<usize>() / sample.len()
        };
        self.channels > 1
            && mean(0).abs_diff(128) < 24
            && mean(1).abs_diff(128) < 24
            && mean(2) > 180
    }
}

fn srgb_of_floats(image: &DynamicImage) -> Option<Vec<u8>> {
    let (values, channels) = match image {
        DynamicImage::ImageRgb32F(rgb) => (rgb.as_raw(), 3),
        DynamicImage::ImageRgba32F(rgba) => (rgba.as_raw(), 4),
        _ => return None,
    };
    let byte = |(at, value): (usize, &f32)| {
        let encoded = if at % channels == 3 { *value } else { srgb_from_linear(*value) };
        (encoded * 255.0 + 0.5) as u8
    };
    Some(values.par_iter().enumerate().map(byte).collect())
}

/// A PNG file that was cut after its last pixel lacks only the chunk that ends it.
fn with_png_end(bytes: &[u8]) -> Cow<'_, [u8]> {
    const END: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";
    let mut whole = 8;
    while let Some((length, rest)) = bytes[whole..].split_first_chunk() {
        let length = (u32::from_be_bytes(*length) as usize).saturating_add(8);
        if length > rest.len() {
            break;
        }
        if rest.starts_with(b"IEND") {
            return bytes.into();
        }
        whole += 4 + length;
    }
    [&bytes[..whole], END].concat().into()
}

/// TGA has no signature, but few values are valid in its header.
fn is_tga(bytes: &[u8]) -> bool {
    matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(bytes.get(16), Some(8 | 15 | 16 | 24 | 32))
}

fn no_picture(bytes: &[u8]) -> Error {
    let message = match impostor(&bytes[..bytes.len().min(64)]) {
        Some(what) => format!("the file is {what}"),
        None => "it is no PNG, JPEG, TGA, BMP, GIF, TIFF, EXR, WebP or KTX2 picture; convert it"
            .to_owned(),
    };
    Error::new(ErrorKind::Unsupported, message)
}

fn damaged(error: ImageError) -> Error {
    Error::invalid(error.to_string())
}
