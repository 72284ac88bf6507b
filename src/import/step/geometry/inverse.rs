//! From a point in space to the parameters of the nearest point on a surface.

use std::cell::OnceCell;
use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::surface::Surface;

const MOST_STEPS: usize = 24;
/// Along each axis of a spline.
const MOST_SEEDS: usize = 96;
/// On a thread's flank, the nearest seeds may all lie on the next turn.
const MOST_TRIES: usize = 12;

pub struct Locator<'a> {
    surface: &'a Surface,
    /// A point that lies within this of the surface is on it.
    slack: f64,
    grid: OnceCell<Vec<(DVec2, DVec3)>>,
}

#[derive(Clone, Copy)]
pub struct Location {
    pub uv: DVec2,
    pub distance: f64,
}

impl<'a> Locator<'a> {
    pub fn new(surface: &'a Surface, slack: f64) -> Self {
        Self { surface, slack, grid: OnceCell::new() }
    }

    /// `previous` is that of a point nearby.
    pub fn locate(&self, point: DVec3, previous: Option<Location>) -> Location {
        if let Some(uv) = by_formula(self.surface, point) {
            return Location { uv, distance: self.surface.point(uv).distance(point) };
        }
        let mut best = Location { uv: DVec2::ZERO, distance: f64::INFINITY };
        if let Some(previous) = previous {
            best = self.descend(point, previous.uv);
            // An edge that lies a little beside its surface does so all along.
            if best.distance <= self.slack.max(1.5 * previous.distance) {
                return best;
            }
        }
        for seed in self.nearest_seeds(point) {
            let found = self.descend(point, seed);
            if found.distance < 0.99 * best.distance {
                best = found;
            }
            if best.distance <= self.slack {
                break;
            }
        }
        best
    }

    fn nearest_seeds(&self, point: DVec3) -> Vec<DVec2> {
        let mut ranked = Vec::new();
        self.rank_seeds(self.surface, point, &mut ranked);
        let by_distance =
            |one: &Location, other: &Location| one.distance.total_cmp(&other.distance);
        let mut nearest: Vec<Location> = Vec::new();
        for seed in ranked {
            if nearest.get(MOST_TRIES - 1).is_none_or(|last| seed.distance < last.distance) {
                nearest.insert(nearest.partition_point(|it| by_distance(it, &seed).is_le()), seed);
                nearest.truncate(MOST_TRIES);
            }
        }
        nearest.into_iter().map(|seed| seed.uv).collect()
    }

    /// `surface` is the locator's own, or the basis of that.
    fn rank_seeds(&self, surface: &Surface, point: DVec3, ranked: &mut Vec<Location>) {
        let located = |uv: DVec2| Location { uv, distance: surface.point(uv).distance(point) };
        match surface {
            Surface::Offset { basis, .. } => self.rank_seeds(basis, point, ranked),
            Surface::Spline(spline) => {
                let grid = self.grid.get_or_init(|| {
                    let [us, vs] = spline.knots.each_ref().map(|knots| knots.samples(MOST_SEEDS));
                    let uvs = us.iter().flat_map(|u| vs.iter().map(|v| DVec2::new(*u, *v)));
                    uvs.map(|uv| (uv, surface.point(uv))).collect()
                });
                let distance =
                    |&(uv, own): &(DVec2, DVec3)| Location { uv, distance: own.distance(point) };
                ranked.extend(grid.iter().map(distance));
            }
            Surface::Extrusion { profile, step } => {
                for u in profile.seeds(profile.point(0.0).distance(point)) {
                    let v = (point - profile.point(u)).dot(*step) / step.length_squared();
                    ranked.push(located(DVec2::new(u, v)));
                }
            }
            Surface::Revolution { profile, frame } => {
                let local = frame.local(point);
                for v in profile.seeds(local.length() + frame.local(profile.point(0.0)).length()) {
                    let u = angle_of(local) - angle_of(frame.local(profile.point(v)));
                    ranked.push(located(DVec2::new(u, v)));
                }
            }
            _ => ranked.extend(by_formula(surface, point).map(located)),
        }
    }

