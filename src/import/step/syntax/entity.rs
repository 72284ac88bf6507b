//! One entity, and reading its fields by their places.

use super::{Exchange, strings};
use crate::error::{Error, Result};
use crate::mesh::MAX_COORDINATE;

#[derive(Clone)]
pub enum Value<'a> {
    Reference(u64),
    Number(f64),
    /// Still encoded.
    Text(&'a [u8]),
    /// Such as `.T.`, without its dots.
    Word(&'a [u8]),
    List(Vec<Value<'a>>),
    Unset,
}

impl<'a> Value<'a> {
    pub fn id(&self) -> Option<u64> {
        if let Self::Reference(id) = self { Some(*id) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) if number.abs() <= MAX_COORDINATE => Some(*number),
            _ => None,
        }
    }

    /// Anything but a list is a list of itself.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            Self::Unset => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.items().iter().map(Self::number).collect()
    }
}

#[derive(Clone)]
pub struct Record<'a> {
    pub kind: &'a str,
    pub fields: Vec<Value<'a>>,
}

/// A simple entity has one record, with its supertypes' fields first. A complex one has a record for
/// each of its types, with that type's own fields; see [`Entity::flattened`].
#[derive(Clone)]
pub struct Entity<'a> {
    pub file: &'a Exchange<'a>,
    pub id: u64,
    /// Never empty. Fields are read from the first.
    records: Vec<Record<'a>>,
}

impl<'a> Entity<'a> {
    pub(super) fn new(file: &'a Exchange<'a>, id: u64, records: Vec<Record<'a>>) -> Self {
        Self { file, id, records }
    }

    pub fn kind(&self) -> &'a str {
        self.records[0].kind
    }

    pub fn is(&self, kind: &str) -> bool {
        self.records.iter().any(|record| record.kind == kind)
    }

    pub fn is_surface(&self) -> bool {
        let names_surface =
            |kind: &str| kind.ends_with("SURFACE") || kind.starts_with("B_SPLINE_SURFACE");
        self.records.iter().any(|record| names_surface(record.kind))
    }

    fn is_complex(&self) -> bool {
        self.records.len() > 1
    }

    /// A complex entity as a simple one would be written: with the fields of these types, in this
    /// order, and the kind of the last that it has. A simple one stays as it is.
    pub fn flattened(mut self, kinds: &[&str]) -> Self {
        if !self.is_complex() {
            return self;
        }
        let mut flat = Record { kind: self.kind(), fields: Vec::new() };
        for kind in kinds {
            if let Some(record) = self.records.iter().find(|record| record.kind == *kind) {
                flat.kind = record.kind;
                flat.fields.extend_from_slice(&record.fields);
            }
        }
        self.records.insert(0, flat);
        self
    }

    /// The fields of one of its records.
    pub fn fields_of(&self, kind: &str) -> Option<&[Value<'a>]> {
        Some(&self.records.iter().rfind(|record| record.kind == kind)?.fields)
    }

    pub fn field(&self, place: usize) -> &Value<'a> {
        self.records[0].fields.get(place).unwrap_or(&Value::Unset)
    }

    pub fn field_count(&self) -> usize {
        self.records[0].fields.len()
    }

    pub fn fault(&self, what: &str) -> Error {
        Error::invalid(format!("{} #{} {what}", self.kind(), self.id))
    }

    pub fn not_read(&self) -> Error {
        self.fault("is of a kind that is not read")
    }

    pub fn number(&self, place: usize) -> Result<f64> {
        self.field(place).number().ok_or_else(|| self.fault("lacks a number"))
    }

    pub fn numbers(&self, place: usize) -> Result<Vec<f64>> {
        self.field(place).numbers().ok_or_else(|| self.fault("lacks a list of numbers"))
    }

    /// What is not known counts as true.
    pub fn is_true(&self, place: usize) -> bool {
        !matches!(self.field(place), Value::Word(b"F"))
    }

    pub fn text(&self, place: usize) -> String {
        if let Value::Text(text) = self.field(place) {
            strings::decoded(text)
        } else {
            String::new()
        }
    }

    pub fn follow(&self, value: &Value) -> Result<Self> {
        self.file.get(value.id().ok_or_else(|| self.fault("lacks a reference"))?)
    }

    pub fn child(&self, place: usize) -> Result<Self> {
        self.follow(self.field(place))
    }

    pub fn optional_child(&self, place: usize) -> Result<Option<Self>> {
        self.field(place).id().map(|id| self.file.get(id)).transpose()
    }

    pub fn ids(&self, place: usize) -> impl Iterator<Item = u64> {
        self.field(place).items().iter().filter_map(Value::id)
    }

    pub fn children(&self, place: usize) -> impl Iterator<Item = Result<Self>> {
        self.ids(place).map(|id| self.file.get(id))
    }
}
