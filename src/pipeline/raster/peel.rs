//! Transparency by depth peeling: blended surfaces are found layer by layer, nearest first, for
//! each sample. The order is exact, and the memory is the same for any number of layers.

use super::depth::{DepthBuffer, NO_TRIANGLE};
use super::tile::Tile;
use super::{Target, rasterize};
use crate::simd::*;

/// Bounds the time that a pile of nearly invisible surfaces can take.
pub const MAX_LAYERS: usize = 1024;
/// Triangles rasterized between two looks at whether the rest can matter.
const STRIDE: usize = 64;

#[derive(Default)]
pub struct Peeler {
    /// The layer in hand.
    pub layer: DepthBuffer,
    /// The layer before it; no triangle and the least closeness where peeling has ended.
    above: DepthBuffer,
    /// Ids of the triangles that may still have a layer to give, nearest first.
    live: Vec<u32>,
    is_spent: Vec<bool>,
    layers: usize,
}

impl Peeler {
    pub fn is_past_limit(&self) -> bool {
        self.layers > MAX_LAYERS
    }

    pub fn start(&mut self, tile: &Tile) {
        self.layers = 0;
        self.live.clear();
        for ids in tile.blended_draws() {
            self.live.extend(ids.start as u32..ids.end as u32);
        }
        let nearest = |id: &u32| tile.triangles[*id as usize].nearest_corner();
        self.live.sort_by(|one, other| nearest(other).total_cmp(&nearest(one)));
    }
}

/// Finds the next layer in front of `solid`, and says whether there may be anything in it.
#[simd]
pub fn peel<S: Simd>(simd: S, peeler: &mut Peeler, tile: &Tile, solid: &DepthBuffer) -> bool {
    let Peeler { layer, above, live, is_spent, layers } = peeler;
    if live.is_empty() {
        return false;
    }
    for at in tile.sample_vectors::<S>() {
        let (mut ceiling, mut ids) = (floats(simd, f32::MAX), words(simd, 0));
        if *layers > 0 {
            ids = layer.ids.load(simd, at);
            ceiling = ids
                .simd_eq(NO_TRIANGLE)
                .select(floats(simd, f32::MIN), layer.closeness.load(simd, at));
        }
        above.closeness.store(at, ceiling);
        above.ids.store(at, ids);
        // Where peeling has ended, nothing can be near enough.
        layer.closeness.store(
            at,
            ids.simd_eq(NO_TRIANGLE).select(floats(simd, f32::MAX), solid.closeness.load(simd, at)),
        );
        layer.ids.store(at, words(simd, NO_TRIANGLE));
    }
    *layers += 1;

    is_spent.clear();
    for ids in live.chunks(STRIDE) {
        let mut triangles = [tile.triangles[ids[0] as usize]; STRIDE];
        if !is_spent.is_empty()
            && triangles[0].nearest_corner() * (1.0 + 1e-4) < farthest(simd, layer, tile)
        {
            break;
        }
        for (triangle, id) in triangles.iter_mut().zip(ids) {
            *triangle = tile.triangles[*id as usize];
        }
        let first = is_spent.len();
        is_spent.resize(first + ids.len(), true);
        let mut target = NextLayer { layer, above, solid, ids, is_spent: &mut is_spent[first..] };
        rasterize(simd, tile, &triangles[..ids.len()], 0, &mut target);
    }
    let mut spent = is_spent.iter();
    live.retain(|_| spent.next() != Some(&true));
    is_spent.contains(&false)
}

#[inline(always)]
fn farthest<S: Simd>(simd: S, layer: &DepthBuffer, tile: &Tile) -> f32 {
    let mut least = floats(simd, f32::MAX);
    for at in tile.sample_vectors::<S>() {
        least = at_most(least, layer.closeness.load(simd, at));
    }
    least.reduce_min()
}

struct NextLayer<'a> {
    layer: &'a mut DepthBuffer,
    above: &'a DepthBuffer,
    solid: &'a DepthBuffer,
    ids: &'a [u32],
    is_spent: &'a mut [bool],
}

impl Target for NextLayer<'_> {
    /// At equal depth the earlier triangle counts as nearer.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, number: u32) {
        let simd = closeness.simd;
        let id = words(simd, self.ids[number as usize]);
        let ceiling = self.above.closeness.load(simd, at);
        let is_below = closeness.simd_lt(ceiling)
            | (closeness.simd_eq(ceiling) & id.simd_gt(self.above.ids.load(simd, at)));
        let is_left = covered & is_below & closeness.simd_gt(self.solid.closeness.load(simd, at));
        self.is_spent[number as usize] &= !is_left.any_true();
        self.layer.write(at, is_left & self.layer.would_take(at, closeness, id), closeness, id);
    }
}
