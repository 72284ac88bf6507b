//! The header of a PCD file, and the numbers that it describes.

use crate::error::{Error, Result};
use crate::import::text::{decode, first_word, physical_line, plain, words};
use crate::import::warnings::quoted;

pub(super) const MAX_HEADER_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    Binary,
    Compressed,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    /// `F`, `I` or `U`.
    pub kind: u8,
    /// Of one value, in bytes.
    pub size: usize,
    /// Of all its values.
    pub width: usize,
    /// The bytes and the words that come before it in a point.
    pub offset: usize,
    pub column: usize,
}

pub(super) struct Header {
    fields: Vec<(String, Field)>,
    pub point_size: usize,
    pub points: u64,
    /// Whether the points are the pixels of a picture, row by row.
    pub is_organized: bool,
    pub encoding: Encoding,
    /// The bytes and the lines that come before the data.
    pub length: u64,
    pub lines: u64,
}

impl Header {
    pub fn parse(text: &[u8]) -> Result<Self> {
        let [mut names, mut sizes, mut kinds, mut counts] = [const { Vec::new() }; 4];
        let mut rest = text;
        let mut lines = 0;
        let mut shape = [0, 1];
        let mut points = None;
        let encoding = loop {
            if rest.is_empty() {
                return Err(Error::invalid("the PCD header has no DATA line; it is cut short"));
            }
            let line;
            (line, rest) = physical_line(rest);
            lines += 1;
            let line = plain(line);
            let (keyword, values) = first_word(&line);
            let count = || integer(values).map_err(|error| error.at_line(lines));
            match &keyword.to_ascii_uppercase()[..] {
                b"FIELDS" | b"COLUMNS" => names = values.to_vec(),
                b"SIZE" => sizes = values.to_vec(),
                b"TYPE" => kinds = values.to_vec(),
                b"COUNT" => counts = values.to_vec(),
                b"WIDTH" => shape[0] = count()?,
                b"HEIGHT" => shape[1] = count()?,
                b"POINTS" => points = Some(count()?),
                b"DATA" => break encoding(values).map_err(|error| error.at_line(lines))?,
                _ => {}
            }
        };
        let mut sizes = words(&sizes);
        let mut kinds = words(&kinds);
        let mut counts = words(&counts);
        let mut fields = Vec::new();
        let mut offset = 0;
        let mut column = 0;
        for name in words(&names) {
            let kind = kinds.next().map_or(b'F', |word| word[0].to_ascii_uppercase());
            let size = sizes.next().map_or(Ok(4), integer)?;
            let count = counts.next().map_or(Ok(1), integer)?;
            let is_known = matches!((kind, size), (b'F', 4 | 8) | (b'I' | b'U', 1 | 2 | 4 | 8));
            let name = decode(name).to_lowercase();
            if !is_known || count.saturating_add(column as u64) > MAX_HEADER_BYTES {
                let name = quoted(&name);
                return Err(Error::invalid(format!(
                    "field {name} has an impossible type or count"
                )));
            }
            let size = size as usize;
            let count = count as usize;
            if count > 0 {
                fields.push((name, Field { kind, size, width: size * count, offset, column }));
            }
            offset += size * count;
            column += count;
        }
        let points = points.unwrap_or(shape[0].saturating_mul(shape[1]));
        let length = (text.len() - rest.len()) as u64;
        let is_organized = shape[0] > 1 && shape[1] > 1;
        Ok(Self { fields, point_size: offset, points, is_organized, encoding, length, lines })
    }

    pub fn field(&self, name: &str) -> Option<Field> {
        self.fields.iter().find(|(known, _)| known == name).map(|(_, field)| *field)
    }

    /// Those of single numbers that are no position, normal, colour or padding.
    pub fn extra_names(&self) -> Vec<&str> {
        const USUAL: &str = "x y z normal_x normal_y normal_z rgb rgba r g b red green blue _";
        let singles = self.fields.iter().filter(|(_, field)| field.width == field.size);
        let names = singles.map(|(name, _)| name.as_str());
        names.filter(|name| !USUAL.split(' ').any(|usual| usual == *name)).collect()
    }

    pub fn triple(&self, [a, b, c]: [&str; 3]) -> Option<[Field; 3]> {
        Some([self.field(a)?, self.field(b)?, self.field(c)?])
    }
}

impl Field {
    /// The bits of the value at the start of `bytes`.
    pub fn bits(&self, bytes: &[u8]) -> u64 {
        bytes[..self.size].iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte))
    }

    pub fn value(&self, bits: u64) -> f64 {
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (b'F', 4) => f32::from_bits(bits as u32).into(),
            (b'F', _) => f64::from_bits(bits),
            (b'I', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

fn integer(word: &[u8]) -> Result<u64> {
    let word = decode(word);
    word.parse().map_err(|_| Error::invalid(format!("{} is not a count", quoted(&word))))
}

fn encoding(word: &[u8]) -> Result<Encoding> {
    match &word.to_ascii_lowercase()[..] {
        b"ascii" => Ok(Encoding::Text),
        b"binary" => Ok(Encoding::Binary),
        b"binary_compressed" => Ok(Encoding::Compressed),
        _ => Err(Error::invalid(format!("{} is no kind of PCD data", quoted(&decode(word))))),
    }
}
