//! A dense tile: many opaque triangles, under antialiasing. One set-up of each triangle serves the
//! samples, the list of fragments, and the pixels' centres that data planes need.

use super::depth::DepthBuffer;
use super::fragments::{Entrants, Fragments, MOST_IDS, drop_hidden};
use super::setup::Setups;
use super::stamps::{Stamps, fitting_lanes};
use super::tile::Tile;
use super::{Grid, Target, prefetch_upcoming, small, spans};
use crate::pipeline::plan::{SUBPIXELS, Samples};
use crate::simd::*;

/// A tile of fewer triangles than this has long runs as it is.
const FEWEST: usize = 64;

impl Tile<'_> {
    pub fn is_dense(&self) -> bool {
        self.pass.samples.count() > 1 && (FEWEST..=MOST_IDS).contains(&self.triangles.len())
    }
}

/// Draws all the triangles of a dense tile into cleared buffers, and lists the fragments that show.
#[inline(always)]
pub fn rasterize_dense<S: Simd>(
    simd: S,
    tile: &Tile,
    (depth, centers): (&mut DepthBuffer, Option<&mut DepthBuffer>),
    fragments: &mut Fragments,
) {
    fragments.clear();
    match tile.pass.samples.count() {
        4 => draw_all::<S, 4, 1>(simd, tile, depth, centers, fragments),
        _ => draw_all::<S, 8, 2>(simd, tile, depth, centers, fragments),
    }
}

#[simd]
fn draw_all<S: Simd, const SAMPLES: usize, const FOURS: usize>(
    simd: S,
    tile: &Tile,
    depth: &mut DepthBuffer,
    mut centers: Option<&mut DepthBuffer>,
    fragments: &mut Fragments,
) {
    let samples = &tile.pass.samples;
    let places = &samples.places()[..SAMPLES + usize::from(centers.is_some())];
    let (mut setups, mut stamps) = (Setups::default(), Stamps::<FOURS>::new());
    let mut larger = [samples, &Samples::new(1)].map(
        #[inline(always)]
        |samples| Larger { grid: Grid::new(simd, samples), walks: small::Walks::default() },
    );
    let sample_places: [[Four<S>; 2]; FOURS] = std::array::from_fn(
        #[inline(always)]
        |four| {
            let of = |values: &[i32]| std::array::from_fn(|at| values[4 * four + at] as f32);
            [Four::new(simd, of(&samples.x)), Four::new(simd, of(&samples.y))]
        },
    );
    for (first, group) in (0..).step_by(S::LANES).zip(tile.triangles.chunks(S::LANES)) {
        prefetch_upcoming::<S>(tile.triangles, first);
        let (in_tile, is_small) = setups.prepare(simd, tile, group);
        let stamped = in_tile & fitting_lanes(simd, &setups);
        if stamped != 0 {
            stamps.make(simd, &setups, stamped, places);
        }
        if in_tile & is_small & !stamped != 0 {
            for Larger { grid, walks } in &mut larger[..1 + usize::from(centers.is_some())] {
                walks.prepare(grid, &setups);
            }
        }
        // Triangles keep their order, so each larger one ends a run of stamps.
        let (mut left, mut others) = (stamped, in_tile & !stamped);
        loop {
            let run = left & others.wrapping_sub(1) & !others;
            fragments.extend::<S, SAMPLES>(
                simd,
                depth,
                #[inline(always)]
                |depth, mut entrants| {
                    for lane in set_lanes(run) {
                        let triangle = (&setups, &stamps, lane, (first + lane) as u32);
                        stamp_samples(simd, triangle, &sample_places, depth, &mut entrants);
                    }
                },
            );
            if let Some(centers) = &mut centers {
                for lane in set_lanes(run) {
                    stamp_centers((&setups, &stamps, lane, (first + lane) as u32), centers);
                }
            }
            let Some(lane) = set_lanes(others).next() else { break };
            let triangle = (&setups, is_small >> lane & 1 != 0, lane, (first + lane) as u32);
            fragments.extend::<S, SAMPLES>(
                simd,
                depth,
                #[inline(always)]
                |depth, entrants| {
                    larger[0].fill(triangle, &mut Listing::<SAMPLES> { depth, entrants });
                },
            );
            if let Some(centers) = &mut centers {
                larger[1].fill(triangle, *centers);
            }
            (left, others) = (left & !run, others & (others - 1));
        }
    }
    drop_hidden::<S, SAMPLES>(simd, fragments, depth);
}

