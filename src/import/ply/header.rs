//! The text at the start of every PLY file, which says how the rest is laid out.

use crate::error::{Error, Result};
use crate::import::input::Input;
use crate::import::text::{decode, first_word, physical_line, plain, unquoted, words};
use crate::import::warnings::quoted;

const MAX_HEADER_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }
}

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    pub value: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

pub(super) struct Element {
    /// In lower case.
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl Element {
    /// The place of a property in a row without lists.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|property| property.name == name)
    }
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// Names from `comment TextureFile`, with their lines.
    pub textures: Vec<(Vec<u8>, u64)>,
    pub bytes: u64,
    pub lines: u64,
}

impl Header {
    pub fn read(input: &Input) -> Result<Self> {
        let mut header = Self {
            encoding: Encoding::Text,
            elements: Vec::new(),
            textures: Vec::new(),
            bytes: 0,
            lines: 0,
        };
        let mut buffer = Vec::new();
        let all = input.read(0..MAX_HEADER_BYTES, &mut buffer)?;
        let mut text = all;
        while !text.is_empty() {
            let line;
            (line, text) = physical_line(text);
            header.lines += 1;
            if header.take_line(line).map_err(|error| error.at_line(header.lines))? {
                header.bytes = (all.len() - text.len()) as u64;
                header.elements.retain(|element| !element.properties.is_empty());
                header.check_counts(input.len() - header.bytes)?;
                return Ok(header);
            }
        }
        Err(Error::invalid("no PLY header: `end_header` is not in the file's first MiB"))
    }

    /// Returns whether the header ends here. Exporters leave remarks without `comment`.
    fn take_line(&mut self, line: &[u8]) -> Result<bool> {
        let text = decode(&plain(line)).to_lowercase();
        let words: Vec<_> = words(text.as_bytes()).map(decode).collect();
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        let scalar = |name: &str| {
            Scalar::from_name(name)
                .ok_or_else(|| Error::invalid(format!("{} is no PLY type", quoted(name))))
        };
        let (name, value, length) = match words[..] {
            ["property", "list", length, value, name, ..] => {
                (name, scalar(value)?, Some(scalar(length)?))
            }
            ["property", value, name, ..] => (name, scalar(value)?, None),
            _ => return self.take_statement(&words, line),
        };
        let element = self
            .elements
            .last_mut()
            .ok_or_else(|| Error::invalid("a property comes before any element"))?;
        element.properties.push(Property { name: name.to_owned(), value, length });
        Ok(false)
    }

    fn take_statement(&mut self, words: &[&str], line: &[u8]) -> Result<bool> {
        match *words {
            ["end_header", ..] => return Ok(true),
            ["format", "ascii", ..] => self.encoding = Encoding::Text,
            ["format", "binary_little_endian", ..] => self.encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => self.encoding = Encoding::BigEndian,
            ["element", name, count, ..] => {
                let count = count.parse().map_err(|_| {
                    Error::invalid(format!("{} is no count of elements", quoted(count)))
                })?;
                self.elements.push(Element {
                    name: name.to_owned(),
                    count,
                    properties: Vec::new(),
                });
            }
            [keyword @ ("format" | "element" | "property"), ..] => {
                return Err(Error::invalid(format!(
                    "this `{keyword}` line is not as PLY defines it"
                )));
            }
            ["comment", "texturefile", _, ..] => {
                let name = unquoted(first_word(first_word(line).1).1);
                self.textures.push((name.to_vec(), self.lines));
            }
            _ => {}
        }
        Ok(false)
    }

    fn check_counts(&self, mut bytes: u64) -> Result<()> {
        for Element { name, count, properties } in &self.elements {
            let least = |property: &Property| match self.encoding {
                Encoding::Text => 1,
                _ => property.length.unwrap_or(property.value).size() as u64,
            };
            let needed = count.saturating_mul(properties.iter().map(least).sum());
            bytes = bytes.checked_sub(needed).ok_or_else(|| {
                Error::invalid(format!(
                    "the header counts {count} of element {}, more than the file's length holds; \
                     it is cut short or damaged",
                    quoted(name)
                ))
            })?;
        }
        Ok(())
    }
}
