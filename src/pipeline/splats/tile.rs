//! What a tile has gathered of its splats, in blocks of 4x4 pixels on every instruction set.

use super::composite::{Layers, Targets};
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::Request;
use crate::simd::Aligned;

pub const BLOCK_SIDE: usize = 4;
pub const BLOCK_COLUMNS: usize = TILE_WIDTH / BLOCK_SIDE;
pub const BLOCK_ROWS: usize = TILE_HEIGHT / BLOCK_SIDE;
pub const BLOCK_PIXELS: usize = BLOCK_SIDE * BLOCK_SIDE;

/// A number for each pixel of a block, row by row.
pub type Pixels<T = f32> = Aligned<T, BLOCK_PIXELS>;

#[derive(Clone, Default)]
pub struct Block {
    /// The share of light that still gets through. It is negated once the pixel is finished.
    pub clear: Pixels,
    pub color: [Pixels; 3],
}

/// What a block needs besides, among meshes or for data planes.
#[derive(Clone, Default)]
pub struct Depths {
    /// Where the meshes' picture lies among the splats, and the share of light that it lets through.
    pub layer: Pixels,
    pub layer_clear: Pixels,
    /// What the splats before that let through.
    pub clear_before: Pixels,
    /// Of the mesh at the pixel's centre. The rest is of the splats before that alone.
    pub surface: Pixels,
    pub weight: Pixels,
    pub weighted_depth: Pixels,
    pub greatest_weight: Pixels,
    pub object: Pixels<u32>,
}

pub struct Tile<'a> {
    pub request: &'a Request<'a>,
    layers: &'a Layers,
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    pub blocks: Box<[Block; BLOCK_ROWS * BLOCK_COLUMNS]>,
    /// Empty unless they are needed.
    pub depths: Vec<Depths>,
}

/// The block of a pixel within a tile, and its place in that.
#[inline(always)]
pub fn locate(x: usize, y: usize) -> (usize, usize) {
    (y / BLOCK_SIDE * BLOCK_COLUMNS + x / BLOCK_SIDE, y % BLOCK_SIDE * BLOCK_SIDE + x % BLOCK_SIDE)
}

impl<'a> Tile<'a> {
    pub fn new(layers: &'a Layers, targets: &Targets, request: &'a Request<'a>) -> Self {
        let needs_depths = !layers.nearest.is_empty() || !targets.planes.is_empty();
        let depths =
            vec![Depths::default(); if needs_depths { BLOCK_ROWS * BLOCK_COLUMNS } else { 0 }];
        let blocks = Box::new(std::array::from_fn(|_| Block::default()));
        Self { request, layers, x: 0, y: 0, width: 0, height: 0, blocks, depths }
    }

    pub fn start(&mut self, x: usize, y: usize, targets: &Targets) {
        let screen = &self.request.screen;
        self.x = x;
        self.y = y;
        self.width = TILE_WIDTH.min(screen.width as usize - x);
        self.height = TILE_HEIGHT.min(screen.height as usize - y);
        let ones = Aligned([1.0; _]);
        let far = Aligned([f32::INFINITY; _]);
        self.blocks.fill(Block { clear: ones, ..Block::default() });
        self.depths.fill(Depths {
            layer: far,
            layer_clear: ones,
            clear_before: ones,
            surface: far,
            ..Depths::default()
        });
        if !self.layers.nearest.is_empty() {
            self.take_meshes(targets);
        }
    }

    fn take_meshes(&mut self, targets: &Targets) {
        let screen = &self.request.screen;
        for row in 0..self.height {
            for column in 0..self.width {
                let x = self.x + column;
                let y = self.y + row;
                let (block, at) = locate(column, row);
                let depths = &mut self.depths[block];
                depths.surface[at] = self.layers.surface_at(x, y, screen);
                let alpha = targets.alpha_at(x, row);
                if alpha > 0 {
                    depths.layer[at] = self.layers.layer_at(x, y, screen);
                    depths.layer_clear[at] = 1.0 - f32::from(alpha) / 255.0;
                }
            }
        }
    }
}
