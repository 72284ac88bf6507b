//! Ambient occlusion from the depth buffer.
//!
//! Every pixel looks at the same many neighbours, so there is no noise to blur away, and a
//! neighbour counts less the farther it is in space, so nothing in front casts a halo.

use rayon::prelude::*;

use crate::pipeline::plan::Screen;
use crate::simd::*;

const TAPS: usize = 96;
/// The neighbourhood's radius as a share of the picture's shorter side.
const RADIUS: f32 = 0.07;
/// Neighbours this little above the surface, as a sine, are put down to its facets.
const FLATNESS: f32 = 0.12;
const STRENGTH: f32 = 3.6;

pub struct Occlusion {
    /// For each pixel, its closeness and the share of ambient light that reaches it; then padding.
    pixels: Vec<[f32; 2]>,
}

struct Neighbourhood<'a> {
    screen: &'a Screen,
    closeness: &'a [f32],
    taps: Vec<[i32; 2]>,
    radius: f32,
}

impl Occlusion {
    pub fn new(screen: &Screen, level: Level, closeness: &[f32], normals: &[[f32; 3]]) -> Self {
        let width = screen.width as usize;
        let radius = (screen.width.min(screen.height) as f32 * RADIUS).max(2.0);
        let tap = |tap: usize| {
            // Denser near the middle, where creases are.
            let distance = 1.0 + (radius - 1.0) * libm::powf((tap as f32 + 0.5) / TAPS as f32, 1.2);
            let (sin, cos) = libm::sincosf(tap as f32 * 2.399_963);
            [cos, sin].map(|part| (part * distance).round() as i32)
        };
        let around =
            Neighbourhood { screen, closeness, taps: (0..TAPS).map(tap).collect(), radius };
        let mut pixels = vec![[0.0; 2]; closeness.len() + 1];
        pixels.par_chunks_mut(width).zip(normals.par_chunks(width)).enumerate().for_each(
            |(y, (out, normals))| {
                dispatch!(level, simd => occlude_row(simd, &around, y, normals, out));
            },
        );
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
            closeness * screen.pixel_size()
        } else {
            floats(x.simd, screen.closeness_per_pixel(1.0) as f32)
        };
        let (mut least, mut open) = (tolerance * 40.0, floats(x.simd, 1.0));
        for step in [0, -1, 1, -width, width] {
            let [depths, values, ..] =
                gather_fours_at(self.pixels.as_flattened(), ((pixel + step).max(0) * 2).bitcast());
            let miss = (at_least(depths, -1.0) - closeness).abs()
                + if step == 0 { tolerance * -2.0 } else { tolerance * 0.0 };
            open = miss.simd_lt(least).select(values, open);
            least = at_most(least, miss);
        }
        open
    }
}

impl Neighbourhood<'_> {
    /// Sixteen pixels from (x, y) on, which are empty beyond the picture.
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, x: i32, y: i32) -> Floats<S> {
        let (width, height) = (self.screen.width as i32, self.screen.height as i32);
        if !(0..height).contains(&y) {
            return floats(simd, f32::MIN);
        }
        let row = &self.closeness[y as usize * width as usize..][..width as usize];
        if x >= 0 && x + LANES as i32 <= width {
            return Floats::from_slice(simd, &row[x as usize..][..LANES]);
        }
        let columns = lane_numbers(simd) + x;
        (columns.simd_ge(0) & columns.simd_lt(width))
            .select(gather(row, columns.bitcast()), floats(simd, f32::MIN))
    }
}

#[simd]
fn occlude_row<S: Simd>(
    simd: S,
    around: &Neighbourhood,
    y: usize,
    normals: &[[f32; 3]],
    out: &mut [[f32; 2]],
) {
    let screen = around.screen;
    for (first, (out, normals)) in
        (0..).step_by(LANES).zip(out.chunks_mut(LANES).zip(normals.chunks(LANES)))
    {
        let closeness = around.load(simd, first, y as i32);
        let mut open = floats(simd, 1.0);
        if closeness.simd_ge(0.0).any_true() {
            let (column, row) =
                (to_floats(lane_numbers(simd) + first) + 0.5, floats(simd, y as f32 + 0.5));
            let position = screen.position(column, row, at_least(closeness, 1e-6));
            let normal = triples!(|axis| gather(
                normals.as_flattened(),
                (lane_numbers(simd) * 3 + axis as i32).bitcast()
            ));
            let reach = floats(simd, screen.pixel_size() * around.radius * 1.5);
            let reach =
                if screen.is_perspective { reach / at_least(closeness, 1e-6) } else { reach };
            let falloff = 1.0 / (reach * reach);
            let mut blocked = floats(simd, 0.0);
            for &[right, down] in &around.taps {
                let other = around.load(simd, first + right, y as i32 + down);
                let offset = screen.position(
                    column + right as f32,
                    row + down as f32,
                    at_least(other, 1e-6),
                ) - position;
                let elevation = saturate(normal.dot(offset) * offset.length_recip() - FLATNESS);
                blocked += only(
                    other.simd_ge(0.0),
                    elevation * saturate(1.0 - offset.dot(offset) * falloff),
                );
            }
            open = exp2(blocked * (-STRENGTH * 2.0 / TAPS as f32));
        }
        for (lane, out) in out.iter_mut().enumerate() {
            *out = [closeness[lane], open[lane]];
        }
    }
}
