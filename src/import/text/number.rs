//! Numbers: a quick reader for the usual spelling, and a patient one for the rest.
//!
//! Both round correctly, so it never shows which of them read a number.

use super::words;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The value of up to eight digits at `at`, and how many they are. Needs eight bytes to look at.
#[inline(always)]
pub fn quick_digits(text: &[u8], at: usize) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(text.get(at..at + 8)?.try_into().ok()?) ^ (EACH_BYTE * 0x30);
    // Adding 0x76 sets the top bit of each byte above 9.
    let others = (word.wrapping_add(EACH_BYTE * 0x76) | word) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    // Merges neighbours: digits into pairs, pairs into fours, fours into the whole.
    let digits = word.unbounded_shl(64 - 8 * count);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize))
}

/// The plainly spelled number at `start`, and where it ends. Gives up near the end of the text.
#[inline(always)]
pub fn quick_number(text: &[u8], start: usize) -> Option<(f64, usize)> {
    let is_negative = *text.get(start)? == b'-';
    let mut at = start + usize::from(is_negative);
    let (mut digits, whole) = match text.get(at..at + 2)? {
        [digit @ b'0'..=b'9', b'.'] => (u64::from(digit - b'0'), 1),
        _ => quick_digits(text, at)?,
    };
    at += whole;
    let mut places = 0;
    if *text.get(at)? == b'.' {
        let fraction;
        (fraction, places) = quick_digits(text, at + 1)?;
        digits = digits * POWERS_OF_TEN[places] + fraction;
        at += 1 + places;
    }
    if whole == 0 || whole == 8 || *text.get(at)? > b' ' {
        return any_length(text, start);
    }
    // Fifteen digits and a power of ten are both exact, so their quotient is correctly rounded.
    let size = digits as i64 as f64 / POWERS_OF_TEN[places] as i64 as f64;
    Some((f64::from_bits(size.to_bits() | u64::from(is_negative) << 63), at))
}

#[inline(never)]
fn any_length(text: &[u8], start: usize) -> Option<(f64, usize)> {
    let (value, length) = fast_float2::parse_partial(&text[start..]).ok()?;
    (*text.get(start + length)? <= b' ').then_some((value, start + length))
}

/// One word as a number, in any spelling: with a decimal comma, Fortran's `1D3`, or a C
/// library's name for a value that is not finite.
pub fn number(word: &[u8]) -> Option<f64> {
    if let Ok(value) = fast_float2::parse(word) {
        return Some(value);
    }
    let mut word = word.to_ascii_lowercase();
    let says = |part: &[u8]| memchr::memmem::find(&word, part).is_some();
    if says(b"nan") || says(b"#ind") || says(b"#inf") {
        return Some(f64::NAN);
    }
    word.pop_if(|last| b",;f".contains(last));
    for byte in &mut word {
        *byte = match *byte {
            b',' => b'.',
            b'd' => b'e',
            other => other,
        };
    }
    fast_float2::parse(word).ok()
}

/// The numbers of a line up to any comment; `None` for a word that is none.
pub fn numbers(text: &[u8]) -> impl Iterator<Item = Option<f64>> {
    let is_comment =
        |at: &usize| !text[..*at].ends_with(b"1.") || !starts_with_nan(&text[at + 1..]);
    let text = &text[..memchr::memchr_iter(b'#', text).find(is_comment).unwrap_or(text.len())];
    // In `1,2,3` and `0.5,1` the commas part numbers; in `1,5 2,5` they are decimal.
    let is_list = words(text).nth(1).is_none()
        && (text.contains(&b'.') || memchr::memchr_iter(b',', text).nth(1).is_some());
    let parts = words(text).flat_map(move |word| word.split(move |byte| is_list && *byte == b','));
    parts.filter(|part| !matches!(**part, [] | [b','])).map(number)
}

fn starts_with_nan(text: &[u8]) -> bool {
    [&b"IND"[..], b"INF", b"QNAN", b"SNAN"].iter().any(|name| text.starts_with(name))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn both_readers_round_as_the_standard_library_does(
            word in "[-+]?[0-9]{1,10}(\\.[0-9]{0,11})?(e-?[0-9]{1,2})?"
        ) {
            let expected = word.parse::<f64>()?.to_bits();
            let quick = quick_number(format!("{word}\n12345678").as_bytes(), 0);
            prop_assert_eq!(quick.map(|(value, end)| (value.to_bits(), end)), Some((expected, word.len())));
            prop_assert_eq!(number(word.as_bytes()).map(f64::to_bits), Some(expected));
        }
    }

    #[test]
    fn commas_are_decimal_or_part_a_list() {
        let read = |text: &str| numbers(text.as_bytes()).collect::<Option<Vec<_>>>();
        for text in ["1,5 2 -3", "1.5,2,-3", "1.5, 2, -3", "1.5 , 2 , -3", "15D-1 2.f -3#4"] {
            assert_eq!(read(text), Some(vec![1.5, 2.0, -3.0]), "{text}");
        }
        assert_eq!(read("1,234.5 2 3"), None);
    }
}
