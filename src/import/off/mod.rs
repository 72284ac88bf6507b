//! Geomview's Object File Format.

mod header;
mod lines;

use self::header::Header;
use self::lines::Lines;
use super::colors::{UNCOLORED, linearize};
use super::input::Input;
use super::model::{self, Context, Model, check_count};
use super::text::{number, plain, words};
use super::warnings::Faults;
use crate::error::{Result, Warning};
use crate::mesh::{Channel, Draft, Positions};

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let text = plain(&bytes);
    let mut lines = Lines { rest: &text, number: 0 };
    let header = Header::read(&mut lines)?;
    let mut body = Body::default();
    let mut model = Model::default();
    let mut row = Vec::new();
    for index in 0..header.vertices.saturating_add(header.faces) {
        let Some(line) = lines.next() else {
            let Header { vertices, faces, .. } = header;
            let message = format!(
                "the file ends before all {vertices} vertices and {faces} faces; it is cut short"
            );
            model.warnings.add("cut short", Warning::new(message));
            break;
        };
        row.clear();
        row.extend(words(line).map(|word| number(word).unwrap_or(f64::NAN)));
        if index < header.vertices {
            body.push_vertex(&header, &row, lines.number);
        } else {
            body.push_face(&row, lines.number);
        }
        check_count(body.positions.len().max(body.draft.triangles.len()), "vertices or triangles")?;
    }
    if header.faces == 0 {
        body.draft.points = (0..body.positions.len() as u32).collect();
    }
    model.warnings.add_faults(&body.faults, 0);
    model.object_names.push(String::new());
    model.place_all(model::finish(Draft { crease: context.choices.crease, ..body.into_draft() }));
    Ok(model)
}

#[derive(Default)]
struct Body {
    positions: Vec<[f64; 3]>,
    /// These lists end with the last vertex or triangle that has a colour.
    vertex_colors: Vec<[f32; 4]>,
    triangle_colors: Vec<[f32; 4]>,
    draft: Draft,
    corners: Vec<u32>,
    faults: Faults,
}

impl Body {
    fn push_vertex(&mut self, header: &Header, mut row: &[f64], line: u64) {
        let mut next = || row.split_off_first().copied().unwrap_or(f64::NAN);
        let position = [0, 1, 2].map(|axis| if axis < header.dimension { next() } else { 0.0 });
        let divisor = if header.is_homogeneous { next() } else { 1.0 };
        let position = position.map(|coordinate| coordinate / divisor);
        if !Positions::is_usable(position) {
            self.faults.add("a vertex is broken, and what uses it was skipped", line);
        }
        if header.has_normals {
            self.draft.normals.values.push([(); 3].map(|()| next() as f32));
        }
        // Many files have colours without saying so in the keyword.
        let rest = &row[..row.len().saturating_sub(if header.has_uvs { 2 } else { 0 })];
        if let Some(color) = self.color(rest, line) {
            self.vertex_colors.resize(self.positions.len(), UNCOLORED);
            self.vertex_colors.push(color);
        }
        self.positions.push(position);
    }

    fn push_face(&mut self, row: &[f64], line: u64) {
        let whole = |number: &f64, limit: usize| {
            (*number >= 0.0 && *number < limit as f64 && number.fract() == 0.0)
                .then_some(*number as u32)
        };
        let count = whole(&row[0], row.len()).unwrap_or(0) as usize;
        let (corners, rest) = row[1..].split_at(count);
        self.corners.clear();
        self.corners.extend(corners.iter().map_while(|it| whole(it, self.positions.len())));
        let first = self.draft.triangles.len();
        match self.corners[..] {
            _ if count == 0 || self.corners.len() < count => {
                return self.faults.add("a face lacks a vertex, and was skipped", line);
            }
            [point] => self.draft.points.push(point),
            [from, to] => self.draft.lines.push([from, to]),
            _ => self.draft.push_polygon(&self.corners),
        }
        match self.color(rest, line) {
            Some(_) if count < 3 => self.faults.skip("the colour of a line or point", line),
            Some(color) => {
                self.triangle_colors.resize(first, UNCOLORED);
                self.triangle_colors.resize(self.draft.triangles.len(), color);
            }
            None if rest.len() == 1 => self.faults.skip("a colour map's index", line),
            None => {}
        }
    }

    fn color(&mut self, values: &[f64], line: u64) -> Option<[f32; 4]> {
        let &[red, green, blue, ref rest @ ..] = values else { return None };
        if rest.first().is_some_and(|alpha| ![0.0, 1.0, 255.0].contains(alpha)) {
            self.faults.skip("alpha", line);
        }
        Some([red as f32, green as f32, blue as f32, 1.0])
    }

    fn into_draft(self) -> Draft {
        let Self { positions, vertex_colors, triangle_colors, mut draft, .. } = self;
        let is_even = vertex_colors.windows(2).all(|pair| pair[0] == pair[1]);
        if is_even && !triangle_colors.is_empty() {
            draft.colors = of_triangles(triangle_colors, draft.triangles.len());
        } else if !vertex_colors.is_empty() {
            draft.colors.values = vertex_colors;
            draft.colors.values.resize(positions.len(), UNCOLORED);
        }
        linearize(&mut draft.colors.values, None);
        draft.positions = Positions::Double(positions);
        draft.parts = draft.whole_parts();
        draft
    }
}

/// Neighbours in the file that have one colour share it, and so can share vertices.
fn of_triangles(mut colors: Vec<[f32; 4]>, count: usize) -> Channel<4> {
    colors.resize(count, UNCOLORED);
    let mut values = Vec::new();
    let mut corners = Vec::with_capacity(count);
    for run in colors.chunk_by(|a, b| a.map(f32::to_bits) == b.map(f32::to_bits)) {
        corners.resize(corners.len() + run.len(), [values.len() as u32; 3]);
        values.push(run[0]);
    }
    Channel { values, corners: Some(corners) }
}