    /// Gauss and Newton's method. A step that leads no nearer is halved.
    fn descend(&self, point: DVec3, mut uv: DVec2) -> Location {
        let mut patch = self.surface.at(uv);
        let mut distance = patch.point.distance(point);
        for _ in 0..MOST_STEPS {
            let step = self.step(uv, patch.tangents, point - patch.point);
            let way = patch.tangents[0] * step.x + patch.tangents[1] * step.y;
            if way.length() < 1e-4 * self.slack {
                break;
            }
            let nearer = [1.0, 0.5, 0.2, 0.05].into_iter().find_map(|share| {
                let next_uv = self.clamped(uv + step * share);
                let next = self.surface.at(next_uv);
                (next.point.distance(point) < distance).then_some((next_uv, next))
            });
            let Some(nearer) = nearer else { break };
            (uv, patch) = nearer;
            distance = patch.point.distance(point);
        }
        Location { uv, distance }
    }

    fn step(&self, uv: DVec2, [along_u, along_v]: [DVec3; 2], miss: DVec3) -> DVec2 {
        let squares = DVec2::new(along_u.length_squared(), along_v.length_squared());
        let pulls = DVec2::new(along_u.dot(miss), along_v.dot(miss));
        let mixed = along_u.dot(along_v);
        let determinant = squares.x * squares.y - mixed * mixed;
        let both = DVec2::new(
            pulls.x * squares.y - pulls.y * mixed,
            pulls.y * squares.x - pulls.x * mixed,
        );
        let both = both / determinant;
        if determinant > 1e-12 * squares.x * squares.y && self.clamped(uv + both) == uv + both {
            return both;
        }
        // At the domain's border and at a pole, each axis goes as far as it can by itself.
        let alone = pulls / squares.max(DVec2::splat(f64::MIN_POSITIVE));
        let step = self.clamped(uv + alone) - uv;
        let is_at_border = step.x == 0.0 || step.y == 0.0 || !both.is_finite();
        if is_at_border { step } else { self.clamped(uv + both) - uv }
    }

    fn clamped(&self, mut uv: DVec2) -> DVec2 {
        for axis in 0..2 {
            if let (None, Some([start, end])) =
                (self.surface.period(axis), self.surface.domain(axis))
            {
                uv[axis] = uv[axis].max(start).min(end);
            }
        }
        uv
    }
}

fn angle_of(local: DVec3) -> f64 {
    libm::atan2(local.y, local.x)
}

fn by_formula(surface: &Surface, point: DVec3) -> Option<DVec2> {
    let polar = |local: DVec3| [angle_of(local), local.truncate().length(), local.z];
    Some(match surface {
        Surface::Plane(frame) => frame.local(point).truncate(),
        Surface::Cone { frame, radius, slope } => {
            let [mut angle, mut own_radius, height] = polar(frame.local(point));
            // Past its apex, a cone goes on with a radius below zero.
            if radius + slope * height < 0.0 {
                angle += PI;
                own_radius = -own_radius;
            }
            DVec2::new(angle, (height + slope * (own_radius - radius)) / (1.0 + slope * slope))
        }
        Surface::Sphere { frame, .. } => {
            let [angle, radius, height] = polar(frame.local(point));
            DVec2::new(angle, libm::atan2(height, radius))
        }
        Surface::Torus { frame, major, minor } => {
            let [angle, radius, height] = polar(frame.local(point));
            // A torus whose tube crosses its axis has an inner sheet, made by the tube's far side.
            let miss = |radius: f64| (DVec2::new(radius - major, height).length() - minor).abs();
            if miss(radius) <= miss(-radius) {
                DVec2::new(angle, libm::atan2(height, radius - major))
            } else {
                DVec2::new(angle + PI, libm::atan2(height, -radius - major))
            }
        }
        _ => return None,
    })
}
