//! Framing a scene tightly, by its vertices rather than its bounding box.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::Floor;
use super::pose::CameraPose;
use super::projection::Lens;
use crate::mesh::Bounds;
use crate::scene::{Instance, Scene};
use crate::simd::*;

/// The share of the picture's width or height that the scene fills.
const FILL: f64 = 0.9;

/// What is framed.
pub struct Subject<'a> {
    pub scene: &'a Scene,
    pub bounds: Bounds,
    pub level: Level,
    /// Whether only the vertices within `bounds` count.
    pub is_part_of_scene: bool,
}

/// How far the scene reaches from its centre along right, left, top, bottom and back. Under
/// perspective the first four lean with the sides of the frustum.
type Reach = [f64; 5];

/// Returns the eye, and closes the lens if it is open.
pub fn frame_subject(
    pose: &CameraPose,
    lens: &mut Lens,
    subject: &Subject,
    floor: Option<&Floor>,
) -> DVec3 {
    if let Some(eye) = pose.eye.filter(|_| !lens.is_open) {
        return eye;
    }
    let (size, center) = (subject.size(), subject.bounds.center());
    let (lean, half_size) = if lens.is_parallel {
        (DVec2::ZERO, DVec2::ZERO)
    } else {
        (lens.center, lens.half_size * FILL)
    };
    let (low, high) = (lean - half_size, lean + half_size);
    let sides = [
        DVec3::new(1.0, 0.0, high.x),
        DVec3::new(-1.0, 0.0, -low.x),
        DVec3::new(0.0, 1.0, high.y),
        DVec3::new(0.0, -1.0, -low.y),
        DVec3::Z,
    ];
    let anchor = pose.eye.or(pose.target);
    let reach_of = |axes: &DMat3| -> Reach {
        let directions = sides.map(|side| *axes * side);
        let from = anchor.unwrap_or(center);
        let shadow = floor.and_then(|floor| (floor.shadow_from_world)(*axes));
        let maps = std::iter::once(DAffine3::IDENTITY).chain(shadow);
        maps.map(|map| subject.reach(&map, from, &directions)).fold(NO_REACH, farther)
    };
    let views = if pose.companions.is_empty() {
        std::slice::from_ref(&pose.axes)
    } else {
        &pose.companions
    };
    let [right, left, top, bottom, back] = views.iter().map(reach_of).fold(NO_REACH, farther);
    let (ahead, behind) = (DVec2::new(right, top), DVec2::new(left, bottom));
    let (shift, spread) = match anchor {
        Some(_) => (DVec2::ZERO, ahead.max(behind)),
        None => ((ahead - behind) / 2.0, (ahead + behind) / 2.0),
    };
    // Seen end on, a line or a point has no spread at all.
    let spread = if spread.max_element() > size * 1e-6 { spread } else { DVec2::splat(size) };

    let offset = if lens.is_parallel {
        if lens.is_open {
            lens.half_size *= (spread / lens.half_size).max_element() / FILL;
        }
        (if anchor.is_some() { DVec2::ZERO } else { shift - lens.center }).extend(back + size)
    } else {
        let distance = (spread / half_size).max_element().max(back + size * 0.05);
        (shift - lean * distance).extend(distance)
    };
    pose.eye.unwrap_or(anchor.unwrap_or(center) + pose.axes * offset)
}

const NO_REACH: Reach = [f64::NEG_INFINITY; 5];

fn farther(one: Reach, other: Reach) -> Reach {
    std::array::from_fn(|side| one[side].max(other[side]))
}

impl Subject<'_> {
    /// The diagonal of the bounds, or a stand-in for a scene that is a single point.
    pub fn size(&self) -> f64 {
        let diagonal = self.bounds.size().length();
        if diagonal > 0.0 { diagonal } else { self.bounds.max.length().max(1.0) }
    }

    /// The greatest of `direction · (map(vertex) − from)` for each direction.
    pub fn reach(&self, map: &DAffine3, from: DVec3, directions: &[DVec3; 5]) -> Reach {
        let of_instance = |instance: &Instance| {
            if self.is_part_of_scene {
                let place = |at: &[f32; 3]| {
                    instance.world_from_object.transform_point3(at.map(f64::from).into())
                };
                let vertices = instance.mesh.positions.values().iter().map(place);
                let reach =
                    |at: DVec3| directions.map(|it| it.dot(map.transform_point3(at) - from));
                return vertices
                    .filter(|at| self.bounds.contains(*at))
                    .map(reach)
                    .fold(NO_REACH, farther);
            }
            let placed = *map * instance.world_from_object;
            let local = directions.map(|direction| placed.matrix3.transpose() * direction);
            // Scaled into the range of `f32`, whatever the transform's scale.
            let scales =
                local.map(|direction| direction.abs().max_element().max(f64::MIN_POSITIVE));
            let units =
                std::array::from_fn(|side| (local[side] / scales[side]).as_vec3().to_array());
            let (padded, count) =
                (instance.mesh.positions.padded(), instance.mesh.positions.values().len());
            const BLOCK: usize = 1 << 14;
            let reach = (0..count.div_ceil(BLOCK)).into_par_iter().map(|block| {
                let positions = &padded[block * BLOCK * 3..count.min((block + 1) * BLOCK) * 3 + 1];
                dispatch!(self.level, simd => farthest(simd, positions, &units))
            });
            let reach = reach.reduce(|| NO_REACH, farther);
            std::array::from_fn(|side| {
                reach[side] * scales[side] + directions[side].dot(placed.translation - from)
            })
        };
        let reach = self.scene.instances.par_iter().map(of_instance).reduce(|| NO_REACH, farther);
        if reach == NO_REACH { [0.0; 5] } else { reach }
    }
}

/// `positions` has one number of padding; lanes past its end repeat the last vertex.
#[simd]
fn farthest<S: Simd>(simd: S, positions: &[f32], directions: &[[f32; 3]; 5]) -> Reach {
    let mut best = [floats(simd, f32::MIN); 5];
    for first in (0..positions.len() / 3).step_by(LANES) {
        let [x, y, z, _] =
            gather_fours_at(positions, ((lane_numbers(simd) + first as i32) * 3).bitcast());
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
