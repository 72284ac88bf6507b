//! The geometry in a run of elements.

use super::plan::{
    ALPHA, COLOR, ENDS, FIELD, Kind, MATERIAL, NORMAL, POSITION, Plan, Record, TEXTURE, UV,
};
use crate::error::Result;
use crate::import::model::check_count;
use crate::import::text::append_all;
use crate::import::warnings::{Faults, Warnings};
use crate::mesh::{Positions, fan};

#[derive(Default)]
pub(super) struct Piece {
    pub positions: Vec<[f64; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    /// As written, alpha too.
    pub colors: Vec<[f32; 4]>,
    pub materials: Vec<u32>,
    /// Of the field that is asked for.
    pub values: Vec<f32>,
    pub triangles: Vec<[u32; 3]>,
    /// This and the next five have a value for each triangle, or none at all.
    pub diagonals: Vec<u8>,
    pub corner_uvs: Vec<[[f32; 2]; 3]>,
    pub face_colors: Vec<[f32; 4]>,
    pub face_materials: Vec<u32>,
    pub face_values: Vec<f32>,
    pub textures: Vec<u32>,
    pub lines: Vec<[u32; 2]>,
    /// A value for each line, or none at all.
    pub line_colors: Vec<[f32; 4]>,
    /// The rows of the one [`Kind::Table`].
    pub table: Vec<f64>,
    /// Rows of text with more or fewer values than the header declares.
    pub ragged_rows: u64,
    /// Rows that were lost, wholly or in part.
    pub damaged_rows: u64,
    faults: Faults,
}

const BAD_INDEX: &str = "a face or edge uses a vertex that the file does not have, and was skipped";

impl Piece {
    /// Adds one element. `line` is 0 in a binary file.
    #[inline]
    pub fn add(&mut self, plan: &Plan, values: &[f64], vertices: u64, line: u64) {
        let is_index = |index: &f64| *index >= 0.0 && *index < vertices as f64;
        let row = plan.row(values);
        self.ragged_rows += u64::from(row.as_ref().is_none_or(|row| row.is_ragged));
        let added = match (plan.kind, &row) {
            (Kind::Other, _) => Ok(()),
            (Kind::Table, _) => {
                let padded = values.iter().copied().chain(std::iter::repeat(0.0));
                self.table.extend(padded.take(plan.property_count()));
                Ok(())
            }
            (Kind::Vertex, row) => self.add_vertex(plan, row.as_ref()),
            (_, None) => Err("a line has too few numbers, and was skipped"),
            (Kind::Face, Some(row)) if row.indices.iter().all(is_index) => self.add_face(plan, row),
            (Kind::Strips, Some(row)) => self.add_strips(row.indices, is_index),
            (Kind::Edge, Some(row)) if row.get::<2>(ENDS).iter().all(is_index) => {
                self.lines.push(row.get(ENDS).map(|index| index as u32));
                self.line_colors.extend(plan.has(COLOR).then(|| color(row)));
                Ok(())
            }
            (Kind::Face | Kind::Edge, Some(_)) => Err(BAD_INDEX),
        };
        if let Err(fault) = added {
            self.faults.add(fault, line);
        }
    }

    /// A broken vertex still takes its number.
    #[inline]
    fn add_vertex(&mut self, plan: &Plan, row: Option<&Record>) -> Result<(), &'static str> {
        let position = row.map_or([f64::NAN; 3], |row| row.get(POSITION));
        self.positions.push(position);
        if plan.has(NORMAL) {
            self.normals.push(row.map_or([0.0; 3], |row| row.get(NORMAL).map(|x| x as f32)));
        }
        if plan.has(UV) {
            self.uvs.push(row.map_or([0.0; 2], |row| flipped(&row.get::<2>(UV))));
        }
        if plan.has(COLOR) {
            self.colors.push(row.map_or([0.0; 4], color));
        }
        if plan.has(MATERIAL) {
            self.materials.push(row.map_or(u32::MAX, material));
        }
        if plan.has(FIELD) {
            self.values.push(row.map_or(f32::NAN, |row| row.get::<1>(FIELD)[0] as f32));
        }
        let fault = "a vertex lacks a number or is not finite, so whatever uses it was skipped";
        Positions::is_usable(position).then_some(()).ok_or(fault)
    }

    #[inline]
    fn add_face(&mut self, plan: &Plan, row: &Record) -> Result<(), &'static str> {
        match *row.indices {
            [] | [_] => return Err("a face has fewer than three corners, and was skipped"),
            [from, to] => self.lines.push([from as u32, to as u32]),
            _ => {}
        }
        for (corners, diagonals) in fan(row.indices.len()) {
            self.triangles.push(corners.map(|corner| row.indices[corner] as u32));
            self.diagonals.push(diagonals);
            if plan.has_corner_uvs() {
                let uv = |corner: usize| row.corner_uvs.get(2 * corner..2 * corner + 2);
                self.corner_uvs.push(corners.map(|corner| uv(corner).map_or([0.0; 2], flipped)));
            }
            if plan.has(COLOR) {
                self.face_colors.push(color(row));
            }
            if plan.has(MATERIAL) {
                self.face_materials.push(material(row));
            }
            if plan.has(FIELD) {
                self.face_values.push(row.get::<1>(FIELD)[0] as f32);
            }
            if plan.has(TEXTURE) {
                self.textures.push(row.get::<1>(TEXTURE)[0] as u32);
            }
        }
        Ok(())
    }

    /// A negative index starts a new strip.
    fn add_strips(
        &mut self,
        indices: &[f64],
        is_index: impl Fn(&f64) -> bool,
    ) -> Result<(), &'static str> {
        let mut outcome = Ok(());
        for strip in indices.split(|index| *index < 0.0) {
            for (number, three) in strip.windows(3).enumerate() {
                let [a, b, c] = [0, 1, 2].map(|corner| three[corner] as u32);
                if !three.iter().all(&is_index) {
                    outcome = Err(BAD_INDEX);
                } else if a != b && b != c && c != a {
                    self.triangles.push(if number % 2 == 0 { [a, b, c] } else { [b, a, c] });
                }
            }
        }
        self.diagonals.resize(self.triangles.len(), 0);
        outcome
    }

    pub fn append(&mut self, pieces: &[Self], warnings: &mut Warnings) -> Result<()> {
        macro_rules! append {
            ($($list:ident),*) => {$(
                append_all(&mut self.$list, pieces.iter().map(|piece| &piece.$list[..]));
            )*};
        }
        append!(positions, normals, uvs, colors, triangles, diagonals, lines, values, face_values);
        append!(corner_uvs, face_colors, textures, materials, face_materials, line_colors, table);
        for piece in pieces {
            warnings.add_faults(&piece.faults, 0);
            self.ragged_rows += piece.ragged_rows;
            self.damaged_rows += piece.faults.count();
        }
        check_count(self.triangles.len().max(self.lines.len()), "primitives")
    }
}

fn flipped(uv: &[f64]) -> [f32; 2] {
    [uv[0] as f32, (1.0 - uv[1]) as f32]
}

fn color(row: &Record) -> [f32; 4] {
    let [red, green, blue] = row.get(COLOR);
    let [alpha] = row.get(ALPHA);
    [red as f32, green as f32, blue as f32, alpha as f32]
}

/// A negative number means none.
fn material(row: &Record) -> u32 {
    row.get::<1>(MATERIAL)[0] as i32 as u32
}
