//! PlayCanvas's SOG: a `meta.json`, and lossless pictures with a pixel for each splat.

use std::f32::consts::SQRT_2;
use std::ops::Range;
use std::path::PathBuf;

use serde::Deserialize;

use super::{harmonics_of_degree, with_largest};
use crate::error::{Error, ErrorKind, Result};
use crate::import::input::Input;
use crate::import::model::{Context, Model};
use crate::import::pixels::Pixels;
use crate::import::warnings::quoted;
use crate::mesh::{Splat, SplatSource};
use crate::message::message;
use crate::parallel;
use crate::scene::UpAxis;

/// Real files take more than ten bytes a splat. Flat pictures could stand for any number.
const MOST_SPLATS_PER_BYTE: u64 = 4;
const FREE_SPLATS: u64 = 1 << 16;
/// The entries in a row of the palette of harmonics.
const PALETTE_WIDTH: usize = 64;

#[derive(Deserialize)]
struct Meta {
    count: usize,
    #[serde(default)]
    antialias: bool,
    means: Means,
    scales: Coded,
    quats: Rotations,
    sh0: Coded,
    #[serde(rename = "shN")]
    further: Option<Palette>,
}

#[derive(Deserialize)]
struct Means {
    mins: [f32; 3],
    maxs: [f32; 3],
    /// The low bytes, and the high ones.
    files: [String; 2],
}

#[derive(Deserialize)]
struct Rotations {
    files: [String; 1],
}

/// JSON has no infinity, so writers leave `null` for it.
#[derive(Deserialize)]
struct Coded {
    codebook: Vec<Option<f32>>,
    files: [String; 1],
}

#[derive(Deserialize)]
struct Palette {
    bands: usize,
    codebook: Vec<Option<f32>>,
    /// The palette, and each splat's place in it.
    files: [String; 2],
}

struct Picture {
    path: PathBuf,
    file_size: u64,
    pixels: Pixels,
}

/// The pictures, with the tables that their bytes point into.
struct Decoder<'a> {
    meta: &'a Meta,
    /// In the order of [`Meta::files`].
    pictures: &'a [Picture],
    scales: [f32; 256],
    colors: [f32; 256],
    further: [f32; 256],
}

pub fn read(input: &Input, context: &Context) -> Result<Model> {
    let meta = Meta::parse(&input.all()?)?;
    let opened = parallel::map(meta.files(), |name| Picture::open(name, context));
    let pictures = opened.into_iter().collect::<Result<Vec<_>>>()?;
    check_room_for(meta.count, &pictures)?;
    let decoder = Decoder {
        meta: &meta,
        pictures: &pictures,
        scales: table(&meta.scales.codebook).map(libm::expf),
        colors: table(&meta.sh0.codebook),
        further: table(meta.further.as_ref().map_or(&[], |it| &it.codebook)),
    };
    let read = |range: Range<usize>, take: &mut dyn FnMut(&Splat)| {
        range.for_each(|number| take(&decoder.splat(number)));
        Ok(())
    };
    let harmonics = harmonics_of_degree(meta.further.as_ref().map_or(0, |it| it.bands));
    let source =
        SplatSource { count: meta.count, harmonics, is_antialiased: meta.antialias, read: &read };
    let mut model = super::model(&source, UpAxis::NegativeY, context.choices)?;
    model.scene.sources.extend(pictures.into_iter().map(|picture| picture.path));
    Ok(model)
}

impl Meta {
    fn parse(text: &[u8]) -> Result<Self> {
        let malformed = |error| Error::invalid(format!("is no meta.json of SOG: {error}"));
        let json: serde_json::Value = serde_json::from_slice(text).map_err(malformed)?;
        // The first version does not state itself.
        let version = json["version"].as_u64().unwrap_or(1);
        if version != 2 && json.get("means").is_some() {
            let why = format!(
                "is SOG of version {version}; rastral reads 2, so convert it to that or to PLY"
            );
            return Err(Error::new(ErrorKind::Unsupported, why));
        }
        let meta = Self::deserialize(json).map_err(malformed)?;
        if meta.further.as_ref().is_some_and(|palette| palette.bands > 3) {
            return Err(Error::invalid("it has more than three bands of harmonics"));
        }
        Ok(meta)
    }

