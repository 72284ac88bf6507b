//! One `.model` part of the archive.

use std::collections::{HashMap, HashSet};

use super::object::{Link, Object};
use super::package::Package;
use super::properties::Properties;
use super::xml::{self, Tag};
use crate::error::{Error, ErrorKind, Result};
use crate::import::tree::check_placements;
use crate::import::warnings::quoted;

/// What the namespaces of the extensions that a file may require contain.
const EXTENSIONS: [&str; 3] = ["/core/", "/material/", "/production/"];
const MILLIMETRES: [(&str, f64); 5] =
    [("micron", 0.001), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1000.0)];

pub(super) struct ModelPart {
    pub name: String,
    /// In millimetres.
    pub unit: f64,
    pub objects: Vec<Object>,
    pub build: Vec<Link>,
}

impl ModelPart {
    pub fn read(package: &Package, name: &str) -> Result<Self> {
        let mut part =
            Self { name: name.to_owned(), unit: 1.0, objects: Vec::new(), build: Vec::new() };
        let mut properties = Properties::default();
        package.read(name, |reader| {
            xml::for_each_tag(reader, |tag| part.take(tag, &mut properties))
        })?;
        Ok(part)
    }

    fn take(&mut self, tag: &Tag, properties: &mut Properties) -> Result<()> {
        match (tag.name(), self.objects.last_mut()) {
            ("triangle", Some(object)) => object.add_triangle(tag, properties)?,
            ("vertex", Some(object)) => object.add_vertex(tag)?,
            ("component", Some(object)) => object.links.push(Link::new(tag)?),
            ("object", _) => self.objects.push(Object::new(tag)),
            ("item", _) => self.build.push(Link::new(tag)?),
            ("model", _) => {
                check_extensions(tag)?;
                let unit = tag.text("unit").unwrap_or_default();
                self.unit = MILLIMETRES
                    .iter()
                    .find(|(name, _)| *name == unit)
                    .map_or(1.0, |(_, size)| *size);
            }
            _ => properties.take(tag),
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

fn check_extensions(model: &Tag) -> Result<()> {
    let namespaces: HashMap<_, _> = model
        .attributes()
        .filter_map(|(key, value)| Some((key.strip_prefix("xmlns:")?, value)))
        .collect();
    for prefix in model.text("requiredextensions").unwrap_or_default().split_whitespace() {
        let name = namespaces.get(prefix).map_or(prefix, AsRef::as_ref);
        if !EXTENSIONS.iter().any(|known| name.contains(known)) {
            let message = format!(
                "needs the extension {}, which rastral lacks; export it without",
                quoted(name)
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    }
    Ok(())
}
