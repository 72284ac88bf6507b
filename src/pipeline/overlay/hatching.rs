//! Hatching on caps. It lies in their planes, but its spacing goes by the picture's pixels.

use glam::{DVec2, DVec3};

use super::sight::{Pen, Sight};
use super::strokes::Stroke;
use crate::parallel;
use crate::pipeline::plan::{Request, Staged};
use crate::scene::Instance;

const STRENGTH: f32 = 0.7;
/// The spacing of the first pattern, in the width of its lines.
const SPACING: f64 = 8.0;
/// The direction across the lines of each pattern, and their spacing.
const PATTERNS: [([f64; 2], f64); 8] = [
    ([1.0, -1.0], 1.0),
    ([1.0, 1.0], 1.0),
    ([1.0, -1.0], 0.55),
    ([1.0, 1.0], 0.55),
    ([1.0, -2.5], 0.75),
    ([2.5, 1.0], 0.75),
    ([2.5, -1.0], 0.75),
    ([1.0, 2.5], 0.75),
];
/// Across the whole scene. A camera that is very near would ask for any number.
const MOST_LINES: f64 = 4096.0;

pub fn trace(request: &Request, figure: &Staged, sight: &Sight) -> Vec<Vec<Stroke>> {
    let Request { options, screen, .. } = request;
    let depth = screen.clip_from_world.row(3).dot(figure.bounds.center().extend(1.0)).abs();
    let pixel = f64::from(screen.pixel_size) * screen.unit * depth;
    let spacing = pixel * SPACING * f64::from(options.line_width.max(1.0));
    let spacing = spacing.max(figure.bounds.size().length() / MOST_LINES);
    let pen = Pen::plain(options.line_width, STRENGTH);
    parallel::map(&figure.cuts.caps, |cap| {
        let (direction, factor) = PATTERNS[cap.hatch % PATTERNS.len()];
        let across = cap.axes * DVec2::from(direction).normalize().extend(0.0) / (spacing * factor);
        let placement = sight.place(&cap.instance, &options.clip_planes);
        let mut strokes = Vec::new();
        for_each_line(&cap.instance, across, &mut |ends| {
            sight.trace(&placement, ends, pen, &mut strokes);
        });
        strokes
    })
}

/// Calls `draw` with each triangle's piece of each line on which `across · world` is whole.
fn for_each_line(cap: &Instance, across: DVec3, draw: &mut dyn FnMut([[f32; 3]; 2])) {
    let offset = across.dot(cap.world_from_object.translation).rem_euclid(1.0);
    let across = cap.world_from_object.matrix3.transpose() * across;
    let level = |point: DVec3| across.dot(point) + offset;
    let positions = cap.mesh.positions.values();
    for indices in &cap.mesh.triangles {
        let mut corners = indices.map(|at| DVec3::from(positions[at as usize].map(f64::from)));
        corners.sort_by(|one, other| level(*one).total_cmp(&level(*other)));
        let [low, middle, high] = corners;
        // Other planes may have left only a speck of a cap, by which the spacing then goes.
        let lines = level(low).floor() as i64 + 1..level(high).ceil() as i64;
        for line in lines.take(16 * MOST_LINES as usize).map(|line| line as f64) {
            let on = |from: DVec3, to: DVec3| {
                let share = (line - level(from)) / (level(to) - level(from));
                (from + (to - from) * share).as_vec3().to_array()
            };
            let other_end = if line < level(middle) { on(low, middle) } else { on(middle, high) };
            draw([on(low, high), other_end]);
        }
    }
}
