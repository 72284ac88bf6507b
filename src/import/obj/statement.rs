//! Every OBJ statement, in every spelling.

use super::block::{Corner, OUT_OF_RANGE, Setting, StatementBlock};
use super::quick;
use crate::import::text::{self, first_word, logical_line, plain, words};
use crate::mesh::{ABSENT, Positions, Smoothing};

/// Statements that do not change a polygon's looks.
const IGNORED: &str = "bmat con csh cstype ctech deg end hole lod maplib mg parm scrv shadow_obj \
    sp stech step t trace_obj trim vp vw";
/// Statements that do, unless they say `off`, and are not drawn.
const SKIPPED: [&str; 6] = ["bevel", "c_interp", "call", "d_interp", "usemap", "vc"];

pub(super) fn parse(text: &[u8], block: &mut StatementBlock) {
    block.clear();
    let mut at = 0;
    let mut corners = Vec::new();
    while at < text.len() {
        block.line += 1;
        at = quick::statement(block, text, at)
            .unwrap_or_else(|| text.len() - any_statement(block, &text[at..], &mut corners).len());
    }
}

/// Reads one statement, and returns the text after it.
#[inline(never)]
fn any_statement<'a>(
    block: &mut StatementBlock,
    text: &'a [u8],
    corners: &mut Vec<Corner>,
) -> &'a [u8] {
    let (line, after, line_count) = logical_line(text);
    let (keyword, rest) = first_word(&line);
    if keyword == b"#MRGB" {
        polypaint(block, rest);
    } else if !keyword.starts_with(b"#") && !setting(block, keyword, rest) {
        let line = plain(&line);
        let (keyword, rest) = first_word(&line);
        if let Err(fault) = element(block, keyword, rest, corners) {
            block.faults.add(fault, block.line);
        }
    }
    block.line += line_count - 1;
    after
}

/// Eight hexadecimal digits for each vertex: a mask, red, green and blue. ZBrush also starts a line
/// of prose with this keyword.
fn polypaint(block: &mut StatementBlock, digits: &[u8]) {
    let color = |digits: &[u8; 8]| {
        let [_, rgb @ ..] =
            u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
        Some(rgb)
    };
    block.polypaint.extend(digits.as_chunks().0.iter().map_while(color));
}

/// Keywords are short, so this needs no allocation.
fn lower_case<'a>(keyword: &[u8], room: &'a mut [u8; 12]) -> &'a [u8] {
    let len = keyword.len().min(room.len());
    room[..len].copy_from_slice(&keyword[..len]);
    room.make_ascii_lowercase();
    &room[..len]
}

fn setting(block: &mut StatementBlock, keyword: &[u8], rest: &[u8]) -> bool {
    let setting = match lower_case(keyword, &mut [0; 12]) {
        b"mtllib" => Setting::Library(rest.to_vec()),
        b"usemtl" => Setting::Material(rest.to_vec()),
        b"o" => Setting::Object(rest.to_vec()),
        b"g" => Setting::Group(rest.to_vec()),
        b"s" => Setting::Smoothing(smoothing(first_word(rest).0)),
        _ => return false,
    };
    block.set(setting);
    true
}

fn smoothing(word: &[u8]) -> Smoothing {
    match text::decode(word).to_ascii_lowercase().as_str() {
        "" | "0" | "off" | "null" => Smoothing::Flat,
        // 3ds Max writes bit masks, the highest of them as a negative number.
        group => Smoothing::Group(group.parse::<i64>().map_or(1, |number| number as u32)),
    }
}

fn element(
    block: &mut StatementBlock,
    keyword: &[u8],
    rest: &[u8],
    corners: &mut Vec<Corner>,
) -> Result<(), &'static str> {
    match lower_case(keyword, &mut [0; 12]) {
        b"v" => position(block, rest),
        b"vt" => {
            let ([u, v], count) = leading_numbers(rest);
            block.push_uv(u, v);
            let is_whole = count == 2 || (count == 1 && text::numbers(rest).count() == 1);
            is_whole.then_some(()).ok_or("a texture coordinate is not a number")
        }
        b"vn" => {
            let (normal, count) = leading_numbers(rest);
            block.push_normal(if count == 3 { normal } else { [0.0; 3] });
            (count == 3).then_some(()).ok_or("a normal has no three numbers, so one was computed")
        }
        kind @ (b"f" | b"fo" | b"l" | b"p") => {
            primitive(block, kind[0], rest, corners).inspect_err(|_| block.has_lost_elements = true)
        }
        b"curv" | b"curv2" | b"surf" => {
            block.has_lost_elements = true;
            Err("free-form curves and surfaces are not drawn; export the model as polygons")
        }
        [] | [b'#', ..] => Ok(()),
        known if IGNORED.split(' ').any(|name| name.as_bytes() == known) => Ok(()),
        other => {
            let name = SKIPPED.into_iter().find(|name| name.as_bytes() == other);
            let name = name.ok_or("a line is no OBJ statement, and was skipped")?;
            if !first_word(rest).0.eq_ignore_ascii_case(b"off") {
                block.faults.skip(name, block.line);
            }
            Ok(())
        }
    }
}

