//! Text as exporters and editors write it: encodings, lines, words and numbers.

mod blocks;
mod encoding;
mod lines;
mod number;

pub(super) use blocks::{append_all, scan};
pub(super) use encoding::{decode, readings, to_utf8, unescaped};
pub(super) use lines::{first_word, logical_line, physical_line, plain, trim, unquoted, words};
pub(super) use number::{number, numbers, quick_digits, quick_number};
