//! PLY as text: one element on each line.

use std::ops::Range;

use rayon::prelude::*;

use super::Layout;
use super::piece::Piece;
use crate::error::{Result, Warning};
use crate::import::input::Input;
use crate::import::text::{self, physical_line, plain, quick_number};
use crate::import::warnings::Warnings;

/// Lines of numbers. Which element they belong to is known only once earlier blocks are counted.
#[derive(Default)]
struct Block {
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
    let Layout { header, plans, vertices } = layout;
    let mut left: Vec<u64> = header.elements.iter().map(|element| element.count).collect();
    let (mut all, mut element, mut lines) = (Piece::default(), 0, header.lines);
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
        let pieces = runs.into_par_iter().map(|(plan, values, run, lines)| {
            let mut piece = Piece::default();
            for (range, line) in run {
                piece.add(plan, &values[range.clone()], *vertices, lines + line);
            }
            piece
        });
        all.append(&pieces.collect::<Vec<_>>(), warnings)
    })?;
    Ok((all, left.iter().position(|left| *left > 0)))
}

fn parse(mut text: &[u8], block: &mut Block) {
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
