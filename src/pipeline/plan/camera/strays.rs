//! Finds the subject among strays that would shrink it to a dot.
//!
//! Each primitive has a weight: how much of the scene it is. The subject grows from the box that
//! holds nearly all weight, by taking in whatever lies near. A small sample clears nearly every
//! scene first, so only suspects pay for a pass over all primitives.

use glam::{DAffine3, DVec3};

use crate::material::AlphaMode;
use crate::mesh::{Bounds, Mesh, Part, Topology};
use crate::scene::Instance;

/// The scene must be this many times the subject's size for the picture to be nearly empty.
const LEAST_RATIO: f64 = 5.0;
/// The share of the weight that may stray beyond each side of the subject.
const STRAY_SHARE: f64 = 0.02;
/// The same for a sample, where it leaves room for chance.
const SAMPLED_STRAY_SHARE: f64 = 0.15;
const SAMPLE_SIZE: usize = 48;
/// More primitives than this are sampled too, rather than listed.
const MOST_LISTED: usize = 1 << 20;
/// A triangle that is thinner than this share of its length counts as having no area.
const THINNEST: f64 = 1e-4;
/// A part that is on average less opaque than this is not seen as a whole.
const CLEAREST: f32 = 0.06;
/// A triangle is worth several points if there are fewer than this, as in a box.
const LEAST_TRIANGLES: f64 = 1000.0;
/// The most points that one triangle is worth.
const MOST_TRIANGLE_WORTH: f64 = 80.0;

struct Primitive {
    corners: [DVec3; 3],
    topology: Topology,
    /// Area, length or 1.
    measure: f64,
}

/// A box around the subject, if the scene has strays. `bounds` hold the whole scene.
pub fn subject_among_strays(instances: &[Instance], bounds: &Bounds) -> Option<Bounds> {
    let largest = bounds.size().length() / LEAST_RATIO;
    let is_small = |bounds: &Bounds| bounds.size().length() < largest;
    let (sample, step) = primitives(instances, SAMPLE_SIZE);
    // A sample can be wholly unseen and tell nothing.
    let sampled = core(&sample, step, SAMPLED_STRAY_SHARE);
    if sampled.is_some_and(|core| !is_small(&core)) || has_large_surface(instances, largest) {
        return None;
    }
    let (primitives, step) = primitives(instances, MOST_LISTED);
    let mut subject = core(&primitives, step, STRAY_SHARE)?;
    while is_small(&subject) {
        let reach = subject.widened(subject.size().length());
        let is_near =
            |primitive: &&Primitive| primitive.corners.iter().all(|at| reach.contains(*at));
        let near_corners =
            primitives.iter().filter(is_near).flat_map(|primitive| primitive.corners);
        let grown = Bounds::around(near_corners).union(subject);
        if grown.size().length() <= 1.1 * subject.size().length() {
            return (is_small(&grown) && grown.size() != DVec3::ZERO).then_some(grown);
        }
        subject = grown;
    }
    None
}

/// Whether one surface alone would fill a subject of this size, as a floor under a model does.
fn has_large_surface(instances: &[Instance], size: f64) -> bool {
    instances.iter().any(|instance| {
        let Instance { mesh, world_from_object, .. } = instance;
        let areas = mesh
            .caches
            .areas
            .get_or_init(|| mesh.parts.iter().map(|part| area(mesh, part)).collect());
        let scale = libm::cbrt(world_from_object.matrix3.determinant().abs());
        let is_large = |area: f64| area * scale * scale > 4.0 * size * size;
        mesh.parts.iter().zip(areas).any(|(part, area)| is_seen(instance, part) && is_large(*area))
    })
}

fn area(mesh: &Mesh, part: &Part) -> f64 {
    if part.topology != Topology::Triangles {
        return 0.0;
    }
    let area_of = |number| Primitive::new(mesh, part, number, &DAffine3::IDENTITY).measure;
    part.range.clone().map(area_of).sum()
}

fn is_seen(instance: &Instance, part: &Part) -> bool {
    instance.material_of(part).is_none_or(|material| {
        let mapped = material.opacity_map.as_ref().map_or(1.0, |map| map.texture.mean());
        material.alpha_mode == AlphaMode::Opaque || material.color.alpha * mapped >= CLEAREST
    })
}

