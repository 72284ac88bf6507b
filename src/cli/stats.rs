//! `--stats`.

use std::time::Duration;

use rastral::Stats;

use crate::json::milliseconds;

pub fn describe(stats: &Stats, load: Duration, encode: Duration) -> String {
    let times = [
        ("load", load),
        ("frame", stats.total_time),
        ("  set-up", stats.setup_time),
        ("  vertex stage", stats.vertex_time),
        ("  clip, cull, bin", stats.triangle_time),
        ("  rasterize", stats.raster_time),
        ("  shade, resolve", stats.shade_time),
        ("  extra passes", stats.extra_passes_time),
        ("encode, write", encode),
    ];
    let counts = [
        ("meshes", stats.meshes),
        ("  skipped", stats.meshes_skipped),
        ("triangles read", stats.triangles),
        ("  outside", stats.triangles_outside),
        ("  culled", stats.triangles_culled),
        ("    occluded", stats.triangles_occluded),
        ("  too small", stats.triangles_too_small),
        ("  drawn", stats.triangles_drawn),
        ("triangles clipped", stats.triangles_clipped),
        ("fragments shaded", stats.fragments),
    ];
    let mut lines = vec![
        format!("{:<20}{:>10}", "SIMD level", stats.simd),
        format!("{:<20}{:>10}", "threads", stats.threads),
    ];
    lines.extend(counts.map(|(name, count)| format!("{name:<20}{count:>10}")));
    lines.extend(times.map(|(name, time)| format!("{name:<20}{:>10.2} ms", milliseconds(time))));
    lines.join("\n")
}
