//! Which triangles make up each cluster: neighbours along the Z-order curve (Morton, 1966).

use std::ops::Range;

use glam::Vec3A;

use crate::mesh::{GRAIN, Mesh, Part, Topology};
use crate::parallel;
use crate::simd::MAX_LANES;

pub(crate) const MOST_CLUSTER_TRIANGLES: usize = 128;
/// As many as a byte can name.
pub(crate) const MOST_CLUSTER_VERTICES: usize = 256;
const MOST_SECTOR_TRIANGLES: usize = 1 << 14;
/// The curve's grid has this many cells along an axis, so a code has 30 bits.
const CELLS: u32 = 1 << 10;

/// Three vertices of its cluster, and a zero.
pub(crate) type LocalTriangle = [u8; 4];

#[derive(Debug, Default)]
pub(super) struct Layout {
    pub sectors: Vec<Sector>,
    /// For each cluster.
    pub places: Vec<Place>,
    /// For each of the mesh's parts, the numbers of its clusters.
    pub parts: Vec<Range<usize>>,
}

/// The clusters that one task made. They stay in its arrays, since joining those would be serial.
#[derive(Debug, Default)]
pub(super) struct Sector {
    pub clusters: Range<usize>,
    pub sources: Vec<u32>,
    pub triangles: Vec<LocalTriangle>,
    pub faces: Vec<u32>,
}

/// Where a cluster lies in the arrays of its sector.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub sector: u32,
    pub first_vertex: u32,
    pub first_triangle: u32,
    pub vertex_count: u16,
    pub triangle_count: u16,
}

/// A triangle's code on the curve in the high half, and its number in the low one.
type Key = u64;

/// A sector that does not know yet which others come before it.
#[derive(Default)]
struct LooseSector {
    arrays: Sector,
    places: Vec<Place>,
}

impl Layout {
    pub fn of(mesh: &Mesh) -> Self {
        let mut layout = Self::default();
        let of_part = |part: &Part| match part.topology {
            Topology::Triangles => sectors(&mut keys(mesh, part), &mesh.triangles),
            Topology::Lines | Topology::Points => Vec::new(),
        };
        for sectors in parallel::map(&mesh.parts, of_part) {
            let first_cluster = layout.places.len();
            for sector in sectors {
                layout.add(sector);
            }
            layout.parts.push(first_cluster..layout.places.len());
        }
        layout
    }

    fn add(&mut self, loose: LooseSector) {
        let sector = self.sectors.len() as u32;
        let first = self.places.len();
        self.places.extend(loose.places.into_iter().map(|place| Place { sector, ..place }));
        self.sectors.push(Sector { clusters: first..self.places.len(), ..loose.arrays });
    }
}

/// The grid's cells are cubes, so that clusters are as wide as they are long.
fn keys(mesh: &Mesh, part: &Part) -> Vec<Key> {
    let positions = mesh.positions.values();
    let corner = part.bounds.min.as_vec3a();
    let cells_per_unit = (f64::from(CELLS) / part.bounds.size().max_element()) as f32;
    parallel::collect(part.range.len(), GRAIN, |number| {
        let face = part.range.start + number;
        let [a, b, c] = mesh.triangles[face].map(|index| Vec3A::from(positions[index as usize]));
        let centroid = (a + b + c) * (1.0 / 3.0);
        let cell = ((centroid - corner) * cells_per_unit).to_array();
        let [x, y, z] = cell.map(|cell| SPREAD[(cell as u32).min(CELLS - 1) as usize]);
        u64::from(x | y << 1 | z << 2) << 32 | face as u64
    })
}

/// Each number with two zeros after each of its bits.
static SPREAD: [u32; CELLS as usize] = {
    let mut spread = [0; _];
    let mut number = 1;
    while number < CELLS as usize {
        spread[number] = spread[number / 2] << 3 | number as u32 & 1;
        number += 1;
    }
    spread
};