/// The primitives that can be seen: all of them, or an even sample of about `most`, with its step.
fn primitives(instances: &[Instance], most: usize) -> (Vec<Primitive>, usize) {
    let count = |mesh: &Mesh| mesh.triangles.len() + mesh.lines.len() + mesh.points.len();
    let total: usize = instances.iter().map(|instance| count(&instance.mesh)).sum();
    // An odd step does not fall into step with the two halves of quads.
    let step = (total / most) | 1;
    let mut primitives = Vec::new();
    let mut skip = 0;
    for instance @ Instance { mesh, world_from_object, .. } in instances {
        for part in &mesh.parts {
            let length = part.range.len();
            if skip < length && is_seen(instance, part) {
                let numbers = part.range.clone().skip(skip).step_by(step);
                let all =
                    numbers.map(|number| Primitive::new(mesh, part, number, world_from_object));
                primitives.extend(all.filter(|primitive| primitive.measure > 0.0));
            }
            // The next part goes on where the stride left this one.
            skip =
                if skip >= length { skip - length } else { (step - (length - skip) % step) % step };
        }
    }
    (primitives, step)
}

impl Primitive {
    fn new(mesh: &Mesh, part: &Part, number: usize, world_from_object: &DAffine3) -> Self {
        let indices = match part.topology {
            Topology::Triangles => mesh.triangles[number],
            Topology::Lines => [0, 1, 1].map(|end| mesh.lines[number][end]),
            Topology::Points => [mesh.points[number]; 3],
        };
        let corners @ [a, b, c] = indices.map(|index| {
            let position = mesh.positions.values()[index as usize];
            world_from_object.transform_point3(position.map(f64::from).into())
        });
        let measure = match part.topology {
            Topology::Triangles => {
                let doubled = (b - a).cross(c - a).length();
                let longest =
                    a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
                if doubled > THINNEST * longest { doubled / 2.0 } else { 0.0 }
            }
            Topology::Lines => a.distance(b),
            Topology::Points => 1.0,
        };
        Self { corners, topology: part.topology, measure }
    }
}

/// The box that leaves out at most `share` of the weight beyond each side.
fn core(primitives: &[Primitive], step: usize, share: f64) -> Option<Bounds> {
    // Area, length and number have no common unit, so each kind weighs as much as it has members.
    let mut counts = [0.0; 3];
    let mut measures = [0.0; 3];
    for primitive in primitives {
        counts[primitive.topology as usize] += 1.0;
        measures[primitive.topology as usize] += primitive.measure;
    }
    let triangles = &mut counts[Topology::Triangles as usize];
    let worth = LEAST_TRIANGLES.min(MOST_TRIANGLE_WORTH * *triangles) / step as f64;
    *triangles = worth.max(*triangles);
    let allowance = share * 3.0 * counts.iter().sum::<f64>();
    let mut core = Bounds::EMPTY;
    for axis in 0..3 {
        let mut corners = Vec::with_capacity(3 * primitives.len());
        for primitive in primitives {
            let kind = primitive.topology as usize;
            let weight = primitive.measure / measures[kind] * counts[kind];
            corners.extend(
                primitive.corners.map(|corner| WeightedPlace { place: corner[axis], weight }),
            );
        }
        // Ties go by weight, so that the sums do not depend on how the sort works.
        corners.sort_unstable_by(|one, other| {
            one.place.total_cmp(&other.place).then(one.weight.total_cmp(&other.weight))
        });
        core.min[axis] = first_beyond(corners.iter(), allowance)?;
        core.max[axis] = first_beyond(corners.iter().rev(), allowance)?;
    }
    Some(core)
}

/// A corner, along one axis.
struct WeightedPlace {
    place: f64,
    weight: f64,
}

/// The place at which the weights so far exceed the allowance.
fn first_beyond<'a>(
    corners: impl Iterator<Item = &'a WeightedPlace>,
    mut allowance: f64,
) -> Option<f64> {
    for corner in corners {
        allowance -= corner.weight;
        if allowance < 0.0 {
            return Some(corner.place);
        }
    }
    None
}
