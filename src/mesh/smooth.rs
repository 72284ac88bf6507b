//! Makes the normals that a file leaves out.
//!
//! The faces around a position fall into smooth fans, parted by hard edges. Each fan gets the
//! mean of its faces' normals, weighted by area and by angle (Thürmer and Wüthrich, 1998):
//! the first keeps a large flat face
//! flat beside a fillet, the second hides how polygons were cut into triangles.

use glam::Vec3;

use super::crease::default_crease;
use super::facets::{Facet, facets};
use super::normals::{ANY_NORMAL, smoothing_in_use};
use super::rings::Bucket;
use super::vectors::direction;
use super::{Draft, Smoothing};

/// Faces of a smoothing group that fold further than this lie back to back.
const GROUP_CREASE: f32 = 170.0;

/// Cosines of a crease angle and of its half.
#[derive(Clone, Copy)]
struct Limit {
    whole: f32,
    half: f32,
}

impl Limit {
    fn new(degrees: f32) -> Self {
        // The slack keeps an edge of just this angle from being decided by rounding.
        let radians = (degrees + 0.05).min(179.0).to_radians();
        Self { whole: libm::cosf(radians), half: libm::cosf(radians / 2.0) }
    }
}

/// What all threads need to know of a draft's triangles.
pub(super) struct Faces<'a> {
    draft: &'a Draft,
    /// The welded position of each corner.
    sites: &'a [u32],
    facets: Vec<Facet>,
    /// The smoothing, if all triangles have the same.
    uniform: Option<Smoothing>,
    crease: Limit,
    group: Limit,
}

impl<'a> Faces<'a> {
    pub fn new(draft: &'a Draft, positions: &[[f32; 3]], sites: &'a [u32]) -> Self {
        let facets = facets(&draft.triangles, positions);
        let crease =
            draft.crease.unwrap_or_else(|| default_crease(sites, |face| facets[face].normal()));
        let mut kinds = smoothing_in_use(draft);
        Self {
            draft,
            sites,
            facets,
            uniform: kinds.next().filter(|first| kinds.all(|kind| kind == *first)),
            crease: Limit::new(crease),
            group: Limit::new(GROUP_CREASE),
        }
    }

    #[inline]
    fn normal(&self, corner: u32) -> Vec3 {
        self.facets[corner as usize / 3].normal()
    }

    #[inline]
    fn weighted(&self, corner: u32) -> Vec3 {
        self.facets[corner as usize / 3].weighted(corner as usize % 3)
    }

    /// The position `steps` corners further round the same triangle.
    fn site_after(&self, corner: u32, steps: u32) -> u32 {
        self.sites[(corner - corner % 3 + (corner + steps) % 3) as usize]
    }

    #[inline]
    fn smoothing(&self, corner: u32) -> Smoothing {
        self.uniform.unwrap_or_else(|| {
            let runs = &self.draft.smoothing;
            let after = runs.partition_point(|(first, _)| *first <= corner as usize / 3);
            after.checked_sub(1).map_or(Smoothing::Crease, |run| runs[run].1)
        })
    }

    fn limit(&self, smoothing: Smoothing) -> Option<Limit> {
        match smoothing {
            Smoothing::Crease => Some(self.crease),
            Smoothing::Group(_) => Some(self.group),
            Smoothing::Flat => None,
        }
    }

    /// For each position of a bucket, the one normal that serves all its corners in the usual
    /// case: all faces lie so near their mean that no edge between them can be hard. `leaders` has
    /// a corner of each position.
    pub fn common_normals(&self, bucket: &Bucket, leaders: &[u32]) -> Vec<Option<[f32; 3]>> {
        let mut means = vec![Vec3::ZERO; bucket.len];
        bucket.for_each(|corner, site| means[site] += self.weighted(corner));
        means.iter_mut().for_each(|mean| *mean = direction(*mean));
        let kinds: Vec<Smoothing> = leaders.iter().map(|corner| self.smoothing(*corner)).collect();
        let mut agree = vec![true; bucket.len];
        if self.uniform.is_none() {
            bucket.for_each(|corner, site| agree[site] &= self.smoothing(corner) == kinds[site]);
        }
        let least = |kind: &Smoothing| self.limit(*kind).map_or(f32::INFINITY, |limit| limit.half);
        let least: Vec<f32> = kinds.iter().map(least).collect();
        bucket.for_each(|corner, site| {
            agree[site] &= self.normal(corner).dot(means[site]) >= least[site];
        });
        agree.into_iter().zip(means).map(|(agree, mean)| agree.then_some(mean.into())).collect()
    }

