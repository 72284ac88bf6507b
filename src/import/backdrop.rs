//! Backdrops from picture files.

use std::io::Cursor;
use std::path::Path;

use image::metadata::Orientation;
use image::{ImageDecoder, ImageReader};

use super::loader::Loader;
use super::pixel_budget::PixelBudget;
use super::pixels::decode_image;
use crate::error::Result;
use crate::scene::Backdrop;

impl Backdrop {
    /// Reads a picture in any format that textures may have, and turns it as its camera says.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path.as_ref(), &Loader::new())
    }

    pub(crate) fn load_with(path: &Path, loader: &Loader) -> Result<Self> {
        let read = || decode(&loader.open_files()?.open_regular(path)?.all()?);
        let mut backdrop = read().map_err(|error| error.in_file(path))?;
        backdrop.source = Some(path.into());
        Ok(backdrop)
    }
}

fn decode(bytes: &[u8]) -> Result<Backdrop> {
    let mut picture =
        decode_image(bytes, &mut |size| PixelBudget::default().spend(size).map(drop))?;
    picture.apply_orientation(orientation(bytes).unwrap_or(Orientation::NoTransforms));
    Backdrop::from_rgba(picture.width(), picture.height(), picture.into_rgba8().into_raw())
}

fn orientation(bytes: &[u8]) -> Option<Orientation> {
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok()?;
    reader.into_decoder().ok()?.orientation().ok()
}
