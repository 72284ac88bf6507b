//! The two compressions of binary USD: LZ4, and differences between integers under it.

use crate::error::Result;
use crate::import::assembly::Budget;
use crate::import::bytes::{Bytes, cut_short};

/// Reads a length, and expands that many bytes to no more than `most`.
pub(super) fn expanded(bytes: &mut Bytes, most: usize) -> Result<Vec<u8>> {
    let size = bytes.u64()?;
    let mut packed = Bytes(bytes.take(size)?);
    let mut output = Vec::new();
    match packed.u8()? {
        0 => expand_block(packed, most, &mut output)?,
        blocks => (0..blocks).try_for_each(|_| {
            let size = packed.u32()?;
            expand_block(Bytes(packed.take(size.into())?), most, &mut output)
        })?,
    }
    Ok(output)
}

/// Memory grows only with what is really there, which is at most 255 times the input.
fn expand_block(mut block: Bytes, most: usize, output: &mut Vec<u8>) -> Result<()> {
    let length = |block: &mut Bytes, nibble: u8| {
        let mut length = usize::from(nibble);
        let mut goes_on = nibble == 15;
        while goes_on {
            let byte = block.u8()?;
            length = length.saturating_add(byte.into());
            goes_on = byte == 255;
        }
        Result::<usize>::Ok(length)
    };
    while !block.0.is_empty() {
        let token = block.u8()?;
        let literals = length(&mut block, token >> 4)?;
        output.extend_from_slice(block.take(literals as u64)?);
        if block.0.is_empty() {
            break;
        }
        let distance = usize::from(block.u16()?);
        let end = length(&mut block, token & 15)?.saturating_add(output.len() + 4);
        if distance == 0 || distance > output.len() || end > most {
            return Err(cut_short());
        }
        // A copy that runs into what it writes repeats itself, so each round may be twice as long.
        let start = output.len() - distance;
        while output.len() < end {
            output.extend_from_within(start..output.len().min(start + end - output.len()));
        }
    }
    Ok(())
}

/// `count` integers of `width` bytes, 4 or 8. Each is the one before it plus either the commonest
/// difference or one that is spelled out in a quarter, a half or all of that width.
pub(super) fn integers(
    bytes: &mut Bytes,
    count: u64,
    width: usize,
    budget: &Budget,
) -> Result<Vec<i64>> {
    let count = usize::try_from(count).map_err(|_| cut_short())?;
    budget.spend(count)?;
    let data = expanded(bytes, count.saturating_mul(width + 1).saturating_add(64))?;
    let mut data = Bytes(&data);
    let common = signed(data.take(width as u64)?);
    let codes = data.take(count.div_ceil(4) as u64)?;
    let mut values = Vec::with_capacity(count);
    let mut value = 0i64;
    for at in 0..count {
        value = value.wrapping_add(match codes[at / 4] >> (at % 4 * 2) & 3 {
            0 => common,
            code => signed(data.take(width as u64 >> (3 - code))?),
        });
        values.push(if width == 4 { (value as i32).into() } else { value });
    }
    Ok(values)
}

/// From one to eight bytes.
pub(super) fn signed(bytes: &[u8]) -> i64 {
    let bits = bytes.iter().rev().fold(0, |bits, byte| bits << 8 | i64::from(*byte));
    let unused = 64 - 8 * bytes.len();
    bits << unused >> unused
}
