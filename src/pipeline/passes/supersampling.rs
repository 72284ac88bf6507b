//! The picture at several times its size, a region at a time, and averaged in linear light.

use std::ops::Range;
use std::sync::LazyLock;

use super::memory::PassMemory;
use super::picture::draw_picture;
use super::resolve::encode;
use crate::color::linear_from_srgb;
use crate::parallel;
use crate::pipeline::clock::Instant;
use crate::pipeline::lighting::Lighting;
use crate::pipeline::plan::{Looks, Purpose, Request};
use crate::pipeline::stats::Stats;
use crate::scene::RenderOptions;
use crate::simd::*;

/// Of a region at its full size. They bound the memory, whatever the picture and the factor.
const MOST_PIXELS: usize = 1 << 22;
const MOST_WIDTH: usize = 1 << 13;
const ROWS_PER_TASK: usize = 4;

static LIGHT: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));

/// Some of the picture's pixels, as the large picture has them.
struct Region<'a> {
    /// With a margin all around.
    large: &'a [[u8; 4]],
    stride: usize,
    margin: usize,
    factor: usize,
}

/// `pixels` are the whole frame's.
pub fn draw_supersampled(
    request: &Request,
    lighting: &Lighting,
    pixels: &mut [u32],
    memory: &mut PassMemory,
    stats: &mut Stats,
) {
    let options = request.options;
    let area = options.area();
    let factor = options.shadings_a_side() as usize;
    // A stroke is cut where its middle leaves the region, and must be cut outside what is kept.
    let margin = (options.point_size.max(options.line_width) / 2.0) as usize + 1;
    let width = evenly(area.width as usize, MOST_WIDTH / factor);
    let height = evenly(area.height as usize, MOST_PIXELS / (width * factor * factor));
    for rows in parallel::ranges(area.height as usize, height.min(MOST_WIDTH / factor)) {
        for columns in parallel::ranges(area.width as usize, width) {
            let widened = |range: &Range<usize>| {
                (range.start as i32 - margin as i32)..(range.end + margin) as i32
            };
            let screen = request.screen.magnified(widened(&columns), widened(&rows), factor as u32);
            let large_options = RenderOptions {
                width: screen.width,
                height: screen.height,
                viewport: None,
                line_width: options.line_width * factor as f32,
                point_size: options.point_size * factor as f32,
                ..options.clone()
            };
            let pass = request.pass_through(&screen, &large_options, Purpose::Picture);
            let looks = Looks::new(&pass);
            let mut large = memory.spares.take(screen.width as usize * screen.height as usize);
            let binned = memory.stages.bin(&pass, &looks);
            let start = Instant::now();
            draw_picture(binned, &looks, lighting, bytemuck::cast_slice_mut(&mut large), None);

            let region = Region {
                large: bytemuck::cast_slice(&large),
                stride: screen.width as usize,
                margin,
                factor,
            };
            let stride = options.width as usize;
            let own = &mut pixels[(area.y as usize + rows.start) * stride..][..rows.len() * stride];
            parallel::for_each_chunk(own, ROWS_PER_TASK * stride, |first, own| {
                for (y, row) in (first / stride..).zip(own.chunks_mut(stride)) {
                    let out = &mut row[area.x as usize..][columns.clone()];
                    dispatch!(request.level, simd => shrink_row(simd, &region, y, out));
                }
            });
            stats.count(&pass, &mut memory.stages, start.elapsed());
            memory.spares.give_back(large);
        }
    }
}

/// The length of equal parts that are no longer than `most`.
fn evenly(length: usize, most: usize) -> usize {
    length.div_ceil(length.div_ceil(most.max(1)))
}

#[simd]
fn shrink_row<S: Simd>(simd: S, region: &Region, y: usize, out: &mut [u32]) {
    let Region { large, stride, margin, factor } = *region;
    let table = &*LIGHT;
    let first_row = &large[(y + margin) * factor * stride + margin * factor..];
    for (vector, out) in out.chunks_mut(S::LANES).enumerate() {
        let block = &first_row[vector * S::LANES * factor..];
        let length = out.len() * factor;
        let rows = || (0..factor).map(|row| &block[row * stride..][..length]);
        let is_even =
            rows().all(|row| row.iter().fold(true, |all, pixel| all & (*pixel == block[0])));
        if is_even {
            out.fill(u32::from_ne_bytes(block[0]));
            continue;
        }
        // Light times alpha, and alpha in 255ths.
        let mut sums = [[0f32; 4]; MAX_LANES];
        for row in rows() {
            for (sum, pixels) in sums.iter_mut().zip(row.chunks_exact(factor)) {
                for &[red, green, blue, alpha] in pixels {
                    let light = [
                        table[usize::from(red)],
                        table[usize::from(green)],
                        table[usize::from(blue)],
                        1.0,
                    ];
                    *sum = std::array::from_fn(|at| sum[at] + light[at] * f32::from(alpha));
                }
            }
        }
        let [red, green, blue, alpha] = gather_fours(
            simd,
            #[inline(always)]
            |lane| &sums[lane],
        );
        let color = Triples([red, green, blue]) * (1.0 / at_least(alpha, 1.0));
        let mut words = [0; MAX_LANES];
        encode(color, to_ints(alpha * (1.0 / (factor * factor) as f32) + 0.5)).store(&mut words);
        // A pixel whose parts agree keeps their very bytes, whichever others share its vector.
        for (lane, (out, word)) in out.iter_mut().zip(words).enumerate() {
            let own = block[lane * factor];
            let agrees = |row: usize| {
                block[row * stride + lane * factor..][..factor].iter().all(|it| *it == own)
            };
            *out = if (0..factor).all(agrees) { u32::from_ne_bytes(own) } else { word };
        }
    }
}
