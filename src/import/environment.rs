//! Environments from Radiance files, and from pictures.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

use image::DynamicImage;

use super::impostor::impostor;
use super::loader::Loader;
use super::pixels::decode_image;
use super::rgbe::Rgbe;
use crate::color::linear_from_srgb;
use crate::environment::{BuiltInEnvironment, Environment, Origin};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::Room;

/// The decoded floats, and the prepared levels.
const BYTES_PER_PIXEL: u64 = 36;

impl Environment {
    /// Reads an equirectangular Radiance (`.hdr`), EXR, JPEG or PNG file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path.as_ref(), &Loader::new())
    }

    /// Reads such a file from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut hasher = DefaultHasher::new();
        hasher.write(bytes);
        Self::shared(Origin::File(hasher.finish()), || decode(bytes))
    }

    /// The built-in environment of this name, or else the file at `path`, which `name` stands for.
    pub(crate) fn named(name: &str, path: &Path, loader: &Loader) -> Result<Self> {
        match name.parse::<BuiltInEnvironment>() {
            Ok(which) => Ok(Self::built_in(which)),
            Err(error) => Self::load_with(path, loader).map_err(|unread| {
                if unread.kind() == ErrorKind::Io && !name.contains(['.', '/', '\\']) {
                    return Error::request(format!("{}, nor a file", error.message()));
                }
                unread
            }),
        }
    }

    fn load_with(path: &Path, loader: &Loader) -> Result<Self> {
        let read = || Self::from_bytes(&loader.open_files()?.open_regular(path)?.all()?);
        let mut environment = read().map_err(|error| error.in_file(path))?;
        environment.source = Some(path.into());
        Ok(environment)
    }
}

fn decode(bytes: &[u8]) -> Result<Environment> {
    if bytes.starts_with(b"#?") {
        let picture = Rgbe::parse(bytes, Environment::check_size)?;
        return Environment::from_rows(picture.width, &|y, row| picture.read_row(y, row));
    }
    let mut room = None;
    let picture = decode_image(bytes, &mut |[width, height]| {
        Environment::check_size(width, height)?;
        let bytes = u64::from(width) * u64::from(height) * BYTES_PER_PIXEL;
        room = Some(Room::ask(bytes, "for the environment")?);
        Ok(())
    });
    let picture = picture.map_err(|error| match error.kind() {
        ErrorKind::Unsupported => no_panorama(bytes),
        _ => error,
    })?;
    let is_linear = matches!(picture, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_));
    let width = picture.width();
    if is_linear {
        let pixels = picture.into_rgb32f();
        return Environment::from_pixels(width, pixels.height(), pixels.as_raw().as_chunks().0);
    }
    let linear: [f32; 256] = std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0));
    let pixels = picture.into_rgb8();
    let pixels = pixels.as_raw().as_chunks::<3>().0;
    Environment::from_rows(width as usize, &|y, row| {
        for (out, pixel) in row.iter_mut().zip(&pixels[y * width as usize..]) {
            let [red, green, blue] = pixel.map(|byte| linear[usize::from(byte)]);
            *out = [red, green, blue, 0.0];
        }
    })
}

fn no_panorama(bytes: &[u8]) -> Error {
    let what = impostor(&bytes[..bytes.len().min(64)]);
    let what = what.map_or(String::new(), |what| format!(", but this is {what}"));
    let why = format!("an environment must be a Radiance (.hdr), EXR, JPEG or PNG file{what}");
    Error::new(ErrorKind::Unsupported, why)
}
