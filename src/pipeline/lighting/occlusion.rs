//! Ambient occlusion from the depth buffer, with an estimator like that of McGuire et al.,
//! "The Alchemy Screen-Space Ambient Obscurance Algorithm" (2011).
//!
//! Every pixel looks at the same many neighbours, so there is no noise to blur away, and a
//! neighbour counts less the farther it is in space, so nothing in front casts a halo.

use super::shadow::GOLDEN_ANGLE;
use crate::parallel;
use crate::pipeline::plan::{Request, Screen};
use crate::simd::*;

const TAPS: usize = 96;
/// The neighbourhood's radius as a share of the picture's shorter side.
const RADIUS: f32 = 0.07;
/// Neighbours this little above the surface, as a sine, are put down to its facets.
const FLATNESS: f32 = 0.12;
/// The least share of the neighbours that may speak for all.
const LEAST_SEEN: f32 = 0.3;
const STRENGTH: f32 = 3.6;

pub struct Occlusion {
    /// For each pixel, its closeness and the share of ambient light that reaches it; then padding.
    pub pixels: Vec<f32>,
}

struct Neighbourhood<'a> {
    screen: &'a Screen,
    closeness: &'a [f32],
    normals: &'a [f32],
    radius: f32,
    /// Pixels are done a block at a time, with a margin that holds all their neighbours.
    block: [usize; 2],
    margin: usize,
    /// Each neighbour's offset in such a window, from that of the pixel up and left by the margin.
    taps: Vec<usize>,
    /// Whether a neighbour that something in front hides is left out. Else it counts as open, which
    /// leaves a bright halo around that thing.
    skips_hidden: bool,
}

/// The x, y and z in shading space of what each pixel of a window shows.
type Window = [Vec<f32>; 3];

/// Where empty pixels lie: too far off to count.
const FAR: f32 = 1e15;

impl Occlusion {
    /// How many numbers the result has. The padding lets a gather of four begin at the last pixel.
    pub fn len_for(pixel_count: usize) -> usize {
        2 * pixel_count + 2
    }

    /// `pixels` has room for the result.
    pub fn new(
        request: &Request,
        closeness: &[f32],
        normals: &[f32],
        mut pixels: Vec<f32>,
    ) -> Self {
        let Request { screen, level, options, .. } = request;
        debug_assert_eq!(pixels.len(), Self::len_for(closeness.len()));
        let radius = (screen.width.min(screen.height) as f32 * RADIUS).max(2.0);
        let margin = (radius as usize + 1).next_multiple_of(MAX_LANES / 2);
        let block = [4 * margin, (margin / 4).max(16)];
        let tap = |tap: usize| {
            // Denser near the middle, where creases are.
            let distance = 1.0 + (radius - 1.0) * libm::powf((tap as f32 + 0.5) / TAPS as f32, 1.2);
            let (sin, cos) = libm::sincosf(tap as f32 * GOLDEN_ANGLE);
            let [x, y] =
                [cos, sin].map(|part| ((part * distance).round() + margin as f32) as usize);
            y * (block[0] + 2 * margin) + x
        };
        let taps = (0..TAPS).map(tap).collect();
        let around = Neighbourhood {
            screen,
            closeness,
            normals,
            radius,
            block,
            margin,
            taps,
            skips_hidden: options.is_fine(),
        };

        let (values, padding) = pixels.as_chunks_mut().0.split_at_mut(closeness.len());
        padding.fill([0.0; 2]);
        let width = screen.width as usize;
        parallel::for_each_chunk(values, width * block[1], |first_pixel, band| {
            let window = &mut Window::default();
            dispatch!(*level, simd => occlude_band(simd.paired(), &around, first_pixel / width, window, band));
        });
        Self { pixels }
    }

    /// At a silhouette the pixel's centre may show another surface than the fragment's, so the
    /// value comes from whichever pixel nearby is at the fragment's own depth.
    #[inline(always)]
    pub fn openness<S: Simd>(
        &self,
        screen: &Screen,
        x: Floats<S>,
        y: Floats<S>,
        closeness: Floats<S>,
    ) -> Floats<S> {
        let width = screen.width as i32;
        let pixel = to_ints(y) * width + to_ints(x);
        let tolerance = if screen.is_perspective {
            closeness * screen.pixel_size
        } else {
            floats(x.simd, screen.closeness_per_pixel(1.0) as f32)
        };
        let mut least = tolerance * 40.0;
        let mut open = floats(x.simd, 1.0);
        for step in [0, -1, 1, -width, width] {
            let [depths, values, ..] =
                gather_fours_at(&self.pixels, ((pixel + step).max(0) * 2).bitcast());
            // The fragment's own pixel wins unless another is clearly better.
            let miss = (at_least(depths, -1.0) - closeness).abs()
                + if step == 0 { tolerance * -2.0 } else { tolerance * 0.0 };
            open = miss.simd_lt(least).select(values, open);
            least = at_most(least, miss);
        }
        open
    }
}

