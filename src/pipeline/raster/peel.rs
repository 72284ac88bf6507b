//! Transparency by depth peeling: blended surfaces are found layer by layer, nearest first, for
//! each sample. The order is exact, and the memory is bounded for any number of layers.

use super::depth::{DepthBuffer, NO_TRIANGLE};
use super::rasterize::rasterize;
use super::stack::Stack;
use super::target::Target;
use super::tile::Tile;
use crate::simd::*;

/// Bounds the time that a pile of nearly invisible surfaces can take.
pub const MAX_LAYERS: usize = 1024;
/// Layers that are found one at a time, which is quicker while there are few.
const SINGLE_LAYERS: usize = 16;
/// Triangles rasterized between two looks at whether the rest can matter.
const STRIDE: usize = 64;

#[derive(Default)]
pub struct Peeler {
    /// The layer in hand.
    pub layer: DepthBuffer,
    /// The layer before it; no triangle and the least closeness where peeling has ended.
    above: DepthBuffer,
    stack: Stack,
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
        self.stack.clear();
        self.live.clear();
        for ids in tile.blended_draws() {
            self.live.extend(ids.start as u32..ids.end as u32);
        }
        let nearest = |id: &u32| tile.triangles[*id as usize].nearest_corner();
        self.live.sort_by(|one, other| nearest(other).total_cmp(&nearest(one)));
    }

    /// Makes the layer in hand the one above, and leaves `layer` as far away as it may be.
    #[inline(always)]
    fn step_down<S: Simd>(&mut self, simd: S, tile: &Tile, solid: &DepthBuffer) {
        let Self { layer, above, .. } = self;
        for at in tile.sample_vectors::<S>() {
            let mut ceiling = floats(simd, f32::MAX);
            let mut ids = words(simd, 0);
            if self.layers > 0 {
                ids = layer.ids.load(simd, at);
                ceiling = layer.closeness.load(simd, at);
            }
            // Where peeling has ended, nothing can be far enough, or near enough.
            let has_ended = ids.simd_eq(NO_TRIANGLE);
            let floor = solid.closeness.load(simd, at);
            above.closeness.store(at, has_ended.select(floats(simd, f32::MIN), ceiling));
            above.ids.store(at, ids);
            layer.closeness.store(at, has_ended.select(floats(simd, f32::MAX), floor));
            layer.ids.store(at, words(simd, NO_TRIANGLE));
        }
    }
}

/// Finds the next layer in front of `solid`, and says whether there is anything in it.
#[simd]
pub fn peel<S: Simd>(simd: S, peeler: &mut Peeler, tile: &Tile, solid: &DepthBuffer) -> bool {
    if !peeler.stack.has_layers_left() {
        if peeler.live.is_empty() {
            return false;
        }
        peeler.step_down(simd, tile, solid);
        if peeler.layers >= SINGLE_LAYERS {
            // Light may stop getting through at any layer, so the waste stays in proportion too.
            peeler.stack.start(tile, 3 * peeler.layers);
        }
        let has_found_any = draw_live_triangles(simd, peeler, tile, solid);
        if !peeler.stack.has_layers_left() {
            peeler.layers += 1;
            return has_found_any;
        }
    }
    peeler.layers += 1;
    peeler.stack.take(simd, tile, &mut peeler.layer)
}

/// Forgets those that have nothing below the layer above, and says whether any had.
#[inline(always)]
fn draw_live_triangles<S: Simd>(
    simd: S,
    peeler: &mut Peeler,
    tile: &Tile,
    solid: &DepthBuffer,
) -> bool {
    let Peeler { layer, above, stack, live, is_spent, .. } = peeler;
    is_spent.clear();
    for ids in live.chunks(STRIDE) {
        let mut triangles = [tile.triangles[ids[0] as usize]; STRIDE];
        let nearest = triangles[0].nearest_corner() * (1.0 + 1e-4);
        if !is_spent.is_empty() && nearest < farthest(simd, layer, tile) {
            break;
        }
        for (triangle, id) in triangles.iter_mut().zip(ids) {
            *triangle = tile.triangles[*id as usize];
        }
        let first = is_spent.len();
        is_spent.resize(first + ids.len(), true);
        let mut target = NextLayers {
            layer,
            stack: stack.has_layers_left().then_some(&mut *stack),
            above,
            solid,
            ids,
            is_spent: &mut is_spent[first..],
        };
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

struct NextLayers<'a> {
    /// The next layer so far. With a stack, the last one that it has room for.
    layer: &'a mut DepthBuffer,
    stack: Option<&'a mut Stack>,
    above: &'a DepthBuffer,
    solid: &'a DepthBuffer,
    ids: &'a [u32],
    is_spent: &'a mut [bool],
}

impl Target for NextLayers<'_> {
    /// At equal depth the earlier triangle counts as nearer.
    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, number: u32) {
        let simd = closeness.simd;
        let id = self.ids[number as usize];
        let ids = words(simd, id);
        let ceiling = self.above.closeness.load(simd, at);
        let is_below = closeness.simd_lt(ceiling)
            | (closeness.simd_eq(ceiling) & ids.simd_gt(self.above.ids.load(simd, at)));
        let is_left = covered & is_below & closeness.simd_gt(self.solid.closeness.load(simd, at));
        self.is_spent[number as usize] &= !is_left.any_true();
        let wins = is_left & self.layer.would_take(at, closeness, ids);
        let Some(stack) = &mut self.stack else {
            return self.layer.write(at, wins, closeness, ids);
        };
        for lane in set_lanes(bits(wins)) {
            stack.insert(at + lane, closeness.as_slice()[lane], id, self.layer);
        }
    }
}
