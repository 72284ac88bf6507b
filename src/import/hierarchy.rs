//! From all of a file's nodes to those that are worth keeping: the ones above objects.

use super::warnings::shortened;
use crate::scene::Node;

/// A node in one of its places, as a reader has it.
#[derive(Clone, Copy)]
pub(super) struct NamedNode<'a> {
    pub name: &'a str,
    /// An earlier one.
    pub parent: Option<usize>,
}

#[derive(Default)]
pub(super) struct Hierarchy {
    pub nodes: Vec<Node>,
    /// For each object.
    pub parents: Vec<Option<u32>>,
}

impl Hierarchy {
    /// `owners` has the node that placed each object. An object stands for a node of its own name,
    /// unless other objects lie below that.
    pub fn new(all: &[NamedNode], owners: &[Option<usize>], object_names: &[String]) -> Self {
        let is_stand_in = |node: usize, name: &String| {
            shortened(all[node].name) == name || all[node].name.is_empty()
        };
        let mut is_kept = vec![false; all.len()];
        for (owner, name) in owners.iter().zip(object_names) {
            let Some(owner) = *owner else { continue };
            let mut next = if is_stand_in(owner, name) { all[owner].parent } else { Some(owner) };
            while let Some(node) = next.filter(|node| !is_kept[*node]) {
                is_kept[node] = true;
                next = all[node].parent;
            }
        }
        // Each one's own number if it is kept, or else that of the nearest above it.
        let mut numbers: Vec<Option<u32>> = Vec::with_capacity(all.len());
        let mut nodes = Vec::new();
        for (node, is_kept) in all.iter().zip(is_kept) {
            let mut number = node.parent.and_then(|parent| numbers[parent]);
            if is_kept && !node.name.is_empty() {
                nodes.push(Node { name: shortened(node.name).to_owned(), parent: number });
                number = Some(nodes.len() as u32 - 1);
            }
            numbers.push(number);
        }
        Self { nodes, parents: owners.iter().map(|owner| numbers[(*owner)?]).collect() }
    }
}
