//! Elements without lists, as tables whose rows can be read from any thread.

use std::ops::Range;

use super::header::{Element, Encoding, Header, Scalar};
use crate::error::{Error, Result};
use crate::import::input::Input;
use crate::import::text::number;

pub(super) struct Table<'a> {
    pub element: &'a Element,
    input: Input<'a>,
    /// The offset and the type of each property in a row.
    columns: Vec<(usize, Scalar)>,
    row_size: usize,
    is_big_endian: bool,
}

impl<'a> Table<'a> {
    /// One for each element up to the first that has a list.
    pub fn all(header: &'a Header, input: &Input<'a>) -> Result<Vec<Self>> {
        let has_no_list = |it: &&Element| it.properties.iter().all(|it| it.length.is_none());
        let elements = header.elements.iter().take_while(has_no_list);
        let mut body = input.clone().skipping(header.bytes);
        let is_text = header.encoding == Encoding::Text;
        if is_text {
            let count = elements.clone().map(|it| it.count * it.properties.len() as u64).sum();
            body = as_binary(&body.all()?, count)?.into();
        }
        let mut tables = Vec::new();
        for element in elements {
            let mut columns = Vec::new();
            let mut row_size = 0;
            for property in &element.properties {
                let scalar = if is_text { Scalar::Float(8) } else { property.value };
                columns.push((row_size, scalar));
                row_size += scalar.size();
            }
            let is_big_endian = header.encoding == Encoding::BigEndian;
            tables.push(Self { element, input: body.clone(), columns, row_size, is_big_endian });
            body = body.skipping(element.count * row_size as u64);
        }
        Ok(tables)
    }

    /// The values of some rows, one after another.
    pub fn read(&self, rows: Range<usize>) -> Result<Vec<f64>> {
        let [start, end] = [rows.start, rows.end].map(|row| row as u64 * self.row_size as u64);
        let mut buffer = Vec::new();
        let bytes = self.input.read(start..end, &mut buffer)?;
        if !self.is_big_endian && self.columns.iter().all(|it| it.1 == Scalar::Float(4)) {
            return Ok(bytes
                .as_chunks()
                .0
                .iter()
                .map(|it| f32::from_le_bytes(*it).into())
                .collect());
        }
        let mut values = Vec::with_capacity(rows.len() * self.columns.len());
        for row in bytes.chunks_exact(self.row_size) {
            for &(offset, scalar) in &self.columns {
                values
                    .push(scalar.take(&mut &row[offset..], self.is_big_endian).unwrap_or(f64::NAN));
            }
        }
        Ok(values)
    }
}

fn as_binary(text: &[u8], count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    for _ in 0..count {
        let word = words.next().ok_or_else(|| Error::invalid("the file is cut short"))?;
        bytes.extend(number(word).unwrap_or(f64::NAN).to_le_bytes());
    }
    Ok(bytes)
}
