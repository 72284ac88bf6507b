//! From a picture file to plain pixels.

use std::borrow::Cow;
use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::decoder::guarded;
use super::impostor::impostor;
use super::pixel_budget::PixelBudget;
use super::{dds, grey_exr, tiff};
use crate::color::srgb_from_linear;
use crate::error::{Error, ErrorKind, Result};
use crate::memory::Room;
use crate::parallel;
use crate::texture::{MAX_TEXTURE_PIXELS, Texture, TextureKind};

const VALUES_PER_TASK: usize = 1 << 14;

/// Rows of grey, RGB or RGBA bytes.
pub(super) struct Pixels {
    pub size: (u32, u32),
    pub channels: usize,
    pub bytes: Arc<Vec<u8>>,
    /// The same in sRGB, if the file holds linear light. Data maps still want the numbers as they are.
    pub srgb_bytes: Option<Arc<Vec<u8>>>,
    /// For the textures that are yet to be made of it.
    pub _room: Option<Room>,
}

impl Pixels {
    pub fn decode(bytes: &[u8], budget: &PixelBudget) -> Result<Self> {
        let mut room = None;
        let image = decode_image(bytes, &mut |size| {
            room = Some(budget.spend(size)?);
            Ok(())
        })?;
        Ok(Self { _room: room, ..Self::from(image) })
    }

    /// The width and height that a picture's header states.
    pub fn size_of(bytes: &[u8]) -> Option<[u32; 2]> {
        let mut stated = None;
        let _ = decode_image(bytes, &mut |size| {
            stated = Some(size);
            Err(Error::invalid("only the size is wanted"))
        });
        stated
    }

    pub fn from(image: DynamicImage) -> Self {
        let size = (image.width(), image.height());
        let srgb_bytes = srgb_of_floats(&image);
        let (channels, bytes) = match image {
            DynamicImage::ImageLuma8(gray) => (1, gray.into_raw()),
            image if image.has_alpha() => (4, image.into_rgba8().into_raw()),
            image => (3, image.into_rgb8().into_raw()),
        };
        let srgb_bytes = srgb_bytes.map(Arc::new);
        Self { size, channels, bytes: Arc::new(bytes), srgb_bytes, _room: None }
    }

    pub fn texture(&self, kind: TextureKind) -> Result<Texture> {
        let is_color = matches!(kind, TextureKind::Color | TextureKind::ColorUnderAlpha);
        let bytes = self.srgb_bytes.as_ref().filter(|_| is_color).unwrap_or(&self.bytes);
        Texture::from_shared(self.size.into(), self.channels, bytes, kind)
    }

    /// One pixel of any number of channels.
    pub fn as_rgba(pixel: &[u8]) -> [u8; 4] {
        match *pixel {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, 255],
            _ => [pixel[0], pixel[0], pixel[0], 255],
        }
    }

    /// For making another picture of this one.
    pub fn rgba(&self) -> Vec<[u8; 4]> {
        self.bytes.chunks_exact(self.channels).map(Self::as_rgba).collect()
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

/// May refuse a width and height, before anything is allocated for them.
pub(super) type Admit<'a> = &'a mut dyn FnMut([u32; 2]) -> Result<()>;

/// The format is told by the content.
pub(super) fn decode_image(bytes: &[u8], admit: Admit) -> Result<DynamicImage> {
    if bytes.starts_with(b"\xabKTX 20\xbb") {
        #[cfg(not(feature = "ktx2"))]
        return super::decoder::left_out("KTX2", "ktx2");
        #[cfg(feature = "ktx2")]
        return super::ktx2::decode(bytes, |width, height| admit([width, height]));
    }
    if bytes.starts_with(dds::SIGNATURE) {
        return dds::decode(bytes, admit);
    }
    if bytes.starts_with(grey_exr::SIGNATURE)
        && let Some(grey) = grey_exr::decode(bytes, &mut *admit)?
    {
        return Ok(grey);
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
    guarded("picture", || match reader.into_decoder() {
        Err(ImageError::Unsupported(_)) if format == ImageFormat::Tiff => {
            tiff::decode(&bytes, admit)
        }
        decoder => {
            let decoder = decoder.map_err(damaged)?;
            admit(decoder.dimensions().into())?;
            DynamicImage::from_decoder(decoder).map_err(damaged)
        }
    })
}

fn srgb_of_floats(image: &DynamicImage) -> Option<Vec<u8>> {
    let (values, channels) = match image {
        DynamicImage::ImageRgb32F(rgb) => (rgb.as_raw(), 3),
        DynamicImage::ImageRgba32F(rgba) => (rgba.as_raw(), 4),
        _ => return None,
    };
    let byte = |at: usize| {
        let value = values[at];
        let encoded = if at % channels == 3 { value } else { srgb_from_linear(value) };
        (encoded * 255.0 + 0.5) as u8
    };
    Some(parallel::collect(values.len(), VALUES_PER_TASK, byte))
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
        None => {
            "it is no PNG, JPEG, TGA, BMP, GIF, TIFF, EXR, WebP, DDS or KTX2 picture; convert it"
                .to_owned()
        }
    };
    Error::new(ErrorKind::Unsupported, message)
}

fn damaged(error: ImageError) -> Error {
    Error::invalid(error.to_string())
}
