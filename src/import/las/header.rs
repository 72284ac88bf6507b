//! The header of a LAS file, and the points that it describes.

use super::fields::Bits;
use crate::error::{Error, ErrorKind, Result};
use crate::import::bytes::Bytes;
use crate::import::cloud::Cloud;

/// The longest header, that of version 1.4.
pub(super) const HEADER_BYTES: u64 = 375;
/// For each point format: its least length, and where its colour lies.
const FORMATS: [(usize, Option<usize>); 11] = [
    (20, None),
    (28, None),
    (26, Some(20)),
    (34, Some(28)),
    (57, None),
    (63, Some(28)),
    (30, None),
    (36, Some(30)),
    (38, Some(30)),
    (59, None),
    (67, Some(30)),
];

pub(super) struct Header {
    /// Where the records of varying length begin, and how many they are.
    pub records: (u64, u32),
    /// Where the points begin.
    pub start: u64,
    pub points: u64,
    pub point_size: usize,
    pub is_compressed: bool,
    /// Whether its point format is one of those that version 1.4 added.
    pub is_extended: bool,
    /// The field that the user colours by.
    pub shown: Option<Bits>,
    color: Option<usize>,
    scale: [f64; 3],
    offset: [f64; 3],
}

impl Header {
    pub fn parse(head: &[u8]) -> Result<Self> {
        if !head.starts_with(b"LASF") {
            return Err(Error::invalid("a LAS or LAZ file must begin with LASF"));
        }
        let mut bytes = Bytes::at(head, 94)?;
        let length = bytes.u16()?;
        let start = bytes.u32()?;
        let records = bytes.u32()?;
        let format = bytes.u8()?;
        let point_size = bytes.u16()?.into();
        let legacy_count = bytes.u32()?;
        bytes.take(20)?;
        let mut triple = || Ok::<_, Error>([bytes.f64()?, bytes.f64()?, bytes.f64()?]);
        let scale = triple()?;
        let offset = triple()?;
        let has_long_count = head[25] >= 4 && u64::from(length) >= HEADER_BYTES;
        let count = if has_long_count { Bytes::at(head, 247)?.u64()? } else { 0 };
        let is_compressed = format & 0xc0 != 0;
        let format = format & 0x3f;
        let Some(&(least, color)) = FORMATS.get(usize::from(format)) else {
            let message = format!("LAS point format {format} is not read");
            return Err(Error::new(ErrorKind::Unsupported, message));
        };
        if point_size < least {
            return Err(Error::invalid(format!(
                "a point of format {format} cannot be {point_size} bytes long"
            )));
        }
        Ok(Self {
            records: (length.into(), records),
            start: start.into(),
            points: if count > 0 { count } else { legacy_count.into() },
            point_size,
            is_compressed,
            is_extended: format >= 6,
            shown: None,
            color,
            scale,
            offset,
        })
    }

    pub fn push_points(&self, data: &[u8], cloud: &mut Cloud) {
        for point in data.chunks_exact(self.point_size) {
            let (steps, _) = point.as_chunks::<4>();
            let coordinate = |axis: usize| {
                f64::from(i32::from_le_bytes(steps[axis])) * self.scale[axis] + self.offset[axis]
            };
            let short = |at: usize| f32::from(u16::from_le_bytes([point[at], point[at + 1]]));
            cloud.positions.push([0, 1, 2].map(coordinate));
            cloud.intensities.push(short(12));
            cloud.values.extend(self.shown.map(|bits| bits.read(point)));
            cloud
                .colors
                .extend(self.color.map(|at| [short(at), short(at + 2), short(at + 4), 1.0]));
        }
    }
}
