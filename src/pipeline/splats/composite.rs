//! From a tile's sums to the frame: the splats, the meshes among them, and the background behind.

use super::tile::{BLOCK_COLUMNS, BLOCK_PIXELS, BLOCK_SIDE, Pixels, Tile, locate};
use crate::color::linear_from_srgb;
use crate::layer::Layer;
use crate::pipeline::geometry::TILE_HEIGHT;
use crate::pipeline::passes::PassMemory;
use crate::pipeline::plan::Screen;
use crate::pipeline::planes::Planes;
use crate::scene::RenderOptions;
use crate::simd::*;

/// Splats stand in the data planes where they hide this much.
const LEAST_COVER: f32 = 0.5;

/// The depths of the meshes in shading space, with zero for none. Empty if there is no mesh.
#[derive(Default)]
pub struct Layers {
    pub nearest: Vec<f32>,
    /// Without what is seen through, if anything is.
    pub solid: Option<Vec<f32>>,
}

impl Layers {
    pub fn give_back(self, memory: &mut PassMemory) {
        let lists = self.solid.into_iter().chain([self.nearest]);
        lists.filter(|list| !list.is_empty()).for_each(|list| memory.spares.give_back(list));
    }

    pub fn surface_at(&self, x: usize, y: usize, screen: &Screen) -> f32 {
        let depth = self.nearest[y * screen.width as usize + x];
        if depth == 0.0 { f32::INFINITY } else { depth }
    }

    /// Where the meshes' picture lies. Behind glass, the solid surface counts. The rim of an
    /// antialiased mesh misses its pixels' centres, and takes a neighbour's depth.
    pub fn layer_at(&self, x: usize, y: usize, screen: &Screen) -> f32 {
        let solid = self.solid.as_ref().map_or(0.0, |solid| solid[y * screen.width as usize + x]);
        let mut depth = if solid == 0.0 { self.surface_at(x, y, screen) } else { solid };
        if depth == f32::INFINITY {
            for y in y.saturating_sub(1)..(y + 2).min(screen.height as usize) {
                for x in x.saturating_sub(1)..(x + 2).min(screen.width as usize) {
                    depth = depth.min(self.surface_at(x, y, screen));
                }
            }
        }
        depth
    }
}

/// One band's rows of the whole frame.
pub struct Targets<'a> {
    /// Empty without a picture.
    pixels: &'a mut [u32],
    pub planes: Vec<PlaneRows<'a>>,
    stride: usize,
    left: usize,
}

pub struct PlaneRows<'a> {
    layer: Layer,
    channels: usize,
    words: &'a mut [u32],
}

impl<'a> Targets<'a> {
    pub fn of_bands(
        pixels: &'a mut [u32],
        planes: &'a mut Planes,
        options: &RenderOptions,
    ) -> Vec<Self> {
        let area = options.area();
        let stride = options.width as usize;
        let bands = |words: &'a mut [u32], channels: usize| {
            let row = stride * channels;
            words[area.y as usize * row..][..area.height as usize * row]
                .chunks_mut(TILE_HEIGHT * row)
        };
        let mut all = Vec::new();
        all.resize_with((area.height as usize).div_ceil(TILE_HEIGHT), || Self {
            pixels: &mut [],
            planes: Vec::new(),
            stride,
            left: area.x as usize,
        });
        if options.picture {
            all.iter_mut().zip(bands(pixels, 1)).for_each(|(band, rows)| band.pixels = rows);
        }
        for plane in planes.wanted(options) {
            let layer = plane.kind.layer;
            let channels = plane.kind.channels;
            for (band, words) in all.iter_mut().zip(bands(plane.words, channels)) {
                band.planes.push(PlaneRows { layer, channels, words });
            }
        }
        all
    }

    fn offset(&self, x: usize, row: usize) -> usize {
        row * self.stride + self.left + x
    }

    pub fn alpha_at(&self, x: usize, row: usize) -> u8 {
        self.pixels.get(self.offset(x, row)).map_or(0, |pixel| pixel.to_ne_bytes()[3])
    }
}

