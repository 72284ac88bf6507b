//! A picture behind the scene.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use image::RgbaImage;
use image::imageops::{self, FilterType};

use super::options::check_picture_size;
use crate::error::{Error, Result};

/// A picture behind the scene, scaled to cover the frame. Clones share its memory.
#[derive(Clone)]
pub struct Backdrop {
    shared: Arc<Shared>,
    pub(crate) source: Option<Arc<Path>>,
}

struct Shared {
    picture: Arc<RgbaImage>,
    /// At the latest size that was asked for.
    scaled: Mutex<Arc<RgbaImage>>,
}

impl Backdrop {
    /// From sRGB red, green, blue and straight alpha, row by row from the top.
    pub fn from_rgba(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self> {
        check_picture_size(width, height)?;
        let is_whole = bytes.len() as u64 == 4 * u64::from(width) * u64::from(height);
        let picture = RgbaImage::from_raw(width, height, bytes).filter(|_| is_whole);
        let picture = Arc::new(picture.ok_or_else(|| {
            Error::invalid(format!("a backdrop of {width}x{height} needs four bytes a pixel"))
        })?);
        let shared = Arc::new(Shared { scaled: Mutex::new(picture.clone()), picture });
        Ok(Self { shared, source: None })
    }

    /// Its own width and height.
    pub fn size(&self) -> [u32; 2] {
        self.shared.picture.dimensions().into()
    }

    /// The middle of it that has this shape, at this size.
    pub(crate) fn covering(&self, width: u32, height: u32) -> Arc<RgbaImage> {
        let Shared { picture, scaled } = &*self.shared;
        if picture.dimensions() == (width, height) {
            return picture.clone();
        }
        let mut scaled = scaled.lock().unwrap_or_else(PoisonError::into_inner);
        if scaled.dimensions() != (width, height) {
            let [own_width, own_height] = self.size().map(f64::from);
            let scale = (own_width / f64::from(width)).min(own_height / f64::from(height));
            let [across, down] =
                [width, height].map(|side| (f64::from(side) * scale).round().max(1.0) as u32);
            let left = picture.width().saturating_sub(across) / 2;
            let top = picture.height().saturating_sub(down) / 2;
            let middle = imageops::crop_imm(&**picture, left, top, across, down).to_image();
            // A polynomial filter, since one of sines would differ between platforms.
            *scaled = Arc::new(imageops::resize(&middle, width, height, FilterType::CatmullRom));
        }
        scaled.clone()
    }
}

impl PartialEq for Backdrop {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }
}

impl fmt::Debug for Backdrop {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Backdrop").field("size", &self.size()).finish_non_exhaustive()
    }
}
