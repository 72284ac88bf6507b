//! Which prims show, and where.

use glam::DAffine3;

use super::stage::{Prim, Stage};
use super::transforms;
use crate::error::Result;
use crate::import::tree::{self, Branch};

/// Each prim that shows, as often as it does, with its place in the world.
pub(super) fn placed(stage: &Stage) -> Result<Vec<(usize, DAffine3)>> {
    let locals = stage.prims().map(transforms::local).collect::<Result<Vec<_>>>()?;
    let mut roots = vec![(0, DAffine3::IDENTITY)];
    let mut children = vec![Vec::<Branch>::new(); locals.len()];
    let mut is_reached = vec![false; locals.len()];
    is_reached[0] = true;
    for prim in stage.prims() {
        // Its children are prototypes, which show only as its copies.
        if prim.kind() == "PointInstancer" {
            let copies = transforms::copies(prim)?.into_iter();
            let shown = copies.filter(|(prototype, _)| !is_hidden(stage.prim(*prototype)));
            children[prim.number] = shown.map(|(it, place)| (it, place * locals[it].0)).collect();
            continue;
        }
        for child in prim.children().filter(|child| child.is_defined() && !is_hidden(*child)) {
            let (local, is_reset) = locals[child.number];
            is_reached[child.number] = is_reached[prim.number];
            let is_root = is_reset && is_reached[child.number];
            if is_root { &mut roots } else { &mut children[prim.number] }
                .push((child.number, local));
        }
    }
    let mut placed = Vec::new();
    tree::walk(&roots, &children, |prim, world| placed.push((prim, *world)))?;
    Ok(placed)
}

/// Proxies are rough stand-ins for what is rendered, and guides are for those who edit it.
pub(super) fn is_hidden(prim: Prim) -> bool {
    let is_stand_in = matches!(prim.text("purpose"), Some("proxy" | "guide"));
    // USD ignores both on a prim without a type.
    (is_stand_in || prim.text("visibility") == Some("invisible")) && !prim.kind().is_empty()
}
