//! The steps from a [`Draft`] to a [`Mesh`].

use std::mem::take;

use glam::DAffine3;

use super::{Draft, GRAIN, Mesh, compact, damage, normals, split, triangulate};
use crate::parallel;

/// What became of a [`Draft`].
pub(crate) struct Finished {
    pub mesh: Mesh,
    /// Puts the mesh back where the draft was.
    pub world_from_object: DAffine3,
    /// Faces, lines and points that were left out for want of a usable vertex.
    pub dropped: u64,
    /// Huge polygons that cross themselves, and stayed fans.
    pub tangled: u64,
}

impl Draft {
    /// Makes the mesh. Parts keep their order, and stay even if nothing is left of them.
    pub fn finish(mut self) -> Finished {
        let mut dropped = 0;
        let (used, bounds) = loop {
            // Nearly every file is sound, and pays only for the measuring that it needs anyway.
            if let Some(used) = compact::used_positions(&self)
                && let Some(bounds) = self.positions.bounds(&used)
            {
                break (used, bounds);
            }
            dropped += damage::drop_broken(&mut self);
        };
        let (positions, world_from_object) = take(&mut self.positions).narrowed(&bounds);
        self.tidy_attributes();
        let tangled = triangulate::recut_fans(&mut self, &positions);

        let lacks_normals = normals::lacking(&self, &used);
        let has_own_indices = self.normals.corners.is_some()
            || self.uvs.corners.is_some()
            || self.colors.corners.is_some();
        let mut mesh = if !self.triangles.is_empty() && (lacks_normals || has_own_indices) {
            split::split_vertices(&mut self, &positions, lacks_normals)
        } else {
            compact::keep_used_vertices(&mut self, positions, &used)
        };
        mesh.triangles = self.triangles;
        mesh.diagonals = self.diagonals;
        mesh.lines = self.lines;
        mesh.points = self.points;
        mesh.triangles.shrink_to_fit();
        mesh.diagonals.shrink_to_fit();
        mesh.lines.shrink_to_fit();
        mesh.points.shrink_to_fit();
        mesh.parts = self.parts;
        Finished { mesh: mesh.measured(), world_from_object, dropped, tangled }
    }

    fn tidy_attributes(&mut self) {
        normals::normalize(&mut self.normals.values);
        replace_wild(&mut self.uvs.values, 0.0);
        replace_wild(&mut self.second_uvs, 0.0);
        replace_wild(&mut self.colors.values, 1.0);
        if self.normals.values.is_empty()
            || !self.tangents.as_flattened().iter().all(|number| number.abs() <= 2.0)
        {
            self.tangents.clear();
        }
        self.normals.drop_needless_indices(&self.triangles);
        self.uvs.drop_needless_indices(&self.triangles);
        self.colors.drop_needless_indices(&self.triangles);
    }
}

/// Replaces numbers that are not finite, or so large that sums of them would not be.
fn replace_wild<const N: usize>(values: &mut [[f32; N]], stand_in: f32) {
    parallel::for_each_chunk(values.as_flattened_mut(), 8 * GRAIN, |_, numbers| {
        for number in numbers {
            *number = if number.abs() <= 1e18 { *number } else { stand_in };
        }
    });
}
