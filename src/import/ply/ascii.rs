//! PLY as text.
//!
//! The format is a stream of numbers, but nearly all files have one element on each line. Reading
//! them so is parallel, and lets a damaged line cost only itself.

use std::ops::Range;

use super::layout::Layout;
use super::piece::Piece;
use crate::error::{Result, Warning};
use crate::import::input::Input;
use crate::import::text::{self, physical_line, plain, quick_number};
use crate::import::warnings::Warnings;
use crate::parallel;

/// Lines of numbers. Which element they belong to is known only once earlier blocks are counted.
#[derive(Default)]
struct NumberBlock {
    values: Vec<f64>,
    /// Each line that has any: its values, and its number in the block.
    rows: Vec<(Range<usize>, u64)>,
    lines: u64,
}

/// The geometry, and the number of the element in which the file ends too early, if it does.
pub(super) fn read(
    input: &Input,
    layout: &Layout,
    warnings: &mut Warnings,
) -> Result<(Piece, Option<usize>)> {
    let mut reading = by_lines(input, layout)?;
    if reading.piece.ragged_rows > 0 {
        let stream = as_stream(input, layout)?;
        // Numbers that add up settle it. Otherwise lines must have fared far worse.
        let adds_up = stream.surplus == 0 && stream.unfinished.is_none();
        let rows = layout.header.elements.iter().map(|element| element.count).sum::<u64>();
        if adds_up || reading.piece.damaged_rows > rows / 4 + stream.piece.damaged_rows + 1 {
            reading = stream;
        }
    }
    warnings.extend(reading.warnings);
    Ok((reading.piece, reading.unfinished))
}

struct Reading {
    piece: Piece,
    unfinished: Option<usize>,
    /// Values after the last element.
    surplus: u64,
    warnings: Warnings,
}

fn as_stream(input: &Input, layout: &Layout) -> Result<Reading> {
    let Layout { header, plans, vertices, .. } = layout;
    let mut left: Vec<u64> = header.elements.iter().map(|element| element.count).collect();
    let mut all = Piece::default();
    let mut warnings = Warnings::default();
    let mut pending = Vec::new();
    let mut element = 0;
    let mut lines = header.lines;
    text::scan(input, header.bytes, parse, |blocks| {
        let mut piece = Piece::default();
        for block in &*blocks {
            for (range, line) in &block.rows {
                pending.extend(&block.values[range.clone()]);
                let mut rest = &pending[..];
                while let Some(left) = left.get_mut(element) {
                    if *left == 0 {
                        element += 1;
                        continue;
                    }
                    let Some(length) = plans[element].row_length(rest) else { break };
                    piece.add(&plans[element], &rest[..length], *vertices, lines + line);
                    rest = &rest[length..];
                    *left -= 1;
                }
                pending.drain(..pending.len() - rest.len());
            }
            lines += block.lines;
        }
        all.append(&[piece], &mut warnings)
    })?;
    let unfinished = left.iter().position(|left| *left > 0);
    let surplus = if unfinished.is_some() { 0 } else { pending.len() as u64 };
    if surplus > 0 {
        let message = "the file has more numbers than its header counts; they were skipped";
        warnings.add(message, Warning::new(message).times(surplus));
    }
    Ok(Reading { piece: all, unfinished, surplus, warnings })
}

fn by_lines(input: &Input, layout: &Layout) -> Result<Reading> {
    let Layout { header, plans, vertices, .. } = layout;
    let mut left: Vec<u64> = header.elements.iter().map(|element| element.count).collect();
    let mut warnings = Warnings::default();
    let mut all = Piece::default();
    let mut element = 0;
    let mut lines = header.lines;
    text::scan(input, header.bytes, parse, |blocks| {
        let mut runs = Vec::new();
        for block in &*blocks {
            let mut rows = &block.rows[..];
            while let (Some(left), false) = (left.get_mut(element), rows.is_empty()) {
                let run;
                (run, rows) = rows.split_at((*left).min(rows.len() as u64) as usize);
                runs.push((&plans[element], &block.values, run, lines));
                *left -= run.len() as u64;
                element += usize::from(*left == 0);
            }
            if let Some((_, line)) = rows.first() {
                let message = "the file has more lines than its header counts; they were skipped";
                warnings.add(
                    message,
                    Warning::new(message).at_line(lines + line).times(rows.len() as u64),
                );
            }
            lines += block.lines;
        }
        let pieces = parallel::map(runs, |(plan, values, run, lines)| {
            let mut piece = Piece::default();
            for (range, line) in run {
                piece.add(plan, &values[range.clone()], *vertices, lines + line);
            }
            piece
        });
        all.append(&pieces, &mut warnings)
    })?;
    let unfinished = left.iter().position(|left| *left > 0);
    Ok(Reading { piece: all, unfinished, surplus: 0, warnings })
}

fn parse(mut text: &[u8], block: &mut NumberBlock) {
    block.values.clear();
    block.rows.clear();
    block.lines = 0;
    while !text.is_empty() {
        let (line, rest) = physical_line(text);
        let start = block.values.len();
        if quick_row(text, line.len(), &mut block.values).is_none() {
            block.values.truncate(start);
            if !text::first_word(line).0.eq_ignore_ascii_case(b"comment") {
                block
                    .values
                    .extend(text::numbers(&plain(line)).map(|number| number.unwrap_or(f64::NAN)));
            }
        }
        block.lines += 1;
        if block.values.len() > start {
            block.rows.push((start..block.values.len(), block.lines));
        }
        text = rest;
    }
}

/// Reads the plain numbers before `end`.
fn quick_row(text: &[u8], end: usize, values: &mut Vec<f64>) -> Option<()> {
    let mut at = 0;
    while at < end {
        if text[at] > b' ' {
            let value;
            (value, at) = quick_number(text, at)?;
            values.push(value);
        }
        at += 1;
    }
    Some(())
}
