//! XYZ and PTS: a point on each line of text.

mod columns;
mod fields;

use self::columns::Columns;
use self::fields::Separator;
use super::cloud::Cloud;
use super::input::Input;
use super::model::{Context, Model};
use super::text::{physical_line, plain, scan, trim};
use super::warnings::Faults;
use crate::error::{Error, Result};
use crate::mesh::Positions;
use crate::scene::UpAxis;

/// How much of the text decides what the separator and the columns are.
const SAMPLE_BYTES: u64 = 256 << 10;

pub(super) fn read(input: &Input, _: &Context) -> Result<Model> {
    let table = Table::of(input.read(0..SAMPLE_BYTES, &mut Vec::new())?)?;
    let (mut cloud, mut model) = (Cloud::default(), Model::default());
    let (mut lines, mut rows, mut promised) = (table.header_lines, 0, table.count);
    let parse = |text: &[u8], block: &mut Block| *block = table.parse(text);
    scan(input, table.start, parse, |blocks| {
        for block in blocks.iter() {
            model.warnings.add_faults(&block.faults, lines);
            lines += block.lines;
            rows += block.cloud.positions.len() as u64 + block.faults.count();
            promised = promised.map(|count| count.saturating_add(block.promised));
        }
        cloud.append(blocks.iter().map(|block| &block.cloud))
    })?;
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
struct Block {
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
        let (mut lines, mut rest) = (Vec::new(), sample);
        while !rest.is_empty() {
            let (start, line) = (sample.len() - rest.len(), physical_line(rest));
            lines.push((start as u64, plain(line.0)));
            rest = line.1;
        }
        let texts: Vec<&[u8]> = lines.iter().map(|(_, line)| trim(line)).collect();
        let separator = Separator::of(&texts);
        let rows = texts.iter().map(|line| separator.row(line));
        let rows: Vec<(usize, Vec<f64>)> =
            rows.enumerate().filter_map(|(number, row)| Some((number, row?))).collect();
        let Some(&(first, _)) = rows.first() else {
            return Err(Error::invalid(
                "nothing to draw: no line has the three numbers of a point",
            ));
        };
        let header = &texts[..first];
        let count = header.iter().rev().find_map(|line| count_of(line));
        let rows: Vec<Vec<f64>> = rows.into_iter().map(|(_, row)| row).collect();
        let columns = Columns::of(header, &rows, count.is_some())?;
        Ok(Self { separator, columns, start: lines[first].0, header_lines: first as u64, count })
    }

    fn parse(&self, mut text: &[u8]) -> Block {
        let (mut block, mut row) = (Block::default(), Vec::new());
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

fn count_of(line: &[u8]) -> Option<u64> {
    str::from_utf8(line).ok()?.parse().ok()
}
