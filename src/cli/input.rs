//! What an INPUT stands for, and loading it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rastral::front_end::InputFile;
use rastral::{Info, Loader, Scene, Settings, Shot};

use crate::console::{self, Failure, Result, about};
use crate::folders::Listing;
use crate::streams::{self, STDIN_NAME};

/// One model or scene file.
pub struct Input {
    /// What messages and path fields call it.
    pub path: PathBuf,
    /// Its folder below the one that was named; `None` if it was named itself.
    pub dir: Option<Box<Path>>,
    /// How many releases ignored such a file in a folder; 0 if it was named itself.
    pub generation: usize,
    pub standing: Standing,
    /// Whether `{stem}` includes the extension, to keep apart from a namesake.
    pub keeps_extension: bool,
    file: Result<InputFile>,
    /// Kept, since `--animate` has to load the model to count them.
    clip_shots: OnceLock<Result<Vec<Shot>>>,
}

/// How far an input may change the outcome of a call. Earlier releases ignored some formats in a
/// folder, and a call that passed then must still pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// Named itself, or of a kind that folders have always been searched for.
    Established,
    /// Found in a folder, in a format that was added later. It gives way to other inputs' paths,
    /// and needs no reference.
    Newcomer,
    /// A newcomer in a folder with older formats. If it cannot be drawn, that is only a warning.
    Optional,
}

/// The extensions that each release after the first added to those that folders are searched for.
const GENERATIONS: [&str; 5] = [
    "fbx dae zae usd usda usdc usdz off xyz pts pcd las laz",
    "zip kmz vrm",
    "splat spz sog json",
    "urdf",
    "step stp stpz",
];

/// See [`Input::generation`].
pub fn generation(listing: &Listing) -> usize {
    let extension = listing.below.extension().filter(|_| listing.is_file()).unwrap_or_default();
    let has_it = |all: &&str| all.split(' ').any(|known| extension.eq_ignore_ascii_case(known));
    GENERATIONS.iter().position(has_it).map_or(0, |at| at + 1)
}

impl Input {
    /// One that is an argument itself.
    pub fn named(path: &Path, loader: &Loader) -> Self {
        let piped = |name: &Path, bytes: Result<Vec<u8>>| {
            let file = bytes
                .and_then(|bytes| InputFile::from_bytes(bytes, name, loader).map_err(about(name)));
            Self::new(name.to_owned(), file)
        };
        if streams::is_standard_stream(path) {
            piped(Path::new(STDIN_NAME), streams::read_standard_input())
        } else if streams::is_named_pipe(path) {
            piped(path, streams::read_named_pipe(path))
        } else {
            Self::new(path.to_owned(), InputFile::open(path, loader).map_err(Failure::from))
        }
    }

    /// One below a folder that is an argument.
    pub fn found(folder: &Path, listing: Listing, standing: Standing, loader: &Loader) -> Self {
        let generation = generation(&listing);
        let path = folder.join(&listing.below);
        let file = match listing.failure {
            Some(failure) => Err(failure),
            None => InputFile::open(&path, loader).map_err(Failure::from),
        };
        Self {
            dir: listing.below.parent().map(Box::from),
            generation,
            standing,
            ..Self::new(path, file)
        }
    }

    fn new(path: PathBuf, file: Result<InputFile>) -> Self {
        Self {
            path,
            dir: None,
            generation: 0,
            standing: Standing::Established,
            keeps_extension: false,
            file,
            clip_shots: OnceLock::new(),
        }
    }

    /// What `{stem}` stands for.
    pub fn stem(&self) -> &OsStr {
        let stem = if self.keeps_extension { self.path.file_name() } else { self.path.file_stem() };
        stem.unwrap_or_default()
    }

    /// The flags, on top of a scene file's own settings.
    pub fn settings(&self, flags: &Settings) -> Result<Settings> {
        self.file()?.settings(flags).map_err(about(&self.path))
    }

    pub fn load(&self, loader: &Loader, flags: &Settings) -> Result<Scene> {
        self.file()?.load(loader, flags).map_err(about(&self.path))
    }

    pub fn shots(
        &self,
        settings: &Settings,
        loader: &Loader,
        flags: &Settings,
    ) -> Result<Vec<Shot>> {
        if !settings.animates() {
            return Ok(settings.shots());
        }
        let count = || settings.shots_of(&self.load(loader, flags)?).map_err(about(&self.path));
        self.clip_shots.get_or_init(|| console::catching_panics(count)).clone()
    }

    pub fn inspect(&self, loader: &Loader, flags: &Settings) -> Result<Info> {
        self.file()?.inspect(loader, flags).map_err(about(&self.path))
    }

    /// The files that it is known to read, without loading it.
    pub fn known_files(&self) -> Vec<&Path> {
        match &self.file {
            Ok(file) => file.files(),
            Err(_) => vec![&self.path],
        }
    }

    pub fn is_scene_file(&self) -> bool {
        self.file.as_ref().is_ok_and(|file| file.own_settings().is_some())
    }

    fn file(&self) -> Result<&InputFile> {
        self.file.as_ref().map_err(Failure::clone)
    }
}