/// Returns how many pixels the splats show in.
#[simd]
pub fn finish<S: Simd>(simd: S, tile: &Tile, targets: &mut Targets) -> u64 {
    if !targets.planes.is_empty() {
        write_planes(tile, targets);
    }
    let options = tile.request.options;
    let background = options.canvas_color().to_srgb8().map(|byte| f32::from(byte) / 255.0);
    let mut count = 0;
    for top in (0..tile.height).step_by(BLOCK_SIDE) {
        for left in (0..tile.width).step_by(BLOCK_SIDE) {
            let block = top / BLOCK_SIDE * BLOCK_COLUMNS + left / BLOCK_SIDE;
            for at in vector_offsets::<S>(BLOCK_PIXELS) {
                let is_covered = tile.blocks[block].clear.load(simd, at).abs().simd_lt(1.0);
                count += u64::from(bits(is_covered).count_ones());
            }
            if targets.pixels.is_empty() {
                continue;
            }
            let width = BLOCK_SIDE.min(tile.width - left);
            let rows = 0..BLOCK_SIDE.min(tile.height - top);
            let first = targets.offset(tile.x + left, top);
            let mut pixels = Pixels::<u32>::default();
            if !tile.depths.is_empty() {
                for row in rows.clone() {
                    let meshes = &targets.pixels[first + row * targets.stride..][..width];
                    pixels[row * BLOCK_SIDE..][..width].copy_from_slice(meshes);
                }
            }
            for at in vector_offsets::<S>(BLOCK_PIXELS) {
                let meshes = pixels.load(simd, at);
                pixels.store(at, compose(simd, tile, block, at, meshes, background));
            }
            for (row, finished) in rows.zip(pixels.as_chunks::<BLOCK_SIDE>().0) {
                let out = &mut targets.pixels[first + row * targets.stride..][..width];
                match out.first_chunk_mut() {
                    Some(whole) => *whole = *finished,
                    None => out.copy_from_slice(&finished[..width]),
                }
            }
        }
    }
    count
}

/// In sRGB values, as splats are trained.
#[inline(always)]
fn compose<S: Simd>(
    simd: S,
    tile: &Tile,
    block: usize,
    at: usize,
    meshes: Words<S>,
    [red, green, blue, opacity]: [f32; 4],
) -> Words<S> {
    let sums = &tile.blocks[block];
    let mut color = Triples::load(simd, &sums.color, at);
    let mut clear = sums.clear.load(simd, at).abs();
    if let Some(depths) = tile.depths.get(block) {
        let bytes = if cfg!(target_endian = "big") { meshes.swap_bytes() } else { meshes };
        let layer = triples!(|channel| to_floats((bytes >> (8 * channel as u32) & 255).bitcast()));
        let layer_clear = depths.layer_clear.load(simd, at);
        let weight = depths.clear_before.load(simd, at) * (1.0 - layer_clear);
        color = color + layer * (weight * (1.0 / 255.0));
        clear *= layer_clear;
    }
    color = color + Triples::scaled([red, green, blue], clear * opacity);
    let alpha = 1.0 - clear * (1.0 - opacity);
    let straight = color * (1.0 / at_least(alpha, 1e-9));
    let mut word = to_ints(saturate(alpha) * 255.0 + 0.5) << 24;
    for channel in 0..3 {
        word |= to_ints(saturate(straight.0[channel]) * 255.0 + 0.5) << (8 * channel as u32);
    }
    if cfg!(target_endian = "big") {
        word.bitcast::<Words<S>>().swap_bytes()
    } else {
        word.bitcast()
    }
}

fn write_planes(tile: &Tile, targets: &mut Targets) {
    let unit = tile.request.screen.unit as f32;
    for (row, column) in (0..tile.height).flat_map(|row| (0..tile.width).map(move |it| (row, it))) {
        let (block, at) = locate(column, row);
        let depths = &tile.depths[block];
        let weight = depths.weight[at];
        let offset = targets.offset(tile.x + column, row);
        for PlaneRows { layer, channels, words } in &mut targets.planes {
            let pixel = &mut words[offset * *channels..][..*channels];
            match layer {
                Layer::Radiance => add_radiance(tile, block, at, bytemuck::cast_slice_mut(pixel)),
                _ if weight < LEAST_COVER => {}
                Layer::Depth => pixel[0] = (depths.weighted_depth[at] / weight * unit).to_bits(),
                Layer::Ids => pixel[0] = depths.object[at],
                // Splats have no surface.
                _ => pixel.fill(0),
            }
        }
    }
}

/// Lays the splats' light over that of the rest, which is multiplied by its alpha.
fn add_radiance(tile: &Tile, block: usize, at: usize, light: &mut [f32]) {
    let sums = &tile.blocks[block];
    let depths = &tile.depths[block];
    let before = depths.clear_before[at];
    let cover = 1.0 - before + (before - sums.clear[at].abs()) * depths.layer_clear[at];
    if cover > 0.0 {
        for (channel, light) in light.iter_mut().enumerate() {
            let own = sums.color.get(channel).map_or(1.0, |sum| linear_from_srgb(sum[at] / cover));
            *light += (own - *light) * cover;
        }
    }
}
