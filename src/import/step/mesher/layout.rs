//! A face's loops as the border of one region in the plane of u and v.

use glam::DVec2;

use super::boundary::{Boundary, Segment};
use super::chart::{Chart, Node, uv_of};
use super::loops::Loop;
use super::seam;
use crate::error::{Error, Result};

pub struct Layout {
    pub segments: Vec<Segment>,
    pub low: DVec2,
    pub high: DVec2,
    /// From parameters to cells; see [`Chart::cells`].
    pub scale: DVec2,
}

/// A line all round a closed axis, which bounds a face where no edge does.
struct Ring {
    level: f64,
    is_pole: bool,
}

impl Layout {
    pub fn new(chart: &Chart, mut loops: Vec<Loop>) -> Result<Self> {
        let winding = loops.iter().find_map(|it| it.turns.iter().position(|turns| *turns != 0));
        let closed_axis = chart.periods.iter().position(Option::is_some);
        let (axis, rings) = match (winding, closed_axis) {
            (Some(axis), _) => (axis, arrange_band(chart, axis, &mut loops)?),
            (None, Some(axis)) if are_all_holes(chart, axis, &loops) => {
                (axis, arrange_whole(chart, axis, &mut loops)?)
            }
            _ if loops.is_empty() => return Self::of_domain(chart),
            _ => return Ok(Self::of_patch(chart, loops)),
        };
        let period = chart.periods[axis].expect("only a closed axis is gone round");
        let nodes = loops.iter().flat_map(|it| &it.nodes);
        let levels = nodes.map(|node| node.uv[1 - axis]).chain(rings.iter().map(|ring| ring.level));
        let low = uv_of(axis, 0.0, levels.clone().fold(f64::INFINITY, f64::min));
        let high = uv_of(axis, period, levels.fold(f64::NEG_INFINITY, f64::max));
        let scale = scale_of(chart, low, high);
        let mut ring_loops: Vec<Loop> =
            rings.iter().map(|it| it.to_loop(chart, axis, scale)).collect();
        // Once round the other axis too, both rings are the same points.
        if let ([first, second], [Ring { is_pole: false, .. }, _]) =
            (&mut ring_loops[..], &rings[..])
            && chart.periods[1 - axis].is_some()
        {
            second
                .nodes
                .iter_mut()
                .zip(&first.nodes)
                .for_each(|(node, same)| node.point = same.point);
        }
        loops.append(&mut ring_loops);
        Ok(Self::of_segments(seam::cut_open(chart, axis, &loops, scale)?, scale))
    }

    /// For loops that close in the plane.
    fn of_patch(chart: &Chart, mut loops: Vec<Loop>) -> Self {
        let size = |at: &usize| loops[*at].area().abs();
        let outer = (0..loops.len()).max_by(|one, other| size(one).total_cmp(&size(other)));
        let outer = loops.swap_remove(outer.unwrap_or(0));
        let [low, high] = outer.bounds();
        let scale = scale_of(chart, low, high);
        let mut segments = sides_of(&outer, scale);
        let border = (!loops.is_empty()).then(|| Boundary::new(&segments, DVec2::ONE));
        for mut hole in loops {
            let middle = hole.middle();
            let nearest = chart.beside(middle, (low + high) / 2.0);
            // A thread goes round many times, and the hole is in one of its turns.
            let period = DVec2::new(chart.periods[0].unwrap_or(0.0), 0.0);
            let reach =
                ((high.x - low.x) / chart.periods[0].unwrap_or(f64::INFINITY)).min(500.0) as i32;
            let mut places = (-reach..=reach).map(|turn| nearest + period * f64::from(turn));
            let inside = places.find(|place| border.as_ref().is_some_and(|it| it.contains(*place)));
            hole.shift(inside.unwrap_or(nearest) - middle);
            segments.extend(sides_of(&hole, scale));
        }
        Self::of_segments(segments, scale)
    }

    /// For all of a surface that is open along both axes.
    fn of_domain(chart: &Chart) -> Result<Self> {
        let [Some([left, right]), Some([bottom, top])] = [0, 1].map(|it| chart.surface.domain(it))
        else {
            return Err(endless());
        };
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]].map(DVec2::from);
        let scale = scale_of(chart, corners[0], corners[2]);
        let mut segments = Vec::new();
        for side in 0..4 {
            let ends = [side, (side + 1) % 4].map(|corner| chart.node(corners[corner]));
            segments.extend(seam::divided(chart, ends, scale));
        }
        Ok(Self::of_segments(segments, scale))
    }

    fn of_segments(segments: Vec<Segment>, scale: DVec2) -> Self {
        let uvs = || segments.as_flattened().iter().map(|node| node.uv);
        let low = uvs().fold(DVec2::INFINITY, DVec2::min);
        let high = uvs().fold(DVec2::NEG_INFINITY, DVec2::max);
        Self { segments, low, high, scale }
    }
}

fn endless() -> Error {
    Error::invalid("its edges leave it open, and its surface has no end")
}

fn scale_of(chart: &Chart, low: DVec2, high: DVec2) -> DVec2 {
    chart.cells(low, high) / (high - low).max(DVec2::splat(1e-30))
}

/// A pole's line gets a node for each cell, so that each triangle at the pole has one of its own.
fn sides_of(closed: &Loop, scale: DVec2) -> Vec<Segment> {
    let mut segments = Vec::with_capacity(closed.nodes.len());
    for (at, &start) in closed.nodes.iter().enumerate() {
        let end = closed.nodes[(at + 1) % closed.nodes.len()];
        let mut from = start;
        if start.free_axis.is_some() && start.point == end.point {
            let count = ((end.uv - start.uv) * scale).length().min(4096.0).ceil();
            for step in 1..count as usize {
                let to = Node { uv: start.uv.lerp(end.uv, step as f64 / count), ..start };
                segments.push([from, to]);
                from = to;
            }
        }
        segments.push([from, end]);
    }
    segments
}

