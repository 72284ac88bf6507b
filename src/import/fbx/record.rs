//! The tree of records that both spellings of FBX stand for. Arrays are decoded when asked for.

use crate::error::{Error, Result};
use crate::import::assembly::Budget;
use crate::import::text::number;

/// Real files nest five deep.
pub(super) const MAX_DEPTH: usize = 32;
/// Deflate expands no further.
const MAX_EXPANSION: usize = 1032;

#[derive(Default)]
pub(super) struct Record<'a> {
    pub name: &'a [u8],
    pub values: Vec<Value<'a>>,
    pub children: Vec<Record<'a>>,
}

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Integer(i64),
    Number(f64),
    Text(&'a [u8]),
    Bytes(&'a [u8]),
    /// `kind` is the letter of the type.
    Array {
        kind: u8,
        count: usize,
        is_deflated: bool,
        data: &'a [u8],
    },
    /// Numbers with commas between them.
    List(&'a [u8]),
}

impl<'a> Value<'a> {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Self::Integer(value) = *self { Some(value) } else { None }
    }

    pub fn text(&self) -> Option<&'a [u8]> {
        if let Self::Text(text) = *self { Some(text) } else { None }
    }
}

impl<'a> Record<'a> {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name.as_bytes())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    /// The value at this place, or nothing if it is no text.
    pub fn text(&self, at: usize) -> &'a [u8] {
        self.values.get(at).and_then(Value::text).unwrap_or_default()
    }

    pub fn text_of(&self, child: &str) -> &'a [u8] {
        self.child(child).map_or(&[], |child| child.text(0))
    }

    pub fn number_of(&self, child: &str) -> Option<f64> {
        self.child(child)?.values.first()?.number()
    }

    /// The array in a child; empty if there is none.
    pub fn numbers_of(&self, child: &str, budget: &Budget) -> Result<Vec<f64>> {
        budget.spend(self.children.len())?;
        let values = self.child(child).map_or(&[][..], |child| &child.values);
        match *values {
            [Value::Array { kind, count, is_deflated, data }, ..] => {
                let damaged = || Error::invalid(format!("its array {child} is damaged"));
                let size = count.saturating_mul(width(kind));
                if size > data.len().saturating_mul(if is_deflated { MAX_EXPANSION } else { 1 }) {
                    return Err(damaged());
                }
                budget.spend(count)?;
                if !is_deflated || size == 0 {
                    return Ok(widened(kind, &data[..size]));
                }
                Ok(widened(kind, &inflated(data, size).ok_or_else(damaged)?))
            }
            [Value::List(text), ..] => {
                budget.spend(text.len() / 2)?;
                let words = text.split(|byte| *byte == b',' || *byte <= b' ');
                Ok(words
                    .filter(|it| !it.is_empty())
                    .map(|it| number(it).unwrap_or(f64::NAN))
                    .collect())
            }
            _ => {
                budget.spend(values.len())?;
                Ok(values.iter().filter_map(Value::number).collect())
            }
        }
    }
}

fn width(kind: u8) -> usize {
    match kind {
        b'd' | b'l' => 8,
        b'f' | b'i' => 4,
        _ => 1,
    }
}

fn inflated(data: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; size];
    let (written, code) = zlib_rs::decompress_slice(&mut bytes, data, Default::default());
    (written.len() == size && code == zlib_rs::ReturnCode::Ok).then_some(bytes)
}

fn widened(kind: u8, bytes: &[u8]) -> Vec<f64> {
    let fours = bytes.as_chunks().0.iter();
    let eights = bytes.as_chunks().0.iter();
    match kind {
        b'd' => eights.map(|it| f64::from_le_bytes(*it)).collect(),
        b'l' => eights.map(|it| i64::from_le_bytes(*it) as f64).collect(),
        b'f' => fours.map(|it| f32::from_le_bytes(*it).into()).collect(),
        b'i' => fours.map(|it| i32::from_le_bytes(*it).into()).collect(),
        _ => bytes.iter().map(|byte| f64::from(*byte)).collect(),
    }
}
