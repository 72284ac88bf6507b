//! Records from FBX text: `Name: value, value { children }`.

use memchr::{memchr, memchr_iter, memchr2};

use super::record::{MAX_DEPTH, Record, Value};
use crate::error::{Error, Result};
use crate::import::text::number;

/// Adds the sections to `root` until the end or a fault.
pub(super) fn parse<'a>(text: &'a [u8], root: &mut Record<'a>) -> Result<()> {
    let mut parser = Parser(text);
    while parser.peek().is_some() {
        let record = parser.record(0).map_err(|error| {
            let read = &text[..text.len() - parser.0.len()];
            error.at_line(memchr_iter(b'\n', read).count() as u64 + 1)
        })?;
        if let Some(version) = record.number_of("FBXVersion") {
            super::check_version(version)?;
        }
        root.children.push(record);
    }
    Ok(())
}

struct Parser<'a>(&'a [u8]);

fn cut_short() -> Error {
    Error::invalid("the FBX text is cut short")
}

impl<'a> Parser<'a> {
    /// The next byte that is no blank, comma or comment.
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.0.first()? {
                b';' => self.0 = &self.0[memchr2(b'\n', b'\r', self.0).unwrap_or(self.0.len())..],
                ..=b' ' | b',' => self.0 = &self.0[1..],
                byte => return Some(byte),
            }
        }
    }

    /// All before the next `end`, which is passed too.
    fn until(&mut self, end: u8) -> Result<&'a [u8]> {
        let (before, rest) = self.0.split_at(memchr(end, self.0).ok_or_else(cut_short)?);
        self.0 = &rest[1..];
        Ok(before)
    }

    /// The next word, and whether a colon makes it a record's name.
    fn word(&self) -> (&'a [u8], bool) {
        let end = self.0.iter().position(|byte| *byte <= b' ' || b",:{}\";".contains(byte));
        let (word, rest) = self.0.split_at(end.unwrap_or(self.0.len()));
        (word, rest.starts_with(b":"))
    }

    fn record(&mut self, depth: usize) -> Result<Record<'a>> {
        if depth > MAX_DEPTH {
            return Err(super::too_deep());
        }
        if !self.word().1 {
            return Err(Error::invalid("broken FBX text: a name and a colon should come here"));
        }
        let mut record = Record { name: self.until(b':')?, ..Record::default() };
        while let Some(value) = self.value()? {
            record.values.push(value);
        }
        if self.peek() == Some(b'{') {
            self.0 = &self.0[1..];
            while self.peek().ok_or_else(cut_short)? != b'}' {
                record.children.push(self.record(depth + 1)?);
            }
            self.0 = &self.0[1..];
        }
        Ok(record)
    }

    fn value(&mut self) -> Result<Option<Value<'a>>> {
        Ok(Some(match self.peek() {
            None | Some(b'{' | b'}') => return Ok(None),
            Some(b'"') => {
                self.0 = &self.0[1..];
                Value::Text(self.until(b'"')?)
            }
            // `*3 { a: 1,2,3 }`
            Some(b'*') => {
                let body = self.until(b'}')?;
                Value::List(memchr(b':', body).map_or(&[], |colon| &body[colon + 1..]))
            }
            Some(_) => {
                let (word, false) = self.word() else { return Ok(None) };
                self.0 = &self.0[word.len()..];
                let integer = str::from_utf8(word).ok().and_then(|word| word.parse::<i128>().ok());
                let integer = integer.map(|value| Value::Integer(value as i64));
                integer.or_else(|| number(word).map(Value::Number)).unwrap_or(Value::Text(word))
            }
        }))
    }
}
