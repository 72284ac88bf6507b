//! KTX2 textures: Basis Universal, ASTC or plain texels. Only the largest mip level is read.

use std::borrow::Cow;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use exr::prelude::f16;
use image::{DynamicImage, ImageBuffer, Pixel};
use ktx2::{Format, Header, LevelIndex, Reader, SupercompressionScheme as Scheme};

use super::decoder::{self, guarded};
use crate::error::{Error, ErrorKind, Result};

/// Of Basis Universal and ASTC. A block covers at least 4x4 texels.
const BLOCK_BYTES: usize = 16;

/// `admit` may refuse the width and height before anything is allocated for them.
pub(super) fn decode(
    bytes: &[u8],
    admit: impl FnOnce(u32, u32) -> Result<()>,
) -> Result<DynamicImage> {
    guarded("KTX2", || {
        let file = Reader::new(bytes).map_err(damaged)?;
        let header = file.header();
        if header.pixel_depth > 0 || header.layer_count > 1 || header.face_count > 1 {
            return Err(unsupported("a volume, an array or a cube map"));
        }
        let (width, height) = size(&header);
        admit(width, height)?;
        match header.format.and_then(layout) {
            Some((sample, channels)) => from_texels(&file, sample, channels),
            None => from_blocks(&file),
        }
    })
}

/// A texture of one dimension states no height.
fn size(header: &Header) -> (u32, u32) {
    (header.pixel_width, header.pixel_height.max(1))
}

/// The largest level without its Zstandard or zlib wrapping, in `most` bytes or fewer.
fn first_level<'a>(file: &'a Reader<&[u8]>, most: usize) -> Result<Cow<'a, [u8]>> {
    let level = file.levels().next().ok_or_else(|| damaged("it has no picture"))?;
    let Some(scheme) = file.header().supercompression_scheme else { return Ok(level.data.into()) };
    let length = usize::try_from(level.uncompressed_byte_length).ok().filter(|len| *len <= most);
    let mut bytes = vec![0; length.ok_or_else(|| damaged("it expands beyond its picture"))?];
    let written = match scheme {
        Scheme::Zstandard => {
            let mut decoder = ruzstd::decoding::FrameDecoder::new();
            decoder.decode_all(level.data, &mut bytes).map_err(damaged)?
        }
        Scheme::ZLIB => match zlib_rs::decompress_slice(&mut bytes, level.data, <_>::default()) {
            (written, zlib_rs::ReturnCode::Ok) => written.len(),
            _ => return Err(damaged("it does not expand")),
        },
        _ => return Err(unsupported(&format!("compressed by scheme {}", scheme.value()))),
    };
    bytes.truncate(written);
    Ok(bytes.into())
}

fn from_blocks(file: &Reader<&[u8]>) -> Result<DynamicImage> {
    let header = file.header();
    let bytes = for_transcoder(file)?;
    let transcoder = Transcoder::new(&bytes).map_err(|_| match header.format {
        Some(format) => unsupported(&format!("in the format {format:?}")),
        None => damaged("it is no Basis Universal texture"),
    })?;
    let format = transcoder.source_format();
    // The other codecs allocate by sizes within their streams, which no limit here would bound.
    if !matches!(format, SourceFormat::Etc1s | SourceFormat::UastcLdr | SourceFormat::AstcLdr(_)) {
        return Err(unsupported(&format!("in the format {format:?}")));
    }
    let rgba = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE);
    picture::<image::Rgba<u8>>(&header, rgba.map_err(|_| damaged("its blocks do not decode"))?)
}

/// The file with its largest level already expanded: the transcoder would trust any stated length.
fn for_transcoder<'a>(file: &'a Reader<&[u8]>) -> Result<Cow<'a, [u8]>> {
    let header = file.header();
    if !matches!(header.supercompression_scheme, Some(Scheme::Zstandard | Scheme::ZLIB)) {
        return Ok(file.data().into());
    }
    let (width, height) = size(&header);
    let level = first_level(file, (width.div_ceil(4) * height.div_ceil(4)) as usize * BLOCK_BYTES)?;
    let index = LevelIndex {
        byte_offset: file.data().len() as u64,
        byte_length: level.len() as u64,
        uncompressed_byte_length: level.len() as u64,
    };
    let header = Header { supercompression_scheme: None, level_count: 1, ..header };
    let rest = &file.data()[Header::LENGTH + LevelIndex::LENGTH..];
    Ok([&header.as_bytes()[..], &index.as_bytes(), rest, &level].concat().into())
}

