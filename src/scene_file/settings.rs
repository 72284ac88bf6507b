//! Options, camera and model transform, set by name.

use std::path::Path;

use glam::DAffine3;

use super::keys::{self, Key, NamedFile, Prepared, Setter, Table};
use super::parsed::Parsed;
use super::shot::Shot;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::{Choices, Loader};
use crate::message::{Message, message};
use crate::scene::{Backdrop, Camera, Framing, RenderOptions, Scene};

const MAX_CLIP_FRAMES: u32 = 100_000;
const DEFAULT_FPS: u16 = 25;

/// How to draw a model, set by the names and spellings of the command line's flags.
///
/// ```
/// let mut settings = rastral::Settings::new();
/// settings.set("size", "640x480")?;
/// settings.set("eye", "-11,3,0.6")?;
/// assert_eq!(settings.options()?.width, 640);
/// assert!(settings.set("azimuth", "30").is_err(), "the eye has placed the camera");
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// What was set, in order, so that it can be set again beneath other settings.
    given: Vec<Setting>,
    parsed: Parsed,
}

/// A key with its value.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub key: &'static Key,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Text(String),
    Prepared(Prepared),
}

/// How messages name a key.
#[derive(Clone, Copy)]
pub(super) enum Spelling {
    AsFlag,
    AsInFile,
}

impl Spelling {
    fn of(self, key: &Key) -> Message {
        match self {
            Self::AsFlag => Message::option(key.name),
            Self::AsInFile => key.name.into(),
        }
    }
}

impl Setting {
    /// A switch that is off contradicts nothing.
    fn is_off(&self) -> bool {
        matches!(&self.value, Value::Text(text) if text == "false")
    }

    /// The key without which this setting means nothing, if there is one.
    fn basis(&self) -> Option<&'static Key> {
        let basis = self.key.basis?;
        if let (Some(needy), Value::Text(text)) = (basis.for_value, &self.value)
            && !text.eq_ignore_ascii_case(needy)
        {
            return None;
        }
        keys::find(basis.key)
    }
}

impl Settings {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Each key that [`Settings::set`] takes, after the table of a scene file that it stands in:
    /// `camera`, `render` or `model`. `color` and `color-by` stand in two.
    ///
    /// ```
    /// assert!(rastral::Settings::keys().any(|entry| entry == ("camera", "azimuth")));
    /// ```
    pub fn keys() -> impl Iterator<Item = (&'static str, &'static str)> {
        let entries_of =
            |table: Table| keys::in_table(table).map(move |key| (table.name(), key.name));
        Table::ALL.into_iter().flat_map(entries_of)
    }

