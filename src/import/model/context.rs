//! What every reader is given.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::import::Choices;
use crate::import::files::{Files, folder_of};
use crate::import::picture::{DecodedPicture, Roles};
use crate::import::pixel_budget::PixelBudget;
use crate::import::search::picture_names;

pub(in crate::import) struct Context<'a> {
    /// Where the model is, which may be within an archive.
    pub path: &'a Path,
    /// What messages call it.
    pub name: &'a Path,
    pub files: &'a Files,
    pub choices: &'a Choices,
    pub pixels: PixelBudget,
}

impl Context<'_> {
    pub fn folder(&self) -> &Path {
        folder_of(self.path)
    }

    /// Finds a file that the model names. The error's message goes on from the name.
    pub fn find(&self, name: &[u8]) -> Result<PathBuf> {
        self.files.find(name, self.path, self.path)
    }

    /// The same for a picture that the file at `namer` names. It may have another extension by now.
    pub fn find_picture(&self, name: &[u8], namer: &Path) -> Result<PathBuf> {
        let find = |name: &[u8]| self.files.find(name, namer, self.path);
        picture_names(name).iter().find_map(|name| find(name).ok()).map_or_else(|| find(name), Ok)
    }

    pub fn read_picture(&self, path: &Path, roles: Roles) -> Result<DecodedPicture> {
        DecodedPicture::decode(&self.files.open_regular(path)?.all()?, roles, &self.pixels)
    }
}
