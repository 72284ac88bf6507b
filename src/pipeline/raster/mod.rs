//! The z-buffered scanline rasterizer. It finds which triangle each sample shows, and no more.

mod depth;
mod peel;
mod setup;
mod small;
mod spans;
mod tile;

pub use self::depth::{DepthBuffer, NO_TRIANGLE, SampleRow};
pub use self::peel::{MAX_LAYERS, Peeler, peel};
use self::setup::Setups;
pub use self::tile::{Plane, Pool, Tile, boxed, for_each_tile};
use crate::pipeline::geometry::{ScreenTriangle, TILE_WIDTH};
use crate::pipeline::plan::{SUBPIXEL_BITS, Samples};
use crate::simd::*;

/// What receives the samples that triangles cover.
pub trait Target {
    /// Sixteen samples from offset `at` in the tile, of which `covered` lie in triangle `id`.
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32);
}

/// Offers `target` every sample of the tile in each of `triangles`, numbered from `first_id`.
#[simd]
pub fn rasterize<S: Simd, T: Target>(
    simd: S,
    tile: &Tile,
    triangles: &[&ScreenTriangle],
    first_id: usize,
    target: &mut T,
) {
    let grid = Grid::new(simd, &tile.pass.samples);
    let mut setups = Setups::default();
    for (first, group) in (0..).step_by(LANES).zip(triangles.chunks(LANES)) {
        for upcoming in triangles.iter().skip(first + LANES).take(LANES) {
            prefetch(*upcoming);
        }
        let (in_tile, is_small) = setups.prepare(simd, tile, group);
        for lane in set_lanes(in_tile) {
            let id = (first_id + first + lane) as u32;
            if is_small >> lane & 1 != 0 {
                small::fill(&grid, &setups, lane, id, target);
            } else {
                spans::fill(&grid, &setups, lane, id, target);
            }
        }
    }
}

/// The samples of one vector, relative to its first pixel.
#[derive(Clone, Copy)]
pub struct Grid<S: Simd> {
    /// Base-two logarithm of the samples in a pixel.
    pub shift: u32,
    /// Each lane's pixel.
    pub pixel: Ints<S>,
    /// Each lane's position in subpixels.
    pub x: Ints<S>,
    pub y: Ints<S>,
}

impl<S: Simd> Grid<S> {
    #[inline(always)]
    pub fn new(simd: S, samples: &Samples) -> Self {
        let pixel = lane_numbers(simd) >> samples.shift;
        let x = (pixel << SUBPIXEL_BITS) + Ints::simd_from(simd, samples.x);
        Self { shift: samples.shift, pixel, x, y: Ints::simd_from(simd, samples.y) }
    }

    /// Samples in a row of the tile.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        TILE_WIDTH << self.shift
    }

    /// Pixels in a vector.
    #[inline(always)]
    pub fn step(&self) -> i32 {
        LANES as i32 >> self.shift
    }
}
