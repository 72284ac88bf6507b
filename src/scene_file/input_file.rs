//! Opening an input with settings: the one way for the command and for Python.

use std::path::{Path, PathBuf};

use glam::DAffine3;

use super::file::{SceneFile, has_scene_file_extension};
use super::settings::Settings;
use crate::error::Result;
use crate::import::{Info, Loader};
use crate::scene::Scene;

/// Enough of a pipe's bytes to tell a scene file from a model.
const SNIFFED_BYTES: usize = 1 << 16;

/// A model or a scene file that is known, but not loaded yet.
#[derive(Debug)]
pub struct InputFile {
    path: PathBuf,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Model,
    /// A pipe can be read only once.
    ModelBytes(Vec<u8>),
    Scene(Box<SceneFile>),
}

impl InputFile {
    /// Reads a scene file at once, and a model when it is loaded.
    pub fn open(path: &Path, loader: &Loader) -> Result<Self> {
        let content = if has_scene_file_extension(path) {
            Content::Scene(Box::new(SceneFile::read(path, loader)?))
        } else {
            Content::Model
        };
        Ok(Self { path: path.to_owned(), content })
    }

    /// What came through a pipe. The paths in a scene file are relative to the current folder.
    pub fn from_bytes(bytes: Vec<u8>, name: &Path, loader: &Loader) -> Result<Self> {
        let head = &bytes[..bytes.len().min(SNIFFED_BYTES)];
        let content = if names_a_model(head) {
            let text = String::from_utf8_lossy(&bytes);
            Content::Scene(Box::new(SceneFile::parse(&text, "stdin", loader)?))
        } else {
            Content::ModelBytes(bytes)
        };
        Ok(Self { path: name.to_owned(), content })
    }

    /// Whether a file in a folder is a scene file. Folders hold other TOML too, such as `Cargo.toml`.
    pub fn is_scene_file(path: &Path) -> bool {
        // One that cannot be read counts, so that it fails by name.
        has_scene_file_extension(path)
            && std::fs::read(path).map_or(true, |text| names_a_model(&text))
    }

    /// Whether a file in a folder is an archive with a model in it, or a damaged one.
    pub fn is_model_archive(path: &Path, loader: &Loader) -> bool {
        loader.may_find_model_in(path)
    }

    /// A scene file's own settings.
    pub fn own_settings(&self) -> Option<&Settings> {
        match &self.content {
            Content::Scene(file) => Some(file.settings()),
            _ => None,
        }
    }

    /// The flags, on top of a scene file's own settings.
    pub fn settings(&self, flags: &Settings) -> Result<Settings> {
        match self.own_settings() {
            Some(own) => own.overridden_by(flags),
            None => Ok(flags.clone()),
        }
    }

    /// The files that it is known to read, without loading it.
    pub fn files(&self) -> Vec<&Path> {
        match &self.content {
            Content::Model => vec![&self.path],
            Content::ModelBytes(_) => Vec::new(),
            Content::Scene(file) => file.files().collect(),
        }
    }

    /// The scene, read, placed and coloured as the flags say.
    pub fn load(&self, loader: &Loader, flags: &Settings) -> Result<Scene> {
        let loader = flags.loader(loader);
        let mut scene = match &self.content {
            Content::Model => placed(loader.load(&self.path)?, flags)?,
            Content::ModelBytes(bytes) => placed(loader.load_bytes(bytes, &self.path)?, flags)?,
            Content::Scene(file) => file.overridden_by(flags)?.load(&loader)?,
        };
        // On the scene itself, since it may be drawn later and without these flags.
        if let Some(color) = flags.color() {
            scene.set_color(color);
        }
        Ok(scene)
    }

    /// Loads it, and sums it up.
    pub fn inspect(&self, loader: &Loader, flags: &Settings) -> Result<Info> {
        let loader = &flags.loader(loader);
        match &self.content {
            Content::Model => loader.inspect(&self.path),
            Content::ModelBytes(bytes) => loader.inspect_bytes(bytes, &self.path),
            Content::Scene(file) => file.overridden_by(flags)?.inspect(loader),
        }
    }
}

fn placed(mut scene: Scene, flags: &Settings) -> Result<Scene> {
    let transform = flags.transform()?;
    // Even the identity would turn -0 into 0.
    if transform != DAffine3::IDENTITY {
        scene.transform(transform);
    }
    Ok(scene)
}

fn names_a_model(text: &[u8]) -> bool {
    const STARTS: [&[u8; 7]; 2] = [b"[[model", b"model=["];
    text.split(|byte| b"\r\n".contains(byte)).any(|line| {
        // Dropping zeros and spaces makes UTF-16 and `[[ model ]]` look like the plain spelling.
        let letters = line.iter().filter(|byte| byte.is_ascii_graphic());
        STARTS.iter().any(|start| letters.clone().take(start.len()).eq(*start))
    })
}
