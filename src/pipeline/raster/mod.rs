//! The z-buffered scanline rasterizer. It finds which triangle each sample shows, and for a dense
//! tile lists the fragments.

mod band;
mod dense;
mod depth;
mod fragments;
mod peel;
mod points;
mod pool;
mod setup;
mod small;
mod spans;
mod stamps;
mod tile;
mod tiny;

pub use self::band::{Band, Bins};
pub use self::dense::rasterize_dense;
pub use self::depth::{DepthBuffer, NO_TRIANGLE, SampleRow, TILE_SAMPLES};
pub use self::fragments::Fragments;
pub use self::peel::{MAX_LAYERS, Peeler, peel};
pub use self::points::PointSieve;
pub use self::pool::{Pool, boxed};
use self::setup::Setups;
pub use self::tile::{Kept, Plane, Rows, Tile, for_each_tile};
use crate::pipeline::geometry::{ScreenTriangle, TILE_WIDTH};
use crate::pipeline::plan::{SUBPIXEL_BITS, Samples};
use crate::simd::*;

/// What receives the samples that triangles cover.
pub trait Target {
    /// Whether it has [`Target::offer_sample`].
    const TAKES_SINGLE_SAMPLES: bool = false;

    /// A vector of samples from offset `at` in the tile, of which `covered` lie in triangle `id`.
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32);

    /// One covered sample, which may come after those of later triangles.
    fn offer_sample(&mut self, _at: usize, _closeness: f32, _id: u32) {}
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
    if triangles.is_empty() {
        return;
    }
    let grid = Grid::new(simd, &tile.pass.samples);
    let (mut setups, mut hits) = (Setups::default(), tiny::Hits::default());
    let mut walks = small::Walks::default();
    for (first, group) in (0..).step_by(S::LANES).zip(triangles.chunks(S::LANES)) {
        prefetch_upcoming::<S>(triangles, first);
        let (in_tile, is_small) = setups.prepare(simd, tile, group);
        let tiny = if T::TAKES_SINGLE_SAMPLES {
            tiny::choose(simd, tile, &setups, in_tile)
        } else {
            (0, 0)
        };
        if in_tile & is_small & !tiny.0 != 0 {
            walks.prepare(&grid, &setups);
        }
        for lane in set_lanes(in_tile & !tiny.0) {
            let id = (first_id + first + lane) as u32;
            if is_small >> lane & 1 != 0 {
                small::fill(&grid, &setups, &walks, lane, id, target);
            } else {
                spans::fill(&grid, &setups, lane, id, target);
            }
        }
        if tiny.0 != 0 {
            tiny::fill(simd, tile, &setups, tiny, (first_id + first) as u32, &mut hits, target);
        }
    }
}

/// Asks for the vector of triangles that comes a few after `first`.
#[inline(always)]
fn prefetch_upcoming<S: Simd>(triangles: &[&ScreenTriangle], first: usize) {
    let start = first + 2 * MAX_LANES;
    if let Some(upcoming) = triangles.get(start..start + S::LANES) {
        upcoming.iter().for_each(|triangle| prefetch(*triangle));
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
        let x = (pixel << SUBPIXEL_BITS) + Ints::load(simd, &samples.x);
        Self { shift: samples.shift, pixel, x, y: Ints::load(simd, &samples.y) }
    }

    /// Samples in a row of the tile.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        TILE_WIDTH << self.shift
    }

    /// Pixels in a vector.
    #[inline(always)]
    pub fn step(&self) -> i32 {
        S::LANES as i32 >> self.shift
    }
}
