//! Which texels each fragment needs from a texture's mip levels, and with what weights.

use super::triangles::{CAPACITY, Row};
use crate::material::{Map, Wrap};
use crate::simd::*;
use crate::texture::mipmap::{Pyramid, STRIP, STRIP_ROW};

/// Words from the upper pair of texels to four past the start of the lower.
pub const SQUARE_WORDS: usize = STRIP_ROW + 4;

/// A batch's lookups in one mip level, which may be another for each fragment.
#[derive(Default)]
pub struct LevelLookups {
    /// The level's share, the lower row's share of that, and the right column's share.
    pub weights: [Row; 3],
    /// Where the upper left texel lies.
    pub offsets: OffsetRow<CAPACITY, SQUARE_WORDS>,
}

#[derive(Default)]
pub struct Lookups {
    pub finer: LevelLookups,
    /// Only for the vectors that have a bit in `blends_levels`.
    pub coarser: LevelLookups,
    pub blends_levels: u32,
    pub reads_first_level: bool,
}

impl Lookups {
    /// `places` has u and v within 0…1, and the level of detail, of `len` fragments.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        places: &[Row; 3],
        len: usize,
        map: &Map,
        pyramid: &Pyramid,
    ) {
        self.finer.offsets.fit(pyramid.texels.len());
        self.coarser.offsets.fit(pyramid.texels.len());
        let levels = Levels {
            size: map.texture.size,
            starts: pyramid.level_starts,
            last: pyramid.level_count as i32 - 1,
            wrap: map.wrap,
        };
        if map.wrap == [Wrap::Repeat; 2] {
            find_all::<S, true>(simd, self, places, len, levels);
        } else {
            find_all::<S, false>(simd, self, places, len, levels);
        }
    }
}

/// How a map's levels lie. It is a copy, so the compiler knows that no store can change it.
#[derive(Clone, Copy)]
struct Levels {
    size: [u32; 2],
    starts: [u32; MAX_LANES],
    last: i32,
    wrap: [Wrap; 2],
}

#[simd]
fn find_all<S: Simd, const REPEATS: bool>(
    simd: S,
    lookups: &mut Lookups,
    places: &[Row; 3],
    len: usize,
    mut levels: Levels,
) {
    if REPEATS {
        levels.wrap = [Wrap::Repeat; 2];
    }
    let mut finest = floats(simd, f32::MAX);
    let mut blends_levels = 0;
    for at in vector_offsets::<S>(len.min(CAPACITY)) {
        let [u, v, detail] = Triples::load(simd, places, at).0;
        let level = to_ints(detail);
        let share = detail - to_floats(level);
        lookups.finer.locate(at, &levels, [u, v], level, 1.0 - share);
        blends_levels |= u32::from(share.simd_gt(0.0).any_true()) << (at / S::LANES);
        finest = at_most(finest, detail);
    }
    for vector in set_bits(blends_levels) {
        let at = vector * S::LANES % CAPACITY;
        let [u, v, detail] = Triples::load(simd, places, at).0;
        let level = to_ints(detail);
        let share = detail - to_floats(level);
        lookups.coarser.locate(at, &levels, [u, v], (level + 1).min(levels.last), share);
    }
    lookups.blends_levels = blends_levels;
    lookups.reads_first_level = finest.simd_lt(1.0).any_true();
}

impl LevelLookups {
    /// Finds the pairs of texels above and below each point, and how far between them it lies.
    #[inline(always)]
    fn locate<S: Simd>(
        &mut self,
        at: usize,
        levels: &Levels,
        [u, v]: [Floats<S>; 2],
        level: Ints<S>,
        weight: Floats<S>,
    ) {
        let simd = level.simd;
        let width = (ints(simd, levels.size[0] as i32) >> level).max(1);
        let height = (ints(simd, levels.size[1] as i32) >> level).max(1);
        let (column, across) = texel_and_share(u, width, levels.wrap[0]);
        let (row, down) = texel_and_share(v, height, levels.wrap[1]);
        let strip = column >> STRIP.ilog2();
        let within = column & (STRIP as i32 - 1);
        let in_level = (strip * (height + 1) + row) * STRIP_ROW as i32 + within;
        self.offsets.store(at, in_level.bitcast::<Words<S>>() + look_up(&levels.starts, level));
        Triples([weight, weight * down, across]).store(&mut self.weights, at);
    }
}

/// The texel at or before a coordinate, and the share of the one after it.
#[inline(always)]
pub fn texel_and_share<S: Simd>(
    coordinate: Floats<S>,
    side: Ints<S>,
    wrap: Wrap,
) -> (Ints<S>, Floats<S>) {
    let mut position = coordinate * to_floats(side) - 0.5;
    if wrap != Wrap::Repeat {
        position = at_most(at_least(position, 0.0), to_floats(side - 1));
    }
    let whole = position.floor();
    let texel = to_ints(whole);
    // Only −1 can be out of range, and wraps round to the last texel.
    (texel + (side & (texel >> 31)), position - whole)
}
