//! The kinds of TIFF that the `image` crate leaves out: palettes, grey with alpha or of any depth,
//! and YCbCr.

use std::borrow::Cow;
use std::io::Cursor;

use image::{DynamicImage, Rgba, Rgba32FImage};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::pixels::Admit;
use crate::error::{Error, ErrorKind, Result};

const GREY: u8 = 1;
const PALETTE: u8 = 3;

pub(super) fn is_big(bytes: &[u8]) -> bool {
    bytes.starts_with(b"II+\0") || bytes.starts_with(b"MM\0+")
}

pub(super) fn decode(bytes: &[u8], admit: Admit) -> Result<DynamicImage> {
    let as_grey = palette_as_grey(bytes);
    let is_palette = as_grey.is_some();
    let mut decoder =
        Decoder::new(Cursor::new(as_grey.map_or(Cow::from(bytes), Cow::from))).map_err(damaged)?;
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    admit([width, height])?;
    let mut limits = Limits::default();
    // The same limit holds for tags, and a palette can be larger than its picture.
    let picture_bytes = (width as usize * height as usize).saturating_mul(16);
    limits.decoding_buffer_size = limits.decoding_buffer_size.max(picture_bytes);
    let mut decoder = decoder.with_limits(limits);

    let kind = decoder.colortype().map_err(damaged)?;
    let (channels, bits) = match kind {
        ColorType::Gray(bits) => (1, bits),
        ColorType::Multiband { bit_depth, num_samples: 2 } | ColorType::GrayA(bit_depth) => {
            (2, bit_depth)
        }
        ColorType::RGB(bits) | ColorType::YCbCr(bits) => (3, bits),
        ColorType::RGBA(bits) => (4, bits),
        _ => return Err(unsupported(kind)),
    };
    let palette = if is_palette {
        decoder.get_tag_u16_vec(Tag::ColorMap).map_err(damaged)?
    } else {
        Vec::new()
    };
    let mut samples = DecodingResult::U8(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut samples).map_err(damaged)?;
    let is_float = match (&samples, bits) {
        (DecodingResult::U8(_), 1 | 2 | 4 | 8) | (DecodingResult::U16(_), 16) => false,
        (DecodingResult::F16(_) | DecodingResult::F32(_), _) => true,
        _ => return Err(unsupported(kind)),
    };

    let bits = usize::from(bits);
    let [row_bits, plane_bits] =
        [layout.row_stride, layout.plane_stride].map(|bytes| bytes.map_or(0, |it| 8 * it.get()));
    let (pixel_bits, channel_bits) =
        if layout.planes > 1 { (bits, plane_bits) } else { (channels * bits, bits) };
    let picture = Rgba32FImage::from_fn(width, height, |x, y| {
        let start = y as usize * row_bits + x as usize * pixel_bits;
        let at = |channel| share(&samples, start + channel * channel_bits, bits).unwrap_or(0.0);
        let alpha = if channels % 2 == 0 { at(channels - 1) } else { 1.0 };
        let [red, green, blue] = match kind {
            _ if is_palette => palette_color(&palette, at(0)),
            ColorType::YCbCr(_) => from_ycbcr(at(0), at(1), at(2)),
            _ if channels < 3 => [at(0); 3],
            _ => [at(0), at(1), at(2)],
        };
        Rgba([red, green, blue, alpha])
    });
    let picture = DynamicImage::from(picture);
    Ok(if is_float { picture } else { picture.into_rgba8().into() })
}

/// The sample that starts at a bit, as a share of the full value.
fn share(samples: &DecodingResult, bit: usize, bits: usize) -> Option<f32> {
    Some(match samples {
        DecodingResult::U8(bytes) => {
            let full = u8::MAX >> (8 - bits);
            f32::from(bytes.get(bit / 8)? >> (8 - bits - bit % 8) & full) / f32::from(full)
        }
        DecodingResult::U16(words) => f32::from(*words.get(bit / 16)?) / 65535.0,
        DecodingResult::F16(halves) => halves.get(bit / 16)?.to_f32(),
        DecodingResult::F32(floats) => *floats.get(bit / 32)?,
        _ => return None,
    })
}

/// A palette lists all reds, then all greens, then all blues.
fn palette_color(palette: &[u16], share: f32) -> [f32; 3] {
    let count = palette.len() / 3;
    let index = (share * count.saturating_sub(1) as f32).round() as usize;
    [0, 1, 2].map(|channel| {
        palette.get(channel * count + index).map_or(0.0, |it| f32::from(*it) / 65535.0)
    })
}

/// As JPEG defines it.
fn from_ycbcr(luma: f32, blue: f32, red: f32) -> [f32; 3] {
    let blue = blue - 128.0 / 255.0;
    let red = red - 128.0 / 255.0;
    [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue]
}

/// The decoder refuses palettes, but hands over their indices if the file says that they are greys.
fn palette_as_grey(bytes: &[u8]) -> Option<Vec<u8>> {
    let is_big_endian = bytes.starts_with(b"MM");
    let number = |at: usize, size: usize| {
        let digits = bytes.get(at..at.checked_add(size)?)?.iter();
        let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        usize::try_from(if is_big_endian {
            digits.fold(0, push)
        } else {
            digits.rev().fold(0, push)
        })
        .ok()
    };
    let (offset_size, count_size) = if is_big(bytes) { (8, 8) } else { (4, 2) };
    let directory = number(offset_size, offset_size)?;
    let count = number(directory, count_size)?.min(bytes.len());
    let mut entries = (directory + count_size..).step_by(4 + 2 * offset_size).take(count);
    let photometric = usize::from(Tag::PhotometricInterpretation.to_u16());
    let entry = entries.find(|entry| number(*entry, 2) == Some(photometric))?;
    let value = entry + 4 + offset_size + usize::from(is_big_endian);
    (*bytes.get(value)? == PALETTE)
        .then(|| [&bytes[..value], &[GREY], &bytes[value + 1..]].concat())
}

fn unsupported(kind: ColorType) -> Error {
    Error::new(ErrorKind::Unsupported, format!("TIFF of the kind {kind:?} is not read; convert it"))
}

fn damaged(error: TiffError) -> Error {
    Error::invalid(error.to_string())
}
