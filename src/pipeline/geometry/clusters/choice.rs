//! Which placements are drawn from their mesh's clusters.

use super::LARGEST_CLUSTER;
use crate::mesh::{MOST_CLUSTER_TRIANGLES, Mesh};
use crate::parallel;
use crate::pipeline::geometry::pieces::Primitive;
use crate::pipeline::plan::{Pass, Placement};

/// Of [`Placement::pixels_per_triangle`]. With larger triangles, the geometry stages cost little.
const MOST_PIXELS_PER_TRIANGLE: f32 = 12.0;

/// For each placement, whether it is. Makes the clusters that have come to pay.
pub fn choose(pass: &Pass) -> Vec<bool> {
    let placements = &pass.list.placements;
    let mut are_chosen = Vec::with_capacity(placements.len());
    for placement in placements {
        let is_dense = is_dense(pass, placement);
        if is_dense {
            placement.mesh.count_use_for_clusters();
        }
        are_chosen.push(is_dense);
    }

    let mut lacking: Vec<&Mesh> = Vec::new();
    for (placement, is_chosen) in placements.iter().zip(&mut are_chosen) {
        *is_chosen &= placement.mesh.is_worth_clustering();
        if *is_chosen && !placement.mesh.has_clusters() {
            lacking.push(placement.mesh);
        }
    }
    lacking.sort_unstable_by_key(|mesh| std::ptr::from_ref(*mesh));
    lacking.dedup_by_key(|mesh| std::ptr::from_ref(*mesh));
    parallel::for_each(lacking, |mesh| {
        mesh.clusters();
    });

    // Slivers make large clusters, and so do vertices that have moved far since they were sorted.
    for (placement, is_chosen) in placements.iter().zip(&mut are_chosen) {
        if *is_chosen {
            let diagonal = placement.mesh.clusters().mean_diagonal;
            *is_chosen = diagonal * placement.pixels_per_unit(pass.screen) < LARGEST_CLUSTER as f32;
        }
    }
    are_chosen
}

fn is_dense(pass: &Pass, placement: &Placement) -> bool {
    let mesh = placement.mesh;
    let draws = &pass.list.draws[placement.draws.clone()];
    !pass.samples.are_anywhere
        && mesh.triangles.len() >= mesh.parts.len() * MOST_CLUSTER_TRIANGLES
        && placement.pixels_per_triangle(pass.screen) < MOST_PIXELS_PER_TRIANGLE
        && draws.iter().any(|draw| Primitive::of(draw, true) == Primitive::Cluster)
}
