//! The way in: opens a file, tells its format and hands it to a reader.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::Files;
use super::format::Format;
use super::impostor::impostor;
use super::input::Input;
use super::model::{Context, Model};
use super::picture::PixelBudget;
use super::resolver::Resolver;
use super::{Choices, Info, MtlColors, Plate, readers, stl, text};
use crate::error::{Error, ErrorKind, Result};
use crate::mesh::check_crease;
use crate::scene::Scene;

/// Reads a model, with the materials and textures that it names.
///
/// The format is told by the extension or the content. Damage that costs only part of the model
/// is listed in [`Scene::warnings`].
pub fn load(path: impl AsRef<Path>) -> Result<Scene> {
    Loader::new().load(path)
}

/// Reads models, with options.
///
/// ```
/// let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
/// let scene = rastral::Loader::new().strict(true).load_bytes(text.as_bytes(), "sail.obj")?;
/// assert_eq!(scene.triangle_count(), 1);
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    choices: Choices,
    strict: bool,
    confine: Option<PathBuf>,
    resolver: Option<Resolver>,
}

impl Loader {
    /// A loader with the defaults of [`load`].
    pub fn new() -> Self {
        Self::default()
    }

    /// In files with neither normals nor smoothing groups, edges that bend by more than this stay
    /// hard. The default is 40°; 100° for a mesh that looks scanned; and 0° for glTF, whose
    /// specification asks for flat faces.
    pub fn crease(self, degrees: f32) -> Self {
        self.choosing(&Choices { crease: Some(degrees), ..Choices::default() })
    }

    /// Sets which plate of a slicer's project is read. The default is the first.
    pub fn plate(self, plate: Plate) -> Self {
        self.choosing(&Choices { plate: Some(plate), ..Choices::default() })
    }

    /// Sets what the numbers of an MTL file's colours mean.
    pub fn mtl_colors(self, colors: MtlColors) -> Self {
        self.choosing(&Choices { mtl_colors: Some(colors), ..Choices::default() })
    }

    /// Chooses a glTF file's scene, by name or by number from 1.
    pub fn scene(self, name: impl Into<String>) -> Self {
        self.choosing(&Choices { scene: Some(name.into()), ..Choices::default() })
    }

    /// Chooses a glTF file's material variant, by name or by number from 1.
    pub fn variant(self, name: impl Into<String>) -> Self {
        self.choosing(&Choices { variant: Some(name.into()), ..Choices::default() })
    }

    /// Loads a glTF clip, by name or by number from 1, for [`Scene::set_time`] to play.
    pub fn animation(self, name: impl Into<String>) -> Self {
        self.choosing(&Choices { animation: Some(name.into()), ..Choices::default() })
    }

    /// Sets the time in seconds at which the clip stands after loading, in place of 0. The clip is
    /// the first, unless [`Loader::animation`] names one.
    pub fn time(self, seconds: f64) -> Self {
        self.choosing(&Choices { time: Some(seconds), ..Choices::default() })
    }

    /// Clips cost time to list, which only a summary spends.
    fn inspecting(&self) -> Self {
        self.clone().choosing(&Choices { lists_clips: true, ..Choices::default() })
    }

    pub(crate) fn choosing(self, choices: &Choices) -> Self {
        Self { choices: choices.over(&self.choices), ..self }
    }

    /// Sets whether the first warning is an error.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Opens no file outside this folder, whether by `..`, an absolute path or a symbolic link.
    pub fn confine(self, dir: impl Into<PathBuf>) -> Self {
        Self { confine: Some(dir.into()), ..self }
    }

    /// Opens nothing on disk, and asks `find` for each file instead: for a path as the model gives
    /// it, joined to the model's folder, and if that yields `None` for its usual other places.
    ///
    /// ```
    /// let files = std::collections::HashMap::from([
    ///     ("ship/sail.obj", "mtllib ../red.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"),
    ///     ("red.mtl", "newmtl red\nKd 1 0 0"),
    /// ]);
    /// let loader = rastral::Loader::new().files(move |path| Some(files.get(path.to_str()?)?.bytes().collect()));
    /// assert_eq!(loader.inspect("ship/sail.obj")?.materials, ["red"]);
    /// # Ok::<(), rastral::Error>(())
    /// ```
    pub fn files(self, find: impl Fn(&Path) -> Option<Vec<u8>> + Send + Sync + 'static) -> Self {
        Self { resolver: Some(Resolver::new(Arc::new(find))), ..self }
    }

