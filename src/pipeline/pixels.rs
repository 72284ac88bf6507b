//! A picture's memory: words to the pipeline, and bytes to whoever takes it over.

use std::ops::{Deref, DerefMut};

/// The bytes of each word are red, green, blue and alpha.
#[derive(Default)]
pub(crate) struct Pixels {
    bytes: Vec<u8>,
    /// Of the first word. Zero with every usual allocator, though none promises that for bytes.
    start: usize,
}

impl Pixels {
    /// Makes it this long. What it then holds is left open.
    pub fn set_len(&mut self, len: usize) {
        if len != self.len() {
            // Zeroed pages cost nothing until they are drawn on.
            self.bytes = vec![0; 4 * len + 4];
            self.start = self.bytes.as_ptr().addr().wrapping_neg() % 4;
            self.bytes.truncate(self.start + 4 * len);
        }
    }

    pub fn filled(len: usize, rgba: [u8; 4]) -> Self {
        let mut pixels = Self::default();
        pixels.set_len(len);
        pixels.fill(u32::from_ne_bytes(rgba));
        pixels
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        self.bytes.drain(..self.start);
        self.bytes
    }
}

impl From<&[u32]> for Pixels {
    fn from(words: &[u32]) -> Self {
        let mut copy = Self::default();
        copy.set_len(words.len());
        copy.copy_from_slice(words);
        copy
    }
}

impl Clone for Pixels {
    fn clone(&self) -> Self {
        self[..].into()
    }
}

impl Deref for Pixels {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        bytemuck::try_cast_slice(&self.bytes[self.start..]).unwrap_or_default()
    }
}

impl DerefMut for Pixels {
    fn deref_mut(&mut self) -> &mut [u32] {
        bytemuck::try_cast_slice_mut(&mut self.bytes[self.start..]).unwrap_or_default()
    }
}
