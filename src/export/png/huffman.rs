//! Huffman codes as deflate writes them.

/// A symbol's bits, ready to be written from the lowest up.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    pub bits: u16,
    pub length: u8,
}

/// A complete canonical code for symbols that occur this often, with no code over `limit` bits.
pub(super) fn codes<const N: usize>(counts: &[u32; N], limit: usize) -> [Code; N] {
    let mut used: Vec<(u32, usize)> =
        counts.iter().copied().zip(0..).filter(|it| it.0 > 0).collect();
    // Decoders differ on codes of fewer than two symbols.
    let missing = 2_usize.saturating_sub(used.len());
    used.extend(counts.iter().copied().zip(0..).filter(|it| it.0 == 0).take(missing));
    used.sort_unstable();
    let with_length = count_lengths(&used, limit);

    let mut codes = [Code::default(); N];
    let longest_first = (1..=limit).rev().flat_map(|it| std::iter::repeat_n(it, with_length[it]));
    for ((_, symbol), length) in used.into_iter().zip(longest_first) {
        codes[symbol].length = length as u8;
    }
    let mut next = [0_u32; 16];
    for length in 1..limit {
        next[length + 1] = (next[length] + with_length[length] as u32) << 1;
    }
    for code in codes.iter_mut().filter(|code| code.length > 0) {
        let next = &mut next[usize::from(code.length)];
        code.bits = (*next as u16).reverse_bits() >> (16 - code.length);
        *next += 1;
    }
    codes
}

/// How many codes of each length the symbols get, which come rarest first.
fn count_lengths(symbols: &[(u32, usize)], limit: usize) -> [usize; 16] {
    // Leaves and then inner nodes. Both are in rising order, so the lightest is first in either.
    let leaves = symbols.len();
    let mut weights: Vec<u32> = symbols.iter().map(|(count, _)| *count).collect();
    let mut parents = vec![0; 2 * leaves - 1];
    let mut leaf = 0;
    let mut inner = leaves;
    for parent in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let takes_leaf = leaf < leaves && (inner == parent || weights[leaf] <= weights[inner]);
            let child = if takes_leaf { &mut leaf } else { &mut inner };
            weight += weights[*child];
            parents[*child] = parent;
            *child += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    let mut with_length = [0; 16];
    for depth in &depths[..leaves] {
        with_length[limit.min(*depth)] += 1;
    }
    // Cutting codes short has overfilled the code space. Each round frees one longest code's
    // worth, by pairing a longest code with the deepest one that can still grow.
    let filled: usize = (1..=limit).map(|length| with_length[length] << (limit - length)).sum();
    for _ in 1 << limit..filled {
        let grows = (1..limit).rfind(|length| with_length[*length] > 0).unwrap_or(1);
        with_length[limit] -= 1;
        with_length[grows] -= 1;
        with_length[grows + 1] += 2;
    }
    with_length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_fill_their_space_within_the_limit() {
        // Doubling counts would give a tree as deep as there are symbols.
        let steep: [u32; 19] = std::array::from_fn(|symbol| 1 << symbol);
        let mut lone = [0; 19];
        lone[0] = 5;
        for (counts, limit) in [(steep, 7), (steep, 15), ([0; 19], 7), (lone, 7), ([3; 19], 7)] {
            let codes = codes(&counts, limit);
            let lengths = codes.iter().map(|code| usize::from(code.length)).filter(|it| *it > 0);
            assert_eq!(lengths.map(|length| 1 << (limit - length)).sum::<usize>(), 1 << limit);
            assert!(codes.iter().zip(counts).all(|(code, count)| count == 0 || code.length > 0));
        }
    }
}
