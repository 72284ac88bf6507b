//! Finds all that has a say on a prim: its own specs, and what they inherit, choose and refer to.

use std::collections::HashMap;
use std::rc::Rc;

use super::layer::{ListEdit, Spec, Target, Token, Value, check_depth};
use super::stacks::Stacks;
use crate::error::{Result, Warning};
use crate::import::warnings::quoted;

/// What a site counts for in the budget. It takes as much memory and time as this many numbers.
pub(super) const SITE_COST: usize = 32;

/// The numbers of a layer and of a spec in it.
pub(super) type SpecId = (usize, usize);

/// How a site was reached, strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arc {
    Inherit,
    Variant,
    Reference,
    Payload,
    Specialize,
}

const ARCS: [(&str, Arc); 4] = [
    ("inheritPaths", Arc::Inherit),
    ("references", Arc::Reference),
    ("payload", Arc::Payload),
    ("specializes", Arc::Specialize),
];

/// One path in one stack of layers, with the weaker sites that it brings in.
#[derive(Clone)]
pub(super) struct Site {
    stack: usize,
    path: Token,
    arc: Arc,
    /// Whether the arc begins at this very prim, rather than at an ancestor.
    is_direct: bool,
    /// Strongest first.
    pub specs: Vec<SpecId>,
    /// Where the arc began and ended: paths below the first stand for paths below the second.
    pub renaming: Option<Rc<[Token; 2]>>,
    pub weaker: Vec<Site>,
    /// The variant sets of which none is chosen yet, the next one last.
    open_sets: Vec<Token>,
    /// What this prim inherits or specializes, here or in weaker sites, whether or not it exists.
    classes: Vec<(Token, Arc)>,
}

pub(super) struct Composer<'a> {
    pub stacks: Stacks<'a>,
    /// What arcs lead to, by stack and path. `None` while it is being worked out, or if it is lost.
    targets: HashMap<(usize, Token), Option<Site>>,
    depth: usize,
}

impl Site {
    fn new(stack: usize, path: Token, arc: Arc, specs: Vec<SpecId>) -> Self {
        let (weaker, open_sets, classes) = Default::default();
        Self {
            stack,
            path,
            arc,
            is_direct: false,
            specs,
            renaming: None,
            weaker,
            open_sets,
            classes,
        }
    }

    pub fn is_specialized(&self) -> bool {
        self.arc == Arc::Specialize
    }

    /// What the prims within an instance are made of: only the arcs that begin at it, since all
    /// instances of those arcs are one prototype. `None` if it has none, and so is no instance.
    pub fn prototype(&self) -> Option<Self> {
        if self.is_direct {
            return Some(self.clone());
        }
        let weaker: Vec<Self> = self.weaker.iter().filter_map(Self::prototype).collect();
        let bare = Self::new(self.stack, self.path.clone(), self.arc, Vec::new());
        (!weaker.is_empty()).then(|| Self { renaming: self.renaming.clone(), weaker, ..bare })
    }

    fn size(&self) -> usize {
        SITE_COST
            + self.specs.len()
            + self.classes.len()
            + self.weaker.iter().map(Self::size).sum::<usize>()
    }

    fn height(&self) -> usize {
        1 + self.weaker.iter().map(Self::height).max().unwrap_or(0)
    }

    /// The first answer, asking sites in the order of their strength.
    fn find<T>(&self, ask: &impl Fn(&Self) -> Option<T>) -> Option<T> {
        ask(self).or_else(|| self.weaker.iter().find_map(|site| site.find(ask)))
    }

    fn first_open(&mut self) -> Option<&mut Self> {
        if !self.open_sets.is_empty() {
            return Some(self);
        }
        self.weaker.iter_mut().find_map(Self::first_open)
    }
}

impl<'a> Composer<'a> {
    pub fn new(stacks: Stacks<'a>) -> Self {
        Self { stacks, targets: HashMap::new(), depth: 0 }
    }

    pub fn spec(&self, (layer, spec): SpecId) -> &Spec {
        &self.stacks.layers[layer].0.specs[spec]
    }

