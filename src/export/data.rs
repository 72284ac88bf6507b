//! Data planes as npy, EXR and PNG.

use std::borrow::Cow;
use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage};

use super::file_type::{FileType, cannot_encode};
use super::png::{self, Channels};
use crate::error::{Error, Result};
use crate::layer::{DataPlane, Layer, Number, PngForm};
use crate::message::message;

/// A plane of one frame.
pub(super) struct Data<'a> {
    pub kind: &'a DataPlane,
    pub size: [u32; 2],
    pub words: &'a [u32],
    /// Multiplies a plane whose PNG needs a scale, in every format.
    pub scale: f64,
}

impl Data<'_> {
    pub fn encode(&self, file_type: FileType) -> Result<Vec<u8>> {
        match file_type {
            FileType::Png => self.png(),
            FileType::Exr => self.exr(&self.scaled_words()?),
            _ => Ok(self.npy(&self.scaled_words()?)),
        }
    }

    fn scaled_words(&self) -> Result<Cow<'_, [u32]>> {
        if self.kind.png != PngForm::ScaledLevels {
            return Ok(Cow::Borrowed(self.words));
        }
        let floats: &[f32] = bytemuck::cast_slice(self.words);
        let scaled: Vec<f32> =
            floats.iter().map(|&value| (f64::from(value) * self.scale) as f32).collect();
        if scaled.iter().any(|value| value.is_infinite()) {
            return Err(Error::limit(message!(
                "the depth is too large for float32; lower {depth_scale}",
                depth_scale
            )));
        }
        Ok(Cow::Owned(bytemuck::cast_vec(scaled)))
    }

    /// NumPy's format 1.0: a Python dictionary, padded so that the numbers start at a multiple of 64.
    fn npy(&self, words: &[u32]) -> Vec<u8> {
        const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
        const HEADER_BYTES: usize = 128 - MAGIC.len() - size_of::<u16>();
        let [width, height] = self.size;
        let shape = match self.kind.channels {
            1 => format!("({height}, {width})"),
            channels => format!("({height}, {width}, {channels})"),
        };
        let dtype = match self.kind.number {
            Number::Float => "<f4",
            Number::Whole => "<u4",
        };
        let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
        let header = format!("{header:0$}\n", HEADER_BYTES - 1);
        let mut file = [MAGIC, &(HEADER_BYTES as u16).to_le_bytes(), header.as_bytes()].concat();
        file.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        file
    }

    fn exr(&self, words: &[u32]) -> Result<Vec<u8>> {
        let count = self.kind.channels;
        let names = if count == 1 { &["Y"] } else { &["R", "G", "B", "A"][..count] };
        let mut channels = Vec::new();
        for (number, name) in names.iter().enumerate() {
            let own: Vec<u32> = words[number..].iter().step_by(count).copied().collect();
            let samples = match self.kind.number {
                Number::Float => FlatSamples::F32(bytemuck::cast_vec(own)),
                Number::Whole => FlatSamples::U32(own),
            };
            // Compositors look for Z, while OpenCV reads only colour and luminance channels.
            if self.kind.layer == Layer::Depth {
                channels.push(AnyChannel::new("Z", samples.clone()));
            }
            channels.push(AnyChannel::new(*name, samples));
        }
        // Viewers expect all of red, green and blue.
        if count == 2 {
            channels.push(AnyChannel::new("B", FlatSamples::F32(vec![0.0; words.len() / count])));
        }
        let [width, height] = self.size;
        let image = Image::from_encoded_channels(
            (width as usize, height as usize),
            Encoding::SMALL_LOSSLESS,
            AnyChannels::sort(channels.into()),
        );
        let mut file = Cursor::new(Vec::new());
        image.write().to_buffered(&mut file).map_err(cannot_encode)?;
        Ok(file.into_inner())
    }

    fn png(&self) -> Result<Vec<u8>> {
        match self.kind.png {
            PngForm::Levels => self.levels_png(),
            PngForm::ScaledLevels => self.scaled_levels_png(),
            PngForm::UnitVectors => {
                let vectors: &[[f32; 3]] = bytemuck::cast_slice(self.words);
                let pixels: Vec<u32> = vectors.iter().map(unit_vector_as_color).collect();
                Ok(png::encode(self.size, &pixels, Channels::Rgb))
            }
            PngForm::None => unreachable!("no encoder is made for a format that its layer lacks"),
        }
    }

    fn levels_png(&self) -> Result<Vec<u8>> {
        let most = self.words.iter().copied().max().unwrap_or(0);
        if most > u32::from(u16::MAX) {
            return Err(Error::limit(format!(
                "the number {most} is past the 65535 that a PNG holds; save it as .npy or .exr"
            )));
        }
        let pixels: Vec<u32> = self.words.iter().map(|&word| gray16(word as u16)).collect();
        Ok(png::encode(self.size, &pixels, Channels::Gray16))
    }

    fn scaled_levels_png(&self) -> Result<Vec<u8>> {
        let depths: &[f32] = bytemuck::cast_slice(self.words);
        let mut pixels = Vec::with_capacity(depths.len());
        for &depth in depths {
            let level = (f64::from(depth) * self.scale).round();
            // A surface at level 0 would read as background.
            if depth != 0.0 && !(1.0..=f64::from(u16::MAX)).contains(&level) {
                return Err(depth_leaves_the_levels(depths, self.scale));
            }
            pixels.push(gray16(level as u16));
        }
        Ok(png::encode(self.size, &pixels, Channels::Gray16))
    }
}

/// The error tells a scale that fits, if one does.
fn depth_leaves_the_levels(depths: &[f32], scale: f64) -> Error {
    let surfaces = || depths.iter().copied().filter(|depth| *depth != 0.0);
    let least = surfaces().fold(f32::INFINITY, f32::min);
    let most = surfaces().fold(f32::NEG_INFINITY, f32::max);
    let fitting = (f64::from(u16::MAX) / f64::from(most)) as f32 * 0.999;
    let advice = if least > 0.0 && least * fitting >= 0.5 {
        format!("use a scale near but not above {fitting}, or")
    } else {
        "no scale fits, so".to_owned()
    };
    Error::limit(message!(
        "depth from {least} to {most} times {depth_scale} {scale} leaves the 1 to 65535 that \
         a PNG holds; {advice} save it as .npy or .exr",
        depth_scale
    ))
}

/// Black, which no unit vector maps to, is the background.
fn unit_vector_as_color(vector: &[f32; 3]) -> u32 {
    if *vector == [0.0; 3] {
        return 0;
    }
    let [red, green, blue] = vector.map(|along| (along * 127.5 + 128.0) as u8);
    u32::from_ne_bytes([red, green, blue, 0])
}

/// A pixel as the PNG encoder takes it: its bytes in the order of the file.
fn gray16(level: u16) -> u32 {
    let [high, low] = level.to_be_bytes();
    u32::from_ne_bytes([high, low, 0, 0])
}