impl Neighbourhood<'_> {
    /// A vector of pixels from (x, y) on, which are empty beyond the picture.
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, x: i32, y: i32) -> Floats<S> {
        let width = self.screen.width as i32;
        let height = self.screen.height as i32;
        if !(0..height).contains(&y) {
            return floats(simd, f32::MIN);
        }
        let row = &self.closeness[y as usize * width as usize..][..width as usize];
        if x >= 0 && x + S::LANES as i32 <= width {
            return Floats::load(simd, &row[x as usize..]);
        }
        let columns = lane_numbers(simd) + x;
        (columns.simd_ge(0) & columns.simd_lt(width))
            .select(gather(row, columns.bitcast()), floats(simd, f32::MIN))
    }
}

#[simd]
fn occlude_band<S: Simd>(
    simd: S,
    around: &Neighbourhood,
    top: usize,
    window: &mut Window,
    out: &mut [[f32; 2]],
) {
    let width = around.screen.width as usize;
    let stride = around.block[0] + 2 * around.margin;
    for left in (0..width).step_by(around.block[0]) {
        let mut has_window = false;
        for (row, out) in out.chunks_mut(width).enumerate() {
            let out = &mut out[left..width.min(left + around.block[0])];
            for (column, out) in (0..).step_by(S::LANES).zip(out.chunks_mut(S::LANES)) {
                let closeness = around.load(simd, (left + column) as i32, (top + row) as i32);
                let mut open = floats(simd, 1.0);
                if closeness.simd_ge(0.0).any_true() {
                    // Only now, since most windows over the background are never needed.
                    if !has_window {
                        has_window = true;
                        fill_window(simd, around, [left, top], window);
                    }
                    let first = row * stride + column;
                    open = openness(simd, around, left + column, top + row, window, first);
                }
                for (out, (closeness, open)) in
                    out.iter_mut().zip(closeness.as_slice().iter().zip(open.as_slice()))
                {
                    *out = [*closeness, *open];
                }
            }
        }
    }
}

#[inline(always)]
fn position_at<S: Simd>(screen: &Screen, x: i32, y: i32, closeness: Floats<S>) -> Triples<S> {
    let column = to_floats(lane_numbers(closeness.simd) + x) + 0.5;
    screen.position(column, floats(closeness.simd, y as f32 + 0.5), at_least(closeness, 1e-6))
}

#[simd]
fn fill_window<S: Simd>(simd: S, around: &Neighbourhood, corner: [usize; 2], window: &mut Window) {
    let [width, height] = around.block.map(|side| side + 2 * around.margin);
    let [left, top] = corner.map(|start| start as i32 - around.margin as i32);
    window.iter_mut().for_each(|plane| plane.resize(width * height, 0.0));
    for row in 0..height {
        for column in vector_offsets::<S>(width) {
            let x = left + column as i32;
            let y = top + row as i32;
            let closeness = around.load(simd, x, y);
            let position = position_at(around.screen, x, y, closeness);
            for (plane, values) in window.iter_mut().zip(&position.0) {
                closeness
                    .simd_ge(0.0)
                    .select(*values, floats(simd, FAR))
                    .store(&mut plane[row * width + column..]);
            }
        }
    }
}

/// For the vector of pixels from (x, y) on, whose neighbours start at `first` in the window.
#[inline(always)]
fn openness<S: Simd>(
    simd: S,
    around: &Neighbourhood,
    x: usize,
    y: usize,
    window: &Window,
    first: usize,
) -> Floats<S> {
    let screen = around.screen;
    let closeness = around.load(simd, x as i32, y as i32);
    let position = position_at(screen, x as i32, y as i32, closeness);
    let normals = &around.normals[3 * (y * screen.width as usize + x)..];
    let normal = triples!(|axis| gather(normals, (lane_numbers(simd) * 3 + axis as i32).bitcast()));
    let reach = floats(simd, screen.pixel_size * around.radius * 1.5);
    let reach = if screen.is_perspective { reach / at_least(closeness, 1e-6) } else { reach };
    let falloff = 1.0 / (reach * reach);

    let len = window[0].len() - first;
    let planes = [&window[0][first..], &window[1][first..][..len], &window[2][first..][..len]];
    let mut blocked = floats(simd, 0.0);
    for &tap in &around.taps {
        let offset =
            triples!(|axis| Floats::load(simd, &planes[axis][tap..tap + S::LANES])) - position;
        let elevation = saturate(normal.dot(offset) * offset.length_recip() - FLATNESS);
        blocked += elevation * saturate(1.0 - offset.dot(offset) * falloff);
    }
    if around.skips_hidden {
        let to_eye = screen.to_eye_from(position);
        let mut seen = floats(simd, TAPS as f32);
        for &tap in &around.taps {
            let offset =
                triples!(|axis| Floats::load(simd, &planes[axis][tap..tap + S::LANES])) - position;
            let lead = offset.dot(to_eye) / reach;
            seen -= only(lead.simd_lt(FAR.sqrt()), saturate(lead * 2.0 - 1.0));
        }
        blocked *= TAPS as f32 / at_least(seen, LEAST_SEEN * TAPS as f32);
    }
    exp2(blocked * (-STRENGTH * 2.0 / TAPS as f32))
}
