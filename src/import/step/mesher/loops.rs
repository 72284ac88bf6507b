//! A face's loop, followed across its surface's u and v.

use glam::{DVec2, DVec3};

use super::chart::{Chart, Node, Pole, uv_of};
use crate::error::{Error, Result};

/// In tolerances. Files have gaps between edges and surfaces, but none as wide as this.
const WIDEST_GAP: f64 = 50.0;

pub struct Loop {
    /// Their parameters never jump by a period.
    pub nodes: Vec<Node>,
    /// How often it goes round each closed axis before it is back at its start.
    pub turns: [i32; 2],
}

impl Loop {
    pub fn bounds(&self) -> [DVec2; 2] {
        let uvs = || self.nodes.iter().map(|node| node.uv);
        [uvs().fold(DVec2::INFINITY, DVec2::min), uvs().fold(DVec2::NEG_INFINITY, DVec2::max)]
    }

    pub fn middle(&self) -> DVec2 {
        self.nodes.iter().map(|node| node.uv).sum::<DVec2>() / self.nodes.len() as f64
    }

    /// Positive if it runs counter-clockwise.
    pub fn area(&self) -> f64 {
        let first = self.nodes[0].uv;
        let sides = self.nodes.windows(2).map(|it| (it[0].uv - first).perp_dot(it[1].uv - first));
        sides.sum::<f64>() / 2.0
    }

    pub fn shift(&mut self, by: DVec2) {
        self.nodes.iter_mut().for_each(|node| node.uv += by);
    }
}

pub fn trace(chart: &Chart, points: &[DVec3]) -> Result<Loop> {
    let pole_at = |point: &DVec3| {
        chart.poles.iter().find(|pole| pole.point.distance(*point) <= chart.tolerance.slack())
    };
    // A loop through a pole can be closed there, however far it has gone round. So it ends there.
    let is_start = |at: &usize| {
        pole_at(&points[*at]).is_none()
            && pole_at(&points[(at + points.len() - 1) % points.len()]).is_some()
    };
    let start = (0..points.len()).find(is_start).unwrap_or(0);

    let mut nodes: Vec<Node> = Vec::with_capacity(points.len());
    let mut previous = None;
    let mut passed_pole = None;
    for &point in points[start..].iter().chain(&points[..start]) {
        if let (Some(pole), Some(last)) = (pole_at(&point), nodes.last()) {
            nodes.push(node_at_pole(chart, pole, point, last.uv));
            passed_pole = Some(pole);
            previous = None;
            continue;
        }
        let location = chart.locator.locate(point, previous);
        if location.distance > WIDEST_GAP * chart.tolerance.chord || !location.uv.is_finite() {
            return Err(Error::invalid("its edges do not lie on its surface"));
        }
        previous = Some(location);
        let mut uv = nodes.last().map_or(location.uv, |last| chart.beside(location.uv, last.uv));
        if let Some(pole) = passed_pole.take() {
            let at_pole = nodes[nodes.len() - 1];
            uv = beyond_pole(chart, pole.free_axis, at_pole.uv, uv);
            nodes.push(node_at_pole(chart, pole, at_pole.point, uv));
        }
        nodes.push(Node { uv, point, free_axis: None });
    }

    let first = nodes[0].uv;
    let last = nodes[nodes.len() - 1];
    let mut end = chart.beside(first, last.uv);
    if let Some(pole) = passed_pole {
        end[pole.free_axis] = first[pole.free_axis];
        nodes.push(node_at_pole(chart, pole, last.point, end));
    }
    let turns =
        |axis: usize| chart.periods[axis].map_or(0, |it| ((end - first)[axis] / it).round() as i32);
    Ok(Loop { nodes, turns: [turns(0), turns(1)] })
}

/// Straight on from a neighbour at `near`.
fn node_at_pole(chart: &Chart, pole: &Pole, point: DVec3, near: DVec2) -> Node {
    let uv = chart.beside(uv_of(pole.free_axis, near[pole.free_axis], pole.level), near);
    Node { uv, point, free_axis: Some(pole.free_axis) }
}

/// Along a pole's line the loop goes the way that keeps the face on its left, by a whole period if it
/// leaves as it came.
fn beyond_pole(chart: &Chart, axis: usize, at_pole: DVec2, mut next: DVec2) -> DVec2 {
    let Some(period) = chart.periods[axis] else { return next };
    let inwards = uv_of(axis, 0.0, next[1 - axis] - at_pole[1 - axis]);
    let sign = DVec2::AXES[axis].perp_dot(inwards).signum();
    let way = ((next[axis] - at_pole[axis]) * sign).rem_euclid(period);
    next[axis] = at_pole[axis] + sign * if way < 1e-4 * period { way + period } else { way };
    next
}
