//! Percentage-closer soft shadows (PCSS): crisp where they start, and softer with distance.
//!
//! Every length here is in texels of the map, so nothing depends on the model's scale.

use glam::{DMat4, DVec3, DVec4};
use rayon::prelude::*;

use crate::mesh::Bounds;
use crate::pipeline::plan::Screen;
use crate::simd::*;

const SEARCH_TAPS: usize = 16;
const FILTER_TAPS: usize = 60;
const SPARSENESS: usize = 5;
/// How much a penumbra widens with the distance from what casts it.
const SOFTNESS: f32 = 0.06;
/// As a share of the map's side.
const WIDEST_PENUMBRA: f32 = 0.022;
const LEAST_RADIUS: f32 = 1.5;
/// The side of a block in texels.
const BLOCK: usize = 8;

/// The scene as a directional light sees it.
pub struct ShadowView {
    pub screen: Screen,
    /// Rows that give a world point's x, y and height towards the light.
    rows: [DVec4; 3],
}

impl ShadowView {
    /// Covers `casters` as far as their shadows can fall on `seen`.
    pub fn new(to_light: DVec3, casters: &Bounds, seen: &Bounds, side: u32) -> Self {
        let (right, up) = to_light.any_orthonormal_pair();
        let in_light =
            |bounds: &Bounds| {
                Bounds::around(bounds.corners().map(|corner| {
                    DVec3::new(right.dot(corner), up.dot(corner), to_light.dot(corner))
                }))
            };
        let (all, seen) = (in_light(casters), in_light(seen));
        let overlap = Bounds { min: all.min.max(seen.min), max: all.max.min(seen.max) };
        let window = if overlap.size().truncate().min_element() > 0.0 { overlap } else { all };
        // The empty border lets lookups beyond the map clamp to "no shadow".
        let span =
            (window.size().truncate().max_element() * 1.02).max(all.size().z * 1e-4).max(1e-60);
        let (center, depth) = (window.center(), all.size().z + span);
        let clip = [
            right.extend(-center.x) * 2.0 / span,
            up.extend(-center.y) * 2.0 / span,
            to_light.extend(-all.center().z) * -2.0 / depth,
        ];
        let screen = Screen::new(
            DMat4::from_cols(clip[0], clip[1], clip[2], DVec4::W).transpose(),
            side,
            side,
            casters,
        );
        let half = f64::from(side) / 2.0;
        let [x, y, z] = [0, 1, 2].map(|row| screen.clip_from_world.row(row));
        let rows = [
            (x + DVec4::W) * half,
            (y + DVec4::W) * half,
            z * (f64::from(side) / span / z.truncate().length()),
        ];
        Self { screen, rows }
    }

    /// `closeness` is the depth buffer of a pass with this view's screen.
    pub fn into_map(self, closeness: Vec<f32>, viewer: &Screen, level: Level) -> ShadowMap {
        let (side, widest) =
            (self.screen.width as usize, self.screen.width as f32 * WIDEST_PENUMBRA);
        let directions = self.rows.map(|row| row.truncate().normalize().as_vec3().to_array());
        let spiral = |count: usize| {
            let point = |tap: usize| {
                let (sin, cos) = libm::sincosf(tap as f32 * 2.399_963);
                [cos, sin, 1.0].map(|part| part * ((tap as f32 + 0.5) / count as f32).sqrt())
            };
            (0..count).map(point).collect()
        };
        let filter: Vec<_> = spiral(FILTER_TAPS);
        ShadowMap {
            side: self.screen.width,
            highest_near: highest_near(&closeness, side, widest, level),
            closeness,
            height_per_closeness: (self.rows[2].truncate().length()
                / self.screen.clip_from_world.row(2).truncate().length())
                as f32,
            rows: self.rows.map(|row| viewer.row_for_shading_space(row)),
            directions,
            widest,
            search: spiral(SEARCH_TAPS),
            total_weight: sparse_taps(&filter)
                .map(|tap| filter_weight(tap) * SPARSENESS as f32)
                .sum(),
            filter,
        }
    }
}

