//! Percentage-closer soft shadows (Fernando, 2005): crisp where they start, and softer with distance.
//!
//! Every length here is in texels of the map, so nothing depends on the model's scale.

use glam::{DMat4, DVec3, DVec4};

use crate::mesh::Bounds;
use crate::parallel;
use crate::pipeline::plan::Screen;
use crate::simd::*;

/// In radians. Steps of it never line up.
pub(super) const GOLDEN_ANGLE: f32 = 2.399_963;
const SEARCH_TAPS: usize = 16;
const FILTER_TAPS: usize = 60;
/// Where the penumbra is narrow, one filter tap in this many is enough.
const SPARSENESS: usize = 5;
/// How much a penumbra widens with the distance from what casts it.
const SOFTNESS: f32 = 0.06;
/// As a share of the map's side.
const WIDEST_PENUMBRA: f32 = 0.022;
const LEAST_RADIUS: f32 = 1.5;
/// The side of a cell of the coarse map, in texels.
const CELL: usize = 8;

/// The scene as a directional light sees it.
pub struct ShadowView {
    pub screen: Screen,
    /// Rows that give a world point's x, y and height towards the light.
    rows: [DVec4; 3],
}

impl ShadowView {
    /// From the world to the light's right and up, and the direction to it.
    pub fn in_light(to_light: DVec3) -> impl Fn(DVec3) -> DVec3 + Copy {
        let (right, up) = to_light.any_orthonormal_pair();
        move |point| DVec3::new(right.dot(point), up.dot(point), to_light.dot(point))
    }

    /// The side of a texel in the world.
    pub fn texel(&self) -> f64 {
        1.0 / self.rows[0].truncate().length()
    }

    /// Covers `casters` as far as their shadows can fall on `seen`, which is in the light's axes.
    pub fn new(to_light: DVec3, casters: &Bounds, seen: &Bounds, side: u32) -> Self {
        let (right, up) = to_light.any_orthonormal_pair();
        let all = Bounds::around(casters.corners().map(Self::in_light(to_light)));
        let overlap = Bounds { min: all.min.max(seen.min), max: all.max.min(seen.max) };
        let window = if overlap.size().truncate().min_element() > 0.0 { overlap } else { all };
        // The empty border lets lookups beyond the map clamp to "no shadow".
        let span =
            (window.size().truncate().max_element() * 1.02).max(all.size().z * 1e-4).max(1e-60);
        let center = window.center();
        let depth = all.size().z + span;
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
        let side = self.screen.width as usize;
        let widest = self.screen.width as f32 * WIDEST_PENUMBRA;
        let directions = self.rows.map(|row| row.truncate().normalize().as_vec3().to_array());
        // Vogel's spiral (1979) covers a disc evenly with any number of points.
        let spiral = |count: usize| {
            let point = |tap: usize| {
                let (sin, cos) = libm::sincosf(tap as f32 * GOLDEN_ANGLE);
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
            finer: None,
        }
    }
}

/// For each cell, the greatest closeness within `radius` texels. Most fragments are far from any
/// blocker, and one look at this spares them all their taps.
fn highest_near(closeness: &[f32], side: usize, radius: f32, level: Level) -> Vec<f32> {
    #[inline(always)]
    fn raise(highest: &mut [f32], others: &[f32]) {
        for (highest, other) in highest.iter_mut().zip(others) {
            *highest = if *other > *highest { *other } else { *highest };
        }
    }

    let cells = side.div_ceil(CELL);
    let reach = (radius as usize + 2).div_ceil(CELL);
    let mut across = vec![f32::MIN; cells * cells];
    parallel::for_each_chunk(&mut across, 16 * cells, |first_cell, band| {
        let cell_rows = closeness.chunks(side * CELL).skip(first_cell / cells);
        for (out, rows) in band.chunks_mut(cells).zip(cell_rows) {
            let mut columns = vec![f32::MIN; side];
            dispatch!(level, _ => rows.chunks(side).for_each(|row| raise(&mut columns, row)));
            let own: Vec<f32> = columns
                .chunks(CELL)
                .map(|cell| cell.iter().copied().fold(f32::MIN, f32::max))
                .collect();
            for shift in 0..=reach.min(cells) {
                raise(out, &own[shift..]);
                raise(&mut out[shift..], &own);
            }
        }
    });
    let mut highest = vec![f32::MIN; cells * cells];
    for shift in (0..=reach.min(cells)).map(|rows| rows * cells) {
        raise(&mut highest, &across[shift..]);
        raise(&mut highest[shift..], &across);
    }
    highest
}

pub struct ShadowMap {
    side: u32,
    pub closeness: Vec<f32>,
    /// For each cell of texels, the greatest closeness that a lookup from within it can meet.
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
    /// A cascade: a map of a part of this one, which takes its place there.
    pub finer: Option<Box<Self>>,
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
        let simd = position.0[0].simd;
        match self.finer {
            None => light_at(simd, self, &position, &normal),
            Some(_) => light_in_cascades(simd, self, &position, &normal),
        }
    }

    /// 1 where all taps lie on the map, and falling to 0 before they leave it.
    #[inline(always)]
    fn share_at<S: Simd>(&self, position: Triples<S>) -> Floats<S> {
        let half = self.side as f32 / 2.0;
        let off = at_least(
            (position.affine(self.rows[0]) - half).abs(),
            (position.affine(self.rows[1]) - half).abs(),
        );
        smoothstep((half - self.widest - off) * (1.0 / (2.0 * self.widest)))
    }

    /// No less than the rise of any tap of any lane.
    #[inline(always)]
    fn most_rise<S: Simd>(&self, receiver: &Receiver<S>) -> f32 {
        let last = (self.side - 1) as f32;
        let x = at_most(at_least(receiver.x, 0.0), last);
        let y = at_most(at_least(receiver.y, 0.0), last);
        let cells = (self.side as usize).div_ceil(CELL) as i32;
        let cell = (to_ints(y) >> CELL.ilog2()) * cells + (to_ints(x) >> CELL.ilog2());
        let highest = gather(&self.highest_near, cell.bitcast());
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
fn light_in_cascades<S: Simd>(
    simd: S,
    coarsest: &ShadowMap,
    position: &Triples<S>,
    normal: &Triples<S>,
) -> Floats<S> {
    let mut light = floats(simd, 0.0);
    // What the coarser maps have left to this one and the finer ones.
    let mut left = floats(simd, 1.0);
    let mut next = Some(coarsest);
    while let Some(map) = next {
        next = map.finer.as_deref();
        let passed_on = next.map_or(floats(simd, 0.0), |finer| left * finer.share_at(*position));
        if left.simd_gt(passed_on).any_true() {
            light += light_at(simd, map, position, normal) * (left - passed_on);
        }
        left = passed_on;
    }
    light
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
    let mut blockers = floats(simd, 0.0);
    let mut heights = floats(simd, 0.0);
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
