//! Blends a stack of layers into one picture.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};

use super::finish::{self, Layer, Rgba, Stack, blended};
use crate::color::{Color, linear_from_srgb};
use crate::material::{AlphaMode, Map, Material};
use crate::parallel;
use crate::texture::{Texture, TextureKind};

/// The most pixels that are blended for one model, counted once for each layer.
const MAX_BLENDED: u64 = 1 << 27;

pub(super) struct Image {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 4]>,
}

enum Fill<'a> {
    Color(Rgba),
    Image(&'a Image),
}

pub(super) struct Baker<'a> {
    /// By the names of their parts.
    images: HashMap<&'a str, Image>,
    blended: u64,
    /// The linear light of each sRGB byte.
    linear: [f32; 256],
    /// The linear light at which each byte gives way to the next.
    steps: [f32; 255],
}

impl<'a> Baker<'a> {
    pub fn new(images: HashMap<&'a str, Image>) -> Self {
        Self {
            images,
            blended: 0,
            linear: std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)),
            steps: std::array::from_fn(|byte| linear_from_srgb((byte as f32 + 0.5) / 255.0)),
        }
    }

    /// `None` past the limit. The picture is as fine as the finest layer, and tiles as `top` does.
    pub fn bake(&mut self, stack: &Stack, top: &finish::Texture) -> Option<Material> {
        let fill = |layer: &Layer| match layer {
            Layer::Color(bits) => Some(Fill::Color(bits.map(f32::from_bits))),
            Layer::Texture(texture) => self.images.get(texture.part.as_str()).map(Fill::Image),
        };
        let layers = stack.layers.iter().filter_map(|(blend, layer)| Some((*blend, fill(layer)?)));
        let layers: Vec<_> = layers.collect();
        let images = stack.textures().filter_map(|texture| self.images.get(texture.part.as_str()));
        let size = [0, 1].map(|axis| images.clone().fold(1, |most, its| most.max(its.size[axis])));
        // A clear rim, which clamping continues, stands for the void around a texture that ends.
        // It is wide, to outlast the mip levels.
        let rim = [0, 1].map(|axis| u32::from(stack.overshoots[axis]) * (size[axis] / 8 + 1));
        let [width, height] = [0, 1].map(|axis| size[axis] + 2 * rim[axis]);
        let cost = u64::from(width) * u64::from(height) * layers.len() as u64;
        self.blended = Some(self.blended + cost).filter(|total| *total <= MAX_BLENDED)?;

        let base = stack.base.map(|bits| bits.map(f32::from_bits));
        let mut pixels = vec![[0; 4]; width as usize * height as usize];
        parallel::for_each_chunk(&mut pixels, width as usize, |first, row| {
            let y = first / width as usize;
            for (x, pixel) in row.iter_mut().enumerate() {
                let at = [(x as u32).wrapping_sub(rim[0]), (y as u32).wrapping_sub(rim[1])];
                let colors = layers.iter().map(|(blend, its)| (*blend, self.sample(its, at, size)));
                *pixel = self.bytes(blended(base, colors));
            }
        });

        let whole = DVec2::new(width.into(), height.into());
        let [scale, offset] = [size, rim].map(|pair| DVec2::from(pair.map(f64::from)) / whole);
        let transform = DAffine2::from_translation(offset) * DAffine2::from_scale(scale);
        let map = |kind| {
            let texture = Texture::from_rgba(width, height, pixels.as_flattened(), kind).ok()?;
            Some(Map { wrap: top.wrap, pixelated: top.pixelated, transform, ..Map::new(texture) })
        };
        let is_clear = pixels.iter().any(|pixel| pixel[3] < 255);
        Some(Material {
            color_map: Some(map(TextureKind::Color)?),
            opacity_map: if is_clear { map(TextureKind::Opacity) } else { None },
            alpha_mode: if is_clear { AlphaMode::Blend } else { AlphaMode::Opaque },
            ..Material::new(Color::WHITE)
        })
    }

    /// The colour at a pixel, once the fill is stretched to `size`.
    fn sample(&self, fill: &Fill, at: [u32; 2], size: [u32; 2]) -> Rgba {
        match fill {
            Fill::Color(color) => *color,
            Fill::Image(_) if at[0] >= size[0] || at[1] >= size[1] => [0.0; 4],
            Fill::Image(image) => {
                let nearest =
                    |axis: usize| (2 * at[axis] + 1) * image.size[axis] / (2 * size[axis]);
                let [red, green, blue, alpha] =
                    image.pixels[(nearest(1) * image.size[0] + nearest(0)) as usize];
                let linear = |byte: u8| self.linear[usize::from(byte)];
                [linear(red), linear(green), linear(blue), f32::from(alpha) / 255.0]
            }
        }
    }

    fn bytes(&self, [red, green, blue, alpha]: Rgba) -> [u8; 4] {
        let byte = |light: f32| self.steps.partition_point(|step| *step <= light) as u8;
        [byte(red), byte(green), byte(blue), (alpha * 255.0 + 0.5) as u8]
    }
}
