//! Walks a tree of placements, after checking that the walk will end.

use glam::DAffine3;

use crate::error::{Error, Result};

/// The most nodes in a tree once shared branches are unfolded, and the most placed meshes.
const MAX_PLACEMENTS: usize = 2_000_000;

/// A node's number, and its place within its parent.
pub(super) type Branch = (usize, DAffine3);

/// A node in one of its places.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "usd"), allow(dead_code))]
pub(super) struct Visit {
    pub node: usize,
    pub world: DAffine3,
    /// The number of the visit that it hangs from, and which of that node's branches it is.
    pub parent: Option<usize>,
    pub branch: usize,
}

/// Visits each node below `roots` in the file's order. Every branch must name an index of `children`.
pub(super) fn walk(
    roots: &[Branch],
    children: &[Vec<Branch>],
    mut visit: impl FnMut(Visit),
) -> Result<()> {
    check(roots, children)?;
    let root = |(branch, &(node, world))| Visit { node, world, parent: None, branch };
    let mut waiting: Vec<Visit> = roots.iter().enumerate().rev().map(root).collect();
    let mut number = 0;
    while let Some(own) = waiting.pop() {
        visit(own);
        for (branch, &(node, local)) in children[own.node].iter().enumerate().rev() {
            waiting.push(Visit { node, world: own.world * local, parent: Some(number), branch });
        }
        number += 1;
    }
    Ok(())
}

pub(super) fn check_placements(count: usize) -> Result<()> {
    if count > MAX_PLACEMENTS {
        return Err(Error::limit(format!(
            "the model unfolds to more objects than the limit of {MAX_PLACEMENTS}"
        )));
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Size {
    Unknown,
    Counting,
    Known(usize),
}

/// Counts without unfolding, and without recursion, which a deep tree would overflow.
fn check(roots: &[Branch], children: &[Vec<Branch>]) -> Result<()> {
    let mut sizes = vec![Size::Unknown; children.len()];
    let mut path = vec![(None, roots, 0)];
    while let Some((node, rest, total)) = path.last_mut() {
        check_placements(*total)?;
        let Some(&(child, _)) = rest.first() else {
            if let Some(node) = *node {
                sizes[node] = Size::Known(*total);
            }
            path.pop();
            continue;
        };
        match sizes[child] {
            Size::Known(size) => (*rest, *total) = (&rest[1..], *total + size),
            Size::Counting => {
                return Err(Error::invalid(
                    "the objects form a cycle: one of them contains itself",
                ));
            }
            Size::Unknown => {
                sizes[child] = Size::Counting;
                path.push((Some(child), &children[child], 1));
            }
        }
    }
    Ok(())
}