#[derive(Clone, Copy)]
enum Sample {
    Byte,
    Word,
    Half,
    Float,
}

/// The type and the order of a plain texel's channels.
fn layout(format: Format) -> Option<(Sample, &'static str)> {
    Some(match format {
        Format::R8_UNORM | Format::R8_SRGB => (Sample::Byte, "r"),
        Format::R8G8_UNORM | Format::R8G8_SRGB => (Sample::Byte, "rg"),
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => (Sample::Byte, "rgb"),
        Format::B8G8R8_UNORM | Format::B8G8R8_SRGB => (Sample::Byte, "bgr"),
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => (Sample::Byte, "rgba"),
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => (Sample::Byte, "bgra"),
        Format::R16_UNORM => (Sample::Word, "r"),
        Format::R16G16_UNORM => (Sample::Word, "rg"),
        Format::R16G16B16_UNORM => (Sample::Word, "rgb"),
        Format::R16G16B16A16_UNORM => (Sample::Word, "rgba"),
        Format::R16_SFLOAT => (Sample::Half, "r"),
        Format::R16G16_SFLOAT => (Sample::Half, "rg"),
        Format::R16G16B16_SFLOAT => (Sample::Half, "rgb"),
        Format::R16G16B16A16_SFLOAT => (Sample::Half, "rgba"),
        Format::R32_SFLOAT => (Sample::Float, "r"),
        Format::R32G32_SFLOAT => (Sample::Float, "rg"),
        Format::R32G32B32_SFLOAT => (Sample::Float, "rgb"),
        Format::R32G32B32A32_SFLOAT => (Sample::Float, "rgba"),
        _ => return None,
    })
}

fn from_texels(file: &Reader<&[u8]>, sample: Sample, channels: &str) -> Result<DynamicImage> {
    use image::Rgba;
    let header = file.header();
    let half = |bytes| f16::from_le_bytes(bytes).to_f32();
    match sample {
        Sample::Byte => {
            picture::<Rgba<u8>>(&header, rgba(file, channels, u8::MAX, u8::from_le_bytes)?)
        }
        Sample::Word => {
            picture::<Rgba<u16>>(&header, rgba(file, channels, u16::MAX, u16::from_le_bytes)?)
        }
        Sample::Half => picture::<Rgba<f32>>(&header, rgba(file, channels, 1.0, half)?),
        Sample::Float => {
            picture::<Rgba<f32>>(&header, rgba(file, channels, 1.0, f32::from_le_bytes)?)
        }
    }
}

/// Four samples for each texel, in the order that the file's swizzle asks for.
fn rgba<T: Copy + Default, const BYTES: usize>(
    file: &Reader<&[u8]>,
    channels: &str,
    full: T,
    read: impl Fn([u8; BYTES]) -> T,
) -> Result<Vec<T>> {
    let (width, height) = size(&file.header());
    let length = (width as usize * height as usize).saturating_mul(channels.len() * BYTES);
    let level = first_level(file, length)?;
    let (samples, _) = level.get(..length).ok_or_else(|| damaged("it is cut short"))?.as_chunks();
    let swizzle = file.key_value_data().find(|(key, _)| *key == "KTXswizzle");
    let swizzle = swizzle.and_then(|(_, letters)| letters.first_chunk());
    let sources =
        swizzle.unwrap_or(if channels == "r" { b"rrr1" } else { b"rgba" }).map(|letter| {
            let constant = if matches!(letter, b'1' | b'a') { full } else { T::default() };
            (channels.find(char::from(letter)), constant)
        });
    let texel = |texel: &[[u8; BYTES]]| {
        sources.map(|(channel, constant)| channel.map_or(constant, |at| read(texel[at])))
    };
    Ok(samples.chunks_exact(channels.len()).flat_map(texel).collect())
}

fn picture<P: Pixel>(header: &Header, samples: Vec<P::Subpixel>) -> Result<DynamicImage>
where
    DynamicImage: From<ImageBuffer<P, Vec<P::Subpixel>>>,
{
    let (width, height) = size(header);
    let picture = ImageBuffer::<P, _>::from_raw(width, height, samples);
    Ok(picture.ok_or_else(|| damaged("it is cut short"))?.into())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    decoder::damaged("KTX2", cause)
}

fn unsupported(what: &str) -> Error {
    let message = format!("the KTX2 texture is {what}; convert it to flat ETC1S, UASTC or RGBA");
    Error::new(ErrorKind::Unsupported, message)
}
