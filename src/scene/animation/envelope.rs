//! The room that a clip takes up from start to end, as a cloud of points to frame.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;

use super::rig::{Body, Rig};
use crate::mesh::{Bounds, Draft, Mesh, Positions};
use crate::once::get_or_make;
use crate::scene::{Instance, Scene};

const SAMPLES_A_SECOND: f64 = 60.0;
/// A long clip is sampled as often as this many posed vertices allow, within these counts.
const VERTEX_BUDGET: usize = 1 << 26;
const MOST_SAMPLES: std::ops::RangeInclusive<usize> = 120..=4000;
/// Columns along a side of the grid. Half a column's width is far less than the picture's margin.
const COLUMNS: usize = 48;

impl Scene {
    /// What stands still, and a cloud in place of each clip's actors. `None` without clips.
    pub(crate) fn over_whole_clip(&self) -> Option<Self> {
        let (mut whole, mut moving) =
            (Self { up_axis: self.up_axis, ..Self::new() }, HashSet::new());
        self.players.first()?;
        for player in &self.players {
            moving.extend(player.rig.actors.iter().map(|actor| player.first_object + actor.object));
            let cloud = get_or_make(&player.rig.envelope, || envelope(&player.rig)).clone();
            whole.instances.extend(cloud.map(|cloud| Instance {
                world_from_object: player.world_from_file * cloud.world_from_object,
                ..cloud
            }));
        }
        let still = self.instances.iter().filter(|it| !moving.contains(&it.first_object));
        whole.instances.extend(still.cloned());
        Some(whole)
    }
}

fn envelope(rig: &Rig) -> Option<Instance> {
    let vertices = points_at(rig, 0.0).len().max(1);
    let most = (VERTEX_BUDGET / vertices).clamp(*MOST_SAMPLES.start(), *MOST_SAMPLES.end());
    let steps = ((rig.duration * SAMPLES_A_SECOND).ceil() as usize).clamp(1, most);
    let time = |step: usize| rig.duration * step as f64 / steps as f64;
    let mut points = Vec::new();
    // In groups, which bounds memory and keeps the result from depending on the threads.
    for group in Vec::from_iter(0..=steps).chunks(32) {
        let shells = group.par_iter().map(|step| shell(points_at(rig, time(*step))));
        points.extend(shells.collect::<Vec<_>>().concat());
        if points.len() > 1 << 20 {
            points = shell(points);
        }
    }
    let points: Vec<[f64; 3]> = shell(points).into_iter().map(Into::into).collect();
    let all = (0..points.len() as u32).collect();
    let mut draft = Draft { positions: Positions::Double(points), points: all, ..Draft::default() };
    draft.parts = draft.whole_parts();
    draft.parts.first()?;
    let finished = draft.finish();
    Some(Instance::new(Arc::new(finished.mesh), finished.world_from_object, 0))
}

fn points_at(rig: &Rig, seconds: f64) -> Vec<DVec3> {
    let (moment, mut points) = (rig.at(seconds), Vec::new());
    let mut add = |mesh: &Mesh, place: DAffine3| {
        let positions = mesh.positions.values().iter().filter(|_| place.matrix3 != DMat3::ZERO);
        let placed = positions.map(|at| place.transform_point3(at.map(f64::from).into()));
        points.extend(placed.filter(|at| Positions::is_usable(at.to_array())));
    };
    for actor in &rig.actors {
        if let Body::Rigid(meshes) = &*actor.body {
            meshes.iter().for_each(|(mesh, offset)| add(mesh, moment.place(actor) * *offset));
        } else {
            let (pose, meshes) = moment.pose(actor);
            meshes.iter().for_each(|mesh| add(mesh, pose));
        }
    }
    points
}

/// The two outermost points in each column of a grid, for columns along each axis.
fn shell(points: Vec<DVec3>) -> Vec<DVec3> {
    let mut ends = vec![[usize::MAX; 2]; 3 * COLUMNS * COLUMNS];
    let bounds = Bounds::around(points.iter().copied());
    let scale = COLUMNS as f64 / bounds.size().max(DVec3::splat(1e-100));
    for (number, point) in points.iter().enumerate() {
        let cell =
            ((*point - bounds.min) * scale).to_array().map(|at| (at as usize).min(COLUMNS - 1));
        for axis in 0..3 {
            let column = (axis * COLUMNS + cell[(axis + 1) % 3]) * COLUMNS + cell[(axis + 2) % 3];
            let [low, high] = &mut ends[column];
            if points.get(*low).is_none_or(|low| point[axis] < low[axis]) {
                *low = number;
            }
            if points.get(*high).is_none_or(|high| point[axis] > high[axis]) {
                *high = number;
            }
        }
    }
    let mut kept = ends.into_flattened();
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().filter_map(|number| points.get(number).copied()).collect()
}
