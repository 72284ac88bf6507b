//! What an INPUT stands for, and loading it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rastral::glam::DAffine3;
use rastral::{Format, Info, Loader, Scene, SceneFile, Settings, Shot};

use crate::console::{self, Failure, Result, about, shown};
use crate::folders::{Found, files_below};
use crate::unread::{passed_over, unread_extension};

const STDIN_NAME: &str = "stdin";

/// One model or scene file.
pub struct Input {
    /// What messages and path fields call it.
    pub path: PathBuf,
    /// Its folder below the one that was named; `None` if it was named itself.
    pub dir: Option<Box<Path>>,
    pub standing: Standing,
    /// Whether `{stem}` includes the extension, to keep apart from a namesake.
    pub keeps_extension: bool,
    content: Result<Content>,
    /// Under `--animate`, which has to load the model to count them.
    frames: OnceLock<Result<Vec<Shot>>>,
}

/// How far an input may change the outcome of a call. Release 0.1.0 ignored most formats in a
/// folder, and a call that passed then must still pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// Named itself, or of a kind that folders have always been searched for.
    Established,
    /// Found in a folder, in a format that was added later. It gives way to other inputs' paths,
    /// and needs no reference.
    Newcomer,
    /// A newcomer in a folder with established inputs. Its failure is only a warning.
    Optional,
}

enum Content {
    Model,
    /// A pipe can be read only once.
    Piped(Vec<u8>),
    Scene(Box<SceneFile>),
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read_standard_input() -> Result<Vec<u8>> {
    if io::stdin().is_terminal() {
        return Err(Failure::new("- stands for standard input, but nothing is piped in"));
    }
    read_all(Ok(io::stdin()), Path::new(STDIN_NAME))
}

/// The inputs that the arguments name. One that is at fault is kept, and fails when used.
pub fn gather(arguments: &[PathBuf], loader: &Loader, is_quiet: bool) -> Result<Vec<Input>> {
    if arguments.iter().filter(|path| is_standard_stream(path)).count() > 1 {
        return Err(Failure::new("- can be given once only: there is one standard input"));
    }
    let mut inputs = Vec::new();
    for path in arguments {
        if is_standard_stream(path) || !path.is_dir() {
            inputs.push(Input::named(path, loader));
            continue;
        }
        let mut found = files_below(path, &|it| is_drawable(it) || unread_extension(it).is_some());
        let is_unread = |it: &mut Found| it.as_ref().is_ok_and(|it| unread_extension(it).is_some());
        let passed_over = passed_over(found.extract_if(.., is_unread).flatten());
        if found.is_empty() {
            let besides = passed_over.map_or(String::new(), |note| format!("; {note}"));
            let why = format!("holds no model or scene file{besides}");
            found.push(Err((PathBuf::new(), Failure::at(path, why))));
        } else if let Some(note) = passed_over.filter(|_| !is_quiet) {
            console::tell(format_args!("note: {}: {note}", shown(path)));
        }
        let is_mixed = found.iter().flatten().any(|below| !is_newcomer(below));
        inputs.extend(found.into_iter().map(|found| {
            let standing = match &found {
                Ok(below) if is_newcomer(below) && is_mixed => Standing::Optional,
                Ok(below) if is_newcomer(below) => Standing::Newcomer,
                _ => Standing::Established,
            };
            let (below, content) = match found {
                Ok(below) => (below.clone(), Content::of_file(&path.join(below), loader)),
                Err((below, failure)) => (below, Err(failure)),
            };
            let (path, dir) = (path.join(&below), below.parent().map(Box::from));
            Input { path, dir, standing, keeps_extension: false, content, frames: OnceLock::new() }
        }));
    }
    Ok(inputs)
}

impl Input {
    pub fn named(path: &Path, loader: &Loader) -> Self {
        let (path, content) = if is_standard_stream(path) {
            let name = Path::new(STDIN_NAME);
            (name, read_standard_input().and_then(|bytes| Content::piped(bytes, name, loader)))
        } else if is_fifo(path) {
            (path, read_all(File::open(path), path).and_then(|it| Content::piped(it, path, loader)))
        } else {
            (path, Content::of_file(path, loader))
        };
        let standing = Standing::Established;
        Self {
            path: path.to_owned(),
            dir: None,
            standing,
            keeps_extension: false,
            content,
            frames: OnceLock::new(),
        }
    }