    pub fn root(&mut self, stack: usize) -> Result<Site> {
        let specs = self.stacks.stack(stack)?.iter().map(|layer| (*layer, 0)).collect();
        Ok(Site::new(stack, Token::default(), Arc::Reference, specs))
    }

    /// The site of a child prim, if anything speaks of it.
    pub fn child(&mut self, parent: &Site, name: &str) -> Result<Option<Site>> {
        let Some(mut site) = self.descend(parent, name)? else { return Ok(None) };
        // A choice may come from any stronger site, so it is made once all are known.
        while let Some(set) = site.find(&|site| site.open_sets.last().cloned()) {
            self.stacks.budget.spend(site.size())?;
            check_depth(site.height())?;
            let choice = site.find(&|site| site.specs.iter().find_map(|id| self.choice(*id, &set)));
            let Some(owner) = site.first_open() else { break };
            owner.open_sets.pop();
            let key = format!("{{{set}={}}}", choice.unwrap_or_default());
            let specs = self.inner(&owner.specs, &key);
            let path = owner.path.clone();
            if !specs.is_empty() {
                let variant = Site::new(owner.stack, path, Arc::Variant, specs);
                let variant = Site { is_direct: true, ..variant };
                owner.weaker.push(self.with_own_arcs(variant)?);
                owner.weaker.sort_by_key(|site| site.arc);
            }
        }
        Ok(Some(site))
    }

    fn choice(&self, spec: SpecId, set: &str) -> Option<Token> {
        let (pairs, _) = self.spec(spec).fields.get("variantSelection")?.texts().as_chunks();
        self.stacks.budget.spend(pairs.len()).ok()?;
        pairs.iter().find(|[known, _]| **known == *set).map(|[_, choice]| choice.clone())
    }

    fn inner(&self, specs: &[SpecId], name: &str) -> Vec<SpecId> {
        specs.iter().filter_map(|id| Some((id.0, *self.spec(*id).inner.get(name)?))).collect()
    }

    /// As [`Self::child`], with the variants still open.
    fn descend(&mut self, parent: &Site, name: &str) -> Result<Option<Site>> {
        self.stacks.budget.spend(1 + parent.specs.len())?;
        let specs = self.inner(&parent.specs, name);
        let mut weaker = Vec::new();
        self.depth += 1;
        check_depth(self.depth)?;
        for site in &parent.weaker {
            weaker.extend(self.descend(site, name)?);
        }
        self.depth -= 1;
        if specs.is_empty() && weaker.is_empty() {
            return Ok(None);
        }
        let path = format!("{}/{name}", parent.path).into();
        let renaming = parent.renaming.clone();
        let site = Site { renaming, weaker, ..Site::new(parent.stack, path, parent.arc, specs) };
        self.with_own_arcs(site).map(Some)
    }

    /// Each item with the layer that names it.
    fn list(&self, specs: &[SpecId], field: &str) -> Vec<(Target, usize)> {
        let edits =
            specs.iter().filter_map(|id| Some((self.spec(*id).fields.get(field)?.edit()?, id.0)));
        ListEdit::resolve(edits)
            .into_iter()
            .map(|(target, layer)| (target.clone(), layer))
            .collect()
    }

    fn with_own_arcs(&mut self, mut site: Site) -> Result<Site> {
        self.stacks.budget.spend(SITE_COST + site.path.len() / 8)?;
        let mut own = Vec::new();
        for (field, arc) in ARCS {
            for (target, layer) in self.list(&site.specs, field) {
                own.extend(self.follow(&site, &target, layer, arc)?);
                if matches!(arc, Arc::Inherit | Arc::Specialize) {
                    site.classes.push((target.path, arc));
                }
            }
        }
        self.imply_classes(&mut site, &mut own)?;
        // A prim's own arcs are stronger than those of the same kind that its ancestors have.
        site.weaker.splice(..0, own);
        site.weaker.sort_by_key(|site| site.arc);
        let sets = self.list(&site.specs, "variantSetNames").into_iter().rev();
        site.open_sets = sets.map(|(set, _)| set.path).collect();
        Ok(site)
    }

