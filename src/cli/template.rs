//! Output paths with fields.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf, is_separator};

use rastral::Shot;

use crate::console::{Failure, Result};
use crate::input::Input;

const FIELDS: [&str; 5] = ["stem", "ext", "dir", "view", "frame"];

#[derive(Clone)]
pub struct Template(Vec<Piece>);

#[derive(Clone, PartialEq)]
enum Piece {
    Text(OsString),
    Field(&'static str),
}

impl Template {
    /// Braces around anything but a lower-case word are plain text, as in `{1F3A}.png`.
    pub fn parse(path: &Path) -> Result<Self> {
        let Some(mut rest) = path.to_str() else { return Ok(Self(vec![Piece::Text(path.into())])) };
        let (mut pieces, mut text) = (Vec::new(), String::new());
        while let Some((before, after)) = rest.split_once('{') {
            text += before;
            let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_lowercase());
            let Some((word, after)) = after.split_once('}').filter(|(word, _)| is_word(word))
            else {
                text.push('{');
                rest = after;
                continue;
            };
            let field = FIELDS.into_iter().find(|field| *field == word).ok_or_else(|| {
                let known = FIELDS.join("}, {");
                Failure::at(path, format_args!("{{{word}}} is not a field; there are {{{known}}}"))
            })?;
            pieces.extend([Piece::Text(std::mem::take(&mut text).into()), Piece::Field(field)]);
            rest = after;
        }
        pieces.push(Piece::Text((text + rest).into()));
        Ok(Self(pieces))
    }

    pub fn has(&self, field: &'static str) -> bool {
        self.0.contains(&Piece::Field(field))
    }

    pub fn fill(&self, input: &Input, shot: Shot) -> PathBuf {
        let mut path = OsString::new();
        for piece in &self.0 {
            match piece {
                Piece::Text(text) => path.push(text),
                Piece::Field("stem") => path.push(input.stem()),
                Piece::Field("ext") => path.push(input.path.extension().unwrap_or_default()),
                Piece::Field("view") => path.push(shot.view.map_or("default", |view| view.name())),
                Piece::Field("frame") => path.push(format!("{:04}", shot.frame.unwrap_or(0))),
                // With no folder, `{dir}/name` must not become `/name`.
                Piece::Field(_) => match input.dir.as_deref().map(Path::as_os_str) {
                    Some(dir) if !dir.is_empty() => path.push(dir),
                    _ if path.is_empty() && self.dir_leads_a_path() => path.push("."),
                    _ => {}
                },
            }
        }
        Path::new(&path).components().collect()
    }

    fn dir_leads_a_path(&self) -> bool {
        let starts_folder = |text: &OsStr| text.to_string_lossy().starts_with(is_separator);
        matches!(self.0.get(2), Some(Piece::Text(text)) if starts_folder(text))
    }
}
