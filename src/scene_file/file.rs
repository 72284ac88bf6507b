//! Several models, a camera, lights and options in one TOML file.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::DAffine3;

use super::Settings;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::{Choices, Info, Loader};
use crate::scene::Scene;

/// Placing a model that has many parts many times multiplies quickly.
const MAX_OBJECTS: usize = 1 << 24;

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
    pub(super) camera_path: Option<PathBuf>,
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
    pub(super) fn empty(path: &Path) -> Self {
        let settings = Settings::new();
        Self { path: path.to_owned(), settings, models: Vec::new(), camera_path: None }
    }

    /// The camera, lights and render options.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The file with `flags` on top, as in [`Settings::overridden_by`]. Their `color`, and what
    /// they say about reading models, replace those of every model, and their transform moves the
    /// scene as a whole.
    pub fn overridden_by(&self, flags: &Settings) -> Result<Self> {
        let transform = flags.transform()?;
        let overridden = |model: &Placement| Placement {
            transform: transform * model.transform,
            color: model.color.filter(|_| !flags.is_set("color")),
            choices: flags.choices.over(&model.choices),
            ..model.clone()
        };
        Ok(Self {
            path: self.path.clone(),
            settings: self.settings.overridden_by(flags)?,
            models: self.models.iter().map(overridden).collect(),
            camera_path: self.camera_path.clone(),
        })
    }

    /// The file itself, then each file that it names, once.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let named = self.models.iter().map(|model| &model.path).chain(&self.camera_path);
        let mut seen = HashSet::new();
        [&self.path]
            .into_iter()
            .chain(named)
            .map(PathBuf::as_path)
            .chain(self.settings.environment_path())
            .filter(move |it| seen.insert(*it))
    }

    /// Loads the models, each once however often it is placed. The up axis is the first model's.
    pub fn load(&self, loader: &Loader) -> Result<Scene> {
        let mut scene = Scene::new();
        let mut loaded: HashMap<PathBuf, Vec<(&Choices, Scene)>> = HashMap::new();
        for (index, model) in self.models.iter().enumerate() {
            let real_path = model.path.canonicalize().unwrap_or_else(|_| model.path.clone());
            let readings = loaded.entry(real_path).or_default();
            let mut placed = match readings.iter().find(|(choices, _)| **choices == model.choices) {
                Some((_, earlier)) => earlier.clone(),
                None => {
                    let first = self.load_model(model, loader)?;
                    readings.push((&model.choices, first.clone()));
                    first
                }
            };
            if index == 0 {
                scene.up_axis = placed.up_axis;
            }
            if let Some(color) = model.color {
                placed.set_color(color);
            }
            scene.add_scene(&placed, model.transform);
            if scene.objects.len().max(scene.instances.len()) > MAX_OBJECTS {
                let why = format!("the scene is past the limit of {MAX_OBJECTS} objects");
                return Err(Error::limit(why).in_file(&self.path).at_line(model.line));
            }
        }
        let flag = self.models.iter().find_map(|model| self.choices(model).clip_flag());
        if let Some(flag) = flag.filter(|_| scene.players.is_empty()) {
            return Err(
                Error::request(format!("{flag}: no model has an animation")).in_file(&self.path)
            );
        }
        scene.sources.splice(..0, [self.path.clone()].into_iter().chain(self.camera_path.clone()));
        Ok(scene)
    }

    /// Loads the models, and sums up the scene with their textures and clips.
    pub fn inspect(&self, loader: &Loader) -> Result<Info> {
        let (mut info, mut seen) = (Info::of(&self.load(loader)?), HashSet::new());
        for model in self.models.iter().filter(|model| seen.insert(&model.path)) {
            let mut own = loader.clone().choosing(&self.choices(model)).inspect(&model.path)?;
            info.textures.append(&mut own.textures);
            info.animations.append(&mut own.animations);
        }
        Ok(info)
    }

    fn choices(&self, model: &Placement) -> Choices {
        Choices { animates: self.settings.animates(), is_lenient: true, ..model.choices.clone() }
    }

    fn load_model(&self, model: &Placement, loader: &Loader) -> Result<Scene> {
        let loader = loader.clone().choosing(&self.choices(model));
        let loaded = match model.path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("toml") => {
                Err(Error::invalid("a scene file can place models, but no other scene file"))
            }
            _ => loader.load_named(&model.path),
        };
        loaded.map_err(|error| {
            Error::new(error.kind(), error.to_string()).in_file(&self.path).at_line(model.line)
        })
    }
}