/// Whether the face is all that lies outside its loops, on a surface that closes by itself.
fn are_all_holes(chart: &Chart, axis: usize, loops: &[Loop]) -> bool {
    let poles = chart.poles.iter().filter(|pole| pole.free_axis == axis);
    let is_closed = chart.periods[1 - axis].is_some() || poles.count() >= 2;
    let is_hole = |it: &Loop| {
        let [low, high] = it.bounds();
        let size = high - low;
        let spans_period = chart.periods[axis].is_some_and(|period| size[axis] > 0.999 * period);
        // A seam alone encloses nothing.
        it.area() < 1e-9 * size.x * size.y + f64::MIN_POSITIVE && !spans_period
    };
    loops.is_empty() || (is_closed && loops.iter().all(is_hole))
}

fn arrange_whole(chart: &Chart, axis: usize, loops: &mut [Loop]) -> Result<Vec<Ring>> {
    let across = 1 - axis;
    let levels = pole_levels(chart, axis);
    // A whole ellipse that is turned has more than two, and covers its surface twice.
    if let [low, high, ..] = levels[..] {
        return Ok([low, high].map(|level| Ring { level, is_pole: true }).into());
    }
    let Some(period) = chart.periods[across] else {
        let ends = chart.surface.domain(across).ok_or_else(endless)?;
        return Ok(ends.map(|level| Ring { level, is_pole: levels.contains(&level) }).into());
    };
    // The ring must pass between the holes.
    let spans: Vec<[f64; 2]> = loops.iter().map(|it| it.bounds().map(|uv| uv[across])).collect();
    let is_free =
        |level: &f64| spans.iter().all(|[low, high]| (level - low).rem_euclid(period) > high - low);
    let level = (0..61).map(|step| f64::from(step) / 61.0 * period).find(is_free);
    let level = level.ok_or_else(|| Error::invalid("its holes leave no way round its surface"))?;
    loops.iter_mut().for_each(|it| shift_past(it, across, level, period));
    Ok([level, level + period].map(|level| Ring { level, is_pole: false }).into())
}

/// For a face that goes round `axis`. Returns the ring that it lacks, if any.
fn arrange_band(chart: &Chart, axis: usize, loops: &mut [Loop]) -> Result<Vec<Ring>> {
    let across = 1 - axis;
    if loops.iter().any(|it| it.turns[across] != 0 || it.turns[axis].abs() > 1) {
        return Err(Error::invalid("its edges wind round its surface in a way that is not read"));
    }
    let is_rim = |it: &&Loop| it.turns[axis] != 0;
    let rim_count = loops.iter().filter(is_rim).count();
    let rim = loops.iter().position(|it| it.turns[axis] != 0).expect("one goes round");
    // The face lies on the rim's left: this way along the other axis.
    let inwards = f64::from(loops[rim].turns[axis]) * if axis == 0 { 1.0 } else { -1.0 };
    let level = loops[rim].middle()[across];
    let period = chart.periods[across];
    if let Some(period) = period {
        let start = if inwards > 0.0 { level + 1e-6 * period } else { level - 1.000_001 * period };
        for (_, other) in loops.iter_mut().enumerate().filter(|(number, _)| *number != rim) {
            shift_past(other, across, start, period);
        }
    }
    if rim_count % 2 == 0 {
        return Ok(Vec::new());
    }
    let way_to = |pole: f64| {
        let way = (pole - level) * inwards;
        period.map_or(way, |period| way.rem_euclid(period))
    };
    let ways: Vec<f64> = pole_levels(chart, axis).into_iter().map(way_to).collect();
    let ahead = ways.iter().copied().filter(|way| *way > 0.0).reduce(f64::min);
    // With only one pole, the rim's direction need not be trusted.
    if let Some(way) = ahead.or(ways.first().copied()) {
        return Ok(vec![Ring { level: level + way * inwards, is_pole: true }]);
    }
    let ends = chart.surface.domain(across).filter(|_| period.is_none()).ok_or_else(endless)?;
    Ok(vec![Ring { level: ends[usize::from(inwards > 0.0)], is_pole: false }])
}

/// Rising.
fn pole_levels(chart: &Chart, axis: usize) -> Vec<f64> {
    let poles = chart.poles.iter().filter(|pole| pole.free_axis == axis);
    let mut levels: Vec<f64> = poles.map(|pole| pole.level).collect();
    levels.sort_by(f64::total_cmp);
    levels
}

/// By whole periods, into the one that begins at `start`.
fn shift_past(moved: &mut Loop, axis: usize, start: f64, period: f64) {
    let turns = ((moved.middle()[axis] - start) / period).floor();
    moved.shift(DVec2::AXES[axis] * (-turns * period));
}

impl Ring {
    fn to_loop(&self, chart: &Chart, axis: usize, scale: DVec2) -> Loop {
        let period = chart.periods[axis].unwrap_or_default();
        let count = (period * scale[axis]).ceil().max(6.0);
        let pole = chart.node(uv_of(axis, 0.0, self.level));
        let node = |step: usize| {
            let uv = uv_of(axis, step as f64 / count * period, self.level);
            if self.is_pole { Node { uv, free_axis: Some(axis), ..pole } } else { chart.node(uv) }
        };
        let mut turns = [0; 2];
        turns[axis] = 1;
        Loop { nodes: (0..count as usize).map(node).collect(), turns }
    }
}
