//! The way in: reading a model, with options.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::{Members, is_3mf, is_archive_name};
use super::files::Files;
use super::format::Format;
use super::input::Input;
use super::model::Model;
use super::opening::Opening;
use super::resolver::Resolver;
use super::{Choices, Info, MtlColors, Plate, SplatStyle, Unit, text};
use crate::error::{Error, Result};
use crate::scene::Scene;

/// Reads a model, with the materials and textures that it names.
///
/// It may lie in a ZIP or gzip archive. The format is told by the extension or the content.
/// Damage that costs only part of the model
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

    /// Chooses a model in an archive, by path or by number from 1. The default is the likeliest.
    pub fn member(self, name: impl Into<String>) -> Self {
        self.choosing(&Choices { member: Some(name.into()), ..Choices::default() })
    }

    /// Converts a model to this unit, if its file states one.
    pub fn unit(self, unit: Unit) -> Self {
        self.choosing(&Choices { unit: Some(unit), ..Choices::default() })
    }

    /// Sets whether collision hulls, lower levels of detail, rig curves and slicers' blockers are
    /// drawn too.
    pub fn helpers(self, helpers: bool) -> Self {
        self.choosing(&Choices { helpers: Some(helpers), ..Choices::default() })
    }

    /// Sets how often the surfaces that a file marks as subdivided are refined, from 0 to 6. The
    /// default is the file's own number, or else 2, within a budget of triangles.
    pub fn subdivide(self, levels: u32) -> Self {
        self.choosing(&Choices { subdivide: Some(levels), ..Choices::default() })
    }

    /// Sets how far a STEP model's triangles may lie from its surfaces, as a share of its diagonal.
    /// The default is 0.0005.
    pub fn tessellation(self, share: f64) -> Self {
        self.choosing(&Choices { tessellation: Some(share), ..Choices::default() })
    }

    /// Sets what Gaussian splats are read as.
    pub fn splats(self, style: SplatStyle) -> Self {
        self.choosing(&Choices { splats: Some(style), ..Choices::default() })
    }

    /// Sets a URDF robot's joint, in degrees or metres. [`Scene::set_joints`] moves it later.
    pub fn joint(self, name: impl Into<String>, value: f64) -> Self {
        self.choosing(&Choices { joints: vec![(name.into(), value)], ..Choices::default() })
    }

    /// Says where a URDF's `package://name` is. By default it is looked for around the file.
    pub fn package(self, name: impl Into<String>, dir: impl Into<PathBuf>) -> Self {
        self.choosing(&Choices { packages: vec![(name.into(), dir.into())], ..Choices::default() })
    }

    /// Reads this one of [`Info::fields`], for [`color_by`](crate::RenderOptions::color_by), in
    /// place of the model's vertex colours. No other field is read.
    pub fn field(self, name: impl Into<String>) -> Self {
        self.choosing(&Choices { field: Some(name.into()), ..Choices::default() })
    }

    /// Loads a clip, by name or by number from 1, for [`Scene::set_time`] to play.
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

    /// Whether the file is named as an archive, and is not known to hold no model.
    pub(crate) fn may_find_model_in(&self, path: &Path) -> bool {
        let search = || -> Result<bool> {
            let files = self.open_files()?;
            let mount = files.mount(path)?;
            let is_model =
                |name: &str| Format::from_path(Path::new(name)).is_some() && !name.contains("/._");
            // Archives within it are costly to open, so that comes last.
            Ok(is_3mf(&mount.package, path)
                || mount.package.names().any(is_model)
                || !Members::of(&mount, &files)?.is_empty())
        };
        is_archive_name(path) && search().unwrap_or(true)
    }

    /// The text of a file in any encoding that models may have.
    pub(crate) fn read_text(&self, path: impl AsRef<Path>) -> Result<String> {
        let path = path.as_ref();
        let files = self.open_files()?;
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
        self.choices.check()?;
        let (format, mut model) = Opening::new(&files, &self.choices, path).read(input)?;
        model.check_offers(&self.choices, path)?;
        if let Some(unit) = self.choices.unit {
            model.convert_to(unit, path);
        }
        model.scene.meters_per_unit = model.meters_per_unit;
        if model.scene.duration().is_some() {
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
    let Model { scene, textures, plates, animations, scenes, variants, members, .. } = model;
    Info {
        format: Some(format),
        textures,
        unit: model.unit,
        plates,
        animations,
        scenes,
        variants,
        members,
        ..Info::of(&scene)
    }
}
