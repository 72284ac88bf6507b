//! PNG's row filters. Paeth's is left out: it takes much longer and saves little on renderings.

const SUB: u8 = 1;
const UP: u8 = 2;
/// Pixels that are subtracted together, or passed over if that would give zeros.
const GROUP: usize = 16;

/// Writes the filter's number and `BYTES` for each pixel over the zeros in `out`. Each pixel is
/// stored as its difference from the one to its left or the one above, whichever is more often
/// the same.
pub(super) fn filter_row<const BYTES: usize>(row: &[u32], above: &[u32], out: &mut [u8]) {
    let changes =
        |others: &[u32]| row.iter().zip(others).map(|(a, b)| u32::from(a != b)).sum::<u32>();
    out[0] = UP;
    if row == above {
        return;
    }
    if changes(&row[1..]) < changes(above) {
        out[0] = SUB;
        out[1..=BYTES].copy_from_slice(&row[0].to_ne_bytes()[..BYTES]);
        subtract_row::<BYTES>(&row[1..], &row[..row.len() - 1], &mut out[1 + BYTES..]);
    } else {
        subtract_row::<BYTES>(row, above, &mut out[1..]);
    }
}

fn subtract_row<const BYTES: usize>(row: &[u32], before: &[u32], out: &mut [u8]) {
    let (groups, rest) = row.as_chunks::<GROUP>();
    let (groups_before, rest_before) = before.as_chunks::<GROUP>();
    for (index, (group, before)) in groups.iter().zip(groups_before).enumerate() {
        if group.iter().zip(before).fold(0, |differs, (pixel, before)| differs | (pixel ^ before))
            != 0
        {
            subtract_group::<BYTES>(
                group,
                before,
                &mut out[index * GROUP * BYTES..][..GROUP * BYTES],
            );
        }
    }
    subtract_group::<BYTES>(rest, rest_before, &mut out[groups.len() * GROUP * BYTES..]);
}

#[inline(always)]
fn subtract_group<const BYTES: usize>(pixels: &[u32], before: &[u32], out: &mut [u8]) {
    let mut residues = [0; GROUP * 4];
    let bytes: &[u8] = bytemuck::cast_slice(pixels);
    let before: &[u8] = bytemuck::cast_slice(before);
    for ((residue, byte), before) in residues.iter_mut().zip(bytes).zip(before) {
        *residue = byte.wrapping_sub(*before);
    }
    // Each whole word overwrites the spare bytes of the one before.
    let mut packed = [0; GROUP * 4];
    for (index, residue) in residues.as_chunks::<4>().0.iter().enumerate() {
        packed[index * BYTES..][..4].copy_from_slice(residue);
    }
    out[..pixels.len() * BYTES].copy_from_slice(&packed[..pixels.len() * BYTES]);
}