/// The first `N` numbers, or zeros, and how many there were.
fn leading_numbers<const N: usize>(text: &[u8]) -> ([f64; N], usize) {
    let mut values = [0.0; N];
    let mut count = 0;
    for (value, number) in values.iter_mut().zip(text::numbers(text).map_while(|number| number)) {
        *value = number;
        count += 1;
    }
    (values, count)
}

/// A broken position still takes its number, or every later index would be off by one.
fn position(block: &mut StatementBlock, text: &[u8]) -> Result<(), &'static str> {
    // A fourth number alone is a weight for free-form surfaces; a seventh is alpha.
    let ([x, y, z, red, green, blue, alpha], count) = leading_numbers(text);
    if count < 3 || !Positions::is_usable([x, y, z]) {
        block.positions.push([f64::NAN; 3]);
        return Err("a vertex has no three finite numbers, so whatever uses it was skipped");
    }
    block.positions.push([x, y, z]);
    if count >= 6 {
        block.push_color([red, green, blue]);
    }
    if alpha > 0.0 && alpha < 1.0 {
        block.faults.skip("vertex alpha", block.line);
    }
    Ok(())
}

fn primitive(
    block: &mut StatementBlock,
    kind: u8,
    text: &[u8],
    corners: &mut Vec<Corner>,
) -> Result<(), &'static str> {
    corners.clear();
    let text = &text[..memchr::memchr(b'#', text).unwrap_or(text.len())];
    for word in words(text).flat_map(|word| word.split(|byte| *byte == b',')) {
        if !word.is_empty() {
            corners.push(corner(block, word)?);
        }
    }
    let line = block.line as u32;
    match (kind, corners.len()) {
        (b'f', 3..) => block.push_polygon(corners),
        (b'l', 2..) => {
            block.lines.extend(corners.windows(2).map(|ends| [ends[0][0], ends[1][0]]));
            block.origins[1].resize(block.lines.len(), line);
        }
        (b'p', 1..) => {
            block.points.extend(corners.iter().map(|corner| corner[0]));
            block.origins[2].resize(block.points.len(), line);
        }
        (b'f', _) => return Err("a face has fewer than three corners, and was skipped"),
        _ => return Err("a line or point has too few vertices, and was skipped"),
    }
    Ok(())
}

fn corner(block: &mut StatementBlock, word: &[u8]) -> Result<Corner, &'static str> {
    let mut corner = [ABSENT; 3];
    for (kind, field) in word.split(|byte| *byte == b'/').take(3).enumerate() {
        let is_negative = field.starts_with(b"-");
        let digits = field.strip_prefix(if is_negative { b"-" } else { b"+" }).unwrap_or(field);
        let size =
            whole_number(digits).ok_or("an index is no whole number, so its face was skipped")?;
        corner[kind] = block.index(kind, size, is_negative);
    }
    if corner[0] == ABSENT {
        return Err("a face uses vertex 0, and was skipped; OBJ counts from 1");
    }
    Ok(corner)
}

/// Nothing counts as zero. Scripts that keep indices in floats write `12.0`.
fn whole_number(digits: &[u8]) -> Option<u32> {
    let most = u64::from(OUT_OF_RANGE);
    let push = |value: u64, byte: &u8| {
        byte.is_ascii_digit().then(|| (value * 10 + u64::from(byte - b'0')).min(most))
    };
    let spelled_out = || {
        let value: f64 = fast_float2::parse(digits).ok()?;
        (value >= 0.0 && value.fract() == 0.0).then(|| (value as u64).min(most))
    };
    digits.iter().try_fold(0, push).or_else(spelled_out).map(|value| value as u32)
}
