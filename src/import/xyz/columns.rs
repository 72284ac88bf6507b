//! Tells what each column holds: by a line of names, or else by the values.

use super::fields::Separator;
use crate::error::{Error, Result};
use crate::import::cloud::Cloud;
use crate::import::text::decode;

const POSITION: [&[&str]; 3] = [
    &["x", "easting", "east", "e"],
    &["y", "northing", "north", "n"],
    &["z", "elevation", "height", "altitude", "h"],
];
const COLOR: [&[&str]; 3] = [&["r", "red", "rf"], &["g", "green", "gf"], &["b", "blue", "bf"]];
const NORMAL: [&[&str]; 3] = [&["nx", "normalx"], &["ny", "normaly"], &["nz", "normalz"]];
const INTENSITY: &[&str] = &["i", "intensity", "scalarintensity", "reflectance"];
/// Further columns are not searched for colours and normals.
const MAX_GUESSED: usize = 16;

pub(super) struct Columns {
    position: [usize; 3],
    color: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    intensity: Option<usize>,
}

impl Columns {
    pub fn of(header: &[&[u8]], rows: &[Vec<f64>], is_pts: bool) -> Result<Self> {
        let mut widths: Vec<usize> = rows.iter().map(Vec::len).collect();
        let width = *widths.select_nth_unstable(rows.len() / 2).1;
        let mut lines = header.iter().rev().flat_map(|line| Separator::ALL.map(|it| (it, *line)));
        if let Some(named) = lines.find_map(|(separator, line)| Self::named(separator, line, width))
        {
            return Ok(named);
        }
        let rows: Vec<&[f64]> = rows.iter().filter_map(|row| row.get(..width)).collect();
        // Surveyors put a point's label first; chemists, an atom's element.
        let labels = usize::from(rows.iter().all(|row| row[0].is_nan()));
        if labels == 1 && is_pts {
            return Err(Error::invalid(
                "nothing to draw: the file is a molecule, with an element before each position",
            ));
        }
        Ok(Self::guessed(&rows, labels, width.min(MAX_GUESSED), is_pts))
    }

    fn named(separator: Separator, line: &[u8], width: usize) -> Option<Self> {
        let line = &line[line.iter().position(|byte| !b"#/ ".contains(byte))?..];
        let name = |field: &[u8]| {
            let text = decode(field).to_lowercase();
            let without_unit = text.split(['(', '[']).next().unwrap_or_default();
            without_unit.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>()
        };
        let names: Vec<String> = separator.fields(line).map(name).collect();
        let find = |wanted: &[&str]| {
            wanted.iter().find_map(|wanted| names.iter().position(|name| name == wanted))
        };
        let triple = |[a, b, c]: [&[&str]; 3]| Some([find(a)?, find(b)?, find(c)?]);
        Some(Self {
            position: triple(POSITION).filter(|_| names.len() == width)?,
            color: triple(COLOR),
            normal: triple(NORMAL),
            intensity: find(INTENSITY),
        })
    }

    fn guessed(rows: &[&[f64]], first: usize, width: usize, is_pts: bool) -> Self {
        let three = |start: usize| [start, start + 1, start + 2];
        let values = |start: usize| rows.iter().map(move |row| &row[start..start + 3]);
        let starts = first + 3..width.saturating_sub(2);
        let squared = |normal: &[f64]| normal.iter().map(|part| part * part).sum::<f64>();
        let is_normal = |start: &usize| {
            let units = values(*start).filter(|it| (squared(it) - 1.0).abs() < 0.03).count();
            let zeros = values(*start).filter(|it| squared(it) == 0.0).count();
            units > zeros && 10 * (units + zeros) >= 9 * rows.len()
        };
        let normal = starts.clone().rfind(is_normal).map(three);
        let is_in =
            |triple: Option<[usize; 3]>, at: usize| triple.is_some_and(|it| it.contains(&at));

        let is_color = |start: &usize| {
            let all = || values(*start).flatten().filter(|value| !value.is_nan());
            !three(*start).iter().any(|column| is_in(normal, *column))
                && all().next().is_some()
                && (all().all(|value| (0.0..=1.0).contains(value))
                    || all().all(|value| (0.0..=65_535.0).contains(value) && value.fract() == 0.0))
        };
        // PTS has the intensity before the colour, and others have it or an alpha behind. Where
        // either would fit, the channels of a colour are the columns most alike.
        let is_even = |column: usize| rows.iter().all(|row| row[column] == rows[0][column]);
        let spread = |start: usize| -> f64 {
            values(start).map(|it| (it[0] - it[1]).abs() + (it[1] - it[2]).abs()).sum()
        };
        let color = starts.clone().find(is_color).map(|start| {
            let next = start + 1;
            let is_later = starts.contains(&next)
                && is_color(&next)
                && (is_pts && start == first + 3
                    || !is_even(next + 2) && spread(next) < spread(start));
            three(if is_later { next } else { start })
        });
        let intensity = (first + 3..width).find(|at| !is_in(normal, *at) && !is_in(color, *at));
        Self { position: three(first), color, normal, intensity }
    }

    pub fn position(&self, row: &[f64]) -> [f64; 3] {
        self.position.map(|column| field(row, column))
    }

    pub fn push(&self, row: &[f64], cloud: &mut Cloud) {
        let narrow = |column: usize| field(row, column) as f32;
        cloud.positions.push(self.position(row));
        cloud.colors.extend(self.color.map(|[r, g, b]| [narrow(r), narrow(g), narrow(b), 1.0]));
        cloud.normals.extend(self.normal.map(|columns| columns.map(narrow)));
        cloud.intensities.extend(self.intensity.map(narrow));
    }
}

fn field(row: &[f64], column: usize) -> f64 {
    row.get(column).copied().unwrap_or(f64::NAN)
}