    /// What `{stem}` stands for.
    pub fn stem(&self) -> &OsStr {
        if self.keeps_extension { self.path.file_name() } else { self.path.file_stem() }
            .unwrap_or_default()
    }

    /// The flags, on top of a scene file's own settings.
    pub fn settings(&self, flags: &Settings) -> Result<Settings> {
        match self.content()? {
            Content::Scene(file) => file.settings().overridden_by(flags).map_err(about(&self.path)),
            _ => Ok(flags.clone()),
        }
    }

    pub fn load(&self, loader: &Loader, flags: &Settings) -> Result<Scene> {
        let loader = flags.loader(loader);
        let placed = |mut scene: Scene| {
            let transform = flags.transform()?;
            if transform != DAffine3::IDENTITY {
                scene.transform(transform);
            }
            Ok(scene)
        };
        match self.content()? {
            Content::Model => loader.load(&self.path).and_then(placed),
            Content::Piped(bytes) => loader.load_bytes(bytes, &self.path).and_then(placed),
            Content::Scene(file) => file.overridden_by(flags).and_then(|file| file.load(&loader)),
        }
        .map_err(about(&self.path))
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
        self.frames.get_or_init(|| console::catching_panics(count)).clone()
    }

    pub fn inspect(&self, loader: &Loader) -> Result<Info> {
        match self.content()? {
            Content::Model => loader.inspect(&self.path),
            Content::Piped(bytes) => loader.inspect_bytes(bytes, &self.path),
            Content::Scene(file) => file.inspect(loader),
        }
        .map_err(about(&self.path))
    }

    /// The files that it is known to read, without loading it.
    pub fn known_files(&self) -> Vec<&Path> {
        match &self.content {
            Ok(Content::Piped(_)) => Vec::new(),
            Ok(Content::Scene(file)) => file.files().collect(),
            _ => vec![&self.path],
        }
    }

    pub fn is_scene_file(&self) -> bool {
        matches!(self.content, Ok(Content::Scene(_)))
    }

    fn content(&self) -> Result<&Content> {
        self.content.as_ref().map_err(Failure::clone)
    }
}

impl Content {
    fn of_file(path: &Path, loader: &Loader) -> Result<Self> {
        if is_toml(path) {
            return Ok(Self::Scene(Box::new(SceneFile::read(path, loader)?)));
        }
        Ok(Self::Model)
    }

    fn piped(bytes: Vec<u8>, name: &Path, loader: &Loader) -> Result<Self> {
        if names_a_model(&bytes[..bytes.len().min(1 << 16)]) {
            let file = SceneFile::parse(&String::from_utf8_lossy(&bytes), STDIN_NAME, loader);
            return Ok(Self::Scene(Box::new(file.map_err(about(name))?)));
        }
        Ok(Self::Piped(bytes))
    }
}

fn read_all(source: io::Result<impl Read>, name: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = source.and_then(|mut source| source.read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Failure::at(name, format_args!("cannot be read: {error}")))
}

/// As the shell's `<(command)` gives.
fn is_fifo(path: &Path) -> bool {
    #[cfg(unix)]
    return fs::metadata(path)
        .is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_fifo(&it.file_type()));
    #[cfg(not(unix))]
    path.starts_with(r"\\.\pipe")
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn is_newcomer(path: &Path) -> bool {
    use Format::{Gltf, Obj, Ply, Stl, ThreeMf};
    Format::from_path(path).is_some_and(|it| !matches!(it, Obj | Stl | Ply | Gltf | ThreeMf))
}

/// Folders hold other TOML files too, such as `Cargo.toml`.
fn is_drawable(path: &Path) -> bool {
    let is_scene = || fs::read(path).map_or(true, |text| names_a_model(&text));
    Format::from_path(path).is_some() || (is_toml(path) && is_scene())
}

fn names_a_model(text: &[u8]) -> bool {
    // Dropping zeros and spaces makes UTF-16 and `[[ model ]]` look like the plain spelling.
    let letters = |line: &[u8]| line.iter().copied().filter(u8::is_ascii_graphic).take(7).collect();
    let starts = text.split(|byte| b"\r\n".contains(byte)).map(letters);
    starts.into_iter().any(|start: Vec<u8>| start == b"[[model" || start == b"model=[")
}
