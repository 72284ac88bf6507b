//! The models of a scene file, each read once however often and at whichever times it is placed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::file::has_scene_file_extension;
use crate::error::{Error, Result};
use crate::import::{Choices, Loader};
use crate::scene::Scene;

/// By the real paths of their files.
#[derive(Default)]
pub(super) struct Readings(HashMap<PathBuf, Vec<Reading>>);

struct Reading {
    /// With 0 for any time.
    choices: Choices,
    scene: Rc<Scene>,
    /// By the bits of the time.
    posed: HashMap<u64, Rc<Scene>>,
}

impl Readings {
    pub fn scene(&mut self, path: &Path, choices: &Choices, loader: &Loader) -> Result<Rc<Scene>> {
        if has_scene_file_extension(path) {
            return Err(Error::invalid("a scene file can place models, but no other scene file"));
        }
        let time = choices.time;
        let choices = Choices { time: time.map(|_| 0.0), ..choices.clone() };
        let real_path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let readings = self.0.entry(real_path).or_default();
        let known = readings.iter().position(|reading| reading.choices == choices);
        let number = known.unwrap_or(readings.len());
        if known.is_none() {
            let scene = loader.clone().choosing(&choices).load_named(path)?.into();
            readings.push(Reading { choices, scene, posed: HashMap::new() });
        }
        readings[number].at(time)
    }
}

impl Reading {
    fn at(&mut self, time: Option<f64>) -> Result<Rc<Scene>> {
        let Some(time) = time.filter(|time| *time != 0.0 && self.scene.duration().is_some()) else {
            return Ok(self.scene.clone());
        };
        if !self.posed.contains_key(&time.to_bits()) {
            let mut scene = Scene::clone(&self.scene);
            scene.set_time(time)?;
            self.posed.insert(time.to_bits(), scene.into());
        }
        Ok(self.posed[&time.to_bits()].clone())
    }
}
