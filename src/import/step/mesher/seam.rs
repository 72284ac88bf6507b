//! Cutting open a face that goes all round a closed axis, so that it lies flat in one period.
//!
//! The cut runs from vertex to vertex of the face's own loops, since a new point on an edge would be
//! one that the neighbouring face lacks.

use glam::DVec2;

use super::boundary::{Segment, cross};
use super::chart::{Chart, Node};
use super::loops::Loop;
use crate::error::{Error, Result};

const MOST_TRIES: usize = 48;

/// The loops, moved by whole periods to lie between two copies of a line across the axis.
struct Strip {
    segments: Vec<Segment>,
    /// Those that cross the line, each from its end before the line's later copy.
    crossing: Vec<Segment>,
    /// Between those ends, wherever the line lies in the face.
    cuts: Vec<Segment>,
}

pub fn cut_open(chart: &Chart, axis: usize, loops: &[Loop], scale: DVec2) -> Result<Vec<Segment>> {
    let period = chart.periods[axis].unwrap_or_default();
    let rim = &loops.iter().find(|it| it.turns[axis] != 0).expect("one goes round").nodes;
    let lines =
        rim.iter().step_by(rim.len().div_ceil(MOST_TRIES)).map(|it| it.uv[axis] + 1e-7 * period);
    let strips = || lines.clone().map(|line| Strip::new(loops, axis, line, period));
    let strip = strips().find(Strip::is_clear).or_else(|| strips().next());
    let Strip { mut segments, crossing, cuts } = strip.expect("a rim has nodes");
    if crossing.len() % 2 == 1 {
        return Err(Error::invalid("its edges do not close"));
    }
    let earlier = |node: Node| Node { uv: node.uv - DVec2::AXES[axis] * period, ..node };
    for cut in cuts {
        for piece in divided(chart, cut, scale) {
            segments.extend([piece, piece.map(earlier)]);
        }
    }
    Ok(segments)
}

impl Strip {
    fn new(loops: &[Loop], axis: usize, line: f64, period: f64) -> Self {
        let step = DVec2::AXES[axis] * period;
        let moved = |node: Node, turns: f64| Node { uv: node.uv - step * turns, ..node };
        let turns_of = |node: &Node| ((node.uv[axis] - line) / period).floor();
        let mut strip = Self { segments: Vec::new(), crossing: Vec::new(), cuts: Vec::new() };
        for Loop { nodes, turns } in loops {
            for (at, start) in nodes.iter().enumerate() {
                let end = &nodes[(at + 1) % nodes.len()];
                let closing = if at + 1 == nodes.len() { f64::from(turns[axis]) } else { 0.0 };
                let rise = turns_of(end) + closing - turns_of(start);
                let mut segment = [start, end].map(|node| moved(*node, turns_of(node)));
                if rise != 0.0 {
                    let before = usize::from(rise < 0.0);
                    strip.crossing.push([segment[before], moved(segment[1 - before], -1.0)]);
                    segment[before] = moved(segment[before], 1.0);
                }
                strip.segments.push(segment);
            }
        }
        let level = |[start, end]: &Segment| {
            let share = (line + period - start.uv[axis]) / (end.uv[axis] - start.uv[axis]);
            start.uv.lerp(end.uv, share)[1 - axis]
        };
        strip.crossing.sort_by(|one, other| level(one).total_cmp(&level(other)));
        strip.cuts =
            strip.crossing.as_chunks().0.iter().map(|[low, high]| [low[0], high[0]]).collect();
        strip
    }

    fn is_clear(&self) -> bool {
        let ends = |segment: &Segment| segment.map(|node| node.uv);
        let others = || self.segments.iter().chain(&self.crossing);
        self.cuts.iter().all(|cut| !others().any(|other| cross(ends(cut), ends(other))))
    }
}

/// A line across the surface that is no edge, in pieces of a cell.
pub fn divided(chart: &Chart, [start, end]: Segment, scale: DVec2) -> Vec<Segment> {
    let count = ((end.uv - start.uv) * scale).abs().max_element().min(4096.0).ceil().max(1.0);
    let mut nodes = vec![start];
    nodes.extend(
        (1..count as usize).map(|step| chart.node(start.uv.lerp(end.uv, step as f64 / count))),
    );
    nodes.push(end);
    nodes.array_windows().copied().collect()
}
