//! The geometry in a run of elements.

use super::plan::{COLOR, ENDS, Kind, NORMAL, POSITION, Plan, Row, TEXTURE, UV};
use crate::error::Result;
use crate::import::model::check_count;
use crate::import::text::append_all;
use crate::import::warnings::{Faults, Warnings};
use crate::scene::geometry::{Positions, fan};

#[derive(Default)]
pub(super) struct Piece {
    pub positions: Vec<[f64; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub colors: Vec<[f32; 4]>,
    pub triangles: Vec<[u32; 3]>,
    /// This and the next three have a value for each triangle, or none at all.
    pub diagonals: Vec<u8>,
    pub corner_uvs: Vec<[[f32; 2]; 3]>,
    pub face_colors: Vec<[f32; 4]>,
    pub textures: Vec<u32>,
    pub lines: Vec<[u32; 2]>,
    faults: Faults,
}

const BAD_INDEX: &str = "a face or edge uses a vertex that the file does not have, and was skipped";

impl Piece {
    /// Adds one element. `line` is 0 in a binary file.
    #[inline]
    pub fn add(&mut self, plan: &Plan, values: &[f64], vertices: u64, line: u64) {
        let is_index = |index: &f64| *index >= 0.0 && *index < vertices as f64;
        let added = match (plan.kind, &plan.row(values)) {
            (Kind::Other, _) => Ok(()),
            (Kind::Vertex, row) => self.add_vertex(plan, row.as_ref()),
            (_, None) => Err("a line has too few numbers, and was skipped"),
            (Kind::Face, Some(row)) if row.indices.iter().all(is_index) => self.add_face(plan, row),
            (Kind::Strips, Some(row)) => self.add_strips(row.indices, is_index),
            (Kind::Edge, Some(row)) if row.get::<2>(ENDS).iter().all(is_index) => {
                self.lines.push(row.get(ENDS).map(|index| index as u32));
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
    fn add_vertex(&mut self, plan: &Plan, row: Option<&Row>) -> Result<(), &'static str> {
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
        let fault = "a vertex lacks a number or is not finite, so whatever uses it was skipped";
        Positions::is_usable(position).then_some(()).ok_or(fault)
    }

    #[inline]
    fn add_face(&mut self, plan: &Plan, row: &Row) -> Result<(), &'static str> {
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
        append!(positions, normals, uvs, colors, triangles, diagonals, lines);
        append!(corner_uvs, face_colors, textures);
        pieces.iter().for_each(|piece| warnings.add_faults(&piece.faults, 0));
        check_count(self.triangles.len().max(self.lines.len()), "primitives")
    }
}

fn flipped(uv: &[f64]) -> [f32; 2] {
    [uv[0] as f32, (1.0 - uv[1]) as f32]
}

fn color(row: &Row) -> [f32; 4] {
    let [red, green, blue] = row.get(COLOR);
    [red as f32, green as f32, blue as f32, 1.0]
}
