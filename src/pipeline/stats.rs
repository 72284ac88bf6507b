//! What a drawing did, and how long it took.

use std::time::Duration;

use super::frame::{Frame, has_other_than};
use super::passes::{Stages, Tally};
use super::plan::Pass;
use super::raster::MAX_LAYERS;
use crate::error::Warning;
use crate::scene::RenderOptions;
use crate::simd::SimdLevel;

/// Counts and times of one drawing.
///
/// Each triangle read is counted as outside, culled, too small or drawn. Times are zero on
/// `wasm32-unknown-unknown`, which has no clock.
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
    /// two million triangles look for them.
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
    /// Shading and resolving samples.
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
        let (geometry, counts) = (&stages.geometry, stages.geometry.counts);
        (self.simd, self.threads) = (SimdLevel::dispatched(*level), rayon::current_num_threads());
        (self.vertex_time, self.triangle_time) = (geometry.vertex_time, geometry.triangle_time);
        (self.meshes, self.meshes_skipped) = (list.parts, list.skipped_parts);
        self.triangles_outside = list.skipped_triangles + counts.outside;
        (self.triangles_culled, self.triangles_occluded) =
            (counts.culled + counts.occluded, counts.occluded);
        (self.triangles_too_small, self.triangles_drawn) = (counts.too_small, counts.drawn);
        self.triangles_clipped = counts.clipped;
        self.count_tiles(
            stages.workers.items().map(|worker| std::mem::take(&mut worker.tally)),
            tile_time,
        );
        self.raster_time += stages.wave_time;
    }

    /// Tiles rasterize and shade by turns, so the time that all took is split by their own sums.
    fn count_tiles(&mut self, tallies: impl Iterator<Item = Tally>, elapsed: Duration) {
        let (mut raster, mut data, mut all) =
            (Duration::ZERO, Duration::ZERO, Duration::from_nanos(1));
        for tally in tallies {
            self.fragments += tally.fragments;
            self.has_lost_layers |= tally.has_lost_layers;
            raster += tally.raster_time;
            data += tally.data_time;
            all += tally.raster_time + tally.shade_time + tally.data_time;
        }
        let [raster, data] = [raster, data].map(|part| elapsed.mul_f64(part.div_duration_f64(all)));
        (self.raster_time, self.shade_time) = (raster, elapsed.saturating_sub(raster + data));
        self.extra_passes_time += data;
    }

    pub(super) fn warnings(&self, options: &RenderOptions, frame: &Frame) -> Vec<Warning> {
        let layers = self.has_lost_layers.then(|| {
            Warning::new(format!(
                "more than {MAX_LAYERS} transparent surfaces lie behind one another; the farther \
                 ones were left out"
            ))
        });
        self.blank_warning(options, frame).into_iter().chain(layers).collect()
    }

    /// Why the picture is empty, if it is.
    fn blank_warning(&self, options: &RenderOptions, frame: &Frame) -> Option<Warning> {
        let cause = if !options.picture && frame.has_data() {
            return None;
        } else if self.fragments > 0 {
            if has_other_than(&frame.pixels, u32::from_ne_bytes(options.background.to_srgb8())) {
                return None;
            }
            "all that was drawn is transparent or has the background's colour; try another --background".to_owned()
        } else if self.meshes == 0 {
            "the scene is empty".to_owned()
        } else if self.triangles_drawn == 0 && self.triangles_culled > 0 {
            format!(
                "all {} triangles in view were culled; try --cull none or --front-face",
                self.triangles_culled
            )
        } else if self.triangles_drawn == 0 && self.triangles_too_small == 0 {
            let planes = if options.clip_planes.is_empty() { "" } else { ", and --clip-plane" };
            format!("everything is outside the view; check the camera, --near and --far{planes}")
        } else {
            "what is in view is too small, seen edge on, without area or wholly cut out".to_owned()
        };
        Some(Warning::new(format!("nothing is in the picture: {cause}")))
    }
}
