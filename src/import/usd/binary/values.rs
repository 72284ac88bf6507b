//! Decodes the values that the fields of binary USD stand for.

use std::collections::HashMap;

use super::numbers::Numeric;
use super::tables::Tables;
use crate::error::Result;
use crate::import::assembly::Budget;
use crate::import::bytes::{Bytes, cut_short};
use crate::import::usd::layer::{ListEdit, Samples, Target, Token, Value};

const STRING: u8 = 10;
const TOKEN: u8 = 11;
const ASSET: u8 = 12;
const TOKEN_EDIT: u8 = 32;
const STRING_EDIT: u8 = 33;
const PATH_EDIT: u8 = 34;
const REFERENCE_EDIT: u8 = 35;
const INT64_EDIT: u8 = 37;
const TOKEN_LIST: u8 = 41;
const SELECTIONS: u8 = 45;
const PAYLOAD: u8 = 47;
const DOUBLE_LIST: u8 = 48;
const OFFSET_LIST: u8 = 49;
const STRING_LIST: u8 = 50;
const PAYLOAD_EDIT: u8 = 55;

/// A type, three flags, and either a small value or the offset of a larger one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Handle(pub u64);

impl Handle {
    fn code(self) -> u8 {
        (self.0 >> 48) as u8
    }

    fn payload(self) -> u64 {
        self.0 & ((1 << 48) - 1)
    }

    /// Whether it is an array, stands inline, and is compressed.
    fn flags(self) -> [bool; 3] {
        [63, 62, 61].map(|bit| self.0 >> bit & 1 == 1)
    }
}

pub(super) struct Values<'a> {
    tables: &'a Tables<'a>,
    budget: &'a Budget,
    /// All of an attribute's time samples, rather than the first.
    keeps_samples: bool,
    /// Equal values are stored once, and stay shared.
    known: HashMap<Handle, Value>,
    pub has_time_offsets: bool,
}

impl<'a> Values<'a> {
    pub fn new(tables: &'a Tables<'a>, keeps_samples: bool, budget: &'a Budget) -> Self {
        Self { tables, budget, keeps_samples, known: HashMap::new(), has_time_offsets: false }
    }

    pub fn get(&mut self, handle: Handle) -> Result<Value> {
        if let Some(value) = self.known.get(&handle) {
            return Ok(value.clone());
        }
        let value = self.decode(handle)?;
        self.known.insert(handle, value.clone());
        Ok(value)
    }

    /// `None` if there are none.
    pub fn samples(&mut self, handle: Handle) -> Result<Option<Value>> {
        let mut bytes = Bytes::at(self.tables.file, handle.payload())?;
        jump(&mut bytes)?;
        let times = Handle(bytes.u64()?);
        jump(&mut bytes)?;
        let count = bytes.u64()?;
        let (samples, _) = bytes.take(count.saturating_mul(8))?.as_chunks::<8>();
        self.budget.spend(samples.len())?;
        let Some(first) = samples.first() else { return Ok(None) };
        let times = self.get(times)?;
        let times = times.numbers().map_or(&[][..], |times| times);
        let are_times_sound = times.len() == samples.len()
            && times.is_sorted()
            && times.iter().all(|time| time.is_finite());
        let kept_count = if self.keeps_samples { samples.len() } else { 1 };
        let mut value = |sample: &[u8; 8]| self.get(Handle(u64::from_le_bytes(*sample)));
        if !are_times_sound || samples.iter().all(|sample| sample == first) {
            return value(first).map(Some);
        }
        let values = samples[..kept_count].iter().map(value).collect::<Result<_>>()?;
        Ok(Some(Value::Samples(Samples { times: times.to_vec(), values }.into())))
    }

