//! One `.model` part of the archive.

use std::collections::{HashMap, HashSet};

use super::namespaces::Space;
use super::object::{Link, Object};
use super::package::Package;
use super::properties::Properties;
use super::slicer::Settings;
use super::xml::{self, Tag};
use crate::error::{Error, ErrorKind, Result};
use crate::import::tree::check_placements;
use crate::import::warnings::quoted;

/// Each with its size in millimetres. The first is the default.
const UNITS: [(&str, f64); 6] = [
    ("millimeter", 1.0),
    ("micron", 0.001),
    ("centimeter", 10.0),
    ("inch", 25.4),
    ("foot", 304.8),
    ("meter", 1000.0),
];

#[derive(Default)]
pub(super) struct ModelPart {
    pub name: String,
    /// `None` if the part names one that the specification lacks.
    pub unit: Option<(&'static str, f64)>,
    pub objects: Vec<Object>,
    pub build: Vec<Link>,
    pub properties: Properties,
    /// That of the last `<object>`, until it ends.
    object_depth: Option<u64>,
}

impl ModelPart {
    /// `settings` are a slicer's for the objects of this part.
    pub fn read(package: &Package, name: &str, settings: &Settings) -> Result<Self> {
        let mut part = Self { name: name.to_owned(), ..Self::default() };
        package.read(name, |reader| xml::for_each_tag(reader, |tag| part.take(tag, settings)))?;
        Ok(part)
    }

    /// The size of the part's unit.
    pub fn millimetres(&self) -> f64 {
        self.unit.map_or(1.0, |(_, size)| size)
    }

    fn take(&mut self, tag: &Tag, settings: &Settings) -> Result<()> {
        self.object_depth.take_if(|depth| tag.depth <= *depth);
        match (tag.space, tag.name(), self.object_depth.and(self.objects.last_mut())) {
            (Space::Drawn, "object", _) => {
                self.objects.push(Object::new(tag, settings));
                self.object_depth = Some(tag.depth);
            }
            (.., Some(object)) => return object.take(tag, &self.properties),
            (Space::Drawn, "item", _) => self.build.push(Link::new(tag)?),
            (Space::Drawn, "model", _) => {
                check_extensions(tag)?;
                let unit = tag.text("unit");
                let is_meant = |name: &str| unit.as_ref().is_none_or(|unit| unit == name);
                self.unit = UNITS.into_iter().find(|(name, _)| is_meant(name));
            }
            (Space::Drawn, ..) => self.properties.take(tag),
            _ => {}
        }
        check_placements(self.objects.len().max(self.build.len()))
    }

    /// The other parts that this one uses, each once.
    pub fn others(&self) -> Vec<&str> {
        let links = self.objects.iter().flat_map(|object| &object.links).chain(&self.build);
        let mut seen = HashSet::from([self.name.as_str()]);
        links.filter_map(|link| link.part.as_deref()).filter(|name| seen.insert(name)).collect()
    }
}

/// Refuses a required extension if there is no telling what the model is without it.
fn check_extensions(model: &Tag) -> Result<()> {
    let namespaces: HashMap<_, _> = model
        .attributes()
        .filter_map(|(key, value)| Some((key.strip_prefix("xmlns:")?, value)))
        .collect();
    let required = model.text("requiredextensions").unwrap_or_default();
    let mut seen = HashSet::new();
    for prefix in required.split_whitespace().filter(|prefix| seen.insert(*prefix)) {
        let name = namespaces.get(prefix).map_or(prefix, AsRef::as_ref);
        if matches!(Space::named(name), Space::Unknown | Space::Foreign) {
            let message = format!(
                "needs the extension {}, which rastral lacks; export it without",
                quoted(name)
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    }
    Ok(())
}
