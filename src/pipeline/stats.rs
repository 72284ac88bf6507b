//! What a drawing did, and how long it took.

use std::time::Duration;

use crate::simd::SimdLevel;

/// Counts and times of one drawing.
///
/// Each triangle read is counted as outside, culled, too small or drawn.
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
    /// Triangles that face the culled way.
    pub triangles_culled: u64,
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
}
