//! JPEG and WebP.

use image::ExtendedColorType;
use image::codecs::{jpeg::JpegEncoder, webp::WebPEncoder};

use super::file_type::cannot_encode;
use crate::error::{Error, Result};
use crate::pipeline::Frame;

const JPEG_QUALITY: u8 = 92;
const MAX_WEBP_SIDE: u32 = 16_384;

pub(super) fn jpeg(frame: &Frame) -> Result<Vec<u8>> {
    if frame.pixels().iter().any(|pixel| pixel[3] != u8::MAX) {
        let why = "JPEG has no transparency: choose an opaque --background, or .png or .webp";
        return Err(Error::request(why));
    }
    let rgb: Vec<u8> = frame.pixels().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut file = Vec::new();
    JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY)
        .encode(&rgb, frame.width, frame.height, ExtendedColorType::Rgb8)
        .map_err(cannot_encode)?;
    Ok(file)
}

pub(super) fn webp(frame: &Frame) -> Result<Vec<u8>> {
    if frame.width.max(frame.height) > MAX_WEBP_SIDE {
        return Err(Error::limit(format!("WebP holds {MAX_WEBP_SIDE} pixels a side; use .png")));
    }
    let mut file = Vec::new();
    WebPEncoder::new_lossless(&mut file)
        .encode(frame.pixels().as_flattened(), frame.width, frame.height, ExtendedColorType::Rgba8)
        .map_err(cannot_encode)?;
    Ok(file)
}
