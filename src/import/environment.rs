//! Environments from Radiance and EXR files.

use std::hash::{DefaultHasher, Hasher};
use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::impostor::impostor;
use super::loader::Loader;
use super::rgbe::Rgbe;
use crate::environment::{BuiltInEnvironment, Environment, Origin};
use crate::error::{Error, ErrorKind, Result};

impl Environment {
    /// Reads an equirectangular Radiance (`.hdr`) or EXR file.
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
    if bytes.starts_with(b"\x76\x2f\x31\x01") {
        return decode_exr(bytes);
    }
    let what = impostor(&bytes[..bytes.len().min(64)]);
    let what = what.map_or(String::new(), |what| format!(", but this is {what}"));
    let why = format!("an environment must be a Radiance (.hdr) or EXR file{what}");
    Err(Error::new(ErrorKind::Unsupported, why))
}

fn decode_exr(bytes: &[u8]) -> Result<Environment> {
    let damaged = |error| Error::invalid(format!("the EXR file is damaged or cut short: {error}"));
    let mut reader = ImageReader::with_format(Cursor::new(bytes), ImageFormat::OpenExr);
    // The size is checked below.
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    Environment::check_size(width, height)?;
    let pixels = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgb32f();
    Environment::from_pixels(width, height, pixels.as_raw().as_chunks().0)
}