    /// A class that a referenced prim names is looked up in the referring layers too.
    fn imply_classes(&mut self, site: &mut Site, own: &mut Vec<Site>) -> Result<()> {
        let mut implied = Vec::new();
        for inner in own.iter().chain(&site.weaker) {
            for (path, arc) in &inner.classes {
                self.stacks.budget.spend(SITE_COST + site.classes.len() + path.len())?;
                let outer = inner.renaming.as_ref().and_then(|paths| renamed(path, paths));
                let class = (outer.map_or_else(|| path.clone(), Token::from), *arc);
                if site.classes.contains(&class) {
                    continue;
                }
                if inner.stack != site.stack || class.0 != *path {
                    let target = Target { path: class.0.clone(), ..Target::default() };
                    implied.extend(self.follow(site, &target, site.stack, *arc)?);
                }
                site.classes.push(class);
            }
        }
        own.append(&mut implied);
        Ok(())
    }

    fn follow(
        &mut self,
        from: &Site,
        target: &Target,
        layer: usize,
        arc: Arc,
    ) -> Result<Option<Site>> {
        self.stacks.budget.spend(SITE_COST)?;
        let stack = match &*target.asset {
            "" => Some(from.stack),
            name => self.stacks.open(name, layer)?,
        };
        let Some(stack) = stack else { return Ok(None) };
        let path =
            if target.path.is_empty() { self.default_prim(stack) } else { target.path.clone() };
        let is_cycle =
            stack == from.stack && (is_within(&from.path, &path) || is_within(&path, &from.path));
        let key = (stack, path.clone());
        if !is_cycle && !self.targets.contains_key(&key) {
            self.targets.insert(key.clone(), None);
            self.depth += 1;
            let site = self.at(stack, &path)?;
            self.depth -= 1;
            self.targets.insert(key.clone(), site);
        }
        let site = self.targets.get(&key).and_then(Option::as_ref).filter(|_| !is_cycle);
        // A class need not exist: it is there for a stronger layer to fill in.
        if site.is_none() && matches!(arc, Arc::Reference | Arc::Payload) {
            let name = quoted(&format!("{}{path}", target.asset));
            let message =
                format!("the reference to {name} leads nowhere or in a circle, and was skipped");
            self.stacks.model.warnings.add_named("reference", Warning::new(message));
        }
        self.stacks.budget.spend(site.map_or(0, Site::size))?;
        check_depth(site.map_or(0, Site::height))?;
        let renaming = Some(Rc::new([path, from.path.clone()]));
        Ok(site.cloned().map(|site| Site { arc, is_direct: true, renaming, ..site }))
    }

    fn default_prim(&self, layer: usize) -> Token {
        let named = self.stacks.setting(layer, "defaultPrim").and_then(Value::text);
        let name = named.or(self.spec((layer, 0)).order.first().map(|name| &**name));
        format!("/{}", name.unwrap_or_default().trim_start_matches('/')).into()
    }

    /// The site of a path, whose own variants are left for the one who refers to it to choose.
    fn at(&mut self, stack: usize, path: &str) -> Result<Option<Site>> {
        let (ancestors, name) = path.rsplit_once('/').unwrap_or_default();
        let mut site = self.root(stack)?;
        for ancestor in ancestors.split('/').skip(1) {
            let Some(child) = self.child(&site, ancestor)? else { return Ok(None) };
            site = child;
        }
        self.descend(&site, name)
    }
}

/// Whether a path is that of a prim, or of anything below it or on it.
fn is_within(path: &str, prim: &str) -> bool {
    path.strip_prefix(prim).is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '.']))
}

/// The path below `to` that stands for one below `from`.
pub(super) fn renamed(path: &str, [from, to]: &[Token; 2]) -> Option<String> {
    is_within(path, from).then(|| format!("{to}{}", &path[from.len()..]))
}
