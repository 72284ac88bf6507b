//! A surface as the mesher sees it: its periods and poles, and how finely it must be cut.

use glam::{DVec2, DVec3};

use super::tolerance::Tolerance;
use crate::import::step::geometry::{Locator, Surface};
use crate::mesh::Bounds;

/// Along one axis of a face.
const MAX_CELLS: f64 = 4096.0;
/// Of the tolerance. Where both axes bend, a cell's diagonal sags by as much as both its sides.
const CELL_SHARES: [f64; 2] = [0.6, 0.35];

/// A point of a face, both in space and on its surface.
#[derive(Clone, Copy)]
pub struct Node {
    pub uv: DVec2,
    pub point: DVec3,
    /// At a pole, the parameter that does not matter.
    pub free_axis: Option<usize>,
}

pub struct Pole {
    pub free_axis: usize,
    /// The other parameter.
    pub level: f64,
    pub point: DVec3,
}

pub struct Chart<'a> {
    pub surface: &'a Surface,
    pub locator: Locator<'a>,
    pub tolerance: Tolerance,
    pub periods: [Option<f64>; 2],
    pub poles: Vec<Pole>,
}

impl<'a> Chart<'a> {
    pub fn new(surface: &'a Surface, tolerance: Tolerance) -> Self {
        let mut poles = Vec::new();
        for free_axis in 0..2 {
            let along = surface.domain(free_axis).map_or(0.0, |[start, _]| start);
            for level in surface.poles(free_axis) {
                let point = surface.point(uv_of(free_axis, along, level));
                poles.push(Pole { free_axis, level, point });
            }
        }
        let periods = [0, 1].map(|axis| surface.period(axis));
        Self {
            surface,
            locator: Locator::new(surface, tolerance.slack()),
            tolerance,
            periods,
            poles,
        }
    }

    pub fn node(&self, uv: DVec2) -> Node {
        Node { uv, point: self.surface.point(uv), free_axis: None }
    }

    /// For the budget of work.
    pub fn cost_of_point(&self) -> usize {
        if self.surface.signature().is_some() { 2 } else { 8 }
    }

    /// The same place, by whole periods as near as it can be to `near`.
    pub fn beside(&self, mut uv: DVec2, near: DVec2) -> DVec2 {
        for (axis, period) in self.periods.iter().enumerate() {
            if let Some(period) = period {
                uv[axis] += ((near[axis] - uv[axis]) / period).round() * period;
            }
        }
        uv
    }

    /// How many cells a box needs along u and along v; not whole numbers. Measured in such cells, the
    /// roundest triangles are those that lie nearest to the surface.
    pub fn cells(&self, low: DVec2, high: DVec2) -> DVec2 {
        let [along_u, along_v] = [0, 1].map(|axis| self.bends(axis, low, high));
        let lengths = DVec2::new(along_u.length, along_v.length);
        let is_doubly_curved = along_u.pieces[0] > 1.0 && along_v.pieces[0] > 1.0;
        let kind = usize::from(is_doubly_curved);
        let pieces = DVec2::new(along_u.pieces[kind], along_v.pieces[kind]);
        let flat = lengths / lengths.max_element().max(f64::MIN_POSITIVE);
        pieces.max(flat).max(DVec2::splat(1e-3)).min(DVec2::splat(MAX_CELLS))
    }

    /// The greatest on three lines across the box.
    fn bends(&self, axis: usize, low: DVec2, high: DVec2) -> Bends {
        let count = self.surface.piece_count(axis, [low[axis], high[axis]]).min(512);
        let lines = [0.03, 0.5, 0.97].map(|across| {
            let along = (0..=2 * count).map(|step| step as f64 / (2 * count) as f64);
            let uvs = along.map(|along| low + (high - low) * uv_of(axis, along, across));
            Vec::from_iter(uvs.map(|uv| self.surface.point(uv)))
        });
        let extent = Bounds::around(lines.iter().flatten().copied()).size().length();
        let tolerance = self.tolerance.at_least_for(extent);
        let mut most = Bends::default();
        for points in lines {
            let mut line = Bends::default();
            for &arc in points.array_windows::<3>().step_by(2) {
                line.length += arc[0].distance(arc[2]);
                for (pieces, share) in line.pieces.iter_mut().zip(CELL_SHARES) {
                    *pieces += tolerance.pieces(arc, share);
                }
            }
            most.length = most.length.max(line.length);
            most.pieces = [0, 1].map(|kind| most.pieces[kind].max(line.pieces[kind]));
        }
        most
    }
}

#[derive(Default)]
struct Bends {
    length: f64,
    /// For each of [`CELL_SHARES`].
    pieces: [f64; 2],
}

/// From the parameter along an axis, and the other one.
pub fn uv_of(axis: usize, along: f64, across: f64) -> DVec2 {
    if axis == 0 { DVec2::new(along, across) } else { DVec2::new(across, along) }
}
