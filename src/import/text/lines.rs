//! Lines and words.

use std::borrow::Cow;

use memchr::memchr2;

/// How far before a line's end a backslash still continues it.
pub const CONTINUATION_REACH: usize = 64;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Control bytes count, for the zeros and the Ctrl-Z that some programs end a file with.
fn is_blank(byte: &u8) -> bool {
    *byte <= b' '
}

pub fn trim(text: &[u8]) -> &[u8] {
    let start = text.iter().position(|byte| !is_blank(byte)).unwrap_or(text.len());
    let end = text.iter().rposition(|byte| !is_blank(byte)).map_or(start, |last| last + 1);
    &text[start..end]
}

pub fn unquoted(text: &[u8]) -> &[u8] {
    match trim(text) {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner,
        bare => bare,
    }
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    text.split(is_blank).filter(|word| !word.is_empty())
}

/// A line's keyword and the trimmed rest. Joined files have byte-order marks in their middle.
pub fn first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let line = trim(line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line));
    let (word, rest) = line.split_at(line.iter().position(is_blank).unwrap_or(line.len()));
    (word, trim(rest))
}

/// The first line, and the text after its end: LF, CR LF or CR.
pub fn physical_line(text: &[u8]) -> (&[u8], &[u8]) {
    let (line, rest) = text.split_at(memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
    match rest {
        [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => (line, rest),
        [] => (line, rest),
    }
}

/// The line without the backslash that continues it, if it has one.
pub fn continued(line: &[u8]) -> Option<&[u8]> {
    let mut near_end = line.iter().rev().take(CONTINUATION_REACH);
    let blanks = near_end.position(|byte| !b" \t".contains(byte))?;
    let last = line.len() - 1 - blanks;
    (line[last] == b'\\').then(|| &line[..last])
}

/// The first line with those that continue it, the text after them, and how many they are.
pub fn logical_line(text: &[u8]) -> (Cow<'_, [u8]>, &[u8], u64) {
    let (first, mut rest) = physical_line(text);
    // A comment or a name may end in a Windows folder.
    let goes_on = |rest: &[u8]| {
        !trim(first).starts_with(b"#")
            && !matches!(
                first_word(physical_line(rest).0).0,
                b"v" | b"vt" | b"vn" | b"f" | b"newmtl"
            )
    };
    let Some(start) = continued(first).filter(|start| !ends_in_lead_byte(start) && goes_on(rest))
    else {
        return (first.into(), rest, 1);
    };
    let mut joined = start.to_vec();
    let mut count = 1;
    loop {
        let line;
        (line, rest) = physical_line(rest);
        count += 1;
        joined.push(b' ');
        joined.extend(continued(line).unwrap_or(line));
        if continued(line).is_none() {
            return (joined.into(), rest, count);
        }
    }
}

/// In Shift-JIS, GBK and Big5 the second byte of a letter may be that of a backslash.
fn ends_in_lead_byte(text: &[u8]) -> bool {
    text.last().is_some_and(|byte| *byte > 0x80) && !plain(text).ends_with(b" ")
}

/// Replaces the spaces and minus signs of word processors and web pages. Not for names.
pub fn plain(text: &[u8]) -> Cow<'_, [u8]> {
    if text.is_ascii() {
        return text.into();
    }
    let simplest = |letter: char| match letter {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{feff}' | '\u{200b}' => ' ',
        '\n' | '\r' => letter,
        _ if letter.is_whitespace() => ' ',
        _ => letter,
    };
    super::decode(text).chars().map(simplest).collect::<String>().into_bytes().into()
}
