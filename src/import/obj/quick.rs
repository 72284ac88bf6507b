//! The statements that make up nearly all of a file, as nearly all exporters spell them.
//!
//! Anything else is left to the patient reader in `statement`, which gives the same results.

use super::block::{Corner, StatementBlock};
use crate::import::text::{quick_digits, quick_number};
use crate::mesh::{ABSENT, Positions};

/// Reads the line at `at` and returns where the next starts, or adds nothing and returns `None`.
#[inline(always)]
pub(super) fn statement(block: &mut StatementBlock, text: &[u8], at: usize) -> Option<usize> {
    match text.get(at..at + 3)? {
        [b'f', b' ', _] => face(block, text, at + 2),
        [b'v', b' ', _] => position(block, text, at + 1),
        b"vn " => {
            let (normal, at) = numbers(text, at + 2)?;
            line_end(text, at).inspect(|_| block.push_normal(normal))
        }
        b"vt " => {
            let ([u, v], at) = numbers(text, at + 2)?;
            let next = line_end(text, at).or_else(|| line_end(text, numbers::<1>(text, at)?.1));
            next.inspect(|_| block.push_uv(u, v))
        }
        _ => None,
    }
}

#[inline(always)]
fn position(block: &mut StatementBlock, text: &[u8], at: usize) -> Option<usize> {
    let (position, at) = numbers(text, at).filter(|(point, _)| Positions::is_usable(*point))?;
    if let Some(next) = line_end(text, at) {
        block.positions.push(position);
        return Some(next);
    }
    let (color, at) = numbers(text, at)?;
    let next = line_end(text, at)?;
    block.positions.push(position);
    block.push_color(color);
    Some(next)
}

/// A triangle or a quad.
#[inline(always)]
fn face(block: &mut StatementBlock, text: &[u8], at: usize) -> Option<usize> {
    let (a, at) = corner(block, text, after_spaces(text, at))?;
    let (b, at) = corner(block, text, after_space(text, at)?)?;
    let (c, at) = corner(block, text, after_space(text, at)?)?;
    if let Some(next) = line_end(text, at) {
        block.push_triangle([a, b, c]);
        return Some(next);
    }
    let (d, at) = corner(block, text, after_space(text, at)?)?;
    line_end(text, at).inspect(|_| block.push_polygon(&[a, b, c, d]))
}

#[inline(always)]
fn corner(block: &mut StatementBlock, text: &[u8], start: usize) -> Option<(Corner, usize)> {
    let (position, at) = index(block, 0, text, start)?;
    let first = (position, start, at - start);
    let (uv, at) = match text.get(at..at + 2)? {
        b"//" => (ABSENT, at + 1),
        [b'/', _] => further_index(block, 1, text, at + 1, first)?,
        _ => return Some(([position, ABSENT, ABSENT], at)),
    };
    let (normal, at) = match text.get(at)? {
        b'/' => further_index(block, 2, text, at + 1, first)?,
        _ => (ABSENT, at),
    };
    Some(([position, uv, normal], at))
}

/// A corner's uv or normal index. It often repeats the first, whose value, start and length are
/// given, and comparing is cheaper than reading.
#[inline(always)]
fn further_index(
    block: &mut StatementBlock,
    kind: usize,
    text: &[u8],
    at: usize,
    (first, start, digits): (u32, usize, usize),
) -> Option<(u32, usize)> {
    let word = |at: usize| Some(u64::from_le_bytes(text.get(at..at + 8)?.try_into().ok()?));
    let alike = (word(start)? ^ word(at)?).trailing_zeros() as usize / 8;
    if alike >= digits && *text.get(at + digits)? < b'0' && text[start] != b'-' {
        return Some((first, at + digits));
    }
    index(block, kind, text, at)
}

#[inline(always)]
fn index(block: &mut StatementBlock, kind: usize, text: &[u8], at: usize) -> Option<(u32, usize)> {
    match quick_digits(text, at)? {
        (0, _) if text[at] == b'-' => {
            let (size, count) = quick_digits(text, at + 1).filter(|(size, _)| *size > 0)?;
            Some((block.index(kind, size as u32, true), at + 1 + count))
        }
        (0, _) => None,
        (size, count) => Some((size as u32 - 1, at + count)),
    }
}

/// `N` numbers, each after a space.
#[inline(always)]
fn numbers<const N: usize>(text: &[u8], mut at: usize) -> Option<([f64; N], usize)> {
    let mut values = [0.0; N];
    for value in &mut values {
        (*value, at) = quick_number(text, after_space(text, at)?)?;
    }
    Some((values, at))
}

#[inline(always)]
fn after_space(text: &[u8], at: usize) -> Option<usize> {
    (*text.get(at)? == b' ').then(|| after_spaces(text, at + 1))
}

#[inline(always)]
fn after_spaces(text: &[u8], mut at: usize) -> usize {
    while text.get(at) == Some(&b' ') {
        at += 1;
    }
    at
}

#[inline(always)]
fn line_end(text: &[u8], at: usize) -> Option<usize> {
    if *text.get(at)? == b'\n' {
        return Some(at + 1);
    }
    let at = after_spaces(text, at);
    match text.get(at..at + 2)? {
        [b'\n', _] => Some(at + 1),
        b"\r\n" => Some(at + 2),
        _ => None,
    }
}
