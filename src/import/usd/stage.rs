//! The composed prims, and the strongest value of each thing about them.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::composition::{Composer, SITE_COST, Site, SpecId, renamed};
use super::layer::{Fields, Layer, ListEdit, Numbers, Spec, Token, Value, check_depth};
use super::track::Track;
use crate::error::Result;
use crate::import::assembly::Budget;
use crate::import::tree::check_placements;

/// The arcs between a spec and the stage, innermost first.
struct Renaming {
    paths: Rc<[Token; 2]>,
    outer: Option<Rc<Self>>,
}

type Opinion = (SpecId, Option<Rc<Renaming>>);

pub(super) struct Entry {
    name: Token,
    parent: Option<usize>,
    children: Vec<usize>,
    /// Strongest first.
    opinions: Vec<Opinion>,
}

/// Every active prim, each after its parent. The first is the root.
pub(super) fn compose(composer: &mut Composer) -> Result<Vec<Entry>> {
    let root = composer.root(0)?;
    let mut entries = Vec::new();
    add(composer, &root, Token::default(), (None, 0), &mut entries)?;
    Ok(entries)
}

fn add(
    composer: &mut Composer,
    site: &Site,
    name: Token,
    (parent, depth): (Option<usize>, usize),
    entries: &mut Vec<Entry>,
) -> Result<()> {
    let number = entries.len();
    let opinions = opinions(site);
    check_depth(depth)?;
    check_placements(number)?;
    let specs = opinions.iter().map(|(id, _)| composer.spec(*id));
    let flag = |name| specs.clone().find_map(|spec| spec.fields.get(name)?.first());
    if flag("active") == Some([0.0]) {
        return Ok(());
    }
    let work =
        specs.clone().map(|spec| spec.order.len() + spec.properties.len() + 1).sum::<usize>();
    composer.stacks.budget.spend(SITE_COST + work)?;
    let prototype = if flag("instanceable") == Some([1.0]) { site.prototype() } else { None };
    let site = prototype.as_ref().unwrap_or(site);
    let mut seen = HashSet::new();
    let names = specs.rev().flat_map(|spec| &spec.order).filter(|name| seen.insert(*name));
    let names: Vec<Token> = names.cloned().collect();
    entries.push(Entry { name, parent, children: Vec::new(), opinions });
    parent.into_iter().for_each(|parent| entries[parent].children.push(number));
    for name in names {
        if let Some(child) = composer.child(site, &name)? {
            add(composer, &child, name, (Some(number), depth + 1), entries)?;
        }
    }
    Ok(())
}

/// What is specialized is weaker than all else, through whichever arcs it is reached.
fn opinions(site: &Site) -> Vec<Opinion> {
    let mut opinions = Vec::new();
    let mut waiting = VecDeque::from([(site, None)]);
    while let Some((site, outer)) = waiting.pop_front() {
        gather(site, outer, &mut opinions, &mut waiting);
    }
    opinions
}

fn gather<'a>(
    site: &'a Site,
    outer: Option<Rc<Renaming>>,
    opinions: &mut Vec<Opinion>,
    waiting: &mut VecDeque<(&'a Site, Option<Rc<Renaming>>)>,
) {
    let renaming = match site.renaming.clone() {
        Some(paths) => Some(Rc::new(Renaming { paths, outer })),
        None => outer,
    };
    opinions.extend(site.specs.iter().map(|id| (*id, renaming.clone())));
    let (now, later) = site.weaker.split_at(site.weaker.partition_point(|it| !it.is_specialized()));
    waiting.extend(later.iter().map(|site| (site, renaming.clone())));
    now.iter().for_each(|site| gather(site, renaming.clone(), opinions, waiting));
}

pub(super) struct Stage<'a> {
    pub budget: &'a Budget,
    layers: &'a [(Layer, PathBuf)],
    entries: &'a [Entry],
    /// By parent and name.
    numbers: HashMap<(usize, &'a str), usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Prim<'a> {
    pub stage: &'a Stage<'a>,
    pub number: usize,
}

impl<'a> Stage<'a> {
    pub fn new(layers: &'a [(Layer, PathBuf)], entries: &'a [Entry], budget: &'a Budget) -> Self {
        let keys =
            entries.iter().zip(0..).filter_map(|(it, at)| Some(((it.parent?, &*it.name), at)));
        Self { budget, layers, entries, numbers: keys.collect() }
    }

    pub fn prims(&self) -> impl ExactSizeIterator<Item = Prim<'_>> {
        (0..self.entries.len()).map(|number| self.prim(number))
    }

    pub fn prim(&self, number: usize) -> Prim<'_> {
        Prim { stage: self, number }
    }

    /// The prim of a path, and the name of the property if it goes on to one.
    fn at(&self, path: &str) -> Option<(Prim<'_>, String)> {
        let (path, property) = path.split_once('.').unwrap_or((path, ""));
        let mut names = path.split('/').skip(1);
        let number =
            names.try_fold(0, |parent, name| self.numbers.get(&(parent, name)).copied())?;
        Some((self.prim(number), property.to_owned()))
    }
}

