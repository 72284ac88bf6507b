//! Records from binary FBX.

use super::record::{MAX_DEPTH, Record, Value};
use crate::error::{Error, ErrorKind, Result};
use crate::import::bytes::{Bytes, cut_short};

pub(super) const SIGNATURE: &[u8] = b"Kaydara FBX Binary";

/// Adds the sections to `root` until the end or a fault.
pub(super) fn parse<'a>(file: &'a [u8], root: &mut Record<'a>) -> Result<()> {
    let mut bytes = Bytes::at(file, 22)?;
    if bytes.u8()? != 0 {
        let message = "big-endian FBX is not read; export it again";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let version = bytes.u32()?;
    super::check_version(version.into())?;
    let mut parser = Parser { length: file.len() as u64, bytes, is_wide: version >= 7500 };
    while let Some(record) = parser.record(0)? {
        root.children.push(record);
    }
    Ok(())
}

struct Parser<'a> {
    length: u64,
    bytes: Bytes<'a>,
    /// Whether offsets have 64 bits.
    is_wide: bool,
}

impl<'a> Parser<'a> {
    fn position(&self) -> u64 {
        self.length - self.bytes.0.len() as u64
    }

    fn offset(&mut self) -> Result<u64> {
        if self.is_wide { self.bytes.u64() } else { self.bytes.u32().map(u64::from) }
    }

    /// `None` for the empty record that ends a list.
    fn record(&mut self, depth: usize) -> Result<Option<Record<'a>>> {
        let end = self.offset()?;
        let count = self.offset()?;
        let size = self.offset()?;
        let name_length = self.bytes.u8()?;
        if end == 0 {
            return Ok(None);
        }
        if depth > MAX_DEPTH {
            return Err(super::too_deep());
        }
        let name = self.bytes.take(name_length.into())?;
        let mut list = Bytes(self.bytes.take(size)?);
        let values = (0..count).map(|_| value(&mut list)).collect::<Result<_>>()?;
        let mut children = Vec::new();
        while self.position() < end
            && let Some(child) = self.record(depth + 1)?
        {
            children.push(child);
        }
        self.bytes.take(end.checked_sub(self.position()).ok_or_else(cut_short)?)?;
        Ok(Some(Record { name, values, children }))
    }
}

fn value<'a>(bytes: &mut Bytes<'a>) -> Result<Value<'a>> {
    let sized = |bytes: &mut Bytes<'a>| bytes.u32().and_then(|size| bytes.take(size.into()));
    Ok(match bytes.u8()? {
        b'B' | b'C' | b'Z' => Value::Integer(bytes.u8()?.into()),
        b'Y' => Value::Integer((bytes.u16()? as i16).into()),
        b'I' => Value::Integer((bytes.u32()? as i32).into()),
        b'L' => Value::Integer(bytes.u64()? as i64),
        b'F' => Value::Number(f32::from_bits(bytes.u32()?).into()),
        b'D' => Value::Number(bytes.f64()?),
        b'S' => Value::Text(sized(bytes)?),
        b'R' => Value::Bytes(sized(bytes)?),
        kind @ (b'b' | b'c' | b'i' | b'l' | b'f' | b'd') => {
            let count = bytes.u32()? as usize;
            let is_deflated = bytes.u32()? != 0;
            Value::Array { kind, count, is_deflated, data: sized(bytes)? }
        }
        _ => return Err(cut_short()),
    })
}
