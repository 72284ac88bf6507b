//! The objects of a file, their properties, and the connections between them.

use std::collections::HashMap;

use glam::DVec3;

use super::record::{Record, Value};
use crate::import::text::decode;
use crate::import::warnings::shortened;

type Table<'a> = HashMap<&'a [u8], &'a [Value<'a>]>;

pub(super) struct Object<'a> {
    pub record: &'a Record<'a>,
    pub name: String,
    /// Such as `Mesh` for a `Geometry`.
    pub kind: &'a [u8],
    properties: Table<'a>,
    /// What is connected to it, in the file's order, and to which property if to any.
    sources: Vec<(usize, &'a [u8])>,
    /// The first model that it is connected to.
    pub parent: Option<usize>,
}

pub(super) struct Objects<'a> {
    pub all: Vec<Object<'a>>,
    /// The default properties of each class.
    templates: HashMap<&'a [u8], Table<'a>>,
}

/// An object's properties, over the defaults of its class.
#[derive(Clone, Copy)]
pub(super) struct Properties<'a> {
    own: &'a Table<'a>,
    template: Option<&'a Table<'a>>,
}

pub(super) fn table<'a>(record: &'a Record<'a>) -> Table<'a> {
    let entries = record.child("Properties70").into_iter().flat_map(|list| &list.children);
    entries.map(|entry| (entry.text(0), entry.values.get(4..).unwrap_or_default())).collect()
}

impl<'a> Objects<'a> {
    pub fn of(root: &'a Record<'a>) -> Self {
        let section = |name| root.all(name).flat_map(|section| &section.children);
        let template =
            |class: &'a Record| Some((class.text(0), table(class.child("PropertyTemplate")?)));
        let mut all = Vec::new();
        let mut numbers = HashMap::new();
        for record in section("Objects") {
            let Some(id) = record.values.first().and_then(Value::integer) else { continue };
            numbers.entry(id).or_insert(all.len());
            all.push(Object {
                record,
                name: name(record.text(1)),
                kind: record.text(2),
                properties: table(record),
                sources: Vec::new(),
                parent: None,
            });
        }
        for connection in section("Connections") {
            let end = |at: usize| numbers.get(&connection.values.get(at)?.integer()?).copied();
            let Some((source, target)) = end(1).zip(end(2)) else { continue };
            all[target].sources.push((source, connection.text(3)));
            if connection.text(0) == b"OO" && all[target].is("Model") {
                all[source].parent.get_or_insert(target);
            }
        }
        Self { all, templates: section("Definitions").filter_map(template).collect() }
    }

    /// The objects of a class that are connected to this one, and to which property.
    pub fn links(&self, target: usize, class: &str) -> impl Iterator<Item = (usize, &'a [u8])> {
        self.all[target].sources.iter().copied().filter(move |(it, _)| self.all[*it].is(class))
    }

    pub fn sources(&self, target: usize, class: &str) -> impl Iterator<Item = usize> {
        self.links(target, class).map(|(source, _)| source)
    }

    /// How many connections lead to an object, as a measure of the work that it takes.
    pub fn weight(&self, object: usize) -> usize {
        self.all[object].sources.len()
    }

    pub fn properties(&self, object: usize) -> Properties<'_> {
        let Object { record, properties, .. } = &self.all[object];
        Properties { own: properties, template: self.templates.get(record.name) }
    }
}

impl Object<'_> {
    pub fn is(&self, class: &str) -> bool {
        self.record.name == class.as_bytes()
    }
}

impl<'a> Properties<'a> {
    pub fn of(own: &'a Table<'a>) -> Self {
        Self { own, template: None }
    }

    pub fn without_defaults(self) -> Self {
        Self::of(self.own)
    }

    fn get(self, name: &str) -> Option<&'a [Value<'a>]> {
        self.own.get(name.as_bytes()).or_else(|| self.template?.get(name.as_bytes())).copied()
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.get(name)?.first()?.number()
    }

    pub fn vector(self, name: &str) -> Option<DVec3> {
        let [x, y, z] = self.get(name)?.first_chunk()?;
        Some(DVec3::new(x.number()?, y.number()?, z.number()?))
    }

    pub fn text(self, name: &str) -> &'a [u8] {
        self.get(name).and_then(|values| values.first()?.text()).unwrap_or_default()
    }
}

/// Without the class, which binary files put behind the name and text before it.
fn name(full: &[u8]) -> String {
    let find = |mark: &[u8]| memchr::memmem::find(full, mark);
    let name = match (find(b"\0\x01"), find(b"::")) {
        (Some(at), _) => &full[..at],
        (None, Some(at)) => &full[at + 2..],
        (None, None) => full,
    };
    shortened(&decode(name)).to_owned()
}
