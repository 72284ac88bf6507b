//! Binary STL: 80 bytes of header, a count, and 50 bytes for each facet.

use rayon::prelude::*;

use crate::error::{Error, Result, Warning};
use crate::import::colors::{UNCOLORED, linearize};
use crate::import::input::Input;
use crate::import::model::{Model, check_count};
use crate::scene::geometry::{Channel, Draft, Positions};

const HEADER: u64 = 84;
const FACET: usize = 50;
const FACETS_PER_READ: usize = 2048;

fn stated_count(head: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*head.get(80..)?.first_chunk()?).into())
}

/// Whether the facet count accounts for the file's length, which no other format does by chance.
pub fn fits_exactly(head: &[u8], len: u64) -> bool {
    stated_count(head).is_some_and(|count| len == HEADER + count * FACET as u64)
}

pub(super) fn read(input: &Input, head: &[u8], model: &mut Model) -> Result<Draft> {
    let count = facet_count(head, input.len(), model)?;
    let (mut positions, mut attributes) = (vec![[0.0; 3]; 3 * count], vec![0; count]);
    let blocks = positions
        .par_chunks_mut(3 * FACETS_PER_READ)
        .zip(attributes.par_chunks_mut(FACETS_PER_READ));
    blocks.enumerate().try_for_each_init(
        Vec::new,
        |buffer, (block, (positions, attributes))| {
            let start = HEADER + block as u64 * (FACETS_PER_READ * FACET) as u64;
            let bytes = input.read(start..start + (attributes.len() * FACET) as u64, buffer)?;
            let facets = positions.as_flattened_mut().chunks_exact_mut(9).zip(attributes);
            for ((numbers, attribute), facet) in facets.zip(bytes.as_chunks::<FACET>().0) {
                for (number, bytes) in numbers.iter_mut().zip(facet[12..48].as_chunks().0) {
                    *number = f32::from_le_bytes(*bytes);
                }
                *attribute = u16::from_le_bytes([facet[48], facet[49]]);
            }
            Ok::<(), Error>(())
        },
    )?;
    let facets = (0..count as u32).into_par_iter().with_min_len(1 << 15);
    let mut draft = Draft {
        positions: Positions::Single(positions),
        triangles: facets.map(|facet| [3 * facet, 3 * facet + 1, 3 * facet + 2]).collect(),
        colors: colors(&head[..80], &attributes),
        ..Draft::default()
    };
    draft.parts = draft.whole_parts();
    model.scene.objects.push(String::new());
    Ok(draft)
}

fn facet_count(head: &[u8], len: u64, model: &mut Model) -> Result<usize> {
    let stated = stated_count(head).ok_or_else(|| Error::invalid("too short for an STL file"))?;
    let held = (len - HEADER) / FACET as u64;
    if stated > held {
        return Err(Error::invalid(format!(
            "the header counts {stated} facets, but the file's length holds only {held}; \
             it is cut short, or no STL file"
        )));
    }
    // Programs that write to a stream cannot go back to fill in the count.
    let count =
        if stated == 0 && (len - HEADER).is_multiple_of(FACET as u64) { held } else { stated };
    if count < held {
        let message = format!("the header counts {count} facets; the data after them was skipped");
        model.warnings.add("facet count", Warning::new(message));
    }
    check_count(usize::try_from(3 * count).unwrap_or(usize::MAX), "vertices")?;
    Ok(count as usize)
}

/// Five bits a channel. Materialise Magics, known by `COLOR=` in the header, has red lowest and
/// clears the top bit for a facet's own colour; VisCAM has blue lowest and sets it.
fn colors(header: &[u8], attributes: &[u16]) -> Channel<4> {
    let magics = memchr::memmem::find(header, b"COLOR=").map(|at| &header[at + 6..]);
    let own = |attribute: &u16| {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(attribute >> shift & 31) / 31.0);
        match (magics.is_some(), attribute >> 15) {
            (true, 0) => Some([low, middle, high, 1.0]),
            (false, 1) => Some([high, middle, low, 1.0]),
            _ => None,
        }
    };
    // One value throughout is filler, not paint.
    let is_uniform = attributes.iter().all(|attribute| *attribute == attributes[0]);
    if is_uniform || !attributes.iter().any(|attribute| own(attribute).is_some()) {
        return Channel::default();
    }
    let overall = magics.and_then(<[u8]>::first_chunk::<4>);
    let overall = overall.map_or(UNCOLORED, |rgba| rgba.map(|byte| f32::from(byte) / 255.0));
    let mut values: Vec<_> = (0..=u16::MAX).map(|bits| own(&bits).unwrap_or(overall)).collect();
    linearize(&mut values, Some(1.0));
    Channel { values, corners: Some(attributes.iter().map(|bits| [u32::from(*bits); 3]).collect()) }
}
