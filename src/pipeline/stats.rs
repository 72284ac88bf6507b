//! What a drawing did, and how long it took.

use std::time::Duration;

use super::passes::{Stages, Tally};
use super::plan::Pass;
use crate::simd::SimdLevel;

/// Counts and times of one drawing.
///
/// Each triangle read is counted as outside, culled, too small or drawn. Which of these it is
/// can change once a dense mesh has been drawn a few times, and is skipped in clusters. Times are zero on
/// `wasm32-unknown-unknown`, which has no clock. Through a wide lens, counts are summed over its views.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The instruction set that ran.
    pub simd: SimdLevel,
    /// The threads that shared the work.
    pub threads: usize,
    /// Meshes, counted for each placement, object and material.
    pub meshes: u64,
    /// Of those, the ones skipped because their bounding box is outside the view.
    pub meshes_skipped: u64,
    /// Triangles read.
    pub triangles: u64,
    /// Triangles wholly outside the view or a clip plane.
    pub triangles_outside: u64,
    /// Triangles that face the culled way, or are occluded.
    pub triangles_culled: u64,
    /// Of those, the ones that were found to lie behind nearer things. Only frames of more than
    /// two million triangles look for them, and those of a dense mesh that is drawn often.
    pub triangles_occluded: u64,
    /// Triangles with no area, or that fall between the samples.
    pub triangles_too_small: u64,
    /// Triangles handed to the rasterizer.
    pub triangles_drawn: u64,
    /// Triangles that went through the clipper, whatever came of them.
    pub triangles_clipped: u64,
    /// Pixels shaded, counted once for each triangle that shows in them.
    pub fragments: u64,
    /// Fitting the camera and skipping meshes.
    pub setup_time: Duration,
    /// The vertex stage.
    pub vertex_time: Duration,
    /// Clipping, culling and binning.
    pub triangle_time: Duration,
    /// Rasterizing.
    pub raster_time: Duration,
    /// Shading and resolving samples, and adding splats and what lies behind the scene.
    pub shade_time: Duration,
    /// The passes for shadows, ambient occlusion and data planes.
    pub extra_passes_time: Duration,
    /// The whole drawing.
    pub total_time: Duration,
    pub(super) has_lost_layers: bool,
}

impl Stats {
    pub(super) fn count(
        &mut self,
        Pass { list, level, .. }: &Pass,
        stages: &mut Stages,
        tile_time: Duration,
    ) {
        let counts = stages.take_counts();
        let geometry = &stages.geometry;
        self.simd = SimdLevel::dispatched(*level);
        self.threads = crate::parallel::thread_count();
        self.vertex_time += geometry.vertex_time;
        self.triangle_time += geometry.triangle_time;
        self.meshes = list.parts;
        self.meshes_skipped = list.skipped_parts;
        self.triangles_outside += list.skipped_triangles + counts.outside;
        self.triangles_culled += counts.culled + counts.occluded;
        self.triangles_occluded += counts.occluded;
        self.triangles_too_small += counts.too_small;
        self.triangles_drawn += counts.drawn;
        self.triangles_clipped += counts.clipped;
        let of_clusters = Tally { raster_time: stages.take_cluster_time(), ..Tally::default() };
        let tallies = stages.workers.items().map(|worker| std::mem::take(&mut worker.tally));
        self.count_tiles(tallies.chain([of_clusters]), tile_time);
        self.raster_time += stages.wave_time;
    }

    /// A lens draws the scene once for each of its faces.
    pub(super) fn add_face(&mut self, face: &Self) {
        self.simd = face.simd;
        self.threads = face.threads;
        self.meshes += face.meshes;
        self.meshes_skipped += face.meshes_skipped;
        self.triangles_outside += face.triangles_outside;
        self.triangles_culled += face.triangles_culled;
        self.triangles_occluded += face.triangles_occluded;
        self.triangles_too_small += face.triangles_too_small;
        self.triangles_drawn += face.triangles_drawn;
        self.triangles_clipped += face.triangles_clipped;
        self.fragments += face.fragments;
        self.setup_time += face.setup_time;
        self.vertex_time += face.vertex_time;
        self.triangle_time += face.triangle_time;
        self.raster_time += face.raster_time;
        self.shade_time += face.shade_time;
        self.extra_passes_time += face.extra_passes_time;
        self.has_lost_layers |= face.has_lost_layers;
    }

    /// Tiles rasterize and shade by turns, so the time that all took is split by their own sums.
    fn count_tiles(&mut self, tallies: impl Iterator<Item = Tally>, elapsed: Duration) {
        let mut raster = Duration::ZERO;
        let mut data = Duration::ZERO;
        let mut all = Duration::from_nanos(1);
        for tally in tallies {
            self.fragments += tally.fragments;
            self.has_lost_layers |= tally.has_lost_layers;
            raster += tally.raster_time;
            data += tally.data_time;
            all += tally.raster_time + tally.shade_time + tally.data_time;
        }
        let [raster, data] = [raster, data].map(|part| elapsed.mul_f64(part.div_duration_f64(all)));
        self.raster_time += raster;
        self.shade_time += elapsed.saturating_sub(raster + data);
        self.extra_passes_time += data;
    }
}
