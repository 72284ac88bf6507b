//! The lines of an OFF file.

use crate::import::text::{physical_line, trim};

/// The lines that have anything on them, without comments.
pub(super) struct Lines<'a> {
    pub rest: &'a [u8],
    pub number: u64,
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        while !self.rest.is_empty() {
            let line;
            (line, self.rest) = physical_line(self.rest);
            self.number += 1;
            let line = trim(&line[..memchr::memchr(b'#', line).unwrap_or(line.len())]);
            if !line.is_empty() {
                return Some(line);
            }
        }
        None
    }
}
