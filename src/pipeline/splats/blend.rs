//! Blending a tile's splats front to back. A splat visits only the blocks that its ellipse meets and
//! that still let light through.

use super::project::{CHUNK_BITS, Chunk, Ellipse, FAINTEST_POWER, LEAST_ALPHA};
use super::tile::{BLOCK_COLUMNS, BLOCK_PIXELS, BLOCK_ROWS, BLOCK_SIDE, Depths, Tile};
use crate::simd::*;

const MOST_ALPHA: f32 = 0.99;
/// The splat that would take a pixel under this is left out, with all behind it.
const LEAST_CLEAR: f32 = 1e-4;
/// The splats that are fetched ahead of their turn.
const LOOK_AHEAD: usize = 6;
const _: () = assert!(BLOCK_COLUMNS == 16 && BLOCK_ROWS == 8, "a row's bits and a vector's lanes");

#[simd]
pub fn blend<S: Simd>(simd: S, chunks: &[Chunk], splats: &[u32], tile: &mut Tile) {
    if tile.depths.is_empty() {
        blend_all::<S, false>(simd, chunks, splats, tile);
    } else {
        blend_all::<S, true>(simd, chunks, splats, tile);
    }
}

#[inline(always)]
fn ellipse(chunks: &[Chunk], splat: u32) -> &Ellipse {
    &chunks[(splat >> CHUNK_BITS) as usize].ellipses[splat as usize % (1 << CHUNK_BITS)]
}

#[inline(always)]
fn blend_all<S: Simd, const HAS_DEPTHS: bool>(
    simd: S,
    chunks: &[Chunk],
    splats: &[u32],
    tile: &mut Tile,
) {
    // A bit for each block that still lets light through.
    let mut open = 0u128;
    for row in 0..tile.height.div_ceil(BLOCK_SIDE) {
        open |= ((1 << tile.width.div_ceil(BLOCK_SIDE)) - 1) << (row * BLOCK_COLUMNS);
    }
    let lane_x = to_floats(lane_numbers(simd) & 3) + 0.5;
    for (number, splat) in splats.iter().enumerate() {
        if let Some(later) = splats.get(number + LOOK_AHEAD) {
            prefetch_all(std::slice::from_ref(ellipse(chunks, *later)));
        }
        let splat = *ellipse(chunks, *splat);
        let [x, y] = [splat.x - tile.x as f32, splat.y - tile.y as f32];
        let spans = spans(simd, &splat, x, y);
        let rows: [u16; BLOCK_ROWS] =
            std::array::from_fn(|row| (spans.as_slice()[row] as u16).to_le());
        // One loop over all blocks, since the end of each loop is a mispredicted branch.
        let mut met = u128::from_le_bytes(bytemuck::cast(rows)) & open;
        while met != 0 {
            let block = met.trailing_zeros() as usize % (BLOCK_ROWS * BLOCK_COLUMNS);
            met &= met - 1;
            let dx = lane_x + (CORNERS[block][0] - x);
            let top = CORNERS[block][1] + 0.5 - y;
            let mut finished = all_lanes::<S>();
            for at in vector_offsets::<S>(BLOCK_PIXELS) {
                let alpha =
                    alpha(&splat, dx, to_floats((lane_numbers(simd) + at as i32) >> 2) + top);
                finished &= blend_vector::<S, HAS_DEPTHS>(simd, &splat, alpha, tile, block, at);
            }
            if finished == all_lanes::<S>() {
                std::hint::cold_path();
                open &= !(1 << block);
            }
        }
        if open == 0 {
            break;
        }
    }
}

/// Of each block within its tile. Loading one is quicker than working it out.
static CORNERS: [[f32; 2]; BLOCK_ROWS * BLOCK_COLUMNS] = {
    let mut corners = [[0.0; 2]; _];
    let mut block = 0;
    while block < BLOCK_ROWS * BLOCK_COLUMNS {
        corners[block][0] = (block % BLOCK_COLUMNS * BLOCK_SIDE) as f32;
        corners[block][1] = (block / BLOCK_COLUMNS * BLOCK_SIDE) as f32;
        block += 1;
    }
    corners
};