    /// Reads the model in a file or a pipe.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Scene> {
        Ok(self.read_path(path.as_ref(), Files::open_any)?.1.scene)
    }

    /// Reads a model from memory. `name` stands in messages, hints at the format, and says in
    /// which folder to look for materials and textures.
    pub fn load_bytes(&self, bytes: &[u8], name: impl AsRef<Path>) -> Result<Scene> {
        Ok(self.read(Input::from(bytes), name.as_ref(), self.open_files()?)?.1.scene)
    }

    /// Reads the model in a file or a pipe, and sums it up.
    pub fn inspect(&self, path: impl AsRef<Path>) -> Result<Info> {
        self.inspecting().read_path(path.as_ref(), Files::open_any).map(summary)
    }

    /// As [`Loader::inspect`], for a model in memory.
    pub fn inspect_bytes(&self, bytes: &[u8], name: impl AsRef<Path>) -> Result<Info> {
        self.inspecting().read(Input::from(bytes), name.as_ref(), self.open_files()?).map(summary)
    }

    /// As [`Loader::load`], for a path that another file names: it must be a regular file.
    pub(crate) fn load_named(&self, path: impl AsRef<Path>) -> Result<Scene> {
        Ok(self.read_path(path.as_ref(), Files::open_regular)?.1.scene)
    }

    /// The text of a file in any encoding that models may have.
    pub(crate) fn read_text(&self, path: impl AsRef<Path>) -> Result<String> {
        let (path, files) = (path.as_ref(), self.open_files()?);
        let read = || Ok(text::decode(&text::to_utf8(files.open_any(path)?)?.all()?).into_owned());
        read().map_err(|error: Error| error.in_file(path))
    }

    pub(super) fn open_files(&self) -> Result<Files> {
        Files::new(self.confine.as_deref(), self.resolver.as_ref())
    }

    fn read_path(
        &self,
        path: &Path,
        open: fn(&Files, &Path) -> Result<Input<'static>>,
    ) -> Result<(Format, Model)> {
        let files = self.open_files()?;
        let input = open(&files, path).map_err(|error| error.in_file(path))?;
        let (format, mut model) = self.read(input, path, files)?;
        model.scene.sources.splice(..0, self.resolver.is_none().then(|| path.to_owned()));
        Ok((format, model))
    }

    fn read(&self, input: Input, path: &Path, files: Files) -> Result<(Format, Model)> {
        check_crease(self.choices.crease)?;
        let context =
            Context { path, files, choices: &self.choices, pixels: PixelBudget::default() };
        let (format, mut model) = read_any(input, &context).map_err(|error| error.in_file(path))?;
        self.choices.check_offered(&mut model, path)?;
        if !model.scene.players.is_empty() {
            model.scene.set_time(self.choices.time.unwrap_or(0.0))?;
        }
        model.scene.sources.retain(|_| self.resolver.is_none());
        match model.scene.warnings.first() {
            Some(warning) if self.strict => Err(warning.clone().into()),
            _ => Ok((format, model)),
        }
    }
}

fn summary((format, model): (Format, Model)) -> Info {
    let Model { scene, textures, unit, plates, animations, scenes, variants, .. } = model;
    let format = Some(format);
    Info { format, textures, unit, plates, animations, scenes, variants, ..Info::of(&scene) }
}

fn read_any(input: Input, context: &Context) -> Result<(Format, Model)> {
    // The header of a binary STL file is free to look like anything else.
    let is_stl = stl::fits_exactly(&input.head()?, input.len());
    let input = if is_stl { input } else { text::to_utf8(input)? };
    let head = input.head()?;
    let format =
        if is_stl { Some(Format::Stl) } else { Format::detect(&input, &head, context.path)? };
    let read = format.ok_or_else(unknown_format).and_then(|format| {
        Ok((format, readers::read(format, &input, context)?.completed(context)?))
    });
    read.map_err(|error| match impostor(&head) {
        Some(what) => Error::invalid(format!("nothing to draw: the file is {what}")),
        None => error,
    })
}

fn unknown_format() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "not in a format that rastral reads; convert it to glTF, OBJ or PLY",
    )
}