/// A triangle's set-up and stamps, its lane in them, and its id.
type Stamped<'a, const FOURS: usize> = (&'a Setups, &'a Stamps<FOURS>, usize, u32);

#[inline(always)]
fn stamp_samples<S: Simd, const FOURS: usize>(
    simd: S,
    (setups, stamps, lane, id): Stamped<FOURS>,
    places: &[[Four<S>; 2]; FOURS],
    depth: &mut DepthBuffer,
    entrants: &mut Entrants,
) {
    let [first, per_x, per_y] = setups.closeness_plane(lane);
    let mut places = *places;
    for [x, y] in &mut places {
        (*x, *y) = (*x + stamps.corner[0][lane], *y + stamps.corner[1][lane]);
    }
    let corner = stamps.offset[lane] as usize;
    for (pixel, half) in stamps.touched(lane) {
        let at = corner + pixel.offset as usize;
        for (four, [x, y]) in places.iter().enumerate() {
            let (x, y) = (*x + Four::new(simd, pixel.x), *y + Four::new(simd, pixel.y));
            let closeness = x * per_x + first + y * per_y;
            let closeness = closeness.or_nan(stamps.of_four(four, half, lane), &pixel.bit);
            depth.keep_nearer_four(at * FOURS + four, closeness, id);
        }
        // To ask whether it won costs as much as to drop it later.
        entrants.add_if(true, id, at);
    }
}

#[inline(always)]
fn stamp_centers<const FOURS: usize>(
    (setups, stamps, lane, id): Stamped<FOURS>,
    centers: &mut DepthBuffer,
) {
    const HALF: f32 = (SUBPIXELS / 2) as f32;
    let [first, per_x, per_y] = setups.closeness_plane(lane);
    let (x, y) = (stamps.corner[0][lane] + HALF, stamps.corner[1][lane] + HALF);
    let corner = stamps.offset[lane] as usize;
    for pixel in stamps.centers(lane) {
        let closeness = (x + pixel.x[0]) * per_x + first + (y + pixel.y[0]) * per_y;
        centers.keep_nearer_one(corner + pixel.offset as usize, closeness, id);
    }
}

/// For the triangles that fit no stamp.
struct Larger<S: Simd> {
    grid: Grid<S>,
    walks: small::Walks,
}

impl<S: Simd> Larger<S> {
    #[inline(always)]
    fn fill(
        &self,
        (setups, is_small, lane, id): (&Setups, bool, usize, u32),
        target: &mut impl Target,
    ) {
        if is_small {
            small::fill(&self.grid, setups, &self.walks, lane, id, target);
        } else {
            spans::fill(&self.grid, setups, lane, id, target);
        }
    }
}

/// A depth buffer that lists the pixels in which a triangle wins.
struct Listing<'a, 'b, const SAMPLES: usize> {
    depth: &'a mut DepthBuffer,
    entrants: Entrants<'b>,
}

impl<const SAMPLES: usize> Target for Listing<'_, '_, SAMPLES> {
    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32) {
        let won = bits(self.depth.keep_covered(at, covered, closeness, id));
        for pixel in 0..S::LANES / SAMPLES {
            let has_won = won >> (pixel * SAMPLES) & ((1 << SAMPLES) - 1) != 0;
            self.entrants.add_if(has_won, id, at / SAMPLES + pixel);
        }
    }
}
