//! The named nodes that a file has above its objects.

use super::{ObjectId, Scene};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub name: String,
    /// An earlier node.
    pub parent: Option<u32>,
}

/// A line of a scene's tree: an object, or a node that has objects below it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeEntry {
    /// It may be empty.
    pub name: String,
    /// How many nodes lie above it.
    pub depth: usize,
    /// `None` for a node.
    pub object: Option<ObjectId>,
}

impl Scene {
    /// `parents` has the node of each object, or is empty.
    pub(crate) fn set_tree(&mut self, nodes: Vec<Node>, parents: &[Option<u32>]) {
        self.nodes = nodes;
        for (object, parent) in self.objects.iter_mut().zip(parents) {
            object.parent = *parent;
        }
    }

    /// Each node stands before what lies below it, in the order of the objects' numbers.
    pub(crate) fn tree(&self) -> Vec<TreeEntry> {
        #[derive(Clone, Copy)]
        enum Child {
            Node(usize),
            Object(ObjectId),
        }
        // The last list is that of the roots.
        let mut children = vec![Vec::new(); self.nodes.len() + 1];
        for id in self.object_ids() {
            let mut child = Child::Object(id);
            let mut parent = self.objects[id.index()].parent;
            loop {
                let list = parent.map_or(self.nodes.len(), |node| node as usize);
                children[list].push(child);
                if parent.is_none() || children[list].len() > 1 {
                    break;
                }
                child = Child::Node(list);
                parent = self.nodes[list].parent;
            }
        }
        let mut entries = Vec::new();
        let below =
            |list: usize, depth: usize| children[list].iter().rev().map(move |it| (*it, depth));
        let mut waiting: Vec<(Child, usize)> = below(self.nodes.len(), 0).collect();
        while let Some((child, depth)) = waiting.pop() {
            let (name, object) = match child {
                Child::Object(id) => (&self.objects[id.index()].name, Some(id)),
                Child::Node(node) => {
                    waiting.extend(below(node, depth + 1));
                    (&self.nodes[node].name, None)
                }
            };
            entries.push(TreeEntry { name: name.clone(), depth, object });
        }
        entries
    }

    /// For each object, whether its own name, a node above it or its group is accepted.
    pub(crate) fn objects_named(&self, accepts: &dyn Fn(&str) -> bool) -> Vec<bool> {
        let mut by_node: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            by_node.push(node.parent.is_some_and(|it| by_node[it as usize]) || accepts(&node.name));
        }
        let is_named = |(number, object): (usize, &super::objects::Object)| {
            !object.is_removed
                && (object.parent.is_some_and(|node| by_node[node as usize])
                    || accepts(&object.name)
                    || self.group_of(number).is_some_and(|group| accepts(&group.name)))
        };
        self.objects.iter().enumerate().map(is_named).collect()
    }

    /// Those of objects, nodes and groups.
    pub(crate) fn all_names(&self) -> impl Iterator<Item = &str> {
        let nodes = self.nodes.iter().map(|node| node.name.as_str());
        self.object_names().chain(nodes).chain(self.groups.values().map(|it| it.name.as_str()))
    }
}
