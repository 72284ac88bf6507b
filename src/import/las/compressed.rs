//! LAZ: chunks of points, each compressed on its own. The `laz` crate decodes them, once every
//! size that it would allocate for has been checked.

use std::io::Cursor;

use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection as Selection, LazItemType, LazVlr};

use super::header::Header;
use super::times::Times;
use crate::error::{Error, Result, Warning};
use crate::import::bytes::{Bytes, cut_short};
use crate::import::cloud::Cloud;
use crate::import::decoder::{damaged, guarded};
use crate::import::model::check_count;
use crate::import::warnings::Warnings;
use crate::parallel;

/// Surveys shrink to a tenth; only an even grid comes near this.
const MAX_EXPANSION: u64 = 1000;
const FREE_BYTES: u64 = 64 << 20;
/// The decoder keeps tables for each byte of a point.
const MAX_POINT_SIZE: usize = 2048;
const POINTS_PER_STEP: u64 = 256;
/// The first LASzip wrote one stream, without chunks or their table.
const UNCHUNKED: u16 = 1;

/// Returns how many points the file accounts for.
pub(super) fn read(
    file: &[u8],
    header: &Header,
    cloud: &mut Cloud,
    warnings: &mut Warnings,
) -> Result<u64> {
    let mut record = laszip_record(file, header)?;
    let vlr = guarded("LAZ", || LazVlr::from_buffer(record.0).map_err(|it| damaged("LAZ", it)))?;
    let codec = Codec::new(header, vlr, file.len() as u64)?;
    let (data, chunk_size) = match record.u16()? {
        UNCHUNKED => (Bytes::at(file, header.start)?.0, u64::MAX),
        _ => (Bytes::at(file, header.start + 8)?.0, codec.vlr.chunk_size().into()),
    };
    let table = (chunk_size < u64::MAX).then(|| codec.chunks(file, data).ok()).flatten();
    let Some(chunks) = table.filter(|chunks| !chunks.is_empty()) else {
        return codec.read_in_order(data, chunk_size, cloud);
    };
    for wave in chunks.chunks(4 * parallel::thread_count()) {
        let decode = |&(data, count): &(&[u8], u64)| {
            let mut piece = Cloud::default();
            codec.decode(data, count, &mut piece).map(|_| piece)
        };
        let pieces: Vec<Result<Cloud>> = parallel::map(wave, decode);
        for error in pieces.iter().filter_map(|piece| piece.as_ref().err()) {
            let message = format!("a chunk of points was skipped: {}", error.message());
            warnings.add("chunk", Warning::new(message));
        }
        cloud.append(pieces.iter().flatten())?;
    }
    Ok(chunks.iter().map(|(_, count)| count).sum())
}

fn laszip_record<'a>(file: &'a [u8], header: &Header) -> Result<Bytes<'a>> {
    let mut bytes = Bytes::at(file, header.records.0)?;
    for _ in 0..header.records.1 {
        let user = &bytes.take(18)?[2..];
        let id = bytes.u16()?;
        let length = bytes.u16()?;
        let content = &bytes.take(32 + u64::from(length))?[32..];
        if id == LazVlr::RECORD_ID && user.starts_with(LazVlr::USER_ID.as_bytes()) {
            return Ok(Bytes(content));
        }
    }
    Err(damaged("LAZ", "no record says how it is compressed"))
}

struct Codec<'a> {
    header: &'a Header,
    vlr: LazVlr,
    /// How many streams a chunk has, in the point formats of version 1.4; else 0.
    layers: usize,
}

impl<'a> Codec<'a> {
    fn new(header: &'a Header, vlr: LazVlr, file_size: u64) -> Result<Self> {
        check_count(header.points.try_into().unwrap_or(usize::MAX), "points")?;
        let size = header.point_size;
        if size > MAX_POINT_SIZE {
            let message =
                format!("a compressed point is longer than the limit of {MAX_POINT_SIZE} bytes");
            return Err(Error::limit(message));
        }
        if header.points * size as u64 > FREE_BYTES + MAX_EXPANSION * file_size {
            return Err(Error::limit(format!(
                "the points expand past the limit of {MAX_EXPANSION} times the file's size"
            )));
        }
        // Each item's size and count of layers.
        let items = vlr.items().iter().map(|item| match item.item_type() {
            LazItemType::Point10 => (20, 0),
            LazItemType::GpsTime => (8, 0),
            LazItemType::RGB12 => (6, 0),
            LazItemType::WavePacket13 => (29, 0),
            LazItemType::Byte(count) => (count.into(), 0),
            LazItemType::Point14 => (30, 9),
            LazItemType::RGB14 => (6, 1),
            LazItemType::RGBNIR14 => (8, 2),
            LazItemType::WavePacket14 => (29, 1),
            LazItemType::Byte14(count) => (count.into(), count.into()),
        });
        let sizes = items.clone().map(|(size, _)| size);
        if sizes.clone().sum::<usize>() != size || sizes.min() == Some(0) {
            return Err(damaged("LAZ", "its items do not make up a point"));
        }
        let layers = items.map(|(_, layers)| layers).sum();
        Ok(Self { header, vlr, layers })
    }

