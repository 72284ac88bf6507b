//! A lens's rays in the order of their faces' tiles, and of the pixels within each.

use std::ops::Range;

use super::faces::{LensMap, Spot};
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_PIXELS, TILE_WIDTH};
use crate::pipeline::plan::SUBPIXEL_BITS;

pub struct RayOrder {
    /// Each ray's place on its face, in subpixels.
    pub x: Vec<i32>,
    pub y: Vec<i32>,
    /// For each pixel of each tile of each face, its first ray; and at last the end of all.
    starts: Vec<u32>,
    /// For each face, the number of its first tile; and at last the end of all.
    first_tiles: Vec<usize>,
    /// For each pixel of the viewport, its ray; past all if it has none.
    pub of_pixels: Vec<u32>,
}

impl RayOrder {
    /// A counting sort.
    pub fn new(map: &LensMap) -> Self {
        let mut first_tiles = vec![0];
        let mut columns = Vec::new();
        for face in &map.faces {
            let across = (face.size[0] as usize).div_ceil(TILE_WIDTH);
            let down = (face.size[1] as usize).div_ceil(TILE_HEIGHT);
            first_tiles.push(first_tiles[columns.len()] + across * down);
            columns.push(across);
        }
        let cell_of = |spot: &Spot| {
            let x = (spot.x >> SUBPIXEL_BITS) as usize;
            let y = (spot.y >> SUBPIXEL_BITS) as usize;
            let columns = columns.get(spot.face as usize)?;
            let tile = first_tiles[spot.face as usize] + y / TILE_HEIGHT * columns + x / TILE_WIDTH;
            Some(tile * TILE_PIXELS + y % TILE_HEIGHT * TILE_WIDTH + x % TILE_WIDTH)
        };

        // A cell's count becomes its start, and then, as it is filled, the start of the next.
        let mut starts = vec![0; first_tiles[columns.len()] * TILE_PIXELS + 1];
        for cell in map.spots.iter().filter_map(cell_of) {
            starts[cell + 1] += 1;
        }
        let mut count = 0;
        for start in &mut starts {
            count += std::mem::replace(start, count);
        }
        let mut x = vec![0; count as usize];
        let mut y = vec![0; count as usize];
        let mut of_pixels = vec![u32::MAX; map.spots.len()];
        for (spot, ray) in map.spots.iter().zip(&mut of_pixels) {
            let Some(cell) = cell_of(spot) else { continue };
            *ray = starts[cell + 1];
            starts[cell + 1] += 1;
            x[*ray as usize] = spot.x as i32;
            y[*ray as usize] = spot.y as i32;
        }
        Self { x, y, starts, first_tiles, of_pixels }
    }

    pub fn tiles_of(&self, face: usize) -> Range<usize> {
        self.first_tiles[face]..self.first_tiles[face + 1]
    }

    pub fn rays_of(&self, tiles: Range<usize>) -> Range<usize> {
        self.starts[tiles.start * TILE_PIXELS] as usize
            ..self.starts[tiles.end * TILE_PIXELS] as usize
    }

    /// The first ray of each of a tile's pixels, row by row, and the end of the last.
    pub fn starts_in(&self, tile: usize) -> &[u32] {
        &self.starts[tile * TILE_PIXELS..][..=TILE_PIXELS]
    }
}
