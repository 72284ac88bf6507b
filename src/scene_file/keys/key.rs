//! What the table says about one key.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::import::Loader;
use crate::scene_file::parsed::Parsed;

/// A setting that is a flag of the command, a key of scene files and a keyword in Python.
#[derive(Debug)]
pub struct Key {
    /// With `-` between its words.
    pub name: &'static str,
    /// The tables of a scene file that it may stand in.
    pub tables: &'static [Table],
    /// What its value looks like.
    pub form: Form,
    /// One line for `--help`.
    pub help: &'static str,
    /// What giving it twice does.
    pub repeat: Repeat,
    /// What it acts on.
    pub role: Role,
    pub(in crate::scene_file) setter: Setter,
    rivals: &'static [Rivals],
    replaced: &'static [&'static str],
    pub(in crate::scene_file) basis: Option<Basis>,
}

/// A table of a scene file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// `[camera]`.
    Camera,
    /// `[render]`.
    Render,
    /// `[[model]]`.
    Model,
}

impl Table {
    pub(in crate::scene_file) const ALL: [Self; 3] = [Self::Camera, Self::Render, Self::Model];

    pub(in crate::scene_file) fn name(self) -> &'static str {
        match self {
            Self::Camera => "camera",
            Self::Render => "render",
            Self::Model => "model",
        }
    }

    pub(in crate::scene_file) fn header(self) -> String {
        match self {
            Self::Model => format!("[[{}]]", self.name()),
            _ => format!("[{}]", self.name()),
        }
    }
}

/// What a value looks like. The text is what `--help` shows in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `true` or `false`. As a flag it takes no value, and has a twin that begins with `no-`.
    Switch,
    /// One number.
    Number(&'static str),
    /// One number, or this word.
    NumberOr(&'static str, &'static str),
    /// One whole number.
    WholeNumber(&'static str),
    /// A list of numbers.
    Numbers(&'static str),
    /// One of these words.
    Words(&'static [&'static str]),
    /// A colour, or a word in its place.
    Color,
    /// A name or a number.
    Name(&'static str),
    /// Two things with `=` between them.
    Pair(&'static str),
    /// A file, which is read when the key is set.
    Path(&'static str),
}

/// What giving a key twice does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// The later value holds.
    Replaces,
    /// Each value adds one more thing.
    Adds,
    /// The values are joined into one list.
    Joins,
}

/// What a key acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The camera. A camera that is given whole leaves no room for such a key.
    Aims,
    /// The picture.
    Draws,
    /// How a file is read. For a scene that is loaded, such a key comes too late.
    Reads,
    /// The scene, loaded or not.
    Moves,
}

#[derive(Debug)]
pub(in crate::scene_file) enum Setter {
    Text(fn(&mut Parsed, &str) -> Result<()>),
    File(fn(NamedFile) -> Result<Prepared>),
}

/// Keys that cannot hold together with a key, and why.
#[derive(Debug)]
pub(super) struct Rivals(pub &'static [&'static str], pub &'static str);

/// The key without which another means nothing. When flags displace it, the other goes too.
#[derive(Clone, Copy, Debug)]
pub(in crate::scene_file) struct Basis {
    pub key: &'static str,
    /// The other key's only value that needs it; `None` if all do.
    pub for_value: Option<&'static str>,
}

/// A file that a key names.
#[derive(Clone, Copy)]
pub(in crate::scene_file) struct NamedFile<'a> {
    /// As it was written.
    pub name: &'a str,
    pub path: &'a Path,
    /// What a scene file is read with. `None` for a flag: the user may name any file, a pipe too.
    pub loader: Option<&'a Loader>,
}

/// A value that took more than parsing, kept so that setting it again costs nothing.
#[derive(Clone)]
pub(in crate::scene_file) struct Prepared {
    /// The file that it was read from.
    pub source: Option<PathBuf>,
    apply: Arc<dyn Fn(&mut Parsed) + Send + Sync + RefUnwindSafe>,
}

impl Prepared {
    pub fn new(
        source: Option<PathBuf>,
        apply: impl Fn(&mut Parsed) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { source, apply: Arc::new(apply) }
    }

    pub fn apply_to(&self, parsed: &mut Parsed) {
        (self.apply)(parsed);
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Prepared").field("source", &self.source).finish_non_exhaustive()
    }
}

/// The words that entries are written in.
impl Key {
    const fn new(name: &'static str, form: Form, tables: &'static [Table], role: Role) -> Self {
        Self {
            name,
            tables,
            form,
            help: "",
            repeat: Repeat::Replaces,
            role,
            setter: Setter::Text(|_, _| Err(Error::request("has no setter"))),
            rivals: &[],
            replaced: &[],
            basis: None,
        }
    }

    pub(super) const fn camera(name: &'static str, form: Form) -> Self {
        Self::new(name, form, &[Table::Camera], Role::Aims)
    }

    pub(super) const fn render(name: &'static str, form: Form) -> Self {
        Self::new(name, form, &[Table::Render], Role::Draws)
    }

    pub(super) const fn model(name: &'static str, form: Form) -> Self {
        Self::new(name, form, &[Table::Model], Role::Reads)
    }

    pub(super) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(super) const fn sets(self, set: fn(&mut Parsed, &str) -> Result<()>) -> Self {
        Self { setter: Setter::Text(set), ..self }
    }

    pub(super) const fn opens(self, open: fn(NamedFile) -> Result<Prepared>) -> Self {
        Self { setter: Setter::File(open), ..self }
    }

    pub(super) const fn tables(self, tables: &'static [Table]) -> Self {
        Self { tables, ..self }
    }

    pub(super) const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(super) const fn repeat(self, repeat: Repeat) -> Self {
        Self { repeat, ..self }
    }

    /// It holds both ways, so one of two keys says it.
    pub(super) const fn contradicts(self, rivals: &'static [Rivals]) -> Self {
        Self { rivals, ..self }
    }

    /// As a flag, it takes the place of these keys of a scene file, though it can stand beside them.
    pub(super) const fn replaces(self, replaced: &'static [&'static str]) -> Self {
        Self { replaced, ..self }
    }

    pub(super) const fn depends_on(self, key: &'static str) -> Self {
        Self { basis: Some(Basis { key, for_value: None }), ..self }
    }

    pub(super) const fn value_depends_on(self, value: &'static str, key: &'static str) -> Self {
        Self { basis: Some(Basis { key, for_value: Some(value) }), ..self }
    }
}

impl Key {
    /// Why the two keys cannot hold together, if so.
    pub(in crate::scene_file) fn contradiction(&self, other: &Self) -> Option<&'static str> {
        if self.name == other.name {
            return None;
        }
        self.objection_to(other).or_else(|| other.objection_to(self))
    }

    fn objection_to(&self, other: &Self) -> Option<&'static str> {
        if self.name == "camera" && other.role == Role::Aims {
            return Some("a saved camera is complete");
        }
        let rivals = self.rivals.iter().find(|Rivals(names, _)| names.contains(&other.name))?;
        Some(rivals.1)
    }

    /// Whether this, as a flag, takes the place of another key in a scene file.
    pub(in crate::scene_file) fn displaces(&self, other: &Self) -> bool {
        self.contradiction(other).is_some() || self.replaced.contains(&other.name)
    }

    /// Every other key that its entry names.
    #[cfg(test)]
    pub(super) fn named_keys(&self) -> Vec<&'static str> {
        let mut names = self.replaced.to_vec();
        names.extend(self.rivals.iter().flat_map(|rivals| rivals.0));
        names.extend(self.basis.map(|basis| basis.key));
        names
    }
}