    /// The data and the count of each chunk, by the table at the file's end.
    fn chunks<'f>(&self, file: &'f [u8], data: &'f [u8]) -> Result<Vec<(&'f [u8], u64)>> {
        let offset = match Bytes::at(file, self.header.start)?.u64()? {
            // A writer that could not go back has put it last.
            u64::MAX => Bytes::at(file, file.len() as u64 - 8)?.u64()?,
            offset => offset,
        };
        let table = Bytes::at(file, offset)?.0;
        if Bytes::at(table, 4)?.u32()? as usize > data.len() / self.header.point_size {
            return Err(cut_short());
        }
        let has_counts = self.vlr.uses_variable_size_chunks();
        let read =
            || ChunkTable::read(&mut Cursor::new(table), has_counts).map_err(|_| cut_short());
        let mut data = Bytes(data);
        let mut left = self.header.points;
        let mut chunks = Vec::new();
        for entry in &guarded("LAZ", read)? {
            let count = if has_counts { entry.point_count } else { self.vlr.chunk_size().into() };
            let data = data.take(entry.byte_count)?;
            let count = count.min(left);
            chunks.extend((count > 0).then_some((data, count)));
            left -= count;
        }
        Ok(chunks)
    }

    /// Without a table, as in a file that is cut short, each chunk begins where the last ended.
    fn read_in_order(&self, mut data: &[u8], chunk_size: u64, cloud: &mut Cloud) -> Result<u64> {
        loop {
            let found = cloud.positions.len() as u64;
            let stated = Bytes::at(data, self.header.point_size as u64).and_then(|mut it| it.u32());
            let count = if self.layers > 0 { stated.map_or(1, u64::from) } else { chunk_size };
            let count = count.min(self.header.points - found);
            match self.decode(data, count, cloud) {
                Ok(length) if count > 0 => data = data.get(length..).unwrap_or_default(),
                Err(error) if cloud.positions.is_empty() => return Err(error),
                _ => return Ok(cloud.positions.len() as u64),
            }
        }
    }

    fn decoder<'d>(
        &self,
        data: &'d [u8],
    ) -> laz::Result<Box<dyn RecordDecompressor<Cursor<&'d [u8]>> + 'd>> {
        if self.layers > 0 {
            let mut decoder = LayeredPointRecordDecompressor::new(Cursor::new(data));
            decoder.set_fields_from(self.vlr.items())?;
            return Ok(Box::new(decoder));
        }
        let mut decoder = SequentialPointRecordDecompressor::new(Cursor::new(data));
        for item in self.vlr.items() {
            match (item.item_type(), item.version()) {
                (LazItemType::GpsTime, 2) => decoder.add_field_decompressor(Times::new()),
                _ => decoder.set_fields_from(&vec![*item])?,
            }
        }
        Ok(Box::new(decoder))
    }

    /// Returns the chunk's length.
    fn decode(&self, data: &[u8], count: u64, cloud: &mut Cloud) -> Result<usize> {
        if self.layers > 0 {
            let mut rest = Bytes::at(data, self.header.point_size as u64 + 4)?;
            let sizes = (0..self.layers).map(|_| rest.u32().map(u64::from)).sum::<Result<u64>>()?;
            rest.take(sizes)?;
        }
        guarded("LAZ", || {
            let mut decoder = self.decoder(data).map_err(|it| damaged("LAZ", it))?;
            let mut layers = Selection::Z | Selection::INTENSITY | Selection::RGB;
            if self.header.shown.is_some() {
                layers |=
                    Selection::CLASSIFICATION | Selection::USER_DATA | Selection::POINT_SOURCE_ID;
            }
            decoder.set_selection(Selection(layers));
            let mut points = Vec::new();
            for first in (0..count).step_by(POINTS_PER_STEP as usize) {
                points.resize(
                    POINTS_PER_STEP.min(count - first) as usize * self.header.point_size,
                    0,
                );
                decoder
                    .decompress_many(&mut points)
                    .map_err(|_| damaged("LAZ", "its points cannot be decoded"))?;
                self.header.push_points(&points, cloud);
            }
            Ok(decoder.get().position() as usize)
        })
    }
}
