//! Opens layers, and stacks each on its sublayers.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::layer::{Layer, Value};
use super::{binary, text};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::import::Format;
use crate::import::archive::is_zip;
use crate::import::assembly::{Budget, skip};
use crate::import::files::folder_of;
use crate::import::input::Input;
use crate::import::model::{Context, Model};
use crate::import::text::to_utf8;
use crate::import::warnings::quoted;
use crate::message::message;

/// Hard links give one file any number of names, so its bytes would be counted again and again.
const MAX_LAYERS: usize = 10_000;

pub(super) struct Stacks<'a> {
    context: &'a Context<'a>,
    pub budget: &'a Budget,
    pub model: Model,
    pub layers: Vec<(Layer, PathBuf)>,
    /// By the number of a layer: itself and all its sublayers, strongest first.
    stacks: HashMap<usize, Vec<usize>>,
    /// By the identity of their files.
    opened: HashMap<PathBuf, Result<usize>>,
    /// The archives that the budget has counted.
    counted: HashSet<PathBuf>,
}

impl<'a> Stacks<'a> {
    /// The model itself becomes layer 0.
    pub fn new(input: &Input, context: &'a Context<'a>, budget: &'a Budget) -> Result<Self> {
        let (model, layers, stacks, opened, counted) = Default::default();
        let mut new = Self { context, budget, model, layers, stacks, opened, counted };
        new.parse(&input.all()?, context.path)?;
        new.opened.insert(context.files.identity(context.path), Ok(0));
        Ok(new)
    }

    fn parse(&mut self, bytes: &[u8], path: &Path) -> Result<usize> {
        if self.layers.len() >= MAX_LAYERS {
            return Err(Error::limit(format!("more layers than the limit of {MAX_LAYERS}")));
        }
        self.earn(bytes.len(), path);
        let keeps_samples = self.context.choices.clip_flag().is_some();
        let layer = if bytes.starts_with(binary::SIGNATURE) {
            binary::parse(bytes, keeps_samples, self.budget, &mut self.model.warnings)?
        } else {
            self.parse_text(&to_utf8(Input::from(bytes))?.all()?, keeps_samples, path)?
        };
        if layer.setting("relocates").or(layer.setting("layerRelocates")).is_some() {
            let instead = "their prims keep their old places, without what is said of the new ones";
            skip(&mut self.model.warnings, "the list of relocates", instead);
        }
        self.layers.push((layer, path.to_owned()));
        Ok(self.layers.len() - 1)
    }

    /// An archive counts once, as a whole.
    fn earn(&mut self, size: usize, path: &Path) {
        let mount = self.context.files.mounts.around_file(path);
        match mount.as_ref().and_then(|mount| mount.outwards().last()) {
            Some(mount) if self.counted.insert(mount.root.clone()) => {
                self.budget.earn(mount.weight());
            }
            Some(_) => {}
            None => self.budget.earn(size),
        }
    }

    fn parse_text(&mut self, text: &[u8], keeps_samples: bool, path: &Path) -> Result<Layer> {
        if !text.trim_ascii_start().starts_with(b"#usda") {
            return Err(Error::invalid("a USD layer must begin with #usda or PXR-USDC"));
        }
        let (layer, outcome) = text::parse(text, keeps_samples, self.budget);
        match outcome {
            Err(error) if error.kind() == ErrorKind::Limit || layer.specs.len() == 1 => {
                return Err(error);
            }
            Err(error) => {
                let warning = Warning::new(format!("{}; the rest was skipped", error.message()));
                let name = if self.layers.is_empty() { self.context.name } else { path };
                let warning = warning.at_line(error.line().unwrap_or(1)).in_file(name);
                self.model.warnings.add_named("text", warning);
            }
            Ok(()) => {}
        }
        Ok(layer)
    }

    /// The layer in a file, which for a package is its first.
    fn read(&mut self, path: PathBuf) -> Result<usize> {
        let files = self.context.files;
        let identity = files.identity(&path);
        if let Some(known) = self.opened.get(&identity) {
            return known.clone();
        }
        self.model.scene.sources.push(path.clone());
        let layer = files.open_regular(&path).and_then(|input| {
            if !is_zip(&input.head()?) {
                return self.parse(&input.all()?, &path);
            }
            let package = files.mounts.mount(&path, || Ok(input))?;
            let mut entries = package.package.entries().iter().map(|it| path.join(&it.name));
            let root = entries.find(|entry| is_layer_name(entry));
            self.read(root.ok_or_else(|| Error::invalid("the archive has no USD layer"))?)
        });
        self.opened.insert(identity, layer.clone());
        layer
    }

    /// The layer that another names. `None`, with a warning, if it cannot be had.
    pub fn open(&mut self, name: &str, beside: usize) -> Result<Option<usize>> {
        // `outer.usdz[inner.usdc]`
        let mut names = name.trim_end_matches(']').split('[');
        let layer = names.try_fold(beside, |beside, name| {
            let name = name.replace('\\', "/");
            let folder = folder_of(&self.layers[beside].1);
            self.read(self.context.files.as_written(name.trim_start_matches("./"), folder)?)
        });
        match layer {
            Err(error) if error.kind() == ErrorKind::Limit => Err(error),
            Err(error) => {
                let name = quoted(name);
                let message = message!("layer {name} was skipped: {cause}", cause = error.cause());
                self.model.warnings.add_named("layer", Warning::new(message));
                Ok(None)
            }
            Ok(layer) => Ok(Some(layer)),
        }
    }

    pub fn stack(&mut self, root: usize) -> Result<&[usize]> {
        if !self.stacks.contains_key(&root) {
            let mut stack = Vec::new();
            let mut waiting = vec![root];
            while let Some(layer) = waiting.pop() {
                self.budget.spend(stack.len() + 1)?;
                if stack.contains(&layer) {
                    continue;
                }
                stack.push(layer);
                let names = self.setting(layer, "subLayers").cloned().unwrap_or_default();
                for name in names.texts().iter().rev() {
                    waiting.extend(self.open(name, layer)?);
                }
            }
            self.stacks.insert(root, stack);
        }
        Ok(&self.stacks[&root])
    }

    pub fn setting(&self, layer: usize, name: &str) -> Option<&Value> {
        self.layers[layer].0.setting(name)
    }
}

/// macOS adds a hidden twin of each file.
fn is_layer_name(path: &Path) -> bool {
    let is_twin = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    Format::from_path(path) == Some(Format::Usd) && !is_twin
}
