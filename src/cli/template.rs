//! Output paths with fields.

use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};

use rastral::{Shot, View};

use crate::console::{Failure, Result};
use crate::input::Input;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Stem,
    Ext,
    Dir,
    View,
    Frame,
}

const FIELDS: [(&str, Field); 5] = [
    ("stem", Field::Stem),
    ("ext", Field::Ext),
    ("dir", Field::Dir),
    ("view", Field::View),
    ("frame", Field::Frame),
];

/// Text and fields by turns, with text first and last.
#[derive(Clone)]
pub struct Template(Vec<Piece>);

#[derive(Clone, PartialEq)]
enum Piece {
    Text(OsString),
    Field(Field),
}

impl Template {
    /// Braces around anything but a lower-case word are plain text, as in `{1F3A}.png`.
    pub fn parse(path: &Path) -> Result<Self> {
        let Some(mut rest) = path.to_str() else { return Ok(Self(vec![Piece::Text(path.into())])) };
        let mut pieces = Vec::new();
        let mut text = String::new();
        while let Some((before, after_brace)) = rest.split_once('{') {
            text += before;
            if let Some((word, after_field)) = after_brace.split_once('}')
                && word.bytes().all(|byte| byte.is_ascii_lowercase())
            {
                pieces.push(Piece::Text(std::mem::take(&mut text).into()));
                pieces.push(Piece::Field(field_named(word, path)?));
                rest = after_field;
            } else {
                text.push('{');
                rest = after_brace;
            }
        }
        pieces.push(Piece::Text((text + rest).into()));
        Ok(Self(pieces))
    }

    pub fn has(&self, field: Field) -> bool {
        self.0.contains(&Piece::Field(field))
    }

    pub fn fill(&self, input: &Input, shot: Shot) -> PathBuf {
        let mut path = OsString::new();
        for piece in &self.0 {
            match piece {
                Piece::Text(text) => path.push(text),
                Piece::Field(Field::Stem) => path.push(input.stem()),
                Piece::Field(Field::Ext) => path.push(input.path.extension().unwrap_or_default()),
                Piece::Field(Field::View) => path.push(shot.view.map_or("default", View::name)),
                Piece::Field(Field::Frame) => path.push(format!("{:04}", shot.frame.unwrap_or(0))),
                Piece::Field(Field::Dir) => match input.dir.as_deref().map(Path::as_os_str) {
                    Some(dir) if !dir.is_empty() => path.push(dir),
                    // With no folder, `{dir}/name` must not become `/name`.
                    _ if path.is_empty() && self.has_separator_after_first_field() => {
                        path.push(".")
                    }
                    _ => {}
                },
            }
        }
        // An empty field may have left two separators in a row.
        Path::new(&path).components().collect()
    }

    fn has_separator_after_first_field(&self) -> bool {
        let Some(Piece::Text(text)) = self.0.get(2) else { return false };
        text.to_string_lossy().starts_with(is_separator)
    }
}

fn field_named(word: &str, template: &Path) -> Result<Field> {
    if let Some((_, field)) = FIELDS.into_iter().find(|(name, _)| *name == word) {
        return Ok(field);
    }
    let known = FIELDS.map(|(name, _)| format!("{{{name}}}")).join(", ");
    Err(Failure::at(template, format_args!("{{{word}}} is not a field; there are {known}")))
}
