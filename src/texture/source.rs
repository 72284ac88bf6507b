//! A large picture that stands in for its texture's first level, until that is read often.
//!
//! The first level is three quarters of a texture, and most frames show little or none of it.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::{STORED_DATA, STORED_SRGB, StoredBytes, TextureKind, packed};
use crate::simd::prefetch;

pub(crate) struct SourcePicture {
    pub(super) bytes: Arc<Vec<u8>>,
    pub(super) channels: usize,
    pub(super) size: [u32; 2],
    pub(super) kind: TextureKind,
    /// Fragments that were filtered from it.
    pub(super) reads: AtomicUsize,
}

impl SourcePicture {
    /// What each byte of a channel becomes in a texel.
    pub fn stored_bytes(&self) -> &'static StoredBytes {
        if self.kind == TextureKind::Color { &STORED_SRGB } else { &STORED_DATA }
    }

    /// A texel, the one to its right and the two below those, wrapped round.
    #[inline(always)]
    pub fn square(&self, x: usize, y: usize, stored: &StoredBytes) -> [u32; 4] {
        let width = self.size[0] as usize;
        let right = if x + 1 == width { 0 } else { x + 1 };
        let upper = y * width;
        let lower = if y + 1 == self.size[1] as usize { 0 } else { upper + width };
        [
            self.texel(upper + x, stored),
            self.texel(upper + right, stored),
            self.texel(lower + x, stored),
            self.texel(lower + right, stored),
        ]
    }

    /// Asks for the two rows of a square.
    #[inline(always)]
    pub fn prefetch(&self, x: usize, y: usize) {
        let row = self.size[0] as usize * self.channels;
        let upper = self.bytes.as_ptr().wrapping_add(y * row + x * self.channels);
        prefetch(upper);
        prefetch(upper.wrapping_add(row));
    }

    #[inline(always)]
    fn texel(&self, pixel: usize, stored: &StoredBytes) -> u32 {
        if self.channels == 1 {
            return packed([self.bytes[pixel]; 3], stored);
        }
        let bytes = &self.bytes[pixel * self.channels..][..3];
        packed([bytes[0], bytes[1], bytes[2]], stored)
    }
}
