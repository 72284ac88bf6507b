//! Niantic's SPZ: a list of bytes for each attribute. Up to version 3 the file is one gzip stream,
//! which is expanded by now; in version 4 each list is a Zstandard stream.

use std::borrow::Cow;
use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::{harmonics_of_degree, with_largest};
use crate::error::{Error, ErrorKind, Result};
use crate::import::archive::Allowance;
use crate::import::bytes::{Bytes, cut_short};
use crate::import::decoder::guarded;
use crate::import::input::Input;
use crate::import::model::{Context, Model};
use crate::memory::out_of_memory;
use crate::mesh::{Splat, SplatSource};
use crate::parallel;
use crate::scene::UpAxis;

const ANTIALIASED: u8 = 1;
/// The constant harmonic is stored times this, so that colours beyond white have room.
const COLOR_SCALE: f32 = 0.15;

struct Header {
    version: u32,
    count: usize,
    degree: usize,
    fraction_bits: u8,
    flags: u8,
}

pub fn read(input: &Input, context: &Context) -> Result<Model> {
    let all = input.all()?;
    let mut bytes = Bytes(&all);
    let header = Header::read(&mut bytes)?;
    let lengths = header.widths().map(|width| width as u64 * header.count as u64);
    let lists: Vec<Cow<[u8]>> = if header.version < 4 {
        lengths.iter().map(|length| Ok(bytes.take(*length)?.into())).collect::<Result<_>>()?
    } else {
        expand(Bytes::at(&all, bytes.u32()?.into())?, &lengths, input.len())?
    };
    let read = |range: Range<usize>, take: &mut dyn FnMut(&Splat)| {
        range.for_each(|number| take(&header.decode(&lists, number)));
        Ok(())
    };
    let source = SplatSource {
        count: header.count,
        harmonics: harmonics_of_degree(header.degree),
        is_antialiased: header.flags & ANTIALIASED != 0,
        read: &read,
    };
    super::model(&source, UpAxis::Y, context.choices)
}

/// `table` starts with the packed and the full length of each stream, and the streams follow.
fn expand(mut table: Bytes, lengths: &[u64], file_size: u64) -> Result<Vec<Cow<'static, [u8]>>> {
    Allowance::for_size(file_size).spend(lengths.iter().sum())?;
    let mut packed_lengths = Vec::new();
    for &length in lengths {
        // A list that is empty has no stream.
        let (packed, full) = if length == 0 { (0, 0) } else { (table.u64()?, table.u64()?) };
        if full != length {
            return Err(Error::invalid("a stream's length disagrees with the count of splats"));
        }
        packed_lengths.push(packed);
    }
    let streams: Vec<&[u8]> =
        packed_lengths.iter().map(|it| table.take(*it)).collect::<Result<_>>()?;
    let lists = parallel::map(streams.into_iter().zip(lengths), |(stream, length)| {
        let length = usize::try_from(*length).unwrap_or(usize::MAX);
        let mut list =
            bytemuck::try_zeroed_vec(length).map_err(|()| out_of_memory("to expand it"))?;
        let mut decoder = ruzstd::decoding::FrameDecoder::new();
        let written =
            guarded("SPZ", || decoder.decode_all(stream, &mut list).map_err(|_| cut_short()))?;
        if written == length { Ok(list.into()) } else { Err(cut_short()) }
    });
    lists.into_iter().collect()
}

impl Header {
    fn read(bytes: &mut Bytes) -> Result<Self> {
        if bytes.array()? != *b"NGSP" {
            return Err(Error::invalid("it does not begin as an SPZ file does"));
        }
        let version = bytes.u32()?;
        if !(2..=4).contains(&version) {
            let why = format!("is SPZ of version {version}; rastral reads 2 to 4");
            return Err(Error::new(ErrorKind::Unsupported, why));
        }
        let count = bytes.u32()? as usize;
        let [degree, fraction_bits, flags, _] = bytes.array()?;
        if degree > 4 || fraction_bits > 24 {
            return Err(Error::invalid("the SPZ header is damaged"));
        }
        Ok(Self { version, count, degree: degree.into(), fraction_bits, flags })
    }

    /// The bytes of a splat's position, opacity, colour, scale, rotation and further harmonics.
    fn widths(&self) -> [usize; 6] {
        [9, 1, 3, 3, if self.version == 2 { 3 } else { 4 }, 3 * ((self.degree + 1).pow(2) - 1)]
    }

    fn decode(&self, lists: &[Cow<[u8]>], number: usize) -> Splat {
        let widths = self.widths();
        let [position, opacity, color, scale, rotation, further] =
            std::array::from_fn(|list| &lists[list][number * widths[list]..][..widths[list]]);
        let coordinate = |axis: usize| {
            let [low, middle, high] = position.as_chunks().0[axis];
            (i32::from_le_bytes([0, low, middle, high]) >> 8) as f32
                / (1 << self.fraction_bits) as f32
        };
        let mut splat = Splat {
            mean: std::array::from_fn(coordinate),
            scale: std::array::from_fn(|axis| libm::expf(f32::from(scale[axis]) / 16.0 - 10.0)),
            rotation: quaternion(rotation),
            opacity: f32::from(opacity[0]) / 255.0,
            ..Splat::default()
        };
        splat.harmonics[0] =
            std::array::from_fn(|at| (f32::from(color[at]) / 255.0 - 0.5) / COLOR_SCALE);
        for (value, byte) in splat.harmonics[1..].as_flattened_mut().iter_mut().zip(further) {
            *value = f32::from(*byte) / 128.0 - 1.0;
        }
        splat
    }
}

/// With w first; the file has it last.
fn quaternion(bytes: &[u8]) -> [f32; 4] {
    let [x, y, z, w] = match <[u8; 4]>::try_from(bytes).map(u32::from_le_bytes) {
        Ok(word) => {
            let part = |shift: u32| {
                let size = (word >> shift & 511) as f32 * (FRAC_1_SQRT_2 / 511.0);
                if word >> shift & 512 == 0 { size } else { -size }
            };
            with_largest([20, 10, 0].map(part), (word >> 30) as usize)
        }
        Err(_) => with_largest(std::array::from_fn(|at| f32::from(bytes[at]) / 127.5 - 1.0), 3),
    };
    [w, x, y, z]
}