    /// Whether the edge that leaves `corner` is smooth, given the corner across it.
    fn joins(&self, corner: u32, across: u32) -> bool {
        let diagonals = self.draft.diagonals.get(corner as usize / 3).unwrap_or(&0);
        let is_diagonal = diagonals >> (corner % 3) & 1 == 1;
        let smoothing = self.smoothing(corner);
        let limit = if is_diagonal { Some(self.group) } else { self.limit(smoothing) };
        let [a, b] = [self.normal(corner), self.normal(across)];
        limit.is_some_and(|limit| a.dot(b) > limit.whole)
            && self.smoothing(across) == smoothing
            && a != Vec3::ZERO
            && b != Vec3::ZERO
    }
}

/// One thread's scratch space for making normals.
#[derive(Default)]
pub(super) struct Smoother {
    /// Corners by the position at the far end of their arriving edge.
    arrivals: Vec<(u32, u32)>,
    leaders: Vec<usize>,
    sums: Vec<Vec3>,
    normals: Vec<[f32; 3]>,
}

impl Smoother {
    /// A normal for each of the corners at one position.
    pub fn normals(&mut self, surface: &Faces, ring: &[u32]) -> &[[f32; 3]] {
        self.normals.clear();
        self.join_fans(surface, ring);
        self.average_fans(surface, ring);
        &self.normals
    }

    /// Joins corners across smooth edges, as a union-find in `leaders`.
    fn join_fans(&mut self, surface: &Faces, ring: &[u32]) {
        /// Bounds the work at an edge that very many faces share.
        const MAX_NEIGHBOURS: usize = 4;
        self.leaders.clear();
        self.leaders.extend(0..ring.len());
        self.arrivals.clear();
        self.arrivals.extend(ring.iter().map(|corner| surface.site_after(*corner, 2)).zip(0..));
        self.arrivals.sort_unstable();
        for (index, corner) in ring.iter().enumerate() {
            let next = surface.site_after(*corner, 1);
            let first = self.arrivals.partition_point(|(site, _)| *site < next);
            let across = self.arrivals[first..].iter().take(MAX_NEIGHBOURS);
            for &(_, other) in across.take_while(|(site, _)| *site == next) {
                if surface.joins(*corner, ring[other as usize]) {
                    let [a, b] = [index, other as usize].map(|at| leader(&mut self.leaders, at));
                    self.leaders[a.max(b)] = a.min(b);
                }
            }
        }
    }

    fn average_fans(&mut self, surface: &Faces, ring: &[u32]) {
        self.sums.clear();
        self.sums.resize(ring.len(), Vec3::ZERO);
        for (index, corner) in ring.iter().enumerate() {
            self.sums[leader(&mut self.leaders, index)] += surface.weighted(*corner);
        }
        for (index, corner) in ring.iter().enumerate() {
            // A fan's leader is its first corner.
            let fan = leader(&mut self.leaders, index);
            if fan == index {
                self.sums[fan] = direction(self.sums[fan]);
            }
            // At the tip of a cone the mean points along the axis, and suits none of the faces.
            let least = if surface.smoothing(*corner) == Smoothing::Crease { 0.4 } else { 0.0 };
            let mean = self.sums[fan];
            let own = surface.normal(*corner);
            let normal = if mean.dot(own) > least { mean } else { own };
            self.normals.push(if normal == Vec3::ZERO { ANY_NORMAL } else { normal.into() });
        }
    }
}

/// The root of a union-find tree. Halving the path on the way keeps trees shallow.
fn leader(leaders: &mut [usize], mut at: usize) -> usize {
    while leaders[at] != at {
        leaders[at] = leaders[leaders[at]];
        at = leaders[at];
    }
    at
}
