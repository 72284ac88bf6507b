//! Makes the normals that a file leaves out.
//!
//! The faces around a position fall into smooth fans, parted by hard edges. Each fan gets the
//! mean of its faces' normals, weighted by area and by angle: the first keeps a large flat face
//! flat beside a fillet, the second hides how polygons were cut into triangles.

use glam::DVec3;
use rayon::prelude::*;

use super::{Draft, GRAIN};
use crate::error::{Error, Result};

/// Keeps 45° chamfers hard, and rounds a ten-sided cylinder.
const DEFAULT_CREASE: f32 = 40.0;
/// Faces of a smoothing group that fold further than this lie back to back.
const GROUP_CREASE: f32 = 170.0;
/// Marks a given normal that has no direction.
pub(super) const UNUSABLE: [f32; 3] = [0.0; 3];
/// For vertices that no surface gives a direction.
pub(super) const ANY_NORMAL: [f32; 3] = [0.0, 1.0, 0.0];

/// Which edges of a face are smooth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Smoothing {
    /// Those that bend less than the crease angle.
    Crease,
    Flat,
    /// Those shared with a face of the same group.
    Group(u32),
}

pub(crate) fn check_crease(degrees: Option<f32>) -> Result<()> {
    match degrees {
        Some(degrees) if !(0.0..=180.0).contains(&degrees) => {
            Err(Error::request(format!("--crease must be from 0 to 180 degrees, not {degrees}")))
        }
        _ => Ok(()),
    }
}

/// Makes each normal unit length or [`UNUSABLE`], and removes them all if none is usable.
pub(super) fn normalize(normals: &mut Vec<[f32; 3]>) {
    normals.par_iter_mut().with_min_len(GRAIN).for_each(|normal| {
        let [x, y, z] = *normal;
        if !(0.999_99..=1.000_01).contains(&(x * x + y * y + z * z)) {
            *normal = narrow(wide(*normal).normalize_or_zero());
        }
    });
    if normals.iter().all(|normal| *normal == UNUSABLE) {
        normals.clear();
    }
}

/// Whether any corner of a triangle needs a normal made.
pub(super) fn lacking(draft: &Draft, used: &[bool]) -> bool {
    let given = &draft.normals.values;
    let lacks = |index: usize| given.get(index).is_none_or(|normal| *normal == UNUSABLE);
    match &draft.normals.corners {
        _ if given.is_empty() => smoothing_in_use(draft).any(|kind| kind != Smoothing::Flat),
        Some(corners) => (corners.as_flattened().par_chunks(4 * GRAIN))
            .any(|indices| indices.iter().any(|index| lacks(*index as usize))),
        None => used.par_chunks(4 * GRAIN).enumerate().any(|(block, used)| {
            used.iter().zip(block * 4 * GRAIN..).any(|(used, index)| *used && lacks(index))
        }),
    }
}

pub(super) fn smoothing_in_use(draft: &Draft) -> impl Iterator<Item = Smoothing> {
    let runs = std::iter::once((0, Smoothing::Crease)).chain(draft.smoothing.iter().copied());
    let ends = draft.smoothing.iter().map(|(first, _)| *first).chain([draft.triangles.len()]);
    runs.zip(ends).filter(|((first, _), end)| first < end).map(|((_, kind), _)| kind)
}

/// One face's corner at the position in hand.
struct Wedge {
    /// The positions at the far ends of the edges that leave and arrive.
    next: u32,
    previous: u32,
    /// The face's normal, as long as twice its area.
    cross: DVec3,
    length: f64,
    angle: f64,
    smoothing: Smoothing,
}

/// Cosines of a crease angle and of its half.
#[derive(Clone, Copy)]
struct Limit {
    whole: f64,
    half: f64,
}

impl Limit {
    fn new(degrees: f32) -> Self {
        // The slack keeps an edge of just this angle from being decided by rounding.
        let radians = (f64::from(degrees) + 0.01).min(179.0).to_radians();
        Self { whole: libm::cos(radians), half: libm::cos(radians / 2.0) }
    }
}

/// Makes normals for one position at a time.
pub(super) struct Smoother<'a> {
    draft: &'a Draft,
    positions: &'a [[f32; 3]],
    /// Triangles over welded positions.
    sites: &'a [[u32; 3]],
    crease: Limit,
    group: Limit,
    wedges: Vec<Wedge>,
    by_previous: Vec<(u32, usize)>,
    leaders: Vec<usize>,
    sums: Vec<DVec3>,
    normals: Vec<[f32; 3]>,
}

impl<'a> Smoother<'a> {
    pub fn new(draft: &'a Draft, positions: &'a [[f32; 3]], sites: &'a [u32]) -> Self {
        Self {
            draft,
            positions,
            sites: sites.as_chunks().0,
            crease: Limit::new(draft.crease.unwrap_or(DEFAULT_CREASE)),
            group: Limit::new(GROUP_CREASE),
            wedges: Vec::new(),
            by_previous: Vec::new(),
            leaders: Vec::new(),
            sums: Vec::new(),
            normals: Vec::new(),
        }
    }

