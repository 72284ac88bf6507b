//! What is framed and lit, and how far its vertices reach in given directions.

use glam::{DAffine3, DVec3};

use crate::error::{Error, Result};
use crate::mesh::Bounds;
use crate::message::message;
use crate::parallel;
use crate::scene::{Instance, RenderOptions, Scene};
use crate::simd::*;

const VERTICES_PER_TASK: usize = 1 << 14;
const BOXES_PER_TASK: usize = 1024;
/// Instances differ in size, so each thread needs several tasks to come out even.
const TASKS_PER_THREAD: usize = 8;

/// Squares and cubes of coordinates must stay finite.
const MAX_COORDINATE: f64 = 1e90;

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub instances: &'a [Instance],
    pub bounds: Bounds,
    pub level: Level,
    /// Whether only the vertices within `bounds` count.
    pub is_part_of_scene: bool,
    /// Zero unless points are drawn as spheres.
    pub point_radius: f64,
}

/// Asks for the greatest of `direction · (map(vertex) − from)`, for each direction.
#[derive(PartialEq)]
pub struct Probe {
    pub map: DAffine3,
    pub from: DVec3,
    pub directions: [DVec3; 5],
}

pub type Reach = [f64; 5];

pub const NO_REACH: Reach = [f64::NEG_INFINITY; 5];

pub fn farther(one: Reach, other: Reach) -> Reach {
    std::array::from_fn(|side| one[side].max(other[side]))
}

impl<'a> Subject<'a> {
    pub fn new(instances: &'a [Instance], options: &RenderOptions) -> Result<Self> {
        let level = options.simd.resolve()?;
        let point_radius = options.point_radius.unwrap_or(0.0);
        let bounds = box_around(instances, point_radius);
        let is_finite = instances.iter().all(|instance| instance.world_from_object.is_finite());
        if !is_finite || bounds.min.abs().max(bounds.max.abs()).max_element() > MAX_COORDINATE {
            return Err(Error::limit(message!(
                "a transform ({scale}, {translate}) is not finite or puts coordinates past {MAX_COORDINATE:e}",
                scale,
                translate
            )));
        }
        Ok(Self { instances, bounds, level, is_part_of_scene: false, point_radius })
    }

    pub fn with_instances<'b>(&self, instances: &'b [Instance]) -> Subject<'b> {
        let Self { level, point_radius, .. } = *self;
        let bounds = box_around(instances, point_radius);
        Subject { instances, bounds, level, is_part_of_scene: false, point_radius }
    }

    /// A scene over its whole clip. The box has room for poses between those that were sampled.
    pub fn over_clip(now: &Scene, whole: &'a [Instance], options: &RenderOptions) -> Result<Self> {
        let whole = Self::new(whole, options)?;
        let roomy = whole.bounds.widened(0.03 * whole.size());
        let bounds = now.bounds().map_or(roomy, |now| now.union(roomy));
        Ok(Self { bounds, ..whole })
    }

    /// The box around its vertices, which is less than `bounds` where a mesh is turned.
    pub fn least_box(&self) -> Bounds {
        let from = self.bounds.center();
        let extent = |sign: f64| {
            let [x, y, z] = DVec3::AXES.map(|axis| axis * sign);
            let directions = [x, y, z, z, z];
            let [x, y, z, ..] = self.reach(&Probe { map: DAffine3::IDENTITY, from, directions });
            from + DVec3::new(x, y, z) * sign
        };
        Bounds::around([extent(-1.0), extent(1.0)])
    }

    pub fn triangle_count(&self) -> u64 {
        self.instances.iter().map(|instance| instance.mesh.triangles.len() as u64).sum()
    }

    /// The diagonal of the bounds, or a stand-in for a scene that is a single point.
    pub fn size(&self) -> f64 {
        let diagonal = self.bounds.size().length();
        if diagonal > 0.0 { diagonal } else { self.bounds.max.length().max(1.0) }
    }

    /// Zeros if there is no vertex.
    pub fn reach(&self, probe: &Probe) -> Reach {
        let instances = self.instances;
        let count = instances.len();
        let per_task = count.div_ceil(TASKS_PER_THREAD * parallel::thread_count());
        let reach = if self.is_part_of_scene {
            farthest_of(count, per_task, &|number| {
                let instance = &instances[number];
                self.with_spheres(self.reach_within_bounds(instance, probe), instance, probe)
            })
        } else {
            // Boxes rule out the instances in the middle of a crowd.
            let assured = farthest_of(count, BOXES_PER_TASK, &|number| {
                box_reach(&instances[number], probe, -1.0)
            });
            farthest_of(count, per_task, &|number| {
                let instance = &instances[number];
                let possible = self.with_spheres(box_reach(instance, probe, 1.0), instance, probe);
                let may_be_outermost = (0..5).any(|side| possible[side] >= assured[side]);
                if !may_be_outermost {
                    return NO_REACH;
                }
                self.with_spheres(self.vertex_reach(instance, probe), instance, probe)
            })
        };
        if reach == NO_REACH { [0.0; 5] } else { reach }
    }

    fn with_spheres(&self, reach: Reach, instance: &Instance, probe: &Probe) -> Reach {
        if self.point_radius == 0.0 || instance.mesh.points.is_empty() {
            return reach;
        }
        let stretch =
            |side: usize| (probe.map.matrix3.transpose() * probe.directions[side]).length();
        std::array::from_fn(|side| reach[side] + self.point_radius * stretch(side))
    }

    fn reach_within_bounds(&self, instance: &Instance, probe: &Probe) -> Reach {
        let mut reach = NO_REACH;
        for position in instance.mesh.positions.values() {
            let vertex =
                instance.world_from_object.transform_point3(position.map(f64::from).into());
            if self.bounds.contains(vertex) {
                let offset = probe.map.transform_point3(vertex) - probe.from;
                reach = farther(reach, probe.directions.map(|direction| direction.dot(offset)));
            }
        }
        reach
    }

    fn vertex_reach(&self, instance: &Instance, probe: &Probe) -> Reach {
        let (local, offsets) = in_object_space(instance, probe);
        // Scaled into the range of `f32`, whatever the transform's scale.
        let scales = local.map(|direction| direction.abs().max_element().max(f64::MIN_POSITIVE));
        let units = std::array::from_fn(|side| (local[side] / scales[side]).as_vec3().to_array());
        let padded = instance.mesh.positions.padded();
        let count = instance.mesh.positions.values().len();
        let reach = farthest_of(count.div_ceil(VERTICES_PER_TASK), 1, &|task| {
            let first = task * VERTICES_PER_TASK;
            let end = count.min(first + VERTICES_PER_TASK);
            let positions = &padded[first * 3..end * 3 + 1];
            dispatch!(self.level, simd => farthest(simd, positions, &units))
        });
        std::array::from_fn(|side| reach[side] * scales[side] + offsets[side])
    }
}

