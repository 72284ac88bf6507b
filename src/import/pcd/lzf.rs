//! LZF, which compresses PCD data.

/// The `size` bytes that `packed` stands for. Memory grows only with what is really there, which
/// is at most 88 times the input.
pub(super) fn expand(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size.min(packed.len().saturating_mul(4)));
    while bytes.len() < size {
        let control = usize::from(*packed.split_off_first()?);
        let mut length = control >> 5;
        if length == 0 {
            bytes.extend_from_slice(packed.split_off(..control + 1)?);
            continue;
        }
        if length == 7 {
            length += usize::from(*packed.split_off_first()?);
        }
        let distance = ((control & 31) << 8 | usize::from(*packed.split_off_first()?)) + 1;
        let start = bytes.len().checked_sub(distance)?;
        // The copy may run into what it writes.
        (start..start + length + 2).for_each(|at| bytes.push(bytes[at]));
    }
    (bytes.len() == size).then_some(bytes)
}
