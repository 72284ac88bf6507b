//! The lines of a floor grid.

use glam::DVec3;

use super::remainder::lines;
use crate::mesh::Bounds;
use crate::scene::{Instance, UpAxis};

/// The most cells along the scene's longest side.
const MOST_CELLS: f64 = 14.0;
/// The grid reaches at least this many cells beyond the scene.
const MARGIN: f64 = 0.5;

pub struct Grid {
    pub step: f64,
    pub lines: Instance,
}

impl Grid {
    /// Its lines lie at whole multiples of the step.
    pub fn under(bounds: &Bounds, up_axis: UpAxis) -> Self {
        let up = up_axis.world_from_y_up().y_axis;
        let upright = up.abs().max_position();
        let longest = bounds.size().max_element();
        let step = if longest > 0.0 { round_step(longest / MOST_CELLS) } else { 1.0 };
        let mut low = (bounds.min / step - MARGIN).floor() * step;
        let high = (bounds.max / step + MARGIN).ceil() * step;
        low[upright] = if up[upright] > 0.0 { bounds.min } else { bounds.max }[upright];

        let mut segments = Vec::new();
        for [across, along] in [[1, 2], [2, 1]].map(|pair| pair.map(|turn| (upright + turn) % 3)) {
            let cells = ((high[across] - low[across]) / step).round().min(2.0 * MOST_CELLS);
            for line in 0..=cells as u32 {
                let from = low + DVec3::AXES[across] * step * f64::from(line);
                let mut to = from;
                to[along] = high[along];
                segments.push([from, to]);
            }
        }
        Self { step, lines: lines(&segments) }
    }
}

/// The least of 1, 2 or 5 times a power of ten that is no less than `least`.
pub fn round_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}
