//! A large picture that stands in for its texture's first level, until that is read often.
//!
//! The first level is three quarters of a texture, and most frames show little or none of it.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::{STORED_DATA, STORED_SRGB, TextureKind};

pub(crate) struct Source {
    pub(super) bytes: Arc<Vec<u8>>,
    pub(super) channels: usize,
    pub(super) size: [u32; 2],
    pub(super) kind: TextureKind,
    /// Fragments that were filtered from it.
    pub(super) reads: AtomicUsize,
}

impl Source {
    /// A texel, the one to its right and the two below those, wrapped round.
    pub fn square(&self, x: usize, y: usize) -> [u32; 4] {
        let table: &[u32; 256] =
            if self.kind == TextureKind::Color { &STORED_SRGB } else { &STORED_DATA };
        let ([width, height], step) =
            (self.size.map(|side| side as usize), usize::from(self.channels > 1));
        let next = |at: usize, side: usize| if at + 1 == side { 0 } else { at + 1 };
        let (right, below) = (next(x, width), next(y, height));
        [(x, y), (right, y), (x, below), (right, below)].map(|(x, y)| {
            let pixel = &self.bytes[(y * width + x) * self.channels..][..2 * step + 1];
            let channel = |number: usize| table[usize::from(pixel[number * step])];
            channel(0) | channel(1) << 10 | channel(2) << 20
        })
    }
}
