//! Decodes a picture once, into the textures that materials need of it.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};
use rayon::prelude::*;

use super::format;
use crate::error::{Error, ErrorKind, Result};
use crate::scene::texture::MAX_TEXTURE_PIXELS;
use crate::scene::{AlphaMode, Texture, TextureKind};

/// The most pixels in all the textures of one model.
const MAX_MODEL_PIXELS: u64 = 1 << 31;

/// What a material uses a picture for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Color,
    /// Colour, and [`Role::Opacity`] too if the picture has any use for its alpha.
    ColorAndAlpha,
    Opacity,
    Data,
    /// Heights or normals: MTL files use the same keyword for both.
    Bump,
}

const ROLES: [Role; 5] = [Role::Color, Role::ColorAndAlpha, Role::Opacity, Role::Data, Role::Bump];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Roles(u8);

impl Roles {
    pub fn with(self, role: Role) -> Self {
        Self(self.0 | 1 << role as u8)
    }

    pub fn has(self, role: Role) -> bool {
        self.with(role) == self
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Counts the pixels of one model's textures.
#[derive(Default)]
pub(super) struct PixelBudget(AtomicU64);

impl PixelBudget {
    fn spend(&self, pixels: u64) -> Result<()> {
        self.0.fetch_add(pixels, Relaxed);
        self.check()
    }

    /// Fails the whole model, because which textures came too late depends on scheduling.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) > MAX_MODEL_PIXELS {
            return Err(Error::limit(format!(
                "the textures are past the limit of {MAX_MODEL_PIXELS} pixels in all"
            )));
        }
        Ok(())
    }
}

pub(super) struct Picture {
    pub size: [u32; 2],
    /// What the alpha channel asks for; `Opaque` also if it is zero throughout, as in many BMPs.
    pub alpha_mode: AlphaMode,
    /// What [`Role::Opacity`] asks for: the same, or else judged by the brightness.
    pub opacity_mode: AlphaMode,
    /// Whether any pixel's alpha is below full.
    pub has_alpha: bool,
    textures: Vec<(TextureKind, Arc<Texture>)>,
    kinds: [TextureKind; ROLES.len()],
}

impl Picture {
    /// The format is told by the content.
    pub fn decode(bytes: &[u8], mut roles: Roles, budget: &PixelBudget) -> Result<Self> {
        let pixels = Pixels::decode(bytes, budget)?;
        let alphas = Levels::count(&pixels, 3);
        let has_alpha = alphas.full < alphas.all;
        if has_alpha && roles.has(Role::ColorAndAlpha) {
            roles = roles.with(Role::Opacity);
        }
        let is_normal_map = roles.has(Role::Bump) && pixels.look_like_normals();
        let kinds = ROLES.map(|role| match role {
            Role::ColorAndAlpha if has_alpha => TextureKind::ColorUnderAlpha,
            Role::Color | Role::ColorAndAlpha => TextureKind::Color,
            Role::Opacity => TextureKind::Opacity,
            Role::Bump if !is_normal_map => TextureKind::Height,
            Role::Data | Role::Bump => TextureKind::Data,
        });
        let mut wanted = Vec::new();
        for (role, kind) in ROLES.into_iter().zip(kinds) {
            if roles.has(role) && !wanted.contains(&kind) {
                wanted.push(kind);
            }
        }
        let made = wanted.into_par_iter().map(|kind| Ok((kind, Arc::new(pixels.texture(kind)?))));
        let green = usize::from(pixels.channels > 1);
        let by_brightness = !has_alpha && roles.has(Role::Opacity);
        Ok(Self {
            size: pixels.size.into(),
            alpha_mode: if alphas.zero == alphas.all { AlphaMode::Opaque } else { alphas.mode() },
            opacity_mode: if by_brightness { Levels::count(&pixels, green) } else { alphas }.mode(),
            has_alpha,
            textures: made.collect::<Result<_>>()?,
            kinds,
        })
    }

    /// The texture for a role that was asked for.
    pub fn texture(&self, role: Role) -> Option<Arc<Texture>> {
        let found = self.textures.iter().find(|(kind, _)| *kind == self.kinds[role as usize]);
        found.map(|(_, texture)| texture.clone())
    }
}

