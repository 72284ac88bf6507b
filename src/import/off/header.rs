//! The keyword and the counts that an OFF file begins with.

use super::lines::Lines;
use crate::error::{Error, ErrorKind, Result};
use crate::import::text::{first_word, words};

#[derive(Default)]
pub(super) struct Header {
    pub has_normals: bool,
    pub has_uvs: bool,
    /// Whether a divisor follows each position.
    pub is_homogeneous: bool,
    /// 2 or 3.
    pub dimension: usize,
    pub vertices: u64,
    pub faces: u64,
}

impl Header {
    pub fn read(lines: &mut Lines) -> Result<Self> {
        let first = lines.next().unwrap_or_default();
        // The keyword is optional. In ModelNet the counts follow it with no space.
        let keyword = first_word(first).0.to_ascii_uppercase();
        let (letters, rest) = match memchr::memmem::find(&keyword, b"OFF") {
            Some(at) => (&first[..at], &first[at + 3..]),
            None => (&first[..0], first),
        };
        if first_word(rest).0 == b"BINARY" {
            let message = "binary OFF is not read; save it as text";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let has_dimension = letters.contains(&b'n');
        let mut counts: Vec<&[u8]> = words(rest).take(3).collect();
        while counts.len() < 2 + usize::from(has_dimension)
            && let Some(line) = lines.next()
        {
            counts.extend(words(line).take(3));
        }
        let mut counts = counts.into_iter().map(|word| str::from_utf8(word).ok()?.parse().ok());
        let mut count = || {
            let message = "an OFF file must begin with its counts of vertices and faces";
            counts.next().flatten().ok_or_else(|| Error::invalid(message).at_line(lines.number))
        };
        let dimension: u64 = if has_dimension { count()? } else { 3 };
        if !(2..=3).contains(&dimension) {
            let message = format!("the model has {dimension} dimensions; project it into three");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(Self {
            has_normals: letters.contains(&b'N'),
            has_uvs: letters.starts_with(b"ST"),
            is_homogeneous: letters.contains(&b'4'),
            dimension: dimension as usize,
            vertices: count()?,
            faces: count()?,
        })
    }
}
