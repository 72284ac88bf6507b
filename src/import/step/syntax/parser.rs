//! The statements of a file, and the fields of an entity.

use super::entity::{Record, Value};

/// Real entities nest three lists at most.
const MAX_DEPTH: usize = 16;

pub struct Parser<'a> {
    rest: &'a [u8],
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Up to the next `;` that stands in no string or comment.
    pub fn statement(&mut self) -> Option<&'a [u8]> {
        self.skip_blanks();
        let start = self.rest;
        loop {
            self.take(memchr::memchr3(b';', b'\'', b'/', self.rest)?);
            match self.rest {
                [b';', ..] => break,
                [b'\'', ..] => drop(self.string()?),
                [b'/', b'*', ..] => self.skip_blanks(),
                _ => drop(self.take(1)),
            }
        }
        let text = &start[..start.len() - self.rest.len()];
        self.take(1);
        Some(text)
    }

    /// `#12 =`.
    pub fn instance_name(&mut self) -> Option<u64> {
        let id = self.accept(b'#').then(|| self.id())??;
        self.accept(b'=').then_some(id)
    }

    /// Empty if none follows.
    pub fn keyword(&mut self) -> &'a [u8] {
        self.skip_blanks();
        self.take_while(|byte| byte.is_ascii_alphanumeric() || b"_!".contains(&byte))
    }

    /// The one record of a simple entity, or all of a complex one.
    pub fn records(&mut self) -> Option<Vec<Record<'a>>> {
        if !self.accept(b'(') {
            return Some(vec![self.record()?]);
        }
        let mut records = vec![self.record()?];
        while !self.accept(b')') {
            records.push(self.record()?);
        }
        Some(records)
    }

    fn record(&mut self) -> Option<Record<'a>> {
        let kind = str::from_utf8(self.keyword()).ok()?;
        Some(Record { kind, fields: self.list(0)? })
    }

    fn list(&mut self, depth: usize) -> Option<Vec<Value<'a>>> {
        if depth > MAX_DEPTH || !self.accept(b'(') {
            return None;
        }
        let mut values = Vec::new();
        while !self.accept(b')') {
            values.push(self.value(depth)?);
            self.accept(b',');
        }
        Some(values)
    }

    fn value(&mut self, depth: usize) -> Option<Value<'a>> {
        self.skip_blanks();
        Some(match *self.rest.first()? {
            b'#' => {
                self.take(1);
                Value::Reference(self.id()?)
            }
            b'(' => Value::List(self.list(depth + 1)?),
            b'\'' => Value::Text(self.string()?),
            b'.' if self.rest.get(1).is_some_and(u8::is_ascii_alphabetic) => {
                self.take(1);
                let word = self.keyword();
                self.accept(b'.').then_some(Value::Word(word))?
            }
            b'0'..=b'9' | b'-' | b'+' | b'.' => {
                let (number, length) = fast_float2::parse_partial(self.rest).ok()?;
                self.take(length);
                Value::Number(number)
            }
            b'$' | b'*' => {
                self.take(1);
                Value::Unset
            }
            b',' => Value::Unset,
            // Bits in hexadecimal, which no shape has.
            b'"' => {
                self.take(memchr::memchr(b'"', &self.rest[1..])? + 2);
                Value::Unset
            }
            // A value with its type's name around it, which says nothing that its place does not.
            _ if !self.keyword().is_empty() => self.list(depth + 1)?.pop().unwrap_or(Value::Unset),
            _ => return None,
        })
    }

    fn id(&mut self) -> Option<u64> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let mut id = 0u64;
        for digit in digits {
            id = id.checked_mul(10)?.checked_add(u64::from(digit - b'0'))?;
        }
        (!digits.is_empty()).then_some(id)
    }

    /// What stands between the quotes, where two quotes stand for one.
    fn string(&mut self) -> Option<&'a [u8]> {
        let mut end = 1;
        loop {
            end += memchr::memchr(b'\'', &self.rest[end..])? + 1;
            // `\S\` takes any one character after it, even a quote.
            let is_shifted = self.rest[..end - 1].ends_with(b"\\S\\")
                && !matches!(self.rest.get(end), Some(b',' | b')'));
            if self.rest.get(end) == Some(&b'\'') && !is_shifted {
                end += 1;
            } else if !is_shifted {
                return Some(&self.take(end)[1..end - 1]);
            }
        }
    }

    fn accept(&mut self, byte: u8) -> bool {
        self.skip_blanks();
        let is_next = self.rest.first() == Some(&byte);
        self.take(usize::from(is_next));
        is_next
    }

    fn skip_blanks(&mut self) {
        self.take_while(|byte| byte <= b' ');
        while let Some(comment) = self.rest.strip_prefix(b"/*") {
            let end = memchr::memmem::find(comment, b"*/").map_or(comment.len(), |at| at + 2);
            self.rest = &comment[end..];
            self.take_while(|byte| byte <= b' ');
        }
    }

    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.rest.iter().position(|byte| !belongs(*byte)).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, count: usize) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(count);
        self.rest = rest;
        taken
    }
}