    /// A normal for each of the corners at one position, or a single one that serves them all.
    pub fn normals(&mut self, ring: &[u32]) -> &[[f32; 3]] {
        let mut wedges = std::mem::take(&mut self.wedges);
        wedges.clear();
        wedges.extend(ring.iter().map(|corner| self.wedge(*corner as usize)));
        self.wedges = wedges;
        self.normals.clear();
        if let Some(normal) = self.common_normal() {
            self.normals.push(normal);
        } else {
            self.join_fans(ring);
            self.average_fans();
        }
        &self.normals
    }

    #[inline]
    fn wedge(&self, corner: usize) -> Wedge {
        let (triangle, k) = (corner / 3, corner % 3);
        let [a, b, c] = self.sites[triangle];
        let around = [a, b, c, a, b];
        let (next, previous) = (around[k + 1], around[k + 2]);
        let point = |site: u32| wide(self.positions[site as usize]);
        let here = point(around[k]);
        let (leaving, arriving) = (point(next) - here, point(previous) - here);
        let (cross, dot) = (leaving.cross(arriving), leaving.dot(arriving));
        let length = cross.length();
        // In right angles, to within 4°; exact for two angles that add up to a right one.
        let angle = 1.0 - dot / (length + dot.abs() + f64::MIN_POSITIVE);
        let runs = &self.draft.smoothing;
        let run = runs.partition_point(|(first, _)| *first <= triangle);
        let smoothing = run.checked_sub(1).map_or(Smoothing::Crease, |run| runs[run].1);
        Wedge { next, previous, cross, length, angle, smoothing }
    }

    fn limit(&self, smoothing: Smoothing) -> Option<Limit> {
        match smoothing {
            Smoothing::Crease => Some(self.crease),
            Smoothing::Group(_) => Some(self.group),
            Smoothing::Flat => None,
        }
    }

    /// The usual case: all faces lie so near their mean that no edge between them can be hard.
    fn common_normal(&self) -> Option<[f32; 3]> {
        let smoothing = self.wedges[0].smoothing;
        let limit = self.limit(smoothing)?.half;
        let sum: DVec3 = self.wedges.iter().map(|wedge| wedge.cross * wedge.angle).sum();
        let mean = sum.try_normalize()?;
        let is_near = |wedge: &Wedge| {
            wedge.smoothing == smoothing && wedge.cross.dot(mean) >= limit * wedge.length
        };
        self.wedges.iter().all(is_near).then(|| narrow(mean))
    }

    /// Joins wedges across smooth edges, as a union-find in `leaders`.
    fn join_fans(&mut self, ring: &[u32]) {
        /// Bounds the work at an edge that very many faces share.
        const MAX_NEIGHBOURS: usize = 4;
        self.leaders.clear();
        self.leaders.extend(0..ring.len());
        self.by_previous.clear();
        self.by_previous.extend(self.wedges.iter().map(|wedge| wedge.previous).zip(0..));
        self.by_previous.sort_unstable();
        for (index, (wedge, corner)) in self.wedges.iter().zip(ring).enumerate() {
            let diagonals = self.draft.diagonals.get(*corner as usize / 3).unwrap_or(&0);
            let is_diagonal = diagonals >> (corner % 3) & 1 == 1;
            let limit = if is_diagonal { Some(self.group) } else { self.limit(wedge.smoothing) };
            let Some(limit) = limit else { continue };
            let first = self.by_previous.partition_point(|(site, _)| *site < wedge.next);
            let across = self.by_previous[first..].iter().take(MAX_NEIGHBOURS);
            for (_, other) in across.take_while(|(site, _)| *site == wedge.next) {
                let Wedge { cross, length, smoothing, .. } = self.wedges[*other];
                if smoothing == wedge.smoothing
                    && cross.dot(wedge.cross) > limit.whole * length * wedge.length
                {
                    let [a, b] = [index, *other].map(|wedge| leader(&mut self.leaders, wedge));
                    self.leaders[a.max(b)] = a.min(b);
                }
            }
        }
    }

    fn average_fans(&mut self) {
        self.sums.clear();
        self.sums.resize(self.wedges.len(), DVec3::ZERO);
        for (index, wedge) in self.wedges.iter().enumerate() {
            self.sums[leader(&mut self.leaders, index)] += wedge.cross * wedge.angle;
        }
        for (index, wedge) in self.wedges.iter().enumerate() {
            let mean = self.sums[leader(&mut self.leaders, index)].normalize_or_zero();
            // At the tip of a cone the mean points along the axis, and suits none of the faces.
            let least = if wedge.smoothing == Smoothing::Crease { 0.4 } else { 0.0 };
            let suits = mean.dot(wedge.cross) > least * wedge.length;
            let normal = if suits { Some(mean) } else { wedge.cross.try_normalize() };
            self.normals.push(normal.map_or(ANY_NORMAL, narrow));
        }
    }
}

fn leader(leaders: &mut [usize], mut wedge: usize) -> usize {
    while leaders[wedge] != wedge {
        leaders[wedge] = leaders[leaders[wedge]];
        wedge = leaders[wedge];
    }
    wedge
}

#[inline]
pub(super) fn wide([x, y, z]: [f32; 3]) -> DVec3 {
    DVec3::new(x.into(), y.into(), z.into())
}

#[inline]
fn narrow(vector: DVec3) -> [f32; 3] {
    [vector.x as f32, vector.y as f32, vector.z as f32]
}
