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

/// One of the tables that `[[key]]` lists.
pub(super) struct ListedTable<'a> {
    pub line: u64,
    pub entries: Vec<Entry<'a>>,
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
        let mut entries = Vec::new();
        for (key, value) in pairs {
            let line = self.at(key.span().start);
            entries.push(Entry { key: key.get_ref(), value: value.get_ref(), line });
        }
        entries
    }

    /// The entries of `[key]`.
    pub fn table<'a>(&self, entry: &Entry<'a>) -> Result<Vec<Entry<'a>>> {
        match entry.value.as_table() {
            Some(table) => Ok(self.entries(table)),
            None => Err(entry.fault(format!("must be one table: write [{}]", entry.key))),
        }
    }

    /// Each `[[key]]`.
    pub fn tables<'a>(&self, entry: &Entry<'a>) -> Result<Vec<ListedTable<'a>>> {
        let not_a_list = || entry.fault(format!("must be a list: write [[{}]]", entry.key));
        let mut tables = Vec::new();
        for item in entry.value.as_array().ok_or_else(not_a_list)? {
            let table = item.get_ref().as_table().ok_or_else(not_a_list)?;
            let line = self.at(item.span().start);
            tables.push(ListedTable { line, entries: self.entries(table) });
        }
        Ok(tables)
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
        let not_plain = || self.fault("must be a number, a string, true, false or a list of them");
        let Some(items) = self.value.as_array() else {
            return spelling(self.value).ok_or_else(not_plain);
        };
        let mut words = Vec::new();
        for item in items {
            words.push(spelling(item.get_ref()).ok_or_else(not_plain)?);
        }
        Ok(words.join(","))
    }

    /// The items of a list of lists or of strings; else the entry itself.
    pub fn repeats(&self) -> Vec<Self> {
        let is_whole_value =
            |item: &Spanned<DeValue>| item.get_ref().is_array() || item.get_ref().is_str();
        match self.value.as_array() {
            Some(items) if items.iter().all(is_whole_value) => {
                items.iter().map(|item| Self { value: item.get_ref(), ..*self }).collect()
            }
            _ => vec![Self { ..*self }],
        }
    }

    /// The error for a key that its table does not have.
    pub fn unknown<'a>(&self, known: impl IntoIterator<Item = &'a str>) -> Error {
        let why = match keys::find(self.key) {
            Some(key) => {
                format!("the key \"{}\" belongs under {}", key.name, key.tables[0].header())
            }
            None => keys::unknown(self.key, known),
        };
        Error::invalid(why).at_line(self.line)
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
