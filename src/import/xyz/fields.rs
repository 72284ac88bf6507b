//! Cuts a line into fields, whatever parts them.

use crate::import::text::{number, trim, unquoted};

/// The byte between two fields; `None` for any run of blanks.
#[derive(Clone, Copy)]
pub(super) struct Separator(Option<u8>);

/// Comments, and the empty rows of a spreadsheet.
pub(super) fn is_filler(line: &[u8]) -> bool {
    line.starts_with(b"#")
        || line.starts_with(b"//")
        || line.iter().all(|byte| *byte <= b' ' || b",;|\"".contains(byte))
}

impl Separator {
    /// The comma comes last, since it may be a decimal one.
    pub const ALL: [Self; 5] =
        [Self(Some(b';')), Self(Some(b'|')), Self(None), Self(Some(b'\t')), Self(Some(b','))];

    /// The first that finds the most points, each after at most `lead` other fields.
    pub fn of(lines: &[&[u8]], lead: usize) -> Self {
        let sample = lines.iter().step_by(lines.len() / 200 + 1);
        let misses = |it: &Self| sample.clone().filter(|line| it.row(line, lead).is_none()).count();
        Self::ALL.into_iter().min_by_key(misses).unwrap_or(Self(None))
    }

    pub fn is_blank(self) -> bool {
        self.0.is_none()
    }

    pub fn fields(self, line: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut is_quoted = false;
        let parts = line.split(move |byte| {
            is_quoted ^= *byte == b'"';
            !is_quoted && self.0.map_or(*byte <= b' ', |separator| *byte == separator)
        });
        let counts = move |field: &&[u8]| self.0.is_some() || !matches!(**field, [] | [b',']);
        parts.filter(counts).map(|field| trim(unquoted(field)))
    }

    /// A field that is no number becomes NaN.
    pub fn read(self, line: &[u8], row: &mut Vec<f64>) {
        row.clear();
        if !is_filler(line) {
            let fields = self.fields(line).take_while(|field| !field.starts_with(b"#"));
            row.extend(fields.map(|field| number(field).unwrap_or(f64::NAN)));
        }
    }

    /// The line's fields, if three numbers follow each other after at most `lead` others.
    pub fn row(self, line: &[u8], lead: usize) -> Option<Vec<f64>> {
        let mut row = Vec::new();
        self.read(line, &mut row);
        let is_triple = |three: &[f64]| three.iter().all(|number| number.is_finite());
        row.windows(3).take(lead + 1).any(is_triple).then_some(row)
    }
}
