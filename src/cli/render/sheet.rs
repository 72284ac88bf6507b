//! `--sheet`: which picture goes where.

use std::collections::HashMap;
use std::sync::Mutex;

use rastral::{Frame, Sheet, Shot, View};

use super::plan::{Job, Plan};
use crate::console::{Result, shown};
use crate::input::Input;

/// Up to this many shots, no input is split between rows.
const MOST_SHOTS_IN_A_ROW: usize = 12;

pub struct SharedSheet {
    /// With whether any picture is on it.
    sheet: Mutex<(Sheet, bool)>,
    /// For each input's index, the cell of each shot.
    cells: HashMap<usize, Vec<usize>>,
}

impl SharedSheet {
    pub fn new(plan: &Plan) -> Result<Self> {
        let (mut cells, mut count, mut size) = (HashMap::new(), 0, [1, 1]);
        let mut shots = Vec::new();
        for &index in &plan.chosen {
            let job = plan.job(&plan.inputs[index]).ok();
            let own = job.as_ref().map_or(1, |job| job.shots.len());
            cells.insert(index, (count..count + own).collect());
            count += own;
            if let Some(job) = job {
                size = [size[0].max(job.options.width), size[1].max(job.options.height)];
                shots = job.shots;
            }
        }
        let mut columns = (1..=count).find(|columns| columns * columns >= count).unwrap_or(1);
        if let [only] = plan.chosen[..] {
            if let Some((width, places)) = third_angle(&shots) {
                (columns, count) = (width, places.iter().max().map_or(1, |last| last + 1));
                cells.insert(only, places);
            }
        } else if (1..=MOST_SHOTS_IN_A_ROW).contains(&shots.len()) {
            columns = columns.next_multiple_of(shots.len());
        }
        let sheet = Sheet::new(columns as u32, count.div_ceil(columns) as u32, size)?;
        Ok(Self { sheet: Mutex::new((sheet, false)), cells })
    }

    pub fn place(&self, index: usize, job: &Job, shot_number: usize, frame: &Frame) {
        let shot = job.shots[shot_number];
        let name = (self.cells.len() > 1 || shot == Shot::default()).then(|| name(job.input));
        let view = shot.view.map(|view| view.to_string());
        let words = [name, view, shot.frame.map(|frame| frame.to_string())];
        let label = words.into_iter().flatten().collect::<Vec<_>>().join(" ");
        if let Ok(mut shared) = self.sheet.lock() {
            shared.0.place(self.cells[&index][shot_number], frame, &label);
            shared.1 = true;
        }
    }

    pub fn mark_failed(&self, index: usize, input: &Input) {
        if let Ok(mut shared) = self.sheet.lock() {
            let label = format!("{} (failed)", name(input));
            shared.0.place(self.cells[&index][0], &Frame::default(), &label);
        }
    }

    /// Nothing if no picture could be drawn.
    pub fn finish(self) -> Option<Frame> {
        let (sheet, has_pictures) = self.sheet.into_inner().ok()?;
        has_pictures.then(|| sheet.into_frame())
    }
}

fn name(input: &Input) -> String {
    let file = input.path.file_name().unwrap_or_default();
    shown(&input.dir.as_deref().unwrap_or("".as_ref()).join(file))
}

/// The columns, and each view's cell, of a drawing in third-angle projection: each view lies on
/// the side of the front view that it looks from.
fn third_angle(shots: &[Shot]) -> Option<(usize, Vec<usize>)> {
    let views: Vec<View> = shots.iter().map(|shot| shot.view).collect::<Option<_>>()?;
    let has = |view| views.contains(&view);
    let place = |view: &View| match view {
        View::Top => (1, 0),
        View::Left => (0, 1),
        View::Front => (1, 1),
        View::Right => (2, 1),
        View::Back => (3, 1),
        View::Bottom => (1, 2),
        _ if !has(View::Top) => (4, 1),
        _ => (if has(View::Left) && !has(View::Right) { 0 } else { 2 }, 0),
    };
    let places: Vec<(usize, usize)> = views.iter().map(place).collect();
    let column = |at: usize| (0..at).filter(|x| places.iter().any(|it| it.0 == *x)).count();
    let row = |at: usize| (0..at).filter(|y| places.iter().any(|it| it.1 == *y)).count();
    let columns = column(5);
    let cells = places.iter().map(|(x, y)| row(*y) * columns + column(*x)).collect();
    has(View::Front).then_some((columns, cells))
}
