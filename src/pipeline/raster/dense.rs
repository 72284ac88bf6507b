//! A dense tile: many opaque triangles, under antialiasing. One set-up of each triangle serves the
//! samples, and the pixels' centres that data planes need.

use std::sync::LazyLock;

use super::rasterize::{fill_blocks, prefetch_upcoming};
use super::setup::Setups;
use super::small::Walks;
use super::stamps::{Stamps, fitting_lanes};
use super::target::SampleTarget;
use super::tile::Tile;
use crate::pipeline::geometry::ScreenTriangle;
use crate::pipeline::plan::{SUBPIXELS, Samples};
use crate::simd::*;

/// Fewer triangles than this are mostly too large for stamps.
const FEWEST: usize = 64;

impl Tile<'_> {
    pub fn is_dense(&self) -> bool {
        self.pass.samples.count() > 1 && self.triangles.len() >= FEWEST
    }
}

/// As [`rasterize`](super::rasterize), for four or eight samples.
#[inline(always)]
pub fn rasterize_dense<S: Simd, T: SampleTarget>(
    simd: S,
    tile: &Tile,
    triangles: &[&ScreenTriangle],
    first_id: usize,
    depth: &mut T,
    centers: Option<&mut T>,
) {
    match tile.pass.samples.count() {
        4 => draw_all::<S, T, 1>(simd, tile, triangles, first_id, depth, centers),
        _ => draw_all::<S, T, 2>(simd, tile, triangles, first_id, depth, centers),
    }
}

/// A pixel has `FOURS` times four samples.
#[simd]
fn draw_all<S: Simd, T: SampleTarget, const FOURS: usize>(
    simd: S,
    tile: &Tile,
    triangles: &[&ScreenTriangle],
    first_id: usize,
    depth: &mut T,
    mut centers: Option<&mut T>,
) {
    let samples = &tile.pass.samples;
    static ONE_SAMPLE: LazyLock<Samples> = LazyLock::new(|| Samples::new(1));
    let places = &samples.places()[..4 * FOURS + usize::from(centers.is_some())];
    let mut setups = Setups::default();
    let mut stamps = Stamps::<FOURS>::new();
    let mut walks = Walks::default();
    let sample_places: [[Four<S>; 2]; FOURS] = std::array::from_fn(
        #[inline(always)]
        |four| {
            let of = |values: &[i32]| std::array::from_fn(|at| values[4 * four + at] as f32);
            [Four::new(simd, of(&samples.x)), Four::new(simd, of(&samples.y))]
        },
    );
    for (first, group) in (0..).step_by(S::LANES).zip(triangles.chunks(S::LANES)) {
        prefetch_upcoming::<S>(triangles, first);
        let mut left = setups.prepare(simd, tile, group, (first_id + first) as u32);
        let stamped = left & fitting_lanes(simd, &setups);
        if stamped != 0 {
            stamps.make(simd, &setups, stamped, places);
        }
        // Triangles keep their order, so stamps and larger ones take turns.
        while left != 0 {
            let stamp_run = lanes_before_first(left, left & !stamped);
            for lane in set_lanes(stamp_run) {
                stamp_samples(simd, &setups, &stamps, lane, &sample_places, depth);
            }
            if let Some(centers) = &mut centers {
                for lane in set_lanes(stamp_run) {
                    stamp_centers(&setups, &stamps, lane, *centers);
                }
            }
            left &= !stamp_run;
            let larger_run = lanes_before_first(left, left & stamped);
            if larger_run != 0 {
                fill_larger(simd, samples, &setups, &mut walks, larger_run, depth);
                if let Some(centers) = &mut centers {
                    fill_larger(simd, &ONE_SAMPLE, &setups, &mut walks, larger_run, *centers);
                }
            }
            left &= !larger_run;
        }
    }
}

/// Out of line, so that there is one copy of it.
#[simd]
fn fill_larger<S: Simd, T: SampleTarget>(
    simd: S,
    samples: &Samples,
    setups: &Setups,
    walks: &mut Walks,
    lanes: u16,
    depth: &mut T,
) {
    fill_blocks(simd, samples, setups, walks, lanes, depth);
}

#[inline(always)]
fn stamp_samples<S: Simd, const FOURS: usize>(
    simd: S,
    setups: &Setups,
    stamps: &Stamps<FOURS>,
    lane: usize,
    places: &[[Four<S>; 2]; FOURS],
    depth: &mut impl SampleTarget,
) {
    let [first, per_x, per_y] = setups.closeness_plane(lane);
    let id = setups.id(lane);
    let mut places = *places;
    for [x, y] in &mut places {
        *x = *x + stamps.corner[0][lane];
        *y = *y + stamps.corner[1][lane];
    }
    for (pixel, half) in stamps.touched(lane) {
        let at = stamps.offset(lane, pixel);
        for (four, [x, y]) in places.iter().enumerate() {
            let x = *x + Four::new(simd, pixel.x);
            let y = *y + Four::new(simd, pixel.y);
            let closeness = x * per_x + first + y * per_y;
            let closeness = closeness.or_nan(stamps.of_four(four, half, lane), &pixel.bit);
            depth.offer_four(at * FOURS + four, closeness, id);
        }
    }
}

#[inline(always)]
fn stamp_centers<const FOURS: usize>(
    setups: &Setups,
    stamps: &Stamps<FOURS>,
    lane: usize,
    centers: &mut impl SampleTarget,
) {
    const HALF: f32 = (SUBPIXELS / 2) as f32;
    let [first, per_x, per_y] = setups.closeness_plane(lane);
    let x = stamps.corner[0][lane] + HALF;
    let y = stamps.corner[1][lane] + HALF;
    for pixel in stamps.centers(lane) {
        let closeness = (x + pixel.x[0]) * per_x + first + (y + pixel.y[0]) * per_y;
        centers.offer_sample(stamps.offset(lane, pixel), closeness, setups.id(lane));
    }
}
