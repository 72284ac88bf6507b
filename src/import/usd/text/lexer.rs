//! The words and values of USD text.

use memchr::{memchr, memchr2, memmem};

use crate::error::{Error, Result};
use crate::import::text::decode;
use crate::import::usd::layer::{Target, Token, Value};

pub(super) struct Lexer<'a>(pub &'a [u8]);

/// All that stands in one value, at any depth of brackets.
#[derive(Default, PartialEq)]
pub(super) struct Items {
    pub numbers: Vec<f64>,
    pub targets: Vec<Target>,
    pub has_time_offsets: bool,
}

impl Items {
    pub fn into_value(self) -> Value {
        let text =
            |target: Target| if target.asset.is_empty() { target.path } else { target.asset };
        match (&self.numbers[..], &self.targets[..]) {
            ([], []) => Value::Nothing,
            (_, []) => Value::Numbers(self.numbers.into()),
            _ => Value::Texts(self.targets.into_iter().map(text).collect()),
        }
    }
}

pub(super) fn expected(what: &str) -> Error {
    Error::invalid(format!("broken USD text: {what} should come here"))
}

fn cut_short() -> Error {
    Error::invalid("the USD text is cut short")
}

impl<'a> Lexer<'a> {
    /// The next byte that is no blank, separator or comment.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let length = match self.0 {
                [..=b' ' | b',' | b';', ..] => Some(1),
                [b'#', ..] | [b'/', b'/', ..] => memchr2(b'\n', b'\r', self.0),
                [b'/', b'*', ..] => memmem::find(self.0, b"*/").map(|at| at + 2),
                _ => return self.0.first().copied(),
            };
            self.0 = &self.0[length.unwrap_or(self.0.len())..];
        }
    }

    pub fn accept(&mut self, byte: u8) -> bool {
        let is_there = self.peek() == Some(byte);
        self.0 = &self.0[usize::from(is_there)..];
        is_there
    }

    pub fn expect(&mut self, byte: u8) -> Result<()> {
        self.peek().ok_or_else(cut_short)?;
        self.accept(byte).then_some(()).ok_or_else(|| expected(&format!("`{}`", char::from(byte))))
    }

    /// Whether there is more before this closing bracket, which is passed if not.
    pub fn goes_on(&mut self, end: u8) -> Result<bool> {
        self.peek().ok_or_else(cut_short)?;
        Ok(!self.accept(end))
    }

    pub fn is_at_string(&mut self) -> bool {
        matches!(self.peek(), Some(b'"' | b'\''))
    }

    /// A name, with any namespaces, dots and `[]`.
    pub fn word(&mut self) -> Result<&'a str> {
        self.peek().ok_or_else(cut_short)?;
        let is_letter =
            |byte: &u8| byte.is_ascii_alphanumeric() || b"_:.".contains(byte) || *byte > 127;
        let (word, rest) = self.0.split_at(self.0.iter().take_while(|it| is_letter(it)).count());
        self.0 = rest.strip_prefix(b"[]").unwrap_or(rest);
        str::from_utf8(word).ok().filter(|word| !word.is_empty()).ok_or_else(|| expected("a name"))
    }

    pub fn string(&mut self) -> Result<Token> {
        if !self.is_at_string() {
            return Err(expected("a string"));
        }
        let quotes = [self.0[0]; 3];
        let quotes = if self.0.starts_with(&quotes) { &quotes[..] } else { &quotes[..1] };
        let mut rest = &self.0[quotes.len()..];
        let mut text = Vec::new();
        while !rest.starts_with(quotes) {
            let byte = *rest.split_off_first().ok_or_else(cut_short)?;
            text.push(if byte == b'\\' {
                *rest.split_off_first().ok_or_else(cut_short)?
            } else {
                byte
            });
        }
        self.0 = &rest[quotes.len()..];
        Ok(decode(&text).into())
    }

    fn asset(&mut self) -> Result<Token> {
        let mark: &[u8] = if self.0.starts_with(b"@@@") { b"@@@" } else { b"@" };
        let rest = &self.0[mark.len()..];
        let (name, rest) = rest.split_at(memmem::find(rest, mark).ok_or_else(cut_short)?);
        self.0 = &rest[mark.len()..];
        Ok(decode(name).into())
    }

    fn path(&mut self) -> Result<Token> {
        let (path, rest) = self.0.split_at(memchr(b'>', self.0).ok_or_else(cut_short)?);
        self.0 = &rest[1..];
        Ok(decode(&path[1..]).into())
    }

    pub fn number(&mut self) -> Result<f64> {
        self.peek().ok_or_else(cut_short)?;
        let (value, length) =
            fast_float2::parse_partial(self.0).map_err(|_| expected("a value"))?;
        self.0 = &self.0[length..];
        Ok(value)
    }

    /// Passes a bracket with all that is in it.
    pub fn skip_group(&mut self) -> Result<()> {
        let mut depth = 0usize;
        loop {
            match self.peek().ok_or_else(cut_short)? {
                b'"' | b'\'' => drop(self.string()?),
                b'@' => drop(self.asset()?),
                byte => {
                    depth += usize::from(b"([{".contains(&byte));
                    depth = depth.saturating_sub(usize::from(b")]}".contains(&byte)));
                    self.0 = &self.0[1..];
                }
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// One value. In metadata, a bracket after a target holds its time offset; after a property's
    /// value it opens the property's own metadata.
    pub fn items(&mut self, is_metadata: bool) -> Result<Items> {
        let mut items = Items::default();
        let mut depth = 0usize;
        loop {
            match self.peek().ok_or_else(cut_short)? {
                byte @ (b'(' | b'[' | b')' | b']') => {
                    let deeper =
                        if b"([".contains(&byte) { Some(depth + 1) } else { depth.checked_sub(1) };
                    depth = deeper.ok_or_else(|| expected("a value"))?;
                    self.0 = &self.0[1..];
                }
                b'{' => self.skip_group()?,
                b'"' | b'\'' => {
                    items.targets.push(Target { path: self.string()?, ..Target::default() })
                }
                byte @ (b'@' | b'<') => {
                    let asset = if byte == b'@' { self.asset()? } else { Token::default() };
                    let path =
                        if self.peek() == Some(b'<') { self.path()? } else { Token::default() };
                    items.targets.push(Target { asset, path });
                    if is_metadata && self.peek() == Some(b'(') {
                        let mut inside = Lexer(&self.0[1..]);
                        items.has_time_offsets |= matches!(inside.word(), Ok("offset" | "scale"));
                        self.skip_group()?;
                    }
                }
                byte if byte.is_ascii_alphabetic() => items.numbers.extend(match self.word()? {
                    "true" | "True" => Some(1.0),
                    "false" | "False" => Some(0.0),
                    "inf" => Some(f64::INFINITY),
                    "nan" => Some(f64::NAN),
                    _ => None,
                }),
                _ => items.numbers.push(self.number()?),
            }
            if depth == 0 {
                return Ok(items);
            }
        }
    }
}
