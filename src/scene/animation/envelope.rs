//! The room that a clip takes up from start to end, as a cloud of points to frame.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::rig::{Body, Rig};
use crate::mesh::{Bounds, Draft, Mesh, Positions};
use crate::once::get_or_make;
use crate::parallel;
use crate::scene::{Instance, Scene};

const SAMPLES_A_SECOND: f64 = 60.0;
/// A long clip is sampled as often as this many posed vertices allow, within these counts.
const VERTEX_BUDGET: usize = 1 << 26;
const FEWEST_SAMPLES: usize = 120;
const MOST_SAMPLES: usize = 4000;
/// Samples are taken in batches, which bounds memory and keeps the result from depending on the
/// number of threads.
const SAMPLES_A_BATCH: usize = 32;
/// More points than this are thinned out before the next batch.
const MOST_POINTS: usize = 1 << 20;
/// Columns along a side of the grid. Half a column's width is far less than the picture's margin.
const COLUMNS: usize = 48;

impl Scene {
    /// What stands still, and a cloud in place of each clip's actors. `None` without clips.
    pub(crate) fn over_whole_clip(&self) -> Option<Self> {
        if self.players.is_empty() {
            return None;
        }
        let mut whole = Self::new();
        whole.up_axis = self.up_axis;
        let mut moving_objects = HashSet::new();
        for (&first_object, player) in &self.players {
            let rig = &player.rig;
            for actor in &rig.actors {
                moving_objects.insert(first_object as u32 + actor.object);
            }
            if let Some(cloud) = get_or_make(&rig.envelope, || envelope(rig)) {
                let pose = self.world_from_file(first_object) * cloud.world_from_object;
                whole.instances.push(Instance::new(cloud.mesh.clone(), pose, 0));
            }
        }
        for instance in &self.instances {
            if !moving_objects.contains(&instance.first_object) {
                whole.instances.push(instance.clone());
            }
        }
        Some(whole)
    }
}

fn envelope(rig: &Rig) -> Option<Instance> {
    let vertex_count = points_at(rig, 0.0).len().max(1);
    let most_steps = (VERTEX_BUDGET / vertex_count).clamp(FEWEST_SAMPLES, MOST_SAMPLES);
    let steps = ((rig.duration * SAMPLES_A_SECOND).ceil() as usize).clamp(1, most_steps);
    let time = |step: usize| rig.duration * step as f64 / steps as f64;
    let mut points = Vec::new();
    for batch in parallel::ranges(steps + 1, SAMPLES_A_BATCH) {
        let shells = parallel::map(batch, |step| shell(&points_at(rig, time(step))));
        points.extend(shells.concat());
        if points.len() > MOST_POINTS {
            points = shell(&points);
        }
    }
    if points.is_empty() {
        return None;
    }
    let positions: Vec<[f64; 3]> = shell(&points).into_iter().map(Into::into).collect();
    let points = (0..positions.len() as u32).collect();
    let mut draft = Draft { positions: Positions::Double(positions), points, ..Draft::default() };
    draft.parts = draft.whole_parts();
    let finished = draft.finish();
    Some(Instance::new(Arc::new(finished.mesh), finished.world_from_object, 0))
}

/// The vertices of all actors that show at this time.
fn points_at(rig: &Rig, seconds: f64) -> Vec<DVec3> {
    let moment = rig.at(seconds);
    let mut points = Vec::new();
    // Without the memory for a pose, drawing it will say so.
    for (actor, pose) in rig.actors.iter().zip(moment.actor_poses().unwrap_or_default()) {
        if let Body::Rigid(meshes) = &*actor.body {
            for (mesh, offset) in meshes {
                add_vertices(mesh, moment.place(actor) * *offset, &mut points);
            }
        } else {
            for mesh in &pose.meshes {
                add_vertices(mesh, pose.file_from_mesh, &mut points);
            }
        }
    }
    points
}

fn add_vertices(mesh: &Mesh, file_from_mesh: DAffine3, points: &mut Vec<DVec3>) {
    // A scale of zero is how clips hide a node.
    if file_from_mesh.matrix3 == DMat3::ZERO {
        return;
    }
    for position in mesh.positions.values() {
        let point = file_from_mesh.transform_point3(position.map(f64::from).into());
        if Positions::is_usable(point.to_array()) {
            points.push(point);
        }
    }
}

/// The two outermost points in each column of a grid, for columns along each axis.
fn shell(points: &[DVec3]) -> Vec<DVec3> {
    const NO_POINT: usize = usize::MAX;
    let mut column_ends = vec![[NO_POINT; 2]; 3 * COLUMNS * COLUMNS];
    let bounds = Bounds::around(points.iter().copied());
    let scale = COLUMNS as f64 / bounds.size().max(DVec3::splat(1e-100));
    for (number, point) in points.iter().enumerate() {
        let in_grid = (*point - bounds.min) * scale;
        let cell = in_grid.to_array().map(|along| (along as usize).min(COLUMNS - 1));
        for axis in 0..3 {
            let column = (axis * COLUMNS + cell[(axis + 1) % 3]) * COLUMNS + cell[(axis + 2) % 3];
            let [low, high] = &mut column_ends[column];
            if *low == NO_POINT || point[axis] < points[*low][axis] {
                *low = number;
            }
            if *high == NO_POINT || point[axis] > points[*high][axis] {
                *high = number;
            }
        }
    }
    let mut kept = column_ends.into_flattened();
    kept.retain(|number| *number != NO_POINT);
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|number| points[number]).collect()
}
