//! Tells what each column holds: by a line of names, or else by the values.

use std::collections::HashSet;

use super::fields::Separator;
use super::header::Header;
use crate::error::{Error, Result};
use crate::import::cloud::Cloud;

/// Further columns are not searched for colours and normals.
const MAX_GUESSED: usize = 16;

pub(super) struct Columns {
    position: [usize; 3],
    color: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    intensity: Option<usize>,
    /// What had to be assumed, if the file could mean something else.
    pub doubt: Option<String>,
}

/// Rows of the usual width.
struct Sample<'a> {
    rows: Vec<&'a [f64]>,
    width: usize,
}

impl Sample<'_> {
    fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.rows.iter().map(move |row| field(row, column))
    }

    fn is_mostly(&self, column: usize, holds: impl Fn(f64) -> bool) -> bool {
        2 * self.column(column).filter(|value| holds(*value)).count() > self.rows.len()
    }

    fn are_numbers(&self, columns: [usize; 3]) -> bool {
        columns.iter().all(|column| self.is_mostly(*column, f64::is_finite))
    }

    /// Whether a column holds whole numbers that hardly ever repeat, or labels among them.
    fn counts_points(&self, column: usize) -> bool {
        let numbers = self.column(column).filter(|value| !value.is_nan());
        let distinct: HashSet<u64> = numbers.clone().map(f64::to_bits).collect();
        numbers.clone().all(|value| value >= 0.0 && value.fract() == 0.0)
            && 10 * distinct.len() >= 9 * numbers.count()
    }

    /// Whether a column is a point's number before its position, rather than an x that is whole.
    fn is_point_number(&self, column: usize) -> bool {
        let is_measured =
            |column| self.is_mostly(column, |it| it.fract() != 0.0 || it.abs() >= 1e3);
        self.are_numbers(three(column + 1))
            && self.counts_points(column)
            && is_measured(column + 1)
            && is_measured(column + 2)
    }

    /// The header as it fits the rows, if it does.
    fn fitted(&self, header: Header) -> Option<Header> {
        let is_rest_text =
            (header.width()..self.width).all(|it| !self.is_mostly(it, f64::is_finite));
        let fitted = match header.width().checked_sub(self.width) {
            // Descriptions may be missing.
            Some(missing) if missing <= 1 || !header.is_spaced => header,
            None if is_rest_text => header,
            // R leaves the column of row names without a name of its own.
            None if header.width() + 1 == self.width && self.has_row_names(&header) => {
                header.shifted()
            }
            _ => return None,
        };
        self.are_numbers(fitted.position).then_some(fitted)
    }

    fn has_row_names(&self, header: &Header) -> bool {
        let is_in_order = self.column(0).zip(1..).all(|(name, number)| name == f64::from(number));
        let is_named = !self.is_mostly(0, f64::is_finite) || is_in_order;
        is_named && header.position.contains(&0)
    }
}

fn three(start: usize) -> [usize; 3] {
    [start, start + 1, start + 2]
}

impl Columns {
    /// `lines` are those above the rows.
    pub fn of(lines: &[&[u8]], rows: &[Vec<f64>], is_pts: bool) -> Result<Self> {
        let mut widths: Vec<usize> = rows.iter().map(Vec::len).collect();
        let width = *widths.select_nth_unstable(rows.len() / 2).1;
        let sample =
            Sample { rows: rows.iter().filter_map(|row| row.get(..width)).collect(), width };
        let headers = || {
            let spellings =
                lines.iter().rev().flat_map(|line| Separator::ALL.map(|it| (it, *line)));
            spellings.filter_map(|(separator, line)| Header::parse(separator, line))
        };
        if let Some(plain) = headers().find(|it| it.width() == width && it.has_usual_names()) {
            return Ok(Self::named(&plain));
        }
        let guess = Self::unnamed(&sample, is_pts);
        let fitted = headers().find_map(|header| sample.fitted(header));
        let has_fitted = fitted.is_some();
        let Some(header) = fitted.or_else(|| headers().next()) else { return guess };
        let mut named_columns = header.position;
        named_columns.sort_unstable();
        match guess {
            // Such a header often names only some of the columns.
            Ok(guess) if guess.position == named_columns => {
                Ok(Self { position: header.position, doubt: None, ..guess })
            }
            _ if has_fitted => Ok(Self::named(&header)),
            guess => guess.map(|it| it.doubting("the header does not fit the rows")),
        }
    }

    fn named(header: &Header) -> Self {
        Self {
            position: header.position,
            color: header.color(),
            normal: header.normal(),
            intensity: header.intensity(),
            doubt: None,
        }
    }

    /// Surveyors put a point's label or number first; chemists, an atom's element.
    fn unnamed(sample: &Sample, is_pts: bool) -> Result<Self> {
        let first = (0..sample.width).find(|start| sample.are_numbers(three(*start))).unwrap_or(0);
        if is_pts && sample.column(0).all(f64::is_nan) {
            return Err(Error::invalid(
                "nothing to draw: the file is a molecule, with an element before each position",
            ));
        }
        let from = |first: usize| {
            Self::guessed(&sample.rows, first, sample.width.min(first + MAX_GUESSED), is_pts)
        };
        if !is_pts && sample.is_point_number(first) {
            return Ok(from(first + 1).doubting("each row begins with a point's number"));
        }
        Ok(from(first))
    }

    fn doubting(self, cause: &str) -> Self {
        let [x, _, z] = self.position.map(|column| column + 1);
        let doubt = format!(
            "{cause}, so columns {x} to {z} are taken for x, y and z; a header that names each column settles it"
        );
        Self { doubt: Some(doubt), ..self }
    }

    fn guessed(rows: &[&[f64]], first: usize, width: usize, is_pts: bool) -> Self {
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
        Self { position: three(first), color, normal, intensity, doubt: None }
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
