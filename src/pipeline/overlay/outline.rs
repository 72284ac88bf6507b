//! The edges that make an outline: creases, borders, silhouettes and cuts.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::sight::{LEAST_SLACK, Pen, Sight};
use super::strokes::Stroke;
use crate::material::AlphaMode;
use crate::mesh::{Edge, EdgeKind};
use crate::parallel;
use crate::pipeline::plan::{Request, Staged};
use crate::scene::{HiddenLines, Instance, RenderOptions};

/// Visible outlines are this much wider than other lines, as in a technical drawing.
const BOLD: f32 = 1.5;
/// The outline of a part that is seen through.
const GHOST_STRENGTH: f32 = 0.35;
const EDGES_PER_TASK: usize = 1 << 12;
/// In pixels, for a groove between two steep faces.
const MOST_SLACK: f32 = 3.0;
/// A face that a parallel view meets at less than this sine is edge on, whichever way it rounds.
const EDGE_ON: f32 = 1e-4;

/// Some edges of an instance.
type Share<'a> = (&'a Instance, Range<usize>);

pub fn trace(request: &Request, figure: &Staged, sight: &Sight) -> Vec<Vec<Stroke>> {
    let options = request.options;
    let has_edges = |it: &&Instance| !it.mesh.is_cap && !it.mesh.triangles.is_empty();
    let instances: Vec<&Instance> = figure.instances.iter().filter(has_edges).collect();
    find_edges(&instances);
    let mut strokes = parallel::map(share_out(&instances), |task| {
        let mut strokes = Vec::new();
        for (instance, edges) in task {
            trace_edges(instance, edges, options, sight, &mut strokes);
        }
        strokes
    });
    // Caps lie a little deeper than their lines, so no slack is needed.
    let pen =
        Pen { hidden_lines: options.hidden_lines, ..Pen::plain(BOLD * options.line_width, 1.0) };
    strokes.extend(parallel::map(&figure.cuts.lines, |lines| {
        sight.trace_lines(lines, &options.clip_planes, pen)
    }));
    strokes
}

/// Has each mesh make its table, side by side and once.
fn find_edges(instances: &[&Instance]) {
    let mut known = HashSet::new();
    let meshes = instances.iter().map(|instance| &instance.mesh);
    let lacking = meshes.filter(|mesh| !mesh.has_edge_table() && known.insert(Arc::as_ptr(mesh)));
    parallel::for_each(lacking, |mesh| _ = mesh.edges());
}

fn share_out<'a>(instances: &[&'a Instance]) -> Vec<Vec<Share<'a>>> {
    let mut tasks = Vec::new();
    let mut task = Vec::new();
    let mut weight = 0;
    for &instance in instances {
        for edges in parallel::ranges(instance.mesh.edges().list.len(), EDGES_PER_TASK) {
            weight += edges.len();
            task.push((instance, edges));
            if weight >= EDGES_PER_TASK {
                tasks.push(std::mem::take(&mut task));
                weight = 0;
            }
        }
    }
    tasks.push(task);
    tasks
}

fn trace_edges(
    instance: &Instance,
    range: Range<usize>,
    options: &RenderOptions,
    sight: &Sight,
    strokes: &mut Vec<Stroke>,
) {
    let placement = sight.place(instance, &options.clip_planes);
    if placement.cannot_see(&instance.mesh.bounds) {
        return;
    }
    let edges = instance.mesh.edges();
    let positions = instance.mesh.positions.values();
    let eye = sight.screen.eye_in(&instance.world_from_object);
    let edge_on = if sight.screen.is_perspective { 0.0 } else { EDGE_ON };
    // A thousandth of a degree keeps a bend of just the given angle from showing here and there.
    let crease = libm::cosf((options.outline_angle + 1e-3).to_radians());
    let pen = pen_for(instance, options);
    for edge in &edges.list[range] {
        let facing = facing(edge, &edges.planes, eye);
        if edge.cosine < crease || (facing[0] > edge_on) != (facing[1] > edge_on) {
            let ends = edge.ends.map(|end| positions[end as usize]);
            // From behind, a ridge is a groove.
            let is_groove = facing.iter().all(|it| (*it > 0.0) == edge.is_concave);
            let mut slack = LEAST_SLACK;
            if is_groove || edge.kind == EdgeKind::Branching {
                let to_eye = eye.truncate() - Vec3::from(ends[0]) * eye.w;
                slack = slack_in_groove(facing[0].abs().max(facing[1].abs()), to_eye);
            }
            sight.trace(&placement, ends, Pen { slack, ..pen }, strokes);
        }
    }
}

/// For each of its faces: the cosine to the eye times the distance.
fn facing(edge: &Edge, planes: &[Vec4], eye: Vec4) -> [f32; 2] {
    // Written out, since the order of a vector's sum differs between processors.
    let [one, other] = edge.faces.map(|face| {
        let plane = planes[face as usize];
        plane.x * eye.x + plane.y * eye.y + plane.z * eye.z + plane.w * eye.w
    });
    [one, if edge.kind == EdgeKind::Flipped { -other } else { other }]
}

/// How much nearer than an edge a face can be, at a pixel's centre next to it.
fn slack_in_groove(facing: f32, to_eye: Vec3) -> f32 {
    let tangent = (to_eye.length_squared() / (facing * facing) - 1.0).max(0.0).sqrt();
    (LEAST_SLACK + tangent).min(MOST_SLACK)
}

fn pen_for(instance: &Instance, options: &RenderOptions) -> Pen {
    let is_ghost = instance.mesh.parts.iter().all(|part| {
        let material = instance.material_of(part);
        material.is_some_and(|it| it.alpha_mode == AlphaMode::Blend && it.color.alpha < 0.5)
    });
    if is_ghost {
        let hidden_lines = HiddenLines::None;
        return Pen { hidden_lines, ..Pen::plain(options.line_width, GHOST_STRENGTH) };
    }
    Pen { hidden_lines: options.hidden_lines, ..Pen::plain(BOLD * options.line_width, 1.0) }
}
