//! From a file, which may be an archive, to the model in it.

use std::path::{Path, PathBuf};

use super::archive::{Members, is_3mf, is_gzip, is_zip, without_gzip_extension};
use super::files::Files;
use super::format::Format;
use super::impostor::impostor;
use super::input::Input;
use super::model::{Context, Model};
use super::pixel_budget::PixelBudget;
use super::{Choices, readers, stl, text};
use crate::error::{Error, ErrorKind, Result, Warning};

/// Takes a file out of its wrappings, one after another.
pub(super) struct Opening<'a> {
    files: &'a Files,
    choices: &'a Choices,
    /// Of the outermost archive, if there is one.
    members: Option<Vec<String>>,
    /// Where the model is, which may be within archives.
    path: PathBuf,
    /// What messages call it. A package of one model goes by its own name.
    name: PathBuf,
    warnings: Vec<Warning>,
    notes: Vec<Warning>,
}

impl<'a> Opening<'a> {
    pub fn new(files: &'a Files, choices: &'a Choices, path: &Path) -> Self {
        let warnings = Vec::new();
        let notes = Vec::new();
        Self {
            files,
            choices,
            members: None,
            path: path.into(),
            name: path.into(),
            warnings,
            notes,
        }
    }

    pub fn read(mut self, input: Input) -> Result<(Format, Model)> {
        let outermost = self.path.clone();
        let (format, mut model) = self.open(input).map_err(|error| error.in_file(&self.name))?;
        model.members = self.members.unwrap_or_default();
        let scene = &mut model.scene;
        scene.warnings.splice(..0, self.warnings.into_iter().map(|it| it.in_file(&outermost)));
        scene.notes.splice(..0, self.notes.into_iter().map(|it| it.in_file(&outermost)));
        model.forget_entries(self.files, &outermost);
        Ok((format, model))
    }

    fn open(&mut self, mut input: Input) -> Result<(Format, Model)> {
        // The header of a binary STL file is free to look like anything else.
        if stl::fits_exactly(&input.head()?, input.len()) {
            return self.read_as(Some(Format::Stl), &input);
        }
        // Only once, since a gzip file can be made to hold itself.
        if is_gzip(&input.head()?) {
            input = self.files.mounts.expand_gzip(&input, &self.path)?.into();
            self.path = without_gzip_extension(&self.path);
            if stl::fits_exactly(&input.head()?, input.len()) {
                return self.read_as(Some(Format::Stl), &input);
            }
        }
        if is_zip(&input.head()?) {
            return self.open_zip(input);
        }
        if let Some(format) = Format::of_raw_splats(&input.head()?, &self.path) {
            return self.read_as(Some(format), &input);
        }
        let input = text::to_utf8(input)?;
        self.read_as(Format::detect(&input.head()?, &self.path), &input)
    }

    fn open_zip(&mut self, input: Input) -> Result<(Format, Model)> {
        let input = input.into_owned();
        let mount = self.files.mounts.mount(&self.path, || Ok(input.clone()))?;
        if is_3mf(&mount.package, &self.path) {
            return self.read_as(Some(Format::ThreeMf), &input);
        }
        let mut members = Members::of(&mount, self.files)?;
        let is_outermost = self.members.is_none();
        let wanted = self.choices.member.as_deref().filter(|_| is_outermost);
        let chosen = members.choose(wanted)?.to_owned();
        if wanted.is_none() {
            self.notes.extend(members.note_of_others(&chosen));
        }
        self.warnings.append(&mut members.warnings);
        self.members.get_or_insert_with(|| members.names());
        let entry = self.files.open_regular(&chosen)?;
        if Format::from_path(&self.path).is_none() {
            self.name.clone_from(&chosen);
        }
        self.path = chosen;
        self.open(entry)
    }

    fn read_as(&self, format: Option<Format>, input: &Input) -> Result<(Format, Model)> {
        let Self { files, choices, path, name, .. } = self;
        let context = Context { path, name, files, choices, pixels: PixelBudget::default() };
        let impostor = impostor(&input.head()?);
        // Almost any text has some lines of three numbers.
        let format = format.filter(|format| *format != Format::Xyz || impostor.is_none());
        let read = format.ok_or_else(unknown_format).and_then(|format| {
            Ok((format, readers::read(format, input, &context)?.completed(&context)?))
        });
        read.map_err(|error| match impostor {
            Some(what) => Error::invalid(format!("nothing to draw: the file is {what}")),
            None => error,
        })
    }
}

fn unknown_format() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "not in a format that rastral reads; convert it to glTF, OBJ or PLY",
    )
}
