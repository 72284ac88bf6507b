//! The encodings of strings: `\X\` for Latin-1, `\S\` for the upper half of a page of ISO 8859, and
//! `\X2\` and `\X4\` for Unicode.

use encoding_rs::Encoding;

use crate::import::text::decode;

pub fn decoded(encoded: &[u8]) -> String {
    // Many exporters write UTF-8 or their code page as it is, and break long strings into lines.
    let plain = decode(encoded).replace(['\r', '\n'], "").replace("''", "'");
    let mut text = String::new();
    let mut page = encoding_rs::WINDOWS_1252;
    let mut rest = plain.as_str();
    while let Some((before, escape)) = rest.split_once('\\') {
        text += before;
        rest = read_escape(escape, &mut page, &mut text).unwrap_or_else(|| {
            text.push('\\');
            escape.strip_prefix('\\').unwrap_or(escape)
        });
    }
    text + rest
}

/// Returns what follows the escape, whose first backslash is gone.
fn read_escape<'a>(
    escape: &'a str,
    page: &mut &'static Encoding,
    text: &mut String,
) -> Option<&'a str> {
    let (name, rest) = escape.split_once('\\')?;
    match name.as_bytes() {
        b"X" => {
            let (digits, rest) = rest.split_at_checked(2)?;
            text.push(char::from(u8::from_str_radix(digits, 16).ok()?));
            Some(rest)
        }
        b"S" => {
            let (character, rest) = rest.split_at_checked(1)?;
            *text += &page.decode_without_bom_handling(&[character.as_bytes()[0] | 0x80]).0;
            Some(rest)
        }
        [b'P', letter @ b'A'..=b'I'] => {
            *page = Encoding::for_label(format!("iso-8859-{}", letter - b'A' + 1).as_bytes())?;
            Some(rest)
        }
        b"X2" | b"X4" => {
            let (digits, rest) = rest.split_once('\\')?;
            let rest = rest.strip_prefix("X0\\")?;
            let mut units = Vec::new();
            for group in digits.as_bytes().chunks(if name == "X2" { 4 } else { 8 }) {
                let code = u32::from_str_radix(str::from_utf8(group).ok()?, 16).ok()?;
                match u16::try_from(code) {
                    Ok(unit) => units.push(unit),
                    Err(_) => {
                        units.extend_from_slice(char::from_u32(code)?.encode_utf16(&mut [0; 2]))
                    }
                }
            }
            *text += &String::from_utf16_lossy(&units);
            Some(rest)
        }
        _ => None,
    }
}
