//! Which prims show, and where.

use glam::DAffine3;

use super::instancer::Instancer;
use super::stage::{Prim, Stage};
use super::track::AT_REST;
use super::transforms::Operations;
use crate::error::Result;
use crate::import::tree::{self, Branch};

/// A prim in one of its places.
pub(super) struct Placed {
    pub prim: usize,
    pub world: DAffine3,
    /// The number of the place that it hangs from.
    pub parent: Option<usize>,
    /// If the parent is a point instancer: which of its points this is.
    pub point: Option<u32>,
}

/// Each prim that shows, as often as it does, after its parent.
pub(super) fn placed(stage: &Stage, draws_helpers: bool) -> Result<Vec<Placed>> {
    let local = |prim| Operations::of(prim).map(|it| (it.at(AT_REST), it.is_reset));
    let locals = stage.prims().map(local).collect::<Result<Vec<_>>>()?;
    let shows = |prim: Prim| !is_invisible(prim) && (draws_helpers || !is_stand_in(prim));
    let mut roots = vec![(0, DAffine3::IDENTITY)];
    let mut children = vec![Vec::<Branch>::new(); locals.len()];
    // For each of an instancer's branches.
    let mut points = vec![Vec::new(); locals.len()];
    let mut is_reached = vec![false; locals.len()];
    is_reached[0] = true;
    for prim in stage.prims() {
        // Its children are prototypes, which show only as its copies.
        if prim.kind() == "PointInstancer" {
            for copy in Instancer::of(prim)?.copies(prim)? {
                if shows(stage.prim(copy.prototype)) {
                    let (local, _) = locals[copy.prototype];
                    children[prim.number].push((copy.prototype, copy.place * local));
                    points[prim.number].push(copy.point);
                }
            }
            continue;
        }
        for child in prim.children().filter(|child| child.is_defined() && shows(*child)) {
            let (local, is_reset) = locals[child.number];
            is_reached[child.number] = is_reached[prim.number];
            let is_root = is_reset && is_reached[child.number];
            let siblings = if is_root { &mut roots } else { &mut children[prim.number] };
            siblings.push((child.number, local));
        }
    }
    let mut placed: Vec<Placed> = Vec::new();
    tree::walk(&roots, &children, |visit| {
        let parent = visit.parent;
        let point = parent.and_then(|it| points[placed[it].prim].get(visit.branch).copied());
        placed.push(Placed { prim: visit.node, world: visit.world, parent, point });
    })?;
    Ok(placed)
}

/// For good, rather than for a part of the clip. USD ignores this on a prim without a type.
pub(super) fn is_invisible(prim: Prim) -> bool {
    prim.text("visibility") == Some("invisible")
        && !prim.kind().is_empty()
        && !prim.track("visibility").moves()
}

/// Proxies are rough stand-ins for what is rendered, and guides are for those who edit it.
pub(super) fn is_stand_in(prim: Prim) -> bool {
    matches!(prim.text("purpose"), Some("proxy" | "guide")) && !prim.kind().is_empty()
}