/// For each row of blocks, a bit for each block that the ellipse about (x, y) may meet.
#[inline(always)]
fn spans<S: Simd>(simd: S, splat: &Ellipse, x: f32, y: f32) -> Ints<S> {
    const SIDE: f32 = BLOCK_SIDE as f32;
    let top = to_floats(lane_numbers(simd)) * SIDE + (0.5 - y);
    let bottom = top + (SIDE - 1.0);
    let reach = splat.log_opacity + FAINTEST_POWER;
    // Within a row, the ellipse reaches farthest right at the height nearest to its rightmost point.
    let right_dy = at_most(at_least(top, splat.peak), bottom);
    let left_dy = at_most(at_least(top, -splat.peak), bottom);
    let right_room = reach - (right_dy * splat.down) * (right_dy * splat.down);
    let left_room = reach - (left_dy * splat.down) * (left_dy * splat.down);
    let per_block = 1.0 / (splat.across * SIDE);
    let right = (at_least(right_room, 0.0).sqrt() - right_dy * splat.shear) * per_block;
    let left = (at_least(left_room, 0.0).sqrt() + left_dy * splat.shear) * per_block;
    let first = at_most(at_least((x + 0.5) / SIDE - left, 0.0), BLOCK_COLUMNS as f32);
    let end = at_most(at_least(right + ((x - 0.5) / SIDE + 1.0), 0.0), BLOCK_COLUMNS as f32);
    let bits = (power_of_two(end) - power_of_two(first)).max(0);
    at_least(right_room, left_room).simd_ge(0.0).select(bits, ints(simd, 0))
}

/// Of the whole part of a small number, by way of a float's exponent.
#[inline(always)]
fn power_of_two<S: Simd>(power: Floats<S>) -> Ints<S> {
    to_ints(((to_ints(power) + 127) << 23).bitcast())
}

#[inline(always)]
fn alpha<S: Simd>(splat: &Ellipse, dx: Floats<S>, dy: Floats<S>) -> Floats<S> {
    let along = dx * splat.across + dy * splat.shear;
    let down = dy * splat.down;
    let power = at_least((splat.log_opacity - down * down) - along * along, -10.0);
    // Two to that power, within 1e-4. Adding this constant leaves its whole part in the lowest bits.
    const ROUNDING: f32 = (3 << 22) as f32;
    let rounded = power + ROUNDING;
    let rest = power - (rounded - ROUNDING);
    let near_one =
        (rest * 0.055_008_93 + 0.242_210_96) * (rest * rest) + (rest * 0.693_282_9 + 1.0);
    let alpha: Floats<S> =
        (near_one.bitcast::<Ints<S>>() + (rounded.bitcast::<Ints<S>>() << 23)).bitcast();
    only(alpha.simd_ge(LEAST_ALPHA), at_most(alpha, MOST_ALPHA))
}

/// Returns the lanes that are finished.
#[inline(always)]
fn blend_vector<S: Simd, const HAS_DEPTHS: bool>(
    simd: S,
    splat: &Ellipse,
    alpha: Floats<S>,
    tile: &mut Tile,
    block: usize,
    at: usize,
) -> u16 {
    let sums = &mut tile.blocks[block];
    let clear = sums.clear.load(simd, at);
    let mut weight = clear * alpha;
    let after = clear - weight;
    let goes_on = after.simd_ge(LEAST_CLEAR);
    let negated: Floats<S> = (clear.bitcast::<Words<S>>() | 1u32 << 31).bitcast();
    sums.clear.store(at, goes_on.select(after, negated));
    weight = only(goes_on, weight);
    let mut is_open = goes_on;
    if HAS_DEPTHS {
        let depths = &mut tile.depths[block];
        add_data(simd, splat, weight, depths, at);
        let is_before = depths.layer.load(simd, at).simd_gt(splat.depth);
        let layer_clear = depths.layer_clear.load(simd, at);
        depths.clear_before.store_where(simd, at, is_before & goes_on, after);
        weight = is_before.select(weight, weight * layer_clear);
        is_open = is_open
            & (is_before
                | layer_clear.simd_gt(0.0)
                | depths.surface.load(simd, at).simd_gt(splat.depth));
    }
    for channel in 0..3 {
        let sum = &mut sums.color[channel];
        sum.store(at, sum.load(simd, at) + weight * splat.color[channel]);
    }
    !bits(is_open)
}

#[inline(always)]
fn add_data<S: Simd>(simd: S, splat: &Ellipse, weight: Floats<S>, depths: &mut Depths, at: usize) {
    let weight = only(depths.surface.load(simd, at).simd_gt(splat.depth), weight);
    depths.weight.store(at, depths.weight.load(simd, at) + weight);
    depths.weighted_depth.store(at, depths.weighted_depth.load(simd, at) + weight * splat.depth);
    let is_greatest = weight.simd_gt(depths.greatest_weight.load(simd, at));
    depths.greatest_weight.store_where(simd, at, is_greatest, weight);
    depths.object.store_where(simd, at, is_greatest, words(simd, splat.object));
}