impl<'a> Prim<'a> {
    fn entry(self) -> &'a Entry {
        &self.stage.entries[self.number]
    }

    pub fn name(self) -> &'a str {
        &self.entry().name
    }

    pub fn parent(self) -> Option<Self> {
        self.entry().parent.map(|number| Self { number, ..self })
    }

    /// Itself, then its parent, and so on.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |prim| prim.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.entry().children.iter().map(move |&number| Self { number, ..self })
    }

    /// Two prims with the same specs are copies of each other.
    pub fn spec_ids(self) -> impl Iterator<Item = SpecId> {
        self.entry().opinions.iter().map(|(id, _)| *id)
    }

    fn specs(self) -> impl Iterator<Item = (&'a Spec, &'a Opinion)> {
        let layers = self.stage.layers;
        self.entry()
            .opinions
            .iter()
            .map(|it @ ((layer, spec), _)| (&layers[*layer].0.specs[*spec], it))
    }

    pub fn field(self, name: &str) -> Option<&'a Value> {
        self.specs().find_map(|(spec, _)| spec.fields.get(name))
    }

    pub fn kind(self) -> &'a str {
        let mut kinds = self.specs().filter_map(|(spec, _)| spec.fields.get("typeName")?.text());
        kinds.find(|kind| !kind.is_empty()).unwrap_or_default()
    }

    /// Whether it is a `def`, rather than a `class` or a mere `over`.
    pub fn is_defined(self) -> bool {
        let says = self.specs().find_map(|(spec, (_, arcs))| {
            match spec.fields.get("specifier")?.first()? {
                [0.0] => Some(true),
                // To inherit from a class does not make it one.
                [2.0] if arcs.is_none() => Some(false),
                _ => None,
            }
        });
        says == Some(true)
    }

    pub fn properties(self) -> impl Iterator<Item = (&'a str, &'a Fields)> {
        self.specs().flat_map(|(spec, _)| &spec.properties).map(|(name, fields)| (&**name, fields))
    }

    /// Something about a property, such as its interpolation.
    pub fn about(self, property: &str, field: &str) -> Option<&'a Value> {
        self.specs().find_map(|(spec, _)| spec.properties.get(property)?.get(field))
    }

    /// An attribute's time samples or else its default, and the layer that says so.
    fn strongest(self, name: &str) -> Option<(&'a Value, &'a (Layer, PathBuf))> {
        self.specs().find_map(|(spec, ((layer, _), _))| {
            let fields = spec.properties.get(name)?;
            let value = fields.get("timeSamples").or(fields.get("default"))?;
            Some((value, &self.stage.layers[*layer]))
        })
    }

    /// An attribute's first time sample or else its default, and the file that says so.
    pub fn placed_value(self, name: &str) -> Option<(&'a Value, &'a Path)> {
        let (value, (_, path)) = self.strongest(name)?;
        Some((value.at_rest(), path.as_path())).filter(|(it, _)| !matches!(it, Value::Nothing))
    }

    /// An attribute over time.
    pub fn track(self, name: &str) -> Track {
        let found = self.strongest(name);
        found.map_or_else(Track::default, |(value, (layer, _))| Track::new(value, layer))
    }

    pub fn value(self, name: &str) -> Option<&'a Value> {
        self.placed_value(name).map(|(value, _)| value)
    }

    pub fn numbers(self, name: &str) -> Option<&'a Numbers> {
        self.value(name)?.numbers()
    }

    /// Empty if there is no such attribute.
    pub fn list(self, name: &str) -> &'a [f64] {
        self.numbers(name).map_or(&[], |numbers| numbers)
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.list(name).first().copied()
    }

    pub fn text(self, name: &str) -> Option<&'a str> {
        self.value(name)?.text()
    }

    /// What a relationship names, in order; `None` for what does not exist.
    pub fn targets(self, name: &str) -> Vec<Option<Self>> {
        self.paths(name, "targetPaths").into_iter().map(|it| Some(it?.0)).collect()
    }

    /// The attribute that this one takes its value from.
    pub fn connection(self, name: &str) -> Option<(Self, String)> {
        self.paths(name, "connectionPaths").into_iter().next()?
    }

    fn paths(self, name: &str, field: &str) -> Vec<Option<(Self, String)>> {
        let edits = self.specs().filter_map(|(spec, (_, renaming))| {
            Some((spec.properties.get(name)?.get(field)?.edit()?, renaming.as_deref()))
        });
        let targets = ListEdit::resolve(edits).into_iter().map_while(|(target, renaming)| {
            self.stage.budget.spend(SITE_COST + target.path.len()).ok()?;
            let renamings = std::iter::successors(renaming, |it| it.outer.as_deref());
            let path = renamings.fold(target.path.to_string(), |path, renaming| {
                renamed(&path, &renaming.paths).unwrap_or(path)
            });
            Some(self.stage.at(&path))
        });
        targets.collect()
    }
}
