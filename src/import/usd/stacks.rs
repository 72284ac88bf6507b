//! Opens layers, and stacks each on its sublayers.

use std::collections::HashMap;

use super::layer::{Layer, Value};
use super::{binary, text};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::import::assembly::{Budget, Place, Shelf};
use crate::import::input::Input;
use crate::import::model::Model;
use crate::import::text::to_utf8;
use crate::import::warnings::quoted;

/// Hard links give one file any number of names, so its bytes would be counted again and again.
const MAX_LAYERS: usize = 10_000;
const MAX_NESTING: usize = 64;

pub(super) struct Stacks<'a> {
    pub shelf: Shelf<'a>,
    pub budget: &'a Budget,
    pub model: Model,
    pub layers: Vec<(Layer, Place)>,
    /// By the number of a layer: itself and all its sublayers, strongest first.
    stacks: HashMap<usize, Vec<usize>>,
    /// By [`Shelf::identity`].
    opened: HashMap<Place, Result<usize>>,
}

impl<'a> Stacks<'a> {
    /// The model itself becomes layer 0.
    pub fn new(bytes: &[u8], shelf: Shelf<'a>, budget: &'a Budget) -> Result<Self> {
        let (home, stacks, opened) = (shelf.home(), HashMap::new(), HashMap::new());
        let mut new =
            Self { shelf, budget, model: Model::default(), layers: Vec::new(), stacks, opened };
        new.parse(bytes, home.clone(), 0)?;
        new.opened.insert(new.shelf.identity(&home), Ok(0));
        Ok(new)
    }

    fn parse(&mut self, bytes: &[u8], place: Place, nesting: usize) -> Result<usize> {
        if self.layers.len() >= MAX_LAYERS || nesting > MAX_NESTING {
            return Err(Error::limit(format!("more layers than the limit of {MAX_LAYERS}")));
        }
        if bytes.starts_with(b"PK") {
            let entries = self.shelf.unpack(bytes, "USDZ", &place, self.budget)?;
            let root = entries.into_iter().find(|it| it.is_entry_of(&["usd", "usda", "usdc"]));
            let root = root.ok_or_else(|| Error::invalid("the archive has no USD layer"))?;
            let layer = self.parse(&self.shelf.read(&root)?, root.clone(), nesting + 1);
            self.opened.insert(root, layer.clone());
            return layer;
        }
        if place.path().is_some() {
            self.budget.earn(bytes.len());
        }
        let layer = if bytes.starts_with(binary::SIGNATURE) {
            binary::parse(bytes, self.budget, &mut self.model.warnings)?
        } else {
            self.parse_text(&to_utf8(Input::from(bytes))?.all()?, &place)?
        };
        self.layers.push((layer, place));
        Ok(self.layers.len() - 1)
    }

    fn parse_text(&mut self, text: &[u8], place: &Place) -> Result<Layer> {
        if !text.trim_ascii_start().starts_with(b"#usda") {
            return Err(Error::invalid("a USD layer must begin with #usda or PXR-USDC"));
        }
        let (layer, outcome) = text::parse(text, self.budget);
        match outcome {
            Err(error) if error.kind() == ErrorKind::Limit || layer.specs.len() == 1 => {
                return Err(error);
            }
            Err(error) => {
                let warning = Warning::new(format!("{}; the rest was skipped", error.message()));
                let warning = warning.at_line(error.line().unwrap_or(1));
                let warning = place.path().into_iter().fold(warning, Warning::in_file);
                self.model.warnings.add_named("text", warning);
            }
            Ok(()) => {}
        }
        Ok(layer)
    }

    /// The layer that another names. `None`, with a warning, if it cannot be had.
    pub fn open(&mut self, name: &str, beside: usize) -> Result<Option<usize>> {
        // `outer.usdz[inner.usdc]`
        let mut names = name.trim_end_matches(']').split('[');
        let layer = names.try_fold(beside, |beside, name| {
            let place = self.shelf.as_written(name, &self.layers[beside].1)?;
            let identity = self.shelf.identity(&place);
            if let Some(known) = self.opened.get(&identity) {
                return known.clone();
            }
            self.model.scene.sources.extend(place.path().cloned());
            let layer = self.shelf.read(&place).and_then(|it| self.parse(&it, place.clone(), 0));
            self.opened.insert(identity, layer.clone());
            layer
        });
        match layer {
            Err(error) if error.kind() == ErrorKind::Limit => Err(error),
            Err(error) => {
                let message = format!("layer {} was skipped: {}", quoted(name), error.message());
                self.model.warnings.add_named("layer", Warning::new(message));
                Ok(None)
            }
            Ok(layer) => Ok(Some(layer)),
        }
    }

    pub fn stack(&mut self, root: usize) -> Result<&[usize]> {
        if !self.stacks.contains_key(&root) {
            let (mut stack, mut waiting) = (Vec::new(), vec![root]);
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
        self.layers[layer].0.specs[0].fields.get(name)
    }
}
