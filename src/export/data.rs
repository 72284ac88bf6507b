//! Depth, normals, ids and radiance as npy, EXR and PNG.

use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage};

use super::file_type::{FileType, cannot_encode};
use super::png::{self, Channels};
use crate::error::{Error, Result};

pub(super) fn depth(
    size: [u32; 2],
    depth: &[f32],
    scale: f64,
    file_type: FileType,
) -> Result<Vec<u8>> {
    let scaled = depth.iter().map(|&depth| (f64::from(depth) * scale) as f32);
    match file_type {
        FileType::Png => depth_png(size, depth, scale),
        _ if scaled.clone().any(f32::is_infinite) => {
            Err(Error::limit("the depth is too large for float32; lower --depth-scale"))
        }
        FileType::Exr => {
            // Compositors look for Z; OpenCV reads only colour and luminance channels.
            let samples = FlatSamples::F32(scaled.collect());
            exr(size, [("Y", samples.clone()), ("Z", samples)])
        }
        _ => Ok(npy(size, "<f4", "", scaled.map(f32::to_le_bytes))),
    }
}

fn depth_png(size: [u32; 2], depth: &[f32], scale: f64) -> Result<Vec<u8>> {
    let level = |depth: f32| (f64::from(depth) * scale).round();
    let surfaces = || depth.iter().copied().filter(|depth| *depth != 0.0);
    // A level of 0 would read as background.
    if !surfaces().all(|depth| (1.0..=f64::from(u16::MAX)).contains(&level(depth))) {
        let least = surfaces().fold(f32::INFINITY, f32::min);
        let most = surfaces().fold(f32::NEG_INFINITY, f32::max);
        let fitting = (f64::from(u16::MAX) / f64::from(most)) as f32 * 0.999;
        let advice = if least > 0.0 && least * fitting >= 0.5 {
            format!("use a scale near but not above {fitting}, or")
        } else {
            "no scale fits, so".to_owned()
        };
        return Err(Error::limit(format!(
            "depth from {least} to {most} times --depth-scale {scale} leaves the 1 to 65535 that \
             a PNG holds; {advice} save it as .npy or .exr"
        )));
    }
    Ok(gray16_png(size, depth.iter().map(|&depth| level(depth) as u16)))
}

pub(super) fn normals(
    size: [u32; 2],
    normals: &[[f32; 3]],
    file_type: FileType,
) -> Result<Vec<u8>> {
    let axis = |axis: usize| FlatSamples::F32(normals.iter().map(|normal| normal[axis]).collect());
    match file_type {
        FileType::Png => {
            let pixels: Vec<u32> = normals.iter().map(normal_as_color).collect();
            Ok(png::encode(size, &pixels, Channels::Rgb))
        }
        FileType::Exr => exr(size, [("R", axis(0)), ("G", axis(1)), ("B", axis(2))]),
        _ => Ok(npy(size, "<f4", ", 3", normals.as_flattened().iter().map(|n| n.to_le_bytes()))),
    }
}

pub(super) fn radiance(
    size: [u32; 2],
    pixels: &[[f32; 4]],
    file_type: FileType,
) -> Result<Vec<u8>> {
    let channel = |at: usize| FlatSamples::F32(pixels.iter().map(|pixel| pixel[at]).collect());
    match file_type {
        FileType::Exr => {
            exr(size, [("R", channel(0)), ("G", channel(1)), ("B", channel(2)), ("A", channel(3))])
        }
        _ => Ok(npy(size, "<f4", ", 4", pixels.as_flattened().iter().map(|it| it.to_le_bytes()))),
    }
}

/// Black, which no unit normal maps to, is the background.
fn normal_as_color(normal: &[f32; 3]) -> u32 {
    let [red, green, blue] = normal.map(|along| (along * 127.5 + 128.0) as u8);
    if *normal == [0.0; 3] { 0 } else { u32::from_ne_bytes([red, green, blue, 0]) }
}

pub(super) fn ids(size: [u32; 2], ids: &[u32], file_type: FileType) -> Result<Vec<u8>> {
    match file_type {
        FileType::Png => match ids.iter().max() {
            Some(&most) if most > u32::from(u16::MAX) => Err(Error::limit(format!(
                "the number {most} is past the 65535 that a PNG holds; save it as .npy or .exr"
            ))),
            _ => Ok(gray16_png(size, ids.iter().map(|&id| id as u16))),
        },
        FileType::Exr => exr(size, [("Y", FlatSamples::U32(ids.to_vec()))]),
        _ => Ok(npy(size, "<u4", "", ids.iter().map(|id| id.to_le_bytes()))),
    }
}

fn gray16_png(size: [u32; 2], levels: impl Iterator<Item = u16>) -> Vec<u8> {
    let pixel = |[high, low]: [u8; 2]| u32::from_ne_bytes([high, low, 0, 0]);
    let pixels: Vec<u32> = levels.map(u16::to_be_bytes).map(pixel).collect();
    png::encode(size, &pixels, Channels::Gray16)
}

/// NumPy's format 1.0: a Python dictionary, padded so that the numbers start at a multiple of 64.
fn npy(
    [width, height]: [u32; 2],
    dtype: &str,
    further_axes: &str,
    numbers: impl Iterator<Item = [u8; 4]>,
) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    const HEADER_BYTES: usize = 128 - MAGIC.len() - size_of::<u16>();
    let shape = format!("({height}, {width}{further_axes})");
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
    let header = format!("{header:0$}\n", HEADER_BYTES - 1);
    let mut file = [MAGIC, &(HEADER_BYTES as u16).to_le_bytes(), header.as_bytes()].concat();
    file.extend(numbers.flatten());
    file
}

fn exr<const N: usize>(size: [u32; 2], channels: [(&str, FlatSamples); N]) -> Result<Vec<u8>> {
    let channels = channels.into_iter().map(|(name, samples)| AnyChannel::new(name, samples));
    let image = Image::from_encoded_channels(
        (size[0] as usize, size[1] as usize),
        Encoding::SMALL_LOSSLESS,
        AnyChannels::sort(channels.collect()),
    );
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).map_err(cannot_encode)?;
    Ok(file.into_inner())
}
