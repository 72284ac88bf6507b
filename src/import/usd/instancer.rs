//! The copies that a point instancer makes.

use std::collections::HashSet;

use glam::DAffine3;

use super::stage::Prim;
use super::track::{AT_REST, Track};
use super::transforms::TransformArrays;
use crate::error::Result;
use crate::import::assembly::index;
use crate::import::tree::check_placements;

#[derive(Debug)]
pub(super) struct Instancer {
    arrays: TransformArrays,
    /// One for each point.
    ids: Vec<i64>,
    invisible_ids: Track,
}

/// A point that shows a prototype.
pub(super) struct Copy {
    pub point: u32,
    pub prototype: usize,
    /// Without the prototype's own transform.
    pub place: DAffine3,
}

impl Instancer {
    pub fn of(prim: Prim) -> Result<Self> {
        let count = prim.list("protoIndices").len();
        check_placements(count)?;
        prim.stage.budget.spend(16 * count + prim.list("invisibleIds").len())?;
        let turns =
            if prim.value("orientationsf").is_some() { "orientationsf" } else { "orientations" };
        let ids = prim.list("ids");
        Ok(Self {
            arrays: TransformArrays::of(prim, ["positions", turns, "scales"]),
            ids: (0..count).map(|at| ids.get(at).map_or(at as i64, |id| *id as i64)).collect(),
            invisible_ids: prim.track("invisibleIds"),
        })
    }

    pub fn moves(&self) -> bool {
        self.arrays.moves() || self.invisible_ids.moves()
    }

    /// Those that show at any time.
    pub fn copies(&self, prim: Prim) -> Result<Vec<Copy>> {
        let prototypes = prim.targets("prototypes");
        let inactive = prim.field("inactiveIds").and_then(|ids| ids.numbers());
        let inactive = inactive.map_or(&[][..], |ids| ids);
        prim.stage.budget.spend(inactive.len())?;
        let is_inactive = self.marked(inactive);
        let is_invisible = self.is_invisible(AT_REST);
        let mut copies = Vec::new();
        let chosen = prim.list("protoIndices").iter().zip(self.places(AT_REST));
        for (point, (chosen, place)) in chosen.enumerate() {
            let Some(Some(prototype)) = prototypes.get(index(*chosen) as usize) else { continue };
            if !is_inactive[point] && (!is_invisible[point] || self.invisible_ids.moves()) {
                copies.push(Copy { point: point as u32, prototype: prototype.number, place });
            }
        }
        Ok(copies)
    }

    /// Of each point.
    pub fn places(&self, seconds: f64) -> Vec<DAffine3> {
        self.arrays.at(seconds, self.ids.len())
    }

    pub fn is_invisible(&self, seconds: f64) -> Vec<bool> {
        self.marked(self.invisible_ids.held(seconds).numbers().map_or(&[], |ids| ids))
    }

    /// For each point, whether its id is among these.
    fn marked(&self, ids: &[f64]) -> Vec<bool> {
        let ids: HashSet<i64> = ids.iter().map(|id| *id as i64).collect();
        self.ids.iter().map(|id| ids.contains(id)).collect()
    }
}
