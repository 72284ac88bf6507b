//! How often each surface of a model is subdivided.

use crate::error::{Error, Result, Warning};
use crate::import::MAX_SUBDIVISIONS;
use crate::message::message;

const USUAL_LEVELS: u32 = 2;
/// The triangles that subdivision may make unasked: of distinct meshes, and in all placements.
const BUDGET: u64 = 1 << 22;
const PLACED_BUDGET: u64 = 1 << 27;
/// The most that it makes when levels are asked for.
const MAX_TRIANGLES: u64 = 1 << 26;

/// One surface.
pub struct Demand {
    /// The file's own.
    pub levels: Option<u32>,
    pub corner_count: usize,
    pub placement_count: usize,
}

impl Demand {
    /// The first step makes a quad of each corner.
    pub fn triangles_at(&self, levels: u32) -> u64 {
        levels.checked_sub(1).map_or(0, |further| (2 * self.corner_count as u64) << (2 * further))
    }

    fn levels_up_to(&self, most: u32) -> u32 {
        self.levels.unwrap_or(USUAL_LEVELS).min(most)
    }
}

/// The levels of each surface. If they are fewer than the file asks for, a note says so.
pub fn choose_levels(
    demands: &[Demand],
    wanted: Option<u32>,
    notes: &mut Vec<Warning>,
) -> Result<Vec<u32>> {
    if let Some(levels) = wanted {
        if demands.iter().map(|it| it.triangles_at(levels)).sum::<u64>() > MAX_TRIANGLES {
            return Err(Error::limit(message!(
                "{subdivide} {levels} makes more triangles than the limit of {MAX_TRIANGLES}",
                subdivide
            )));
        }
        return Ok(vec![levels; demands.len()]);
    }
    let fits = |most: &u32| {
        let triangles = |demand: &Demand| demand.triangles_at(demand.levels_up_to(*most));
        let placed =
            |demand: &Demand| triangles(demand).saturating_mul(demand.placement_count as u64);
        demands.iter().map(triangles).sum::<u64>() <= BUDGET
            && demands.iter().map(placed).fold(0, u64::saturating_add) <= PLACED_BUDGET
    };
    let most = (1..=MAX_SUBDIVISIONS).rev().find(fits).unwrap_or(0);
    if demands.iter().any(|demand| demand.levels_up_to(u32::MAX) > most) {
        notes.push(Warning::new(message!(
            "subdivision stops at level {most}, to keep the triangles few; {subdivide} sets it",
            subdivide
        )));
    }
    Ok(demands.iter().map(|demand| demand.levels_up_to(most)).collect())
}
