//! What the point-cloud formats share: from points with colours or intensities to a model.

use super::colors::linearize;
use super::model::{Model, check_count};
use super::text::append_all;
use crate::error::{Result, Warning};
use crate::mesh::{Draft, Field, Positions};
use crate::parallel;

/// The sRGB greys of the weakest and the strongest return. Both show on black and on white.
const GREYS: [f32; 2] = [0.2, 0.85];
/// One point in this many, at either end, is left out of the range of intensities: a single
/// reflector would make all else dark.
const OUTLIERS: usize = 50;
const POINTS_PER_TASK: usize = 1 << 14;

/// Each list is empty or has a value for each point.
#[derive(Default)]
pub(super) struct Cloud {
    pub positions: Vec<[f64; 3]>,
    /// sRGB, counting up to 1, 255 or 65,535.
    pub colors: Vec<[f32; 4]>,
    pub intensities: Vec<f32>,
    pub normals: Vec<[f32; 3]>,
    /// Of the field that is asked for.
    pub values: Vec<f32>,
}

impl Cloud {
    pub fn append<'a>(&mut self, pieces: impl Iterator<Item = &'a Self> + Clone) -> Result<()> {
        append_all(&mut self.positions, pieces.clone().map(|it| &it.positions[..]));
        append_all(&mut self.colors, pieces.clone().map(|it| &it.colors[..]));
        append_all(&mut self.intensities, pieces.clone().map(|it| &it.intensities[..]));
        append_all(&mut self.values, pieces.clone().map(|it| &it.values[..]));
        append_all(&mut self.normals, pieces.map(|it| &it.normals[..]));
        check_count(self.positions.len(), "points")
    }

    /// `promised` is how many points the file says it has, and `found` how many it does.
    pub fn place(mut self, [found, promised]: [u64; 2], model: &mut Model) {
        if found < promised {
            let message = format!("the file has {found} of its {promised} points; it is cut short");
            model.warnings.add("cut short", Warning::new(message));
        }
        let mut draft = Draft {
            colors: self.take_colors().into(),
            normals: self.normals.into(),
            points: (0..self.positions.len() as u32).collect(),
            positions: Positions::Double(self.positions),
            ..Draft::default()
        };
        draft.parts = draft.whole_parts();
        let finished = draft.finish();
        model.warn_of_dropped(finished.dropped);
        model.object_names.push(String::new());
        model.place_all(vec![finished]);
    }

    fn take_colors(&mut self) -> Vec<[f32; 4]> {
        if !self.values.is_empty() {
            return std::mem::take(&mut self.values).into_iter().map(Field::as_color).collect();
        }
        let mut colors = std::mem::take(&mut self.colors);
        let intensities = std::mem::take(&mut self.intensities);
        // Scanners without a camera fill the colours with black or white.
        let is_filler = |first: &[f32; 4]| {
            first[0] == first[1] && first[1] == first[2] && colors.iter().all(|it| it == first)
        };
        if colors.first().is_none_or(is_filler) {
            match greys(&intensities) {
                Some(greys) => colors = greys,
                None if colors.first().is_some_and(|it| it[0] == 0.0) => colors.clear(),
                None => {}
            }
        }
        let is_wide = colors.iter().any(|color| color[..3].iter().any(|value| *value > 256.0));
        linearize(&mut colors, is_wide.then_some(65_535.0));
        colors
    }
}

/// Nothing if the intensities are all the same.
fn greys(intensities: &[f32]) -> Option<Vec<[f32; 4]>> {
    let mut sorted: Vec<f32> = intensities.iter().copied().filter(|it| it.is_finite()).collect();
    let last = sorted.len().checked_sub(1)?;
    let mut nth = |rank: usize| *sorted.select_nth_unstable_by(rank, f32::total_cmp).1;
    let mut ranges = [last / OUTLIERS, 0].into_iter().map(|skip| (nth(skip), nth(last - skip)));
    let (low, high) = ranges.find(|(low, high)| low < high)?;
    let grey = |point: usize| {
        let share = ((intensities[point] - low) / (high - low)).clamp(0.0, 1.0);
        let grey = GREYS[0] + (GREYS[1] - GREYS[0]) * if share.is_nan() { 0.0 } else { share };
        [(grey * 255.0).round(); 4]
    };
    Some(parallel::collect(intensities.len(), POINTS_PER_TASK, grey))
}
