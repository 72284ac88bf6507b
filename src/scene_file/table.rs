//! TOML tables that know the line of each key.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::keys;
use crate::error::{Error, Result};

/// A key with its value.
pub(super) struct Entry<'a> {
    pub key: &'a str,
    pub value: &'a DeValue<'a>,
    pub line: u64,
}

/// Where each line of a text starts, but the first.
pub(super) struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1).collect())
    }

    pub fn at(&self, offset: usize) -> u64 {
        self.0.partition_point(|start| *start <= offset) as u64 + 1
    }

    /// In the order of the text.
    pub fn entries<'a>(&self, table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
        let mut pairs: Vec<_> = table.iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let entries = pairs.into_iter().map(|(key, value)| Entry {
            key: key.get_ref(),
            value: value.get_ref(),
            line: self.at(key.span().start),
        });
        entries.collect()
    }

    /// The entries of `[key]`.
    pub fn table<'a>(&self, entry: &Entry<'a>) -> Result<Vec<Entry<'a>>> {
        let table = entry.value.as_table().map(|table| self.entries(table));
        table.ok_or_else(|| entry.fault(format!("must be one table: write [{}]", entry.key)))
    }

    /// The line and the entries of each `[[key]]`.
    pub fn tables<'a>(&self, entry: &Entry<'a>) -> Result<Vec<(u64, Vec<Entry<'a>>)>> {
        let table = |item: &'a Spanned<DeValue<'a>>| {
            Some((self.at(item.span().start), self.entries(item.get_ref().as_table()?)))
        };
        let tables = entry.value.as_array().and_then(|items| items.iter().map(table).collect());
        tables.ok_or_else(|| entry.fault(format!("must be a list: write [[{}]]", entry.key)))
    }
}

impl Entry<'_> {
    pub fn fault(&self, what: impl AsRef<str>) -> Error {
        Error::invalid(format!("{}: {}", self.key, what.as_ref())).at_line(self.line)
    }

    /// Reads the value as its flag would spell it: a list is joined by commas.
    pub fn read<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parse(&self.text()?).map_err(|error| self.fault(error.message()))
    }

    pub fn text(&self) -> Result<String> {
        let text = match self.value.as_array() {
            Some(items) => {
                let items: Option<Vec<_>> = items.iter().map(|it| spelling(it.get_ref())).collect();
                items.map(|items| items.join(","))
            }
            None => spelling(self.value),
        };
        text.ok_or_else(|| self.fault("must be a number, a string, true, false or a list of them"))
    }

    /// The items of a list of lists or of strings; else the entry itself.
    pub fn repeats(&self) -> Vec<Self> {
        let is_whole =
            |item: &Spanned<DeValue>| item.get_ref().is_array() || item.get_ref().is_str();
        match self.value.as_array().filter(|items| items.iter().all(is_whole)) {
            Some(items) => items.iter().map(|it| Self { value: it.get_ref(), ..*self }).collect(),
            None => vec![Self { ..*self }],
        }
    }

    /// The error for a key that its table does not have.
    pub fn unknown(&self, known: &[&[&str]]) -> Error {
        let homes =
            [("[camera]", keys::CAMERA), ("[render]", keys::RENDER), ("[[model]]", keys::MODEL)];
        let message = match homes.iter().find(|(_, keys)| keys.contains(&self.key)) {
            Some((home, _)) => format!("the key \"{}\" belongs under {home}", self.key),
            None => keys::unknown(self.key, known.iter().copied().flatten().copied()),
        };
        Error::invalid(message).at_line(self.line)
    }
}

fn spelling(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) if number.radix() == 10 => Some(number.as_str().to_owned()),
        // Keeps its prefix, so that 0xff0000 is refused rather than misread.
        DeValue::Integer(number) => Some(number.to_string()),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(is_on) => Some(is_on.to_string()),
        _ => None,
    }
}