    fn decode(&mut self, handle: Handle) -> Result<Value> {
        let [is_array, is_inline, is_compressed] = handle.flags();
        let code = handle.code();
        let tables = self.tables;
        let payload = handle.payload();
        if is_inline {
            return Ok(match (Numeric::of(code), code) {
                (Some(kind), _) => {
                    Value::Numbers(kind.inline((payload as u32).to_le_bytes()).into())
                }
                (_, STRING) => Value::of_text(tables.string(payload as u32)?),
                (_, TOKEN | ASSET) => Value::of_text(tables.token(payload as u32)?),
                _ => Value::Nothing,
            });
        }
        // That is how an empty array is written.
        if payload == 0 {
            return Ok(Value::Nothing);
        }
        let bytes = &mut Bytes::at(tables.file, payload)?;
        if is_array && tables.version < 5 {
            bytes.u32()?;
        }
        let count = match code {
            _ if is_array && tables.version < 7 => bytes.u32()?.into(),
            _ if is_array => bytes.u64()?,
            TOKEN_LIST | STRING_LIST | DOUBLE_LIST | OFFSET_LIST => bytes.u64()?,
            SELECTIONS => bytes.u64()?.saturating_mul(2),
            _ => 1,
        };
        if let Some(kind) = Numeric::of(code) {
            let read = if is_compressed { Numeric::compressed } else { Numeric::plain };
            return Ok(Value::Numbers(read(kind, bytes, count, self.budget)?.into()));
        }
        let mut texts = |text: &dyn Fn(u32) -> Result<Token>| {
            let (numbers, _) = bytes.take(count.saturating_mul(4))?.as_chunks::<4>();
            self.budget.spend(numbers.len())?;
            numbers
                .iter()
                .map(|it| text(u32::from_le_bytes(*it)))
                .collect::<Result<_>>()
                .map(Value::Texts)
        };
        match code {
            TOKEN | TOKEN_LIST => texts(&|it| tables.token(it)),
            STRING | ASSET | STRING_LIST | SELECTIONS => texts(&|it| tables.string(it)),
            TOKEN_EDIT | STRING_EDIT | PATH_EDIT | REFERENCE_EDIT | PAYLOAD_EDIT => {
                Ok(Value::Edit(self.edit(bytes, code)?.into()))
            }
            OFFSET_LIST => {
                for _ in 0..count {
                    self.time_offset(bytes)?;
                }
                Ok(Value::Nothing)
            }
            PAYLOAD => {
                let target = Some(self.target(bytes, code)?).filter(|it| *it != Target::default());
                let replacement = Some(target.into_iter().collect());
                Ok(Value::Edit(ListEdit { replacement, ..ListEdit::default() }.into()))
            }
            // Only a point instancer's inactive ids are such a list, and the first part holds them.
            INT64_EDIT if bytes.u8()? > 1 => {
                let kind = Numeric::of(5).ok_or_else(cut_short)?;
                let count = bytes.u64()?;
                Ok(Value::Numbers(kind.plain(bytes, count, self.budget)?.into()))
            }
            _ => Ok(Value::Nothing),
        }
    }

    fn edit(&mut self, bytes: &mut Bytes, code: u8) -> Result<ListEdit> {
        let present = bytes.u8()?;
        let mut list = |bit: u8| {
            let count = if present & bit == 0 { 0 } else { bytes.u64()? };
            (0..count).map(|_| self.target(bytes, code)).collect::<Result<Vec<_>>>()
        };
        let whole = list(2)?;
        let added = list(4)?;
        let prepended = list(32)?;
        let appended = [added, list(64)?].concat();
        let deleted = list(8)?;
        Ok(ListEdit {
            replacement: (present & 1 == 1).then_some(whole),
            prepended,
            appended,
            deleted,
        })
    }

    fn target(&mut self, bytes: &mut Bytes, code: u8) -> Result<Target> {
        let tables = self.tables;
        let first = bytes.u32()?;
        self.budget.spend(4)?;
        let (asset, path) = match code {
            TOKEN_EDIT => (Token::default(), tables.token(first)?),
            STRING_EDIT => (Token::default(), tables.string(first)?),
            PATH_EDIT => (Token::default(), tables.path(first, self.budget)?),
            _ => (tables.string(first)?, tables.path(bytes.u32()?, self.budget)?),
        };
        // A time offset and scale follow, and in a reference a dictionary.
        if code == REFERENCE_EDIT || (matches!(code, PAYLOAD | PAYLOAD_EDIT) && tables.version >= 8)
        {
            self.time_offset(bytes)?;
        }
        for _ in 0..if code == REFERENCE_EDIT { bytes.u64()? } else { 0 } {
            self.budget.spend(1)?;
            bytes.u32()?;
            jump(bytes)?;
            bytes.u64()?;
        }
        Ok(Target { asset, path })
    }

    fn time_offset(&mut self, bytes: &mut Bytes) -> Result<()> {
        let offset = f64::from_bits(bytes.u64()?);
        let scale = f64::from_bits(bytes.u64()?);
        self.has_time_offsets |= offset != 0.0 || scale != 1.0;
        self.budget.spend(2)
    }
}

/// Follows an offset that counts from its own place.
fn jump(bytes: &mut Bytes) -> Result<()> {
    let distance = Bytes(bytes.0).u64()?;
    bytes.take(distance).map(drop)
}
