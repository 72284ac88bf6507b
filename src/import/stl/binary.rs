//! Binary STL: 80 bytes of header, a count, and 50 bytes for each facet.

use std::cmp::Ordering;

use super::colors::colors;
use crate::error::{Error, Result, Warning};
use crate::import::input::{Input, ReadBuffers};
use crate::import::model::{Model, check_count};
use crate::mesh::{Draft, Positions};
use crate::parallel;

const HEADER: u64 = 84;
const FACET: usize = 50;
const FACETS_PER_READ: usize = 2048;
const TRIANGLES_PER_TASK: usize = 1 << 15;

fn stated_count(head: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*head.get(80..)?.first_chunk()?).into())
}

/// Whether the facet count accounts for the file's length, which no other format does by chance.
pub fn fits_exactly(head: &[u8], len: u64) -> bool {
    stated_count(head).is_some_and(|count| len == HEADER + count * FACET as u64)
}

pub(super) fn read(input: &Input, head: &[u8], model: &mut Model) -> Result<Draft> {
    let count = facet_count(input, head, model)?;
    let mut positions = vec![[0.0; 3]; 3 * count];
    let mut attributes = vec![0; count];
    let buffers = ReadBuffers::default();
    let runs =
        positions.chunks_mut(3 * FACETS_PER_READ).zip(attributes.chunks_mut(FACETS_PER_READ));
    let outcomes = parallel::map(runs.enumerate(), |(run, (positions, attributes))| {
        let start = HEADER + run as u64 * (FACETS_PER_READ * FACET) as u64;
        let end = start + (attributes.len() * FACET) as u64;
        buffers.lend(|buffer| {
            decode_facets(input.read(start..end, buffer)?, positions, attributes);
            Ok(())
        })
    });
    outcomes.into_iter().collect::<Result<()>>()?;
    let corners = |facet: usize| {
        let first = 3 * facet as u32;
        [first, first + 1, first + 2]
    };
    let mut draft = Draft {
        positions: Positions::Single(positions),
        triangles: parallel::collect(count, TRIANGLES_PER_TASK, corners),
        colors: colors(&head[..80], &attributes),
        ..Draft::default()
    };
    draft.parts = draft.whole_parts();
    model.object_names.push(String::new());
    Ok(draft)
}

/// A facet holds a normal, which is not used, three corners and an attribute word.
fn decode_facets(bytes: &[u8], positions: &mut [[f32; 3]], attributes: &mut [u16]) {
    let facets = positions.as_flattened_mut().chunks_exact_mut(9).zip(attributes);
    for ((numbers, attribute), facet) in facets.zip(bytes.as_chunks::<FACET>().0) {
        for (number, bytes) in numbers.iter_mut().zip(facet[12..48].as_chunks().0) {
            *number = f32::from_le_bytes(*bytes);
        }
        *attribute = u16::from_le_bytes([facet[48], facet[49]]);
    }
}

/// A wrong count gives way to the file's length, if what lies there looks like facets.
fn facet_count(input: &Input, head: &[u8], model: &mut Model) -> Result<usize> {
    let stated = stated_count(head).ok_or_else(|| Error::invalid("too short for an STL file"))?;
    let held = (input.len() - HEADER) / FACET as u64;
    let is_whole = (input.len() - HEADER).is_multiple_of(FACET as u64);
    let mut warn = |outcome: &str| {
        let message = format!(
            "the header counts {stated} facets, but the file's length holds {held}; {outcome}"
        );
        model.warnings.add("facet count", Warning::new(message));
    };
    let count = match stated.cmp(&held) {
        Ordering::Equal => stated,
        // Programs that write to a stream cannot go back to fill in the count.
        Ordering::Less if stated == 0 && is_whole => held,
        Ordering::Less if is_whole && has_facets_from(input, stated)? => {
            warn("all of them are drawn");
            held
        }
        Ordering::Less => {
            warn("the rest are no facets, and were skipped");
            stated
        }
        Ordering::Greater if has_facets_from(input, 0)? => {
            warn("those are drawn, and it may be cut short");
            held
        }
        Ordering::Greater => {
            return Err(Error::invalid(format!(
                "the header counts {stated} facets, but the file's length holds only {held}; \
                 it is cut short, or no STL file"
            )));
        }
    };
    check_count(usize::try_from(3 * count).unwrap_or(usize::MAX), "vertices")?;
    Ok(count as usize)
}

/// Other data, read as numbers, is of wild sizes, and padding repeats one value.
fn has_facets_from(input: &Input, first: u64) -> Result<bool> {
    const TRIED: u64 = 64;
    let start = HEADER + first * FACET as u64;
    let mut buffer = Vec::new();
    let facets =
        input.read(start..start + TRIED * FACET as u64, &mut buffer)?.as_chunks::<FACET>().0;
    let is_facet = |facet: &&[u8; FACET]| {
        let numbers = facet[12..48].as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        facet[12..24] != facet[24..36]
            && numbers.map(f32::abs).all(|size| size == 0.0 || (1e-24..1e12).contains(&size))
    };
    Ok(2 * facets.iter().filter(is_facet).count() > facets.len())
}
