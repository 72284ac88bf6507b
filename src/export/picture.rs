//! JPEG and WebP, and a picture at another size.

use image::codecs::{jpeg::JpegEncoder, webp::WebPEncoder};
use image::imageops::{self, FilterType};
use image::{ExtendedColorType, RgbaImage};

use super::file_type::cannot_encode;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::message::message;
use crate::pipeline::Frame;

const MAX_WEBP_SIDE: u32 = 16_384;

pub(super) fn jpeg(frame: &Frame, quality: u8) -> Result<Vec<u8>> {
    if frame.pixels().iter().any(|pixel| pixel[3] != u8::MAX) {
        let why = message!(
            "JPEG has no transparency: choose an opaque {background}, or .png or .webp",
            background
        );
        return Err(Error::request(why));
    }
    let rgb: Vec<u8> = frame.pixels().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut file = Vec::new();
    JpegEncoder::new_with_quality(&mut file, quality)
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

/// The picture alone, at another size.
pub fn scaled(frame: &Frame, [width, height]: [u32; 2]) -> Result<Frame> {
    frame.check_picture()?;
    let mut scaled = Frame::new(width, height, Color::BLACK)?;
    let bytes = frame.pixels().as_flattened().to_vec();
    let picture =
        RgbaImage::from_raw(frame.width, frame.height, bytes).expect("each place has a pixel");
    let small = imageops::resize(&picture, width, height, FilterType::CatmullRom);
    scaled.pixels_mut().copy_from_slice(small.as_raw().as_chunks().0);
    Ok(scaled)
}
