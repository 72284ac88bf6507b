//! The visual scene: where each node ends up.

use std::collections::HashMap;

use glam::DAffine3;

use super::steps::StepKind;
use crate::error::{Result, Warning};
use crate::import::assembly::skip;
use crate::import::hierarchy::NamedNode;
use crate::import::tree::{self, Branch, Visit};
use crate::import::warnings::{Warnings, quoted};
use crate::import::xml::{Document, Element};

pub(super) struct Nodes<'a> {
    /// Each node as often as it is instanced, with its place in the world.
    pub placed: Vec<(Element<'a>, DAffine3)>,
    /// For each of those, the one that it hangs from, and its place within that.
    pub links: Vec<(Option<usize>, DAffine3)>,
    /// Into `placed`, by any name that a skin may call a joint, in the file's order.
    joints: HashMap<(&'a str, &'a str), Vec<usize>>,
}

const JOINT_NAMES: [&str; 3] = ["sid", "id", "name"];

impl<'a> Nodes<'a> {
    pub fn of(document: &'a Document, scene: Element<'a>, warnings: &mut Warnings) -> Result<Self> {
        let nodes = (0..document.size()).map(|number| document.element(number));
        let nodes = nodes.filter(|it| it.name() == "node" || it.number == scene.number);
        let locals: HashMap<usize, DAffine3> =
            nodes.clone().map(|node| (node.number, local(node, warnings))).collect();
        let mut children = vec![Vec::<Branch>::new(); document.size()];
        for node in nodes {
            let inner = node.children().filter_map(|child| match child.name() {
                "node" => Some(child),
                "instance_node" => instanced(child, &["node"], warnings),
                _ => None,
            });
            children[node.number] = inner.map(|it| (it.number, locals[&it.number])).collect();
        }
        let mut placed = Vec::new();
        let mut joints = HashMap::<_, Vec<usize>>::new();
        let mut is_seen = vec![false; document.size()];
        let mut links = Vec::new();
        tree::walk(&children[scene.number], &children, |visit| {
            let Visit { node: number, world, parent, .. } = visit;
            let node = document.element(number);
            if !std::mem::replace(&mut is_seen[number], true) {
                let names = JOINT_NAMES.iter().filter_map(|key| Some((*key, node.attribute(key)?)));
                names.for_each(|name| joints.entry(name).or_default().push(placed.len()));
            }
            placed.push((node, world));
            links.push((parent, locals[&number]));
        })?;
        joints.values_mut().for_each(|alike| alike.sort_by_key(|at| placed[*at].0.number));
        Ok(Self { placed, links, joints })
    }

    pub fn named(&self) -> Vec<NamedNode<'a>> {
        let both = self.placed.iter().zip(&self.links);
        both.map(|((node, _), (parent, _))| NamedNode { name: node.label(), parent: *parent })
            .collect()
    }

    /// Which of `placed` the joint of this name is, preferably within one of the skeletons.
    pub fn joint(&self, name: &str, skeletons: &[Element]) -> Option<usize> {
        let alike = JOINT_NAMES.iter().find_map(|key| self.joints.get(&(*key, name)))?;
        let within = skeletons.iter().find_map(|root| {
            let after = alike.partition_point(|at| self.placed[*at].0.number < root.number);
            alike.get(after).filter(|at| root.contains(self.placed[**at].0.number))
        });
        within.or(alike.first()).copied()
    }
}

/// What an `instance_…` element names. Warns if there is no such thing.
pub(super) fn instanced<'a>(
    instance: Element<'a>,
    names: &[&str],
    warnings: &mut Warnings,
) -> Option<Element<'a>> {
    let url = instance.attribute("url").unwrap_or_default();
    let found = instance.follow(url, names);
    if found.is_none() && url.find('#').is_some_and(|at| at > 0) {
        skip(warnings, "a reference to another COLLADA file", "what it names is missing");
    } else if found.is_none() {
        let message = format!("{} {} does not exist", names[0], quoted(url));
        warnings.add_named("instance", Warning::new(message));
    }
    found
}

fn local(node: Element, warnings: &mut Warnings) -> DAffine3 {
    let mut local = DAffine3::IDENTITY;
    for step in node.children() {
        if step.name() == "skew" {
            skip(warnings, "skew", "its node is not slanted");
        }
        let Some(kind) = StepKind::named(step.name()) else { continue };
        match kind.transform(&step.numbers()) {
            Some(transform) => local *= transform,
            None => {
                let message = "a transform has too few numbers, and was skipped";
                warnings.add(message, Warning::new(message));
            }
        }
    }
    local
}