fn highest_near(closeness: &[f32], side: usize, radius: f32, level: Level) -> Vec<f32> {
    #[inline(always)]
    fn raise(highest: &mut [f32], others: &[f32]) {
        for (highest, other) in highest.iter_mut().zip(others) {
            *highest = if *other > *highest { *other } else { *highest };
        }
    }

    let (blocks, reach) = (side.div_ceil(BLOCK), (radius as usize + 2).div_ceil(BLOCK));
    let mut across = vec![f32::MIN; blocks * blocks];
    across
        .par_chunks_mut(blocks)
        .zip(closeness.par_chunks(side * BLOCK))
        .with_min_len(16)
        .for_each(|(out, rows)| {
            let mut columns = vec![f32::MIN; side];
            dispatch!(level, _ => rows.chunks(side).for_each(|row| raise(&mut columns, row)));
            let own: Vec<f32> = columns
                .chunks(BLOCK)
                .map(|block| block.iter().copied().fold(f32::MIN, f32::max))
                .collect();
            for shift in 0..=reach.min(blocks) {
                raise(out, &own[shift..]);
                raise(&mut out[shift..], &own);
            }
        });
    let mut highest = vec![f32::MIN; blocks * blocks];
    for shift in (0..=reach.min(blocks)).map(|rows| rows * blocks) {
        raise(&mut highest, &across[shift..]);
        raise(&mut highest[shift..], &across);
    }
    highest
}

pub struct ShadowMap {
    side: u32,
    pub closeness: Vec<f32>,
    /// For each block of texels, the greatest closeness that a lookup from within it can meet.
    highest_near: Vec<f32>,
    height_per_closeness: f32,
    rows: [[f32; 4]; 3],
    directions: [[f32; 3]; 3],

    widest: f32,
    /// Evenly spread points of the unit disc, with their distance from its centre. Every pixel
    /// uses the same ones, so there is no noise.
    search: Vec<[f32; 3]>,
    filter: Vec<[f32; 3]>,
    total_weight: f32,
}

/// A point on a surface, and the plane of that surface, as the light sees them.
struct Receiver<S: Simd> {
    x: Floats<S>,
    y: Floats<S>,
    height: Floats<S>,
    slope: [Floats<S>; 2],
    /// How fast a surface that is merely curved may rise above that plane.
    curving: Floats<S>,
}

impl ShadowMap {
    /// The share of the light that reaches points in shading space.
    #[inline(always)]
    pub fn light_at<S: Simd>(&self, position: Triples<S>, normal: Triples<S>) -> Floats<S> {
        light_at(position.0[0].simd, self, &position, &normal)
    }

    /// No less than the rise of any tap of any lane.
    #[inline(always)]
    fn most_rise<S: Simd>(&self, receiver: &Receiver<S>) -> f32 {
        let last = (self.side - 1) as f32;
        let (x, y) =
            (at_most(at_least(receiver.x, 0.0), last), at_most(at_least(receiver.y, 0.0), last));
        let blocks = (self.side as usize).div_ceil(BLOCK) as i32;
        let block = (to_ints(y) >> BLOCK.ilog2()) * blocks + (to_ints(x) >> BLOCK.ilog2());
        let highest = gather(&self.highest_near, block.bitcast());
        let fall = receiver.slope[0].abs() * ((x - receiver.x).abs() + (self.widest + 2.0))
            + receiver.slope[1].abs() * ((y - receiver.y).abs() + (self.widest + 2.0));
        let lowest = receiver.height - fall - (receiver.height.abs() + fall) * 1e-5;
        let rise = at_least(highest, -1.0) * (self.height_per_closeness * 1.000_01) - lowest;
        only(highest.simd_ge(0.0), at_most(rise, f32::MAX)).reduce_max()
    }