    /// The palette comes last, since it alone has no pixel for each splat.
    fn files(&self) -> Vec<&String> {
        let own = [&self.means.files[..], &self.scales.files, &self.quats.files, &self.sh0.files];
        let further = self.further.iter().flat_map(|palette| palette.files.iter().rev());
        own.into_iter().flatten().chain(further).collect()
    }
}

fn check_room_for(count: usize, pictures: &[Picture]) -> Result<()> {
    if pictures.iter().take(6).any(|picture| picture.pixel_count() < count) {
        return Err(Error::invalid(format!("a picture has fewer pixels than the {count} splats")));
    }
    let bytes: u64 = pictures.iter().map(|picture| picture.file_size).sum();
    if count as u64 > FREE_SPLATS + MOST_SPLATS_PER_BYTE * bytes {
        return Err(Error::limit(format!(
            "the pictures expand past the limit of {MOST_SPLATS_PER_BYTE} splats for each byte"
        )));
    }
    Ok(())
}

/// A code without an entry breaks its splat.
fn table(codebook: &[Option<f32>]) -> [f32; 256] {
    std::array::from_fn(|code| codebook.get(code).copied().flatten().unwrap_or(f32::NAN))
}

impl Picture {
    fn open(name: &str, context: &Context) -> Result<Self> {
        let open = || {
            let path = context.find(name.as_bytes())?;
            let input = context.files.open_regular(&path)?;
            let pixels = Pixels::decode(&input.all()?, &context.pixels)?;
            Ok(Self { path, file_size: input.len(), pixels })
        };
        open().map_err(|error: Error| {
            let name = quoted(name);
            Error::new(error.kind(), message!("its picture {name}: {cause}", cause = error.cause()))
        })
    }

    fn pixel_count(&self) -> usize {
        self.pixels.bytes.len() / self.pixels.channels
    }

    fn pixel(&self, number: usize) -> [u8; 4] {
        Pixels::as_rgba(&self.pixels.bytes[number * self.pixels.channels..][..self.pixels.channels])
    }
}

impl Decoder<'_> {
    fn splat(&self, number: usize) -> Splat {
        let [low, high, scale, rotation, color] =
            std::array::from_fn(|at| self.pictures[at].pixel(number));
        let Means { mins, maxs, .. } = &self.meta.means;
        let coordinate = |axis: usize| {
            let share = f32::from(u16::from_le_bytes([low[axis], high[axis]])) / 65535.0;
            let logarithm = mins[axis] + (maxs[axis] - mins[axis]) * share;
            libm::expm1f(logarithm.abs()).copysign(logarithm)
        };
        let smallest = std::array::from_fn(|at| (f32::from(rotation[at]) / 255.0 - 0.5) * SQRT_2);
        let mut splat = Splat {
            mean: std::array::from_fn(coordinate),
            scale: std::array::from_fn(|axis| self.scales[usize::from(scale[axis])]),
            // Alpha counts from 252.
            rotation: with_largest(smallest, usize::from(rotation[3] & 3)),
            opacity: f32::from(color[3]) / 255.0,
            ..Splat::default()
        };
        splat.harmonics[0] = std::array::from_fn(|at| self.colors[usize::from(color[at])]);
        if let (Some(further), [labels, palette]) = (&self.meta.further, &self.pictures[5..]) {
            let [low, high, ..] = labels.pixel(number);
            let label = usize::from(u16::from_le_bytes([low, high]));
            let count = harmonics_of_degree(further.bands) - 1;
            let first = label / PALETTE_WIDTH * palette.pixels.size.0 as usize
                + label % PALETTE_WIDTH * count;
            if first + count > palette.pixel_count() {
                splat.opacity = f32::NAN;
                return splat;
            }
            for (harmonic, place) in splat.harmonics[1..].iter_mut().zip(first..first + count) {
                let codes = palette.pixel(place);
                *harmonic = std::array::from_fn(|at| self.further[usize::from(codes[at])]);
            }
        }
        splat
    }
}
