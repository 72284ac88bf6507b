//! Clusters: up to 128 neighbouring triangles, with their own copy of their vertices.
//!
//! A cluster is binned as one, and a tile then takes it through all stages in the first-level
//! cache. Sorting a mesh into clusters costs as much as a few frames, so it is done only for a mesh
//! that has been drawn or placed often.

mod layout;

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use glam::Vec3A;

use self::layout::{Layout, Sector};
pub(crate) use self::layout::{LocalTriangle, MOST_CLUSTER_TRIANGLES, MOST_CLUSTER_VERTICES};
use super::Mesh;
use super::triangle_bounds::TriangleBounds;
use crate::once::get_or_make;
use crate::parallel;
use crate::simd::{MAX_LANES, prefetch_all};

/// Nobody knows how many frames will follow. As in the ski rental problem, sorting once the frames
/// so far would have paid for it loses at most as much again.
const USES_THAT_PAY: u32 = 6;

/// What meshes with the same triangles share, wherever their vertices are.
#[derive(Debug, Default)]
pub(super) struct SharedLayout {
    uses: AtomicU32,
    layout: OnceLock<Arc<Layout>>,
}

#[derive(Debug)]
pub(crate) struct Clusters {
    layout: Arc<Layout>,
    /// For each sector, cluster by cluster: all x, all y, and all z.
    positions: Vec<Vec<f32>>,
    pub bounds: Vec<TriangleBounds>,
    /// For each of the mesh's parts.
    pub part_bounds: Vec<TriangleBounds>,
    /// Of their boxes.
    pub mean_diagonal: f32,
}

/// One cluster's arrays. Each goes on past its end, so that whole vectors can be read.
pub(crate) struct Cluster<'a> {
    pub vertex_count: usize,
    pub triangle_count: usize,
    /// All x, all y, and all z.
    pub positions: &'a [f32],
    /// Each vertex's index in the mesh.
    pub sources: &'a [u32],
    pub triangles: &'a [LocalTriangle],
    /// Each triangle's number in the mesh.
    pub faces: &'a [u32],
}

impl Cluster<'_> {
    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch_all(&self.positions[..3 * self.vertex_count]);
        prefetch_all(&self.sources[..self.vertex_count]);
        prefetch_all(&self.triangles[..self.triangle_count]);
        prefetch_all(&self.faces[..self.triangle_count]);
    }
}

impl Mesh {
    /// Counts a drawing that clusters would speed up.
    pub(crate) fn count_use_for_clusters(&self) {
        // Many threads may draw one mesh, and reading alone keeps its cache line shared.
        if !self.is_worth_clustering() {
            self.caches.layout.uses.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub(crate) fn is_worth_clustering(&self) -> bool {
        self.caches.layout.uses.load(Ordering::Relaxed) >= USES_THAT_PAY
    }

    pub(crate) fn has_clusters(&self) -> bool {
        self.caches.clusters.get().is_some()
    }

    #[inline]
    pub(crate) fn clusters(&self) -> &Clusters {
        get_or_make(&self.caches.clusters, || Clusters::of(self))
    }
}

impl Clusters {
    #[cold]
    fn of(mesh: &Mesh) -> Self {
        let layout = get_or_make(&mesh.caches.layout.layout, || Arc::new(Layout::of(mesh))).clone();
        let mut positions = Vec::new();
        let mut bounds = Vec::with_capacity(layout.places.len());
        for fitted in parallel::map(&layout.sectors, |sector| fit(sector, &layout, mesh)) {
            positions.push(fitted.positions);
            bounds.extend(fitted.bounds);
        }
        let of_part = |clusters: &Range<usize>| TriangleBounds::around(&bounds[clusters.clone()]);
        let part_bounds = layout.parts.iter().map(of_part).collect();
        let diagonals: f64 = bounds.iter().map(|bounds| f64::from(bounds.diagonal())).sum();
        let mean_diagonal = (diagonals / bounds.len() as f64) as f32;
        Self { layout, positions, bounds, part_bounds, mean_diagonal }
    }

    /// The numbers of the clusters that hold a part's triangles.
    pub fn of_part(&self, part: usize) -> Range<usize> {
        self.layout.parts[part].clone()
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Cluster<'_> {
        let place = &self.layout.places[number];
        let sector = &self.layout.sectors[place.sector as usize];
        let first_vertex = place.first_vertex as usize;
        let first_triangle = place.first_triangle as usize;
        Cluster {
            vertex_count: place.vertex_count.into(),
            triangle_count: place.triangle_count.into(),
            positions: &self.positions[place.sector as usize][3 * first_vertex..],
            sources: &sector.sources[first_vertex..],
            triangles: &sector.triangles[first_triangle..],
            faces: &sector.faces[first_triangle..],
        }
    }
}

/// What a sector's clusters take from the positions of a mesh.
struct Fitted {
    positions: Vec<f32>,
    bounds: Vec<TriangleBounds>,
}

fn fit(sector: &Sector, layout: &Layout, mesh: &Mesh) -> Fitted {
    let all_positions = mesh.positions.values();
    let mut positions = vec![0.0; 3 * sector.sources.len() + MAX_LANES];
    let mut bounds = Vec::with_capacity(sector.clusters.len());
    let mut points = [Vec3A::ZERO; MOST_CLUSTER_VERTICES];
    for place in &layout.places[sector.clusters.clone()] {
        let first = place.first_vertex as usize;
        let count = usize::from(place.vertex_count);
        let (xs, rest) = positions[3 * first..][..3 * count].split_at_mut(count);
        let (ys, zs) = rest.split_at_mut(count);
        for (vertex, source) in sector.sources[first..][..count].iter().enumerate() {
            let position = all_positions[*source as usize];
            [xs[vertex], ys[vertex], zs[vertex]] = position;
            points[vertex % MOST_CLUSTER_VERTICES] = position.into();
        }
        let triangles =
            &sector.triangles[place.first_triangle as usize..][..place.triangle_count.into()];
        let corners = |&[a, b, c, _]: &LocalTriangle| {
            [points[usize::from(a)], points[usize::from(b)], points[usize::from(c)]]
        };
        bounds.push(TriangleBounds::of(triangles.iter().map(corners)));
    }
    Fitted { positions, bounds }
}