fn box_around(instances: &[Instance], point_radius: f64) -> Bounds {
    let bounds = Instance::bounds_of(instances);
    if bounds.is_empty() {
        return Bounds::around([DVec3::ZERO]);
    }
    if point_radius > 0.0 { bounds.widened(point_radius) } else { bounds }
}

/// The farthest that any of `count` items reaches, with `per_task` of them to a task.
fn farthest_of(count: usize, per_task: usize, reach_of: &(dyn Fn(usize) -> Reach + Sync)) -> Reach {
    let of_range = |numbers: std::ops::Range<usize>| numbers.map(reach_of).fold(NO_REACH, farther);
    if count <= per_task {
        return of_range(0..count);
    }
    parallel::map(parallel::ranges(count, per_task), of_range).into_iter().fold(NO_REACH, farther)
}

/// The directions, and what the instance's origin adds along each.
fn in_object_space(instance: &Instance, probe: &Probe) -> ([DVec3; 5], Reach) {
    let placed = probe.map * instance.world_from_object;
    (
        probe.directions.map(|direction| placed.matrix3.transpose() * direction),
        probe.directions.map(|direction| direction.dot(placed.translation - probe.from)),
    )
}

/// The most (`sign` 1) or least (−1) that an instance can reach, with room for rounding.
fn box_reach(instance: &Instance, probe: &Probe, sign: f64) -> Reach {
    let (local, offsets) = in_object_space(instance, probe);
    let center = instance.mesh.bounds.center();
    let half = instance.mesh.bounds.size() / 2.0;
    let half = half + (center.abs() + half).max_element() * 1e-5;
    std::array::from_fn(|side| {
        local[side].dot(center) + sign * local[side].abs().dot(half) + offsets[side]
    })
}

/// `positions` has one number of padding; lanes past its end repeat the last vertex.
#[simd]
fn farthest<S: Simd>(simd: S, positions: &[f32], directions: &[[f32; 3]; 5]) -> Reach {
    let mut best = [floats(simd, f32::MIN); 5];
    for first in vector_offsets::<S>(positions.len() / 3) {
        let [x, y, z, _] = gather_threes(simd, positions, first);
        for (best, direction) in best.iter_mut().zip(directions) {
            *best = at_least(Triples([x, y, z]).along(*direction), *best);
        }
    }
    let mut reach = NO_REACH;
    for (reach, best) in reach.iter_mut().zip(&best) {
        *reach = best.reduce_max().into();
    }
    reach
}