    /// Sets what the flag `--key` sets. A switch takes `true` or `false`; a repeatable key, such
    /// as `light`, adds one each time. Fails if the value is malformed or contradicts an earlier key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let Some(key) = keys::find(key) else {
            let known = keys::all_keys().map(|known| known.name);
            return Err(Error::request(keys::unknown(key, known)));
        };
        let value = match key.setter {
            Setter::Text(_) => Value::Text(value.to_owned()),
            Setter::File(open) => {
                let file = NamedFile { name: value, path: Path::new(value), loader: None };
                Value::Prepared(open(file)?)
            }
        };
        self.add(Setting { key, value }, Spelling::AsFlag)
    }

    pub(crate) fn set_backdrop(&mut self, backdrop: Backdrop) -> Result<()> {
        let key = keys::find("backdrop").expect("it is in the table");
        self.add(
            Setting { key, value: Value::Prepared(keys::prepared_backdrop(backdrop)) },
            Spelling::AsFlag,
        )
    }

    pub(super) fn add(&mut self, setting: Setting, spelling: Spelling) -> Result<()> {
        self.check_against_earlier(&setting, spelling)?;
        match (&setting.value, &setting.key.setter) {
            (Value::Prepared(prepared), _) => prepared.apply_to(&mut self.parsed),
            (Value::Text(text), Setter::Text(set)) => {
                set(&mut self.parsed, text).map_err(|error| {
                    let key = spelling.of(setting.key);
                    Error::request(message!("{key}: {cause}", key = key, cause = error.cause()))
                })?;
            }
            (Value::Text(_), Setter::File(_)) => unreachable!("a file is opened before it is set"),
        }
        self.given.push(setting);
        Ok(())
    }

    fn check_against_earlier(&self, setting: &Setting, spelling: Spelling) -> Result<()> {
        if setting.is_off() {
            return Ok(());
        }
        for earlier in self.given.iter().filter(|earlier| !earlier.is_off()) {
            if let Some(why) = earlier.key.contradiction(setting.key) {
                return Err(Error::request(message!(
                    "{one} and {other} contradict each other: {why}",
                    one = spelling.of(earlier.key),
                    other = spelling.of(setting.key)
                )));
            }
        }
        Ok(())
    }

    /// Whether `key` was set.
    pub fn is_set(&self, key: &str) -> bool {
        self.given.iter().any(|setting| setting.key.name == key)
    }

    /// These settings with `flags` on top: a key gives way to the same key there, and to any
    /// that contradicts it. What depends on such a key goes with it, as `near` with `eye`.
    pub fn overridden_by(&self, flags: &Self) -> Result<Self> {
        let mut merged = Self::new();
        for setting in &self.given {
            let has_lost_its_basis = setting.basis().is_some_and(|basis| {
                self.is_set(basis.name) && flags.displace(basis) && !flags.is_set(basis.name)
            });
            if !flags.displace(setting.key) && !has_lost_its_basis {
                merged.add(setting.clone(), Spelling::AsFlag)?;
            }
        }
        for flag in &flags.given {
            merged.add(flag.clone(), Spelling::AsFlag)?;
        }
        Ok(merged)
    }

    /// Whether these, as flags, take the place of a scene file's key.
    fn displace(&self, key: &Key) -> bool {
        self.is_set(key.name)
            || self.given.iter().any(|flag| !flag.is_off() && flag.key.displaces(key))
    }

    /// The render options. Fails if they, or the settings as a whole, are impossible.
    pub fn options(&self) -> Result<RenderOptions> {
        let Parsed { options, camera, transform, .. } = &self.parsed;
        let mut options = options.clone();
        if let Some(backdrop) = options.backdrop.as_ref().filter(|_| !self.is_set("size")) {
            [options.width, options.height] = backdrop.size();
        }
        if let Some(saved) = &camera.saved {
            saved.fit(&mut options, self.is_set("size"))?;
        }
        options.validate()?;
        camera.validate()?;
        if self.animates() && camera.views.len() > 1 {
            return Err(Error::request(message!("{animate} takes one {view}", animate, view)));
        }
        transform.matrix()?;
        Ok(options)
    }

    /// The files that keys have read.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.given.iter().filter_map(|setting| match &setting.value {
            Value::Prepared(prepared) => prepared.source.as_deref(),
            Value::Text(_) => None,
        })
    }

    pub(super) fn color(&self) -> Option<Color> {
        self.parsed.options.color
    }

    pub(super) fn choices(&self) -> &Choices {
        &self.parsed.choices
    }

    /// The pictures asked for: one for each view or turntable frame, else one. Those of `animate`
    /// depend on the model: see [`Settings::shots_of`].
    pub fn shots(&self) -> Vec<Shot> {
        self.parsed.camera.shots()
    }

    /// As [`Settings::shots`], but under `animate` a frame for each step of `fps` from time 0 to the
    /// end of the scene's clips.
    pub fn shots_of(&self, scene: &Scene) -> Result<Vec<Shot>> {
        let shots = self.shots();
        if !self.animates() {
            return Ok(shots);
        }
        let seconds = scene.duration().ok_or_else(|| {
            Error::request(message!("{animate}: no model has an animation", animate))
        })?;
        // Keys are rounded, and the last frame must not be lost to that.
        let last = (seconds * f64::from(self.fps()) + 1e-3).floor();
        if last >= f64::from(MAX_CLIP_FRAMES) {
            return Err(Error::limit(message!(
                "{animate}: a clip of {seconds} s is past the limit of {MAX_CLIP_FRAMES} frames; lower {fps}",
                animate,
                fps
            )));
        }
        Ok((0..=last as u32).map(|frame| Shot { frame: Some(frame), ..shots[0] }).collect())
    }

    /// Whether the last of a clip's frames shows what the first does, so that a loop needs only one.
    pub(crate) fn ends_as_it_starts(&self, scene: &Scene, frame_count: usize) -> bool {
        let end = || (frame_count - 1) as f64 / f64::from(self.fps());
        self.animates() && frame_count > 1 && scene.is_back_at_start(end())
    }

    /// Under `animate`, sets the scene's time to that of one of [`Settings::shots_of`].
    pub fn pose(&self, scene: &mut Scene, shot: Shot) -> Result<()> {
        match shot.frame {
            Some(frame) if self.animates() => {
                scene.set_time(f64::from(frame) / f64::from(self.fps()))
            }
            _ => Ok(()),
        }
    }

    /// Whether `animate` is on.
    pub fn animates(&self) -> bool {
        self.parsed.choices.animates
    }

    /// Frames a second, of a clip or a turntable.
    pub fn fps(&self) -> u16 {
        self.parsed.fps.unwrap_or(DEFAULT_FPS)
    }

    /// The camera for one of [`Settings::shots`]. The scene is needed for its own cameras.
    pub fn camera(&self, scene: &Scene, shot: Shot) -> Result<Camera> {
        let camera = self.parsed.camera.build(scene, shot)?;
        Ok(if self.animates() { camera.with_framing(Framing::WholeClip) } else { camera })
    }

    /// What `scale`, `rotate`, `rotate-axis` and `translate` do together.
    pub fn transform(&self) -> Result<DAffine3> {
        self.parsed.transform.matrix()
    }

    /// The crease angle to load models with, if one was set.
    pub fn crease(&self) -> Option<f32> {
        self.parsed.choices.crease
    }

    /// `loader`, with whatever these settings say about reading models.
    pub fn loader(&self, loader: &Loader) -> Loader {
        loader.clone().choosing(&self.parsed.choices)
    }
}
