//! Several models, a camera, lights and options in one TOML file.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::DAffine3;

use super::readings::Readings;
use super::settings::Settings;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::{Choices, Info, Loader};
use crate::memory::Room;
use crate::message::{Message, message};
use crate::scene::Scene;

/// Placing a model that has many parts many times multiplies quickly.
const MAX_OBJECTS: usize = 1 << 24;
/// A frame of so many takes minutes.
const MAX_TRIANGLES: u64 = 1 << 34;
/// An instance and a name, in lists that double as they grow.
const BYTES_PER_OBJECT: u64 = 400;

/// A scene file that has been read, but whose models are not loaded yet.
///
/// ```no_run
/// # use rastral::{Loader, SceneFile};
/// let loader = Loader::new();
/// let file = SceneFile::read("still-life.toml", &loader)?;
/// let (scene, settings) = (file.load(&loader)?, file.settings());
/// let camera = settings.camera(&scene, settings.shots()[0])?;
/// rastral::render(&scene, &camera, &settings.options()?)?.save("still-life.png")?;
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SceneFile {
    pub(super) path: PathBuf,
    pub(super) settings: Settings,
    pub(super) models: Vec<Placement>,
    /// The files that its own keys have read, whether or not flags have displaced those keys since.
    pub(super) named_files: Vec<PathBuf>,
}

/// One `[[model]]`.
#[derive(Clone, Debug)]
pub(super) struct Placement {
    pub path: PathBuf,
    pub line: u64,
    pub transform: DAffine3,
    pub color: Option<Color>,
    pub choices: Choices,
}

impl SceneFile {
    /// The camera, lights and render options.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The file with `flags` on top, as in [`Settings::overridden_by`]. Their `color`, and what
    /// they say about reading models, replace those of every model, and their transform moves the
    /// scene as a whole.
    pub fn overridden_by(&self, flags: &Settings) -> Result<Self> {
        let transform = flags.transform()?;
        let mut models = self.models.clone();
        for model in &mut models {
            model.transform = transform * model.transform;
            model.choices = flags.choices().over(&model.choices);
            if flags.is_set("color") {
                model.color = None;
            }
        }
        Ok(Self {
            path: self.path.clone(),
            settings: self.settings.overridden_by(flags)?,
            models,
            named_files: self.named_files.clone(),
        })
    }

    /// The file itself, then each file that it names, once.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let mut files = vec![self.path.as_path()];
        files.extend(self.models.iter().map(|model| model.path.as_path()));
        files.extend(self.named_files.iter().map(PathBuf::as_path));
        files.extend(self.settings.files());
        let mut seen = HashSet::new();
        files.retain(|file| seen.insert(*file));
        files.into_iter()
    }

    /// Loads the models, each once however often it is placed. The up axis is the first model's.
    pub fn load(&self, loader: &Loader) -> Result<Scene> {
        let mut readings = Readings::default();
        let mut loaded = Vec::new();
        let mut object_count = 0;
        let mut triangle_count = 0;
        for model in &self.models {
            let at_line = |error: Error| {
                Error::new(error.kind(), error.whole()).in_file(&self.path).at_line(model.line)
            };
            let own = readings.scene(&model.path, &self.choices(model), loader).map_err(at_line)?;
            object_count += own.object_names().len().max(own.instances().len());
            triangle_count += own.triangle_count();
            check_size(object_count, triangle_count).map_err(at_line)?;
            loaded.push(own);
        }
        let room = Room::ask(object_count as u64 * BYTES_PER_OBJECT, "for the scene's objects");
        let _room = room.map_err(|error| error.in_file(&self.path))?;
        let mut scene = Scene::new();
        scene.up_axis = loaded.first().map_or(scene.up_axis, |first| first.up_axis);
        for (model, mut own) in self.models.iter().zip(loaded) {
            if let Some(color) = model.color {
                Rc::make_mut(&mut own).set_color(color);
            }
            scene.add_scene(&own, model.transform);
        }
        if let Some(flag) = self.models.iter().find_map(|model| self.choices(model).clip_flag())
            && scene.duration().is_none()
        {
            let why = message!("{flag}: no model has an animation", flag = Message::option(flag));
            return Err(Error::request(why).in_file(&self.path));
        }
        let mut sources = vec![self.path.clone()];
        sources.extend_from_slice(&self.named_files);
        scene.sources.splice(..0, sources);
        Ok(scene)
    }

    /// Loads the models, and sums up the scene with their textures and clips.
    pub fn inspect(&self, loader: &Loader) -> Result<Info> {
        let mut info = Info::of(&self.load(loader)?);
        let mut seen = HashSet::new();
        for model in &self.models {
            if seen.insert(&model.path) {
                let mut own = self.loader_of(model, loader).inspect(&model.path)?;
                info.textures.append(&mut own.textures);
                info.animations.append(&mut own.animations);
            }
        }
        Ok(info)
    }

    fn choices(&self, model: &Placement) -> Choices {
        Choices {
            animates: self.settings.animates(),
            field: self.settings.choices().field.clone().or(model.choices.field.clone()),
            is_lenient: true,
            ..model.choices.clone()
        }
    }

    fn loader_of(&self, model: &Placement, loader: &Loader) -> Loader {
        loader.clone().choosing(&self.choices(model))
    }
}

fn check_size(object_count: usize, triangle_count: u64) -> Result<()> {
    let past = |limit: &str| Err(Error::limit(format!("the scene is past the limit of {limit}")));
    if object_count > MAX_OBJECTS {
        return past(&format!("{MAX_OBJECTS} objects"));
    }
    if triangle_count > MAX_TRIANGLES {
        return past(&format!("{MAX_TRIANGLES} triangles"));
    }
    Ok(())
}

pub(super) fn has_scene_file_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}
