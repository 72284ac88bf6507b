//! EXR pictures of one channel, which the `image` crate does not read.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Vec2, read};
use image::{DynamicImage, Rgb32FImage};

use super::decoder::{damaged, guarded};
use crate::error::Result;

pub(super) const SIGNATURE: &[u8] = b"\x76\x2f\x31\x01";

/// `None` for a picture of another kind. `admit` may refuse the width and height.
pub(super) fn decode(
    file: &[u8],
    admit: impl FnOnce([u32; 2]) -> Result<()>,
) -> Result<Option<DynamicImage>> {
    guarded("EXR", || {
        let Ok(meta) = MetaData::read_from_buffered(file, false) else { return Ok(None) };
        let [header] = &meta.headers[..] else { return Ok(None) };
        let names = header.channels.list.iter().map(|channel| &channel.name);
        let name = match names.clone().filter(|name| **name != *"A").collect::<Vec<_>>()[..] {
            [only] => only,
            [] => return Ok(None),
            // Luminance with chroma, or our own depth files with their `Y` beside `Z`.
            _ if names.clone().any(|name| *name == *"R") => return Ok(None),
            _ => match names.clone().find(|name| **name == *"Y") {
                Some(luminance) if !names.clone().any(|name| *name == *"RY") => luminance,
                _ => return Ok(None),
            },
        };
        let Vec2(width, height) = header.layer_size;
        let size = [width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
        admit(size)?;
        let image = (read().no_deep_data().largest_resolution_level().specific_channels())
            .required(name.clone())
            .collect_pixels(
                |_, _| Rgb32FImage::new(size[0], size[1]),
                |image: &mut Rgb32FImage, Vec2(x, y), (grey,): (f32,)| {
                    image.put_pixel(x as u32, y as u32, [grey; 3].into());
                },
            )
            .first_valid_layer()
            .all_attributes()
            .non_parallel()
            .from_buffered(Cursor::new(file))
            .map_err(|error| damaged("EXR", error))?;
        Ok(Some(image.layer_data.channel_data.pixels.into()))
    })
}
