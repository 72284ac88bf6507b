//! Binary PLY. A window of the file is skimmed for where its rows start, then decoded in parallel.

use super::header::{Encoding, Property, Scalar};
use super::layout::Layout;
use super::piece::Piece;
use super::plan::{Kind, Plan};
use crate::error::Result;
use crate::import::input::Input;
use crate::import::warnings::Warnings;
use crate::parallel;

const RUN_BYTES: usize = 64 << 10;
const RUNS_PER_THREAD: usize = 8;

/// The geometry, and the number of the element in which the file ends too early, if it does.
pub(super) fn read(
    input: &Input,
    layout: &Layout,
    warnings: &mut Warnings,
) -> Result<(Piece, Option<usize>)> {
    let Layout { header, plans, vertices, .. } = layout;
    let mut all = Piece::default();
    let mut at = header.bytes;
    let mut buffer = Vec::new();
    for (number, (element, plan)) in header.elements.iter().zip(plans).enumerate() {
        let is_big_endian = header.encoding == Encoding::BigEndian;
        let rows = Rows { properties: &element.properties, is_big_endian };
        let usual = (RUN_BYTES * RUNS_PER_THREAD * parallel::thread_count()) as u64;
        let mut left = element.count;
        let mut window = usual.min(element.count.saturating_mul(256));
        while left > 0 {
            let runs = rows.skim(input.read(at..at + window, &mut buffer)?, &mut left);
            if runs.is_empty() && at + window >= input.len() {
                return Ok((all, Some(number)));
            }
            // One strip may be longer than any window.
            window *= if runs.is_empty() { 4 } else { 1 };
            at += runs.iter().map(|run| run.len() as u64).sum::<u64>();
            if plan.kind != Kind::Other {
                let pieces = parallel::map(runs, |run| rows.decode(run, plan, *vertices));
                all.append(&pieces, warnings)?;
            }
        }
    }
    Ok((all, None))
}

struct Rows<'a> {
    properties: &'a [Property],
    is_big_endian: bool,
}

impl Rows<'_> {
    /// Cuts the whole rows at the start of `bytes` into runs, and counts them off `left`.
    fn skim<'b>(&self, bytes: &'b [u8], left: &mut u64) -> Vec<&'b [u8]> {
        if self.properties.iter().all(|property| property.length.is_none()) {
            let size: usize = self.properties.iter().map(|property| property.value.size()).sum();
            let count = (*left).min((bytes.len() / size) as u64);
            *left -= count;
            return bytes[..count as usize * size]
                .chunks(RUN_BYTES.div_ceil(size) * size)
                .collect();
        }
        let mut runs = Vec::new();
        let mut run = bytes;
        let mut rest = bytes;
        while let Some(after) = self.after_row(rest).filter(|_| *left > 0) {
            rest = after;
            *left -= 1;
            if run.len() - rest.len() >= RUN_BYTES {
                runs.push(&run[..run.len() - rest.len()]);
                run = rest;
            }
        }
        runs.extend((run.len() > rest.len()).then(|| &run[..run.len() - rest.len()]));
        runs
    }

    #[inline]
    fn after_row<'b>(&self, mut bytes: &'b [u8]) -> Option<&'b [u8]> {
        for Property { value, length, .. } in self.properties {
            let count = match length {
                Some(Scalar::Unsigned(1)) => usize::from(*bytes.split_off_first()?),
                Some(length) => self.take(&mut bytes, *length)? as usize,
                None => 1,
            };
            bytes = bytes.get(count.checked_mul(value.size())?..)?;
        }
        Some(bytes)
    }

    fn decode(&self, mut run: &[u8], plan: &Plan, vertices: u64) -> Piece {
        let mut piece = Piece::default();
        let mut values = Vec::new();
        while self.take_row(&mut run, &mut values).is_some() {
            piece.add(plan, &values, vertices, 0);
        }
        piece
    }

    #[inline]
    fn take_row(&self, bytes: &mut &[u8], values: &mut Vec<f64>) -> Option<()> {
        values.clear();
        for Property { value, length, .. } in self.properties {
            let first = self.take(bytes, length.unwrap_or(*value))?;
            values.push(first);
            if length.is_some() {
                for _ in 0..first as usize {
                    values.push(self.take(bytes, *value)?);
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    fn take(&self, bytes: &mut &[u8], scalar: Scalar) -> Option<f64> {
        scalar.take(bytes, self.is_big_endian)
    }
}

impl Scalar {
    #[inline(always)]
    pub fn take(self, bytes: &mut &[u8], is_big_endian: bool) -> Option<f64> {
        macro_rules! take {
            ($type:ty) => {{
                let (number, rest) = bytes.split_first_chunk()?;
                *bytes = rest;
                let big = <$type>::from_be_bytes(*number);
                (if is_big_endian { big } else { <$type>::from_le_bytes(*number) }) as f64
            }};
        }
        Some(match self {
            Self::Float(4) => take!(f32),
            Self::Float(_) => take!(f64),
            Self::Signed(4) => take!(i32),
            Self::Signed(1) => take!(i8),
            Self::Signed(2) => take!(i16),
            Self::Signed(_) => take!(i64),
            Self::Unsigned(1) => take!(u8),
            Self::Unsigned(4) => take!(u32),
            Self::Unsigned(2) => take!(u16),
            Self::Unsigned(_) => take!(u64),
        })
    }
}
