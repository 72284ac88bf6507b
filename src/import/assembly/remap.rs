//! Makes another picture of a picture, where a file reads its channels in a way that maps cannot.

use std::sync::Arc;

use crate::color::{linear_from_srgb, srgb_from_linear};
use crate::import::pixels::Pixels;

#[derive(Clone, Copy, PartialEq)]
pub struct Remap {
    /// Which of red, green, blue and alpha each new channel comes from.
    pub channels: [usize; 3],
    pub scale: [f32; 3],
    pub bias: [f32; 3],
    pub from_srgb: bool,
    pub to_srgb: bool,
}

impl Remap {
    /// One channel as a grey.
    pub fn grey(channel: usize, scale: f32, bias: f32) -> Self {
        let channels = [channel; 3];
        let scale = [scale; 3];
        let bias = [bias; 3];
        Self { channels, scale, bias, from_srgb: false, to_srgb: false }
    }

    pub(super) fn key(&self) -> ([usize; 3], [[u32; 3]; 2], [bool; 2]) {
        let numbers = [self.scale, self.bias].map(|numbers| numbers.map(f32::to_bits));
        (self.channels, numbers, [self.from_srgb, self.to_srgb])
    }

    pub(super) fn apply(&self, pixels: &Pixels) -> Pixels {
        let tables = [0, 1, 2].map(|at| std::array::from_fn::<_, 256, _>(|it| self.byte(at, it)));
        let mapped =
            |pixel: [u8; 4]| [0, 1, 2].map(|at| tables[at][usize::from(pixel[self.channels[at]])]);
        let bytes = pixels.rgba().into_iter().flat_map(mapped).collect();
        let size = pixels.size;
        Pixels { size, channels: 3, bytes: Arc::new(bytes), srgb_bytes: None, _room: None }
    }

    fn byte(&self, channel: usize, byte: usize) -> u8 {
        let value = byte as f32 / 255.0;
        let is_encoded = self.from_srgb && self.channels[channel] < 3;
        let value = if is_encoded { linear_from_srgb(value) } else { value };
        let value = (value * self.scale[channel] + self.bias[channel]).clamp(0.0, 1.0);
        (if self.to_srgb { srgb_from_linear(value) } else { value } * 255.0 + 0.5) as u8
    }
}
