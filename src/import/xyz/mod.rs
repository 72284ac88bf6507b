//! XYZ and PTS: a point on each line of text.

mod columns;
mod fields;
mod header;

use std::ffi::OsStr;

use self::columns::Columns;
use self::fields::Separator;
use super::cloud::Cloud;
use super::input::Input;
use super::model::{Context, Model};
use super::text::{number, physical_line, plain, scan, trim};
use super::warnings::Faults;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::mesh::Positions;
use crate::scene::UpAxis;

/// How much of the text decides what the separator and the columns are.
const SAMPLE_BYTES: u64 = 256 << 10;
/// How many fields may come before a position. Titles have numbers too, so few are tried first.
const LEADS: [usize; 2] = [2, 64];
/// Under any other name, text is a cloud only if all of it is.
const TABLE_EXTENSIONS: [&str; 16] = [
    "xyz", "pts", "txt", "csv", "tsv", "asc", "dat", "xyzi", "xyzn", "xyzrgb", "ptx", "pnt", "neu",
    "3d", "out", "log",
];

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let table = Table::of(input.read(0..SAMPLE_BYTES, &mut Vec::new())?)?;
    let mut cloud = Cloud::default();
    let mut model = Model::default();
    let mut lines = table.header_lines;
    let mut rows = 0;
    let mut fault_count = 0;
    let mut promised = table.count;
    let parse = |text: &[u8], block: &mut RowBlock| *block = table.parse(text);
    scan(input, table.start, parse, |blocks| {
        for block in blocks.iter() {
            model.warnings.add_faults(&block.faults, lines);
            lines += block.lines;
            fault_count += block.faults.count();
            rows += block.cloud.positions.len() as u64 + block.faults.count();
            promised = promised.map(|count| count.saturating_add(block.promised));
        }
        cloud.append(blocks.iter().map(|block| &block.cloud))
    })?;
    let is_table = |own: &OsStr| TABLE_EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it));
    if fault_count > 0 && !context.path.extension().is_none_or(is_table) {
        let message = "not in a format that rastral reads: not all its lines are points; \
                       if it is a point cloud, name it .xyz";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    model.scene.notes.extend(table.columns.doubt.clone().map(Warning::new));
    model.scene.up_axis = UpAxis::Z;
    cloud.place([rows, promised.unwrap_or(0)], &mut model);
    Ok(model)
}

struct Table {
    separator: Separator,
    columns: Columns,
    /// Where the first point is.
    start: u64,
    header_lines: u64,
    /// What a PTS file says its first scan holds.
    count: Option<u64>,
}

#[derive(Default)]
struct RowBlock {
    cloud: Cloud,
    faults: Faults,
    lines: u64,
    /// The counts of further scans.
    promised: u64,
}

impl Table {
    fn of(mut sample: &[u8]) -> Result<Self> {
        if sample.len() as u64 == SAMPLE_BYTES {
            sample = &sample[..memchr::memrchr2(b'\n', b'\r', sample).unwrap_or(0)];
        }
        let mut lines = Vec::new();
        let mut rest = sample;
        while !rest.is_empty() {
            let start = sample.len() - rest.len();
            let line = physical_line(rest);
            lines.push((start as u64, plain(line.0)));
            rest = line.1;
        }
        let texts: Vec<&[u8]> = lines.iter().map(|(_, line)| trim(line)).collect();
        let (separator, rows) = numbered_rows(&texts);
        let Some(&(mut first, _)) = rows.first() else {
            return Err(Error::invalid(
                "nothing to draw: no line has the three numbers of a point",
            ));
        };
        let header = &texts[..first];
        let count = header.iter().rev().find_map(|line| count_of(line));
        let rows: Vec<Vec<f64>> = rows.into_iter().map(|(_, row)| row).collect();
        let columns = Columns::of(header, &rows, count.is_some())?;
        // Damaged rows at the top are no titles, and get their warnings.
        while let Some(above) = first.checked_sub(1).filter(|it| !fields::is_filler(texts[*it])) {
            let value = |field| number(field).unwrap_or(f64::NAN);
            let row: Vec<f64> = separator.fields(texts[above]).map(value).collect();
            let numbers = columns.position(&row).into_iter().filter(|it| it.is_finite()).count();
            if numbers < 2 || row.len() != rows[0].len() {
                break;
            }
            first = above;
        }
        Ok(Self { separator, columns, start: lines[first].0, header_lines: first as u64, count })
    }

    fn parse(&self, mut text: &[u8]) -> RowBlock {
        let mut block = RowBlock::default();
        let mut row = Vec::new();
        while !text.is_empty() {
            let line;
            (line, text) = physical_line(text);
            let line = plain(line);
            let line = trim(&line);
            block.lines += 1;
            self.separator.read(line, &mut row);
            if Positions::is_usable(self.columns.position(&row)) {
                self.columns.push(&row, &mut block.cloud);
            } else if let Some(count) = count_of(line) {
                block.promised = block.promised.saturating_add(count);
            } else if !fields::is_filler(line) {
                block.faults.add("a line is not a point, and was skipped", block.lines);
            }
        }
        block
    }
}

/// The lines that hold a point, each with its number, and what parts their fields.
fn numbered_rows(lines: &[&[u8]]) -> (Separator, Vec<(usize, Vec<f64>)>) {
    let with_lead = |lead: usize| {
        let separator = Separator::of(lines, lead);
        let rows = lines.iter().map(|line| separator.row(line, lead)).enumerate();
        (separator, rows.filter_map(|(number, row)| Some((number, row?))).collect::<Vec<_>>())
    };
    let [short, long] = LEADS;
    let near = with_lead(short);
    if 2 * near.1.len() > lines.len() {
        return near;
    }
    let far = with_lead(long);
    if far.1.len() > 2 * near.1.len() { far } else { near }
}

fn count_of(line: &[u8]) -> Option<u64> {
    str::from_utf8(line).ok()?.parse().ok()
}
