//! Byte-order marks, UTF-16, UTF-32 and legacy code pages.

use std::borrow::Cow;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254,
};

use crate::error::Result;
use crate::import::input::Input;

const CODE_PAGES: [&Encoding; 10] = [
    WINDOWS_1252,
    GBK,
    SHIFT_JIS,
    EUC_KR,
    BIG5,
    WINDOWS_1251,
    WINDOWS_1250,
    WINDOWS_1253,
    WINDOWS_1254,
    MACINTOSH,
];

/// Text in which ASCII stands for itself, without a byte-order mark. Other input is left alone.
pub fn to_utf8(input: Input) -> Result<Input> {
    let head = input.head()?;
    // Without a mark, wide text shows by the zero bytes of its ASCII letters.
    let is_wide = |width: usize, letter: usize| {
        let units = head.chunks_exact(width);
        let is_ascii = |unit: &&[u8]| {
            (unit.iter().enumerate()).all(|(at, byte)| (*byte != 0) == (at == letter))
        };
        units.len() >= 4 && units.clone().filter(is_ascii).count() * 10 >= units.len() * 9
    };
    let utf16 = |encoding: &'static Encoding| -> Result<String> {
        Ok(encoding.decode_with_bom_removal(&input.all()?).0.into_owned())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| -> Result<String> {
        let letter = |bytes: &[u8; 4]| char::from_u32(unit(*bytes)).unwrap_or('\u{fffd}');
        Ok(input.all()?.as_chunks().0.iter().map(letter).filter(|c| *c != '\u{feff}').collect())
    };
    let text = match head[..] {
        [0xef, 0xbb, 0xbf, ..] => return Ok(input.skipping(3)),
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(UTF_16LE),
        [0xfe, 0xff, ..] => utf16(UTF_16BE),
        _ if !head.contains(&0) => return Ok(input),
        _ if is_wide(2, 0) => utf16(UTF_16LE),
        _ if is_wide(2, 1) => utf16(UTF_16BE),
        _ => return Ok(input),
    };
    Ok(text?.into_bytes().into())
}

/// UTF-8, or else Windows-1252, which gives every string of bytes a reading of its own.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// All that a name may mean, the likeliest first. Only a match elsewhere can tell which it is.
pub fn readings(bytes: &[u8]) -> impl Iterator<Item = Cow<'_, str>> {
    let utf8 = str::from_utf8(bytes).ok();
    // Short names in a code page can be valid UTF-8 by chance.
    let pages = if bytes.is_ascii() { &[][..] } else { &CODE_PAGES[..] };
    let read =
        |page: &&'static Encoding| page.decode_without_bom_handling_and_without_replacement(bytes);
    utf8.map(Cow::from).into_iter().chain(pages.iter().filter_map(read))
}

/// Undoes a URI's percent escapes.
pub fn unescaped(uri: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = uri.as_bytes();
    while let Some(&byte) = rest.split_off_first() {
        let digit = |at: usize| char::from(*rest.get(at)?).to_digit(16);
        match (byte, digit(0), digit(1)) {
            (b'%', Some(high), Some(low)) => {
                bytes.push((high << 4 | low) as u8);
                rest = &rest[2..];
            }
            _ => bytes.push(byte),
        }
    }
    bytes
}