/// A picture's own pixels, for making another of it.
pub(super) fn decode_rgba(bytes: &[u8], budget: &PixelBudget) -> Result<([u32; 2], Vec<[u8; 4]>)> {
    let Pixels { size, channels, bytes, .. } = Pixels::decode(bytes, budget)?;
    let rgba = |pixel: &[u8]| match *pixel {
        [red, green, blue, alpha] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, 255],
        _ => [pixel[0], pixel[0], pixel[0], 255],
    };
    Ok((size.into(), bytes.chunks_exact(channels).map(rgba).collect()))
}

/// Rows of grey, RGB or RGBA bytes.
struct Pixels {
    size: (u32, u32),
    channels: usize,
    bytes: Vec<u8>,
}

impl Pixels {
    fn decode(bytes: &[u8], budget: &PixelBudget) -> Result<Self> {
        let format = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
        let format = format.or_else(|| is_tga(bytes).then_some(ImageFormat::Tga));
        let format = format.ok_or_else(|| no_picture(bytes))?;
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut limits = Limits::default();
        limits.max_alloc = Some(16 * MAX_TEXTURE_PIXELS);
        reader.limits(limits);
        let decoder = reader.into_decoder().map_err(damaged)?;
        let size = decoder.dimensions();
        Texture::check_size(size.0, size.1)?;
        budget.spend(u64::from(size.0) * u64::from(size.1))?;
        let (channels, bytes) = match DynamicImage::from_decoder(decoder).map_err(damaged)? {
            DynamicImage::ImageLuma8(gray) => (1, gray.into_raw()),
            image if image.has_alpha() => (4, image.into_rgba8().into_raw()),
            image => (3, image.into_rgb8().into_raw()),
        };
        Ok(Self { size, channels, bytes })
    }

    fn texture(&self, kind: TextureKind) -> Result<Texture> {
        let make = match self.channels {
            1 => Texture::from_gray,
            3 => Texture::from_rgb,
            _ => Texture::from_rgba,
        };
        make(self.size.0, self.size.1, &self.bytes, kind)
    }

    /// Tangent-space normals average to a light blue.
    fn look_like_normals(&self) -> bool {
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

/// How many pixels have which values in one channel.
#[derive(Clone, Copy, Default)]
struct Levels {
    all: usize,
    zero: usize,
    full: usize,
    between: usize,
    high: usize,
}

impl Levels {
    fn count(pixels: &Pixels, channel: usize) -> Self {
        let mut levels = Self::default();
        if channel >= pixels.channels {
            return levels;
        }
        let (all, _) = pixels.bytes.as_chunks::<4>();
        if channel == 3 && all.iter().fold(255, |least, pixel| least & pixel[3]) == 255 {
            return levels;
        }
        for value in pixels.bytes.chunks_exact(pixels.channels).map(|pixel| pixel[channel]) {
            levels.all += 1;
            levels.zero += usize::from(value == 0);
            levels.full += usize::from(value == 255);
            levels.between += usize::from((16..224).contains(&value));
            levels.high += usize::from(value >= 224);
        }
        levels
    }

    /// Leaves and fences are solid but for their soft edges; glass and smoke are not.
    fn mode(self) -> AlphaMode {
        match self {
            Self { full, all, .. } if full == all => AlphaMode::Opaque,
            Self { between, high, .. } if between > high => AlphaMode::Blend,
            _ => AlphaMode::Cutout(0.5),
        }
    }
}

/// TGA has no signature, but few values are valid in its header.
fn is_tga(bytes: &[u8]) -> bool {
    matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(bytes.get(16), Some(8 | 15 | 16 | 24 | 32))
}

fn no_picture(bytes: &[u8]) -> Error {
    let message = match format::impostor(&bytes[..bytes.len().min(64)]) {
        Some(what) => format!("the file is {what}"),
        None => "it is no PNG, JPEG, TGA, BMP, GIF, TIFF or WebP picture; convert it".to_owned(),
    };
    Error::new(ErrorKind::Unsupported, message)
}

fn damaged(error: ImageError) -> Error {
    Error::invalid(error.to_string())
}