/// A parallel quicksort that splits at the median, and ends with a sector for each piece.
fn sectors(keys: &mut [Key], triangles: &[[u32; 3]]) -> Vec<LooseSector> {
    if keys.len() <= MOST_SECTOR_TRIANGLES {
        keys.sort_unstable();
        return vec![LooseSector::of(keys, triangles)];
    }
    let middle = keys.len() / 2;
    keys.select_nth_unstable(middle);
    let (low, high) = keys.split_at_mut(middle);
    let (mut all, later) = parallel::join(|| sectors(low, triangles), || sectors(high, triangles));
    all.extend(later);
    all
}

impl LooseSector {
    fn of(mut keys: &[Key], triangles: &[[u32; 3]]) -> Self {
        let mut sector = Self::default();
        let Sector { sources, triangles: locals, faces, .. } = &mut sector.arrays;
        // Reading them all first lets the cache misses overlap.
        let corners: Vec<[u32; 3]> =
            keys.iter().map(|key| triangles[*key as u32 as usize]).collect();
        faces.reserve_exact(keys.len() + MAX_LANES);
        faces.extend(keys.iter().map(|key| *key as u32));
        locals.reserve_exact(keys.len() + MAX_LANES);
        while !keys.is_empty() {
            let first_triangle = locals.len();
            let mut vertices = LocalVertices::new();
            for &[a, b, c] in &corners[first_triangle..][..next_cut(keys)] {
                if vertices.count + 3 > MOST_CLUSTER_VERTICES {
                    break;
                }
                locals.push([vertices.number(a), vertices.number(b), vertices.number(c), 0]);
            }
            let triangle_count = locals.len() - first_triangle;
            sector.places.push(Place {
                sector: 0,
                first_vertex: sources.len() as u32,
                first_triangle: first_triangle as u32,
                vertex_count: vertices.count as u16,
                triangle_count: triangle_count as u16,
            });
            sources.extend(&vertices.sources[..vertices.count]);
            keys = &keys[triangle_count..];
        }
        sources.extend([0; MAX_LANES]);
        sources.shrink_to_fit();
        locals.extend([[0; 4]; MAX_LANES]);
        faces.extend([0; MAX_LANES]);
        sector
    }
}

/// How many of the sorted keys make the next cluster. It ends where the curve leaves the largest
/// cell, which is where it may jump far.
fn next_cut(keys: &[Key]) -> usize {
    const FEWEST: usize = MOST_CLUSTER_TRIANGLES / 2;
    if keys.len() <= MOST_CLUSTER_TRIANGLES {
        return keys.len();
    }
    let code = |at: usize| (keys[at] >> 32) as u32;
    let Some(highest_change) = (code(FEWEST - 1) ^ code(MOST_CLUSTER_TRIANGLES)).checked_ilog2()
    else {
        return MOST_CLUSTER_TRIANGLES;
    };
    let stays_in_cell = |key: &Key| key >> (32 + highest_change) & 1 == 0;
    FEWEST + keys[FEWEST..MOST_CLUSTER_TRIANGLES].partition_point(stays_in_cell)
}

/// Numbers a cluster's vertices as they turn up: a hash table with linear probing.
struct LocalVertices {
    count: usize,
    sources: [u32; MOST_CLUSTER_VERTICES],
    /// A vertex's number plus one, or zero.
    slots: [u16; Self::SLOTS],
}

impl LocalVertices {
    const SLOTS: usize = 4 * MOST_CLUSTER_VERTICES;

    fn new() -> Self {
        Self { count: 0, sources: [0; _], slots: [0; _] }
    }

    #[inline]
    fn number(&mut self, source: u32) -> u8 {
        // Knuth's multiplicative hash.
        let mut slot = (source.wrapping_mul(0x9e37_79b1) >> (32 - Self::SLOTS.ilog2())) as usize;
        while let Some(number) = self.slots[slot].checked_sub(1) {
            if self.sources[usize::from(number)] == source {
                return number as u8;
            }
            slot = (slot + 1) % Self::SLOTS;
        }
        self.sources[self.count] = source;
        self.count += 1;
        self.slots[slot] = self.count as u16;
        (self.count - 1) as u8
    }
}