    /// The height of what the light meets at a tap, above the receiver's plane.
    #[inline(always)]
    fn rise<S: Simd>(&self, receiver: &Receiver<S>, tap: [f32; 3], radius: Floats<S>) -> Floats<S> {
        let last = (self.side - 1) as f32;
        let x = at_most(at_least((receiver.x + radius * tap[0]).floor(), 0.0), last);
        let y = at_most(at_least((receiver.y + radius * tap[1]).floor(), 0.0), last);
        let closeness =
            gather(&self.closeness, (to_ints(y) * self.side as i32 + to_ints(x)).bitcast());
        let plane = receiver.height
            + receiver.slope[0] * (x + 0.5 - receiver.x)
            + receiver.slope[1] * (y + 0.5 - receiver.y);
        let rise = at_least(closeness, -1.0) * self.height_per_closeness
            - plane
            - receiver.curving * radius * tap[2];
        only(closeness.simd_ge(0.0), rise)
    }
}

#[simd]
fn light_at<S: Simd>(
    simd: S,
    map: &ShadowMap,
    position: &Triples<S>,
    normal: &Triples<S>,
) -> Floats<S> {
    let normal = normal.transformed(&map.directions);
    // A step off the surface prevents acne; at a texel and a half it cannot detach a shadow.
    let [x, y, height] = (triples!(|axis| position.affine(map.rows[axis])) + normal * [1.5; 3]).0;
    let steepness = -1.0 / at_least(normal.0[2], 0.15);
    let receiver = Receiver {
        x,
        y,
        height,
        slope: [normal.0[0] * steepness, normal.0[1] * steepness],
        curving: steepness * -0.25,
    };

    let most_rise = map.most_rise(&receiver);
    if most_rise <= 0.0 {
        return floats(simd, 1.0);
    }

    // A blocker counts only if it is high enough for its penumbra to reach this far.
    let (mut blockers, mut heights) = (floats(simd, 0.0), floats(simd, 0.0));
    for tap in std::iter::once(&[0.0; 3]).chain(&map.search) {
        let distance = map.widest * tap[2] * tap[2];
        if distance > most_rise * SOFTNESS * 1.501 {
            break;
        }
        let rise = map.rise(&receiver, *tap, floats(simd, map.widest * tap[2]));
        let weight =
            only((rise * SOFTNESS * 1.5).simd_gt(distance), floats(simd, 1.0 / (0.05 + tap[2])));
        blockers += weight;
        heights += rise * weight;
    }
    let is_shaded = blockers.simd_gt(0.0) & normal.0[2].simd_gt(0.0);
    let radius = at_most(heights / at_least(blockers, 1e-3) * SOFTNESS + LEAST_RADIUS, map.widest);
    let mut blocked = floats(simd, 0.0);
    if is_shaded.any_true() {
        for (number, tap) in map.filter.iter().enumerate() {
            let blocks = saturate(map.rise(&receiver, *tap, radius)) * filter_weight(tap);
            let is_sparse_tap = number % SPARSENESS == SPARSENESS / 2;
            blocked += is_shaded
                .select(blocks, blocks * if is_sparse_tap { SPARSENESS as f32 } else { 0.0 });
        }
    } else {
        for tap in sparse_taps(&map.filter) {
            blocked += saturate(map.rise(&receiver, *tap, radius))
                * filter_weight(tap)
                * SPARSENESS as f32;
        }
    }
    saturate(1.0 - blocked * (1.0 / map.total_weight))
}

/// Without a distant blocker the disc is tiny, and a few taps cover it.
#[inline(always)]
fn sparse_taps(filter: &[[f32; 3]]) -> impl Iterator<Item = &[f32; 3]> {
    filter.as_chunks::<SPARSENESS>().0.iter().map(|taps| &taps[SPARSENESS / 2])
}

#[inline(always)]
fn filter_weight(tap: &[f32; 3]) -> f32 {
    1.15 - tap[2] * tap[2]
}
