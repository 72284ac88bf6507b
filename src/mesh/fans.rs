//! Making normals anew, frame after frame, for vertices that move.

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use super::GRAIN;
use super::facets::FacetLanes;
use super::vectors::direction;
use crate::parallel;
use crate::simd::*;

/// Their sums, and one for [`ELSEWHERE`], fit the first-level cache, and few triangles belong to
/// two regions.
const FANS_IN_REGION: usize = 2047;
/// For corners whose fan is another region's.
const ELSEWHERE: u16 = FANS_IN_REGION as u16;

/// The sets of triangle corners that share a normal: those that had one place and one normal in the
/// first mesh. Hard edges thus stay hard, and seams stay unseen.
#[derive(Debug)]
pub(super) struct Fans {
    /// Fans are numbered region by region.
    of_vertex: Vec<u32>,
    regions: Vec<Region>,
}

/// The triangles round some neighbouring fans, in the mesh's order, which is that of each sum.
#[derive(Debug, Default)]
struct Region {
    fan_count: usize,
    triangles: Vec<[u32; 3]>,
    /// For each corner, its fan's number within the region.
    fans: Vec<[u16; 3]>,
}

impl Fans {
    pub fn of(triangles: &[[u32; 3]], positions: &[[f32; 3]], normals: &[[f32; 3]]) -> Self {
        let mut numbers = HashMap::with_capacity(normals.len());
        let mut places = Vec::new();
        let number = |(position, normal): (&[f32; 3], &[f32; 3])| {
            // Adding zero turns −0 into 0.
            let key =
                [position, normal].map(|vector| vector.map(|number| (number + 0.0).to_bits()));
            *numbers.entry(key).or_insert_with(|| {
                places.push((Vec3::from(*position), places.len() as u32));
                places.len() as u32 - 1
            })
        };
        let vertices = positions.iter().zip(normals);
        let mut of_vertex: Vec<u32> = vertices.map(number).collect();

        gather_into_regions(&mut places);
        let mut renumbered = vec![0; places.len()];
        for (new, (_, old)) in (0..).zip(&places) {
            renumbered[*old as usize] = new;
        }
        for fan in &mut of_vertex {
            *fan = renumbered[*fan as usize];
        }

        let region = |fans: &[_]| Region { fan_count: fans.len(), ..Region::default() };
        let mut regions: Vec<_> = places.chunks(FANS_IN_REGION).map(region).collect();
        for triangle in triangles {
            let fans = triangle.map(|vertex| of_vertex[vertex as usize] as usize);
            let owners = fans.map(|fan| fan / FANS_IN_REGION);
            for (corner, owner) in owners.into_iter().enumerate() {
                if !owners[..corner].contains(&owner) {
                    // The fans of earlier regions wrap round, and so are too large as well.
                    let within = |fan: usize| {
                        fan.wrapping_sub(owner * FANS_IN_REGION).min(ELSEWHERE.into()) as u16
                    };
                    regions[owner].triangles.push(*triangle);
                    regions[owner].fans.push(fans.map(within));
                }
            }
        }
        Self { of_vertex, regions }
    }

    /// A vertex with no area round it keeps its old normal.
    pub fn normals(&self, positions: &[[f32; 3]], old: &[[f32; 3]]) -> Vec<[f32; 3]> {
        let level = Level::new();
        let means = parallel::map(
            &self.regions,
            |region| dispatch!(level, simd => mean_normals(simd, region, positions)),
        );
        let mut normals = Vec::with_capacity(positions.len() + 1);
        parallel::extend(&mut normals, self.of_vertex.len(), GRAIN, |vertex| {
            let fan = self.of_vertex[vertex] as usize;
            let mean: Vec3 = means[fan / FANS_IN_REGION][fan % FANS_IN_REGION];
            if mean == Vec3::ZERO { old[vertex] } else { mean.into() }
        });
        normals
    }
}

/// Halves the box along its longest side, until each region's worth lies together.
fn gather_into_regions(places: &mut [(Vec3, u32)]) {
    if places.len() <= FANS_IN_REGION {
        return;
    }
    let (min, max) = places
        .iter()
        .fold((Vec3::MAX, Vec3::MIN), |(min, max), (place, _)| (min.min(*place), max.max(*place)));
    let axis = (max - min).max_position();
    let middle = places.len().div_ceil(FANS_IN_REGION) / 2 * FANS_IN_REGION;
    places.select_nth_unstable_by(middle, |one, other| one.0[axis].total_cmp(&other.0[axis]));
    let (low, high) = places.split_at_mut(middle);
    gather_into_regions(low);
    gather_into_regions(high);
}

/// For each of a region's fans: unit length, or zero.
#[simd]
fn mean_normals<S: Simd>(simd: S, region: &Region, positions: &[[f32; 3]]) -> Vec<Vec3> {
    let mut sums = [Vec4::ZERO; FANS_IN_REGION + 1];
    let mut terms = [Aligned([[0.0; 4]; MAX_LANES]); 3];
    for (first, fans) in (0..).step_by(S::LANES).zip(region.fans.chunks(S::LANES)) {
        let facets = FacetLanes::new(simd, &region.triangles, first, positions);
        for (terms, weight) in terms.iter_mut().zip(&facets.weights.0) {
            let Triples([x, y, z]) = facets.normal * *weight;
            store_fours([x, y, z, z], terms.as_flattened_mut());
        }
        for (lane, fans) in fans.iter().enumerate().take(S::LANES) {
            for (fan, terms) in fans.iter().zip(&terms) {
                // The remainder changes nothing, but spares a bounds check.
                sums[usize::from(*fan) % sums.len()] += Vec4::from(terms[lane]);
            }
        }
    }
    sums[..region.fan_count].iter().map(|sum| direction(sum.truncate())).collect()
}
