//! `--sheet`: which picture goes where.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use rastral::{Frame, Sheet, Shot, View};

use super::plan::{Job, Plan};
use crate::console::{Result, shown};
use crate::input::Input;

/// Up to this many shots, no input is split between rows.
const MOST_SHOTS_IN_A_ROW: usize = 12;

pub struct SharedSheet {
    canvas: Mutex<Canvas>,
    /// For each input's index, the cell of each shot.
    cells: HashMap<usize, Vec<usize>>,
}

struct Canvas {
    sheet: Sheet,
    has_pictures: bool,
}

impl SharedSheet {
    pub fn new(plan: &Plan) -> Result<Self> {
        let mut cells = HashMap::new();
        let mut cell_count = 0;
        let mut cell_size = [1, 1];
        let mut last_shots = Vec::new();
        for &index in &plan.chosen {
            // An input that is at fault gets one cell, to say so.
            let mut shot_count = 1;
            if let Ok(job) = plan.job(&plan.inputs[index]) {
                let [width, height] = cell_size;
                cell_size = [job.options.width.max(width), job.options.height.max(height)];
                shot_count = job.shots.len();
                last_shots = job.shots;
            }
            cells.insert(index, (cell_count..cell_count + shot_count).collect());
            cell_count += shot_count;
        }
        let mut columns = (1..=cell_count).find(|side| side * side >= cell_count).unwrap_or(1);
        if let [only] = plan.chosen[..] {
            if let Some(drawing) = third_angle(&last_shots) {
                columns = drawing.columns;
                cell_count = drawing.cells.iter().max().map_or(1, |last| last + 1);
                cells.insert(only, drawing.cells);
            }
        } else if (1..=MOST_SHOTS_IN_A_ROW).contains(&last_shots.len()) {
            columns = columns.next_multiple_of(last_shots.len());
        }
        let sheet = Sheet::new(columns as u32, cell_count.div_ceil(columns) as u32, cell_size)?;
        Ok(Self { canvas: Mutex::new(Canvas { sheet, has_pictures: false }), cells })
    }

    pub fn place(&self, index: usize, job: &Job, shot_number: usize, frame: &Frame) {
        let shot = job.shots[shot_number];
        let mut words = Vec::new();
        if self.cells.len() > 1 || shot == Shot::default() {
            words.push(name(job.input));
        }
        words.extend(shot.view.map(|view| view.to_string()));
        words.extend(shot.frame.map(|frame| frame.to_string()));
        if let Ok(mut canvas) = self.canvas.lock() {
            canvas.sheet.place(self.cells[&index][shot_number], frame, &words.join(" "));
            canvas.has_pictures = true;
        }
    }

    pub fn mark_failed(&self, index: usize, input: &Input) {
        if let Ok(mut canvas) = self.canvas.lock() {
            let label = format!("{} (failed)", name(input));
            canvas.sheet.place(self.cells[&index][0], &Frame::default(), &label);
        }
    }

    /// Nothing if no picture could be drawn.
    pub fn finish(self) -> Option<Frame> {
        let canvas = self.canvas.into_inner().ok()?;
        canvas.has_pictures.then(|| canvas.sheet.into_frame())
    }
}

fn name(input: &Input) -> String {
    let file = input.path.file_name().unwrap_or_default();
    shown(&input.dir.as_deref().unwrap_or("".as_ref()).join(file))
}

struct Drawing {
    columns: usize,
    /// For each view.
    cells: Vec<usize>,
}

struct GridPlace {
    column: usize,
    row: usize,
}

/// A drawing in third-angle projection (ISO 5456-2): each view lies on the side of the front view
/// that it looks from. `None` unless the shots are views, and the front is among them.
fn third_angle(shots: &[Shot]) -> Option<Drawing> {
    let views: Vec<View> = shots.iter().map(|shot| shot.view).collect::<Option<_>>()?;
    if !views.contains(&View::Front) {
        return None;
    }
    let places: Vec<GridPlace> = views.iter().map(|view| grid_place(*view, &views)).collect();
    // Columns and rows that hold no view are closed up.
    let used_columns: BTreeSet<usize> = places.iter().map(|place| place.column).collect();
    let used_rows: BTreeSet<usize> = places.iter().map(|place| place.row).collect();
    let columns = used_columns.len();
    let cell = |place: &GridPlace| {
        used_rows.range(..place.row).count() * columns + used_columns.range(..place.column).count()
    };
    Some(Drawing { columns, cells: places.iter().map(cell).collect() })
}

fn grid_place(view: View, views: &[View]) -> GridPlace {
    let has = |view| views.contains(&view);
    let (column, row) = match view {
        View::Top => (1, 0),
        View::Left => (0, 1),
        View::Front => (1, 1),
        View::Right => (2, 1),
        View::Back => (3, 1),
        View::Bottom => (1, 2),
        // The isometric view takes a free corner beside the top view, or else ends the row.
        _ if !has(View::Top) => (4, 1),
        _ if has(View::Left) && !has(View::Right) => (0, 0),
        _ => (2, 0),
    };
    GridPlace { column, row }
}
