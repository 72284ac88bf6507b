//! How far a scene's vertices reach in given directions.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use crate::mesh::Bounds;
use crate::pipeline::plan::Memos;
use crate::scene::{Instance, Scene};
use crate::simd::*;

/// What is framed.
pub struct Subject<'a> {
    pub scene: &'a Scene,
    pub bounds: Bounds,
    pub level: Level,
    pub memos: &'a Memos,
    /// Whether only the vertices within `bounds` count.
    pub is_part_of_scene: bool,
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

impl Subject<'_> {
    /// The diagonal of the bounds, or a stand-in for a scene that is a single point.
    pub fn size(&self) -> f64 {
        let diagonal = self.bounds.size().length();
        if diagonal > 0.0 { diagonal } else { self.bounds.max.length().max(1.0) }
    }

    pub fn reach(&self, probe: &Probe) -> Reach {
        let instances = self.scene.instances.par_iter();
        let reach = if self.is_part_of_scene {
            instances.map(|it| self.reach_within_bounds(it, probe)).reduce(|| NO_REACH, farther)
        } else {
            // Boxes rule out the instances in the middle of a crowd.
            let least = instances.clone().with_min_len(1024).map(|it| box_reach(it, probe, -1.0));
            let least = least.reduce(|| NO_REACH, farther);
            instances
                .filter(|it| {
                    box_reach(it, probe, 1.0).iter().zip(least).any(|(most, least)| *most >= least)
                })
                .map(|it| self.vertex_reach(it, probe))
                .reduce(|| NO_REACH, farther)
        };
        if reach == NO_REACH { [0.0; 5] } else { reach }
    }

    fn reach_within_bounds(&self, instance: &Instance, probe: &Probe) -> Reach {
        let place =
            |at: &[f32; 3]| instance.world_from_object.transform_point3(at.map(f64::from).into());
        let reach = |at: DVec3| {
            probe.directions.map(|it| it.dot(probe.map.transform_point3(at) - probe.from))
        };
        let vertices = instance.mesh.positions.values().iter().map(place);
        vertices.filter(|at| self.bounds.contains(*at)).map(reach).fold(NO_REACH, farther)
    }

    fn vertex_reach(&self, instance: &Instance, probe: &Probe) -> Reach {
        const BLOCK: usize = 1 << 14;

        let (local, offsets) = in_object_space(instance, probe);
        // Scaled into the range of `f32`, whatever the transform's scale.
        let scales = local.map(|direction| direction.abs().max_element().max(f64::MIN_POSITIVE));
        let units = std::array::from_fn(|side| (local[side] / scales[side]).as_vec3().to_array());
        let (padded, count) =
            (instance.mesh.positions.padded(), instance.mesh.positions.values().len());
        let reach = (0..count.div_ceil(BLOCK)).into_par_iter().map(|block| {
            let positions = &padded[block * BLOCK * 3..count.min((block + 1) * BLOCK) * 3 + 1];
            dispatch!(self.level, simd => farthest(simd, positions, &units))
        });
        let reach = reach.reduce(|| NO_REACH, farther);
        std::array::from_fn(|side| reach[side] * scales[side] + offsets[side])
    }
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
    let (center, half) = (instance.mesh.bounds.center(), instance.mesh.bounds.size() / 2.0);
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
