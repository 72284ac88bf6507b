//! Cut-outs. Each of their samples costs a texture lookup, so they are drawn near to far, a layer
//! at a time, and triangles that the layers so far hide are skipped.

use std::ops::Range;

use super::visibility::Workspace;
use crate::pipeline::geometry::{
    DepthPyramid, PixelBoxes, ScreenTriangle, TILE_WIDTH, doubled_areas, gather_corners,
    hidden_triangles,
};
use crate::pipeline::plan::{Coverage, Looks, SUBPIXELS};
use crate::pipeline::raster::{DepthBuffer, Target, Tile, rasterize};
use crate::pipeline::surface::{DrawContext, Patch, Patches, find_opacity, pack, set_up, unpack};
use crate::scene::Filter;
use crate::simd::*;

/// Triangles drawn between two looks at what is hidden.
const LAYER: usize = 48;
/// Triangles whose candidates are held at once.
const AT_ONCE: usize = 16;

/// The triangles of a tile that wait to be drawn.
#[derive(Default)]
pub struct Queue {
    /// Farness in the high half, and the id in the low one.
    order: Vec<u64>,
    /// For each id: its look if it is a cut-out.
    looks: Vec<Option<u32>>,
    occluders: DepthPyramid,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn add(&mut self, tile: &Tile, ids: Range<usize>, look: Option<u32>) {
        self.looks.resize(tile.triangles.len(), None);
        self.looks[ids.clone()].fill(look);
        // Positive numbers are ordered as their bits are.
        self.order.extend(
            ids.map(|id| {
                u64::from(!tile.triangles[id].nearest_corner().to_bits()) << 32 | id as u64
            }),
        );
    }
}

/// Empties the queue.
#[simd]
pub fn draw_near_to_far<S: Simd>(
    simd: S,
    tile: &Tile,
    looks: &Looks,
    queue: &mut Queue,
    workspace: &mut Workspace,
) {
    queue.order.sort_unstable();
    queue.occluders.reset(TILE_WIDTH, tile.height);
    let (mut groups, mut layer) =
        (queue.order.chunks(S::LANES), Vec::with_capacity(LAYER + S::LANES));
    while groups.len() > 0 {
        for group in groups.by_ref() {
            let seen = may_be_seen(simd, tile, group, &queue.occluders);
            layer.extend(
                set_lanes(seen)
                    .map(|lane| group[lane] as u32)
                    .map(|id| (queue.looks[id as usize], id)),
            );
            if layer.len() >= LAYER {
                break;
            }
        }
        layer.sort_by_key(|(look, _)| *look);
        for group in
            layer.chunk_by(|one, other| one.0 == other.0).flat_map(|alike| alike.chunks(AT_ONCE))
        {
            draw_alike(simd, tile, looks, group, workspace);
        }
        layer.clear();
        if groups.len() > 0 {
            workspace.depth.farthest_by_cell(simd, tile, queue.occluders.first_level().0);
            queue.occluders.propagate();
        }
    }
    queue.order.clear();
}

#[inline(always)]
fn may_be_seen<S: Simd>(simd: S, tile: &Tile, group: &[u64], occluders: &DepthPyramid) -> u16 {
    let mut triangles = [tile.triangles[0]; MAX_LANES];
    for (triangle, key) in triangles.iter_mut().zip(group) {
        *triangle = tile.triangles[*key as u32 as usize];
    }
    let mut corners = gather_corners(simd, &triangles).0;
    for corner in &mut corners {
        corner.x -= tile.x as i32 * SUBPIXELS;
        corner.y -= tile.y as i32 * SUBPIXELS;
    }
    let (boxes, present) =
        (PixelBoxes::new(&corners, &tile.pass.samples), first_lanes::<S>(group.len()));
    present & !hidden_triangles(occluders, &corners, doubled_areas(&corners), &boxes, present)
}

/// Draws triangles that are all opaque, or all cut out by one look.
#[inline(always)]
fn draw_alike<S: Simd>(
    simd: S,
    tile: &Tile,
    looks: &Looks,
    group: &[(Option<u32>, u32)],
    workspace: &mut Workspace,
) {
    let triangles: [&ScreenTriangle; AT_ONCE] =
        std::array::from_fn(|at| tile.triangles[group[at.min(group.len() - 1)].1 as usize]);
    let mut candidates =
        Candidates { depth: &workspace.depth, patches: &mut workspace.patches, group };
    candidates.patches.clear();
    rasterize(simd, tile, &triangles[..group.len()], 0, &mut candidates);
    match tile.pass.draw(triangles[0].draw).0.coverage {
        Coverage::Cutout(cutoff) => keep_solid_samples(
            simd,
            tile,
            tile.context(looks, triangles[0].draw),
            cutoff,
            workspace,
        ),
        _ => {
            for patch in &workspace.patches.list {
                keep(
                    &mut workspace.depth,
                    &workspace.patches,
                    patch,
                    mask(simd, patch.lanes),
                    simd,
                );
            }
        }
    }
}

#[inline(always)]
fn keep<S: Simd>(
    depth: &mut DepthBuffer,
    patches: &Patches,
    patch: &Patch,
    is_solid: Mask<S>,
    simd: S,
) {
    let (at, ids) = (usize::from(patch.at), patches.ids(simd, patch));
    let closeness: Floats<S> = patches.payload(simd, patch).bitcast();
    depth.write(at, is_solid & depth.would_take(at, closeness, ids), closeness, ids);
}

/// Samples that could win the depth test if they prove to be solid.
struct Candidates<'a> {
    depth: &'a DepthBuffer,
    patches: &'a mut Patches,
    group: &'a [(Option<u32>, u32)],
}

impl Target for Candidates<'_> {
    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, number: u32) {
        let simd = closeness.simd;
        let lanes = bits(covered & closeness.simd_ge(self.depth.closeness.load(simd, at)));
        if lanes != 0 {
            let details = self
                .patches
                .push_details(words(simd, self.group[number as usize].1), closeness.bitcast());
            // They share a look, so any of their draws serves.
            self.patches.list.push(Patch {
                draw: 0,
                details,
                at: at as u16,
                lanes,
                is_whole: false,
            });
        }
    }
}

/// Opacity is taken at each sample, from the full-size texture. A cut-out's edge is then as smooth
/// as a triangle's, and it keeps its area at any distance, where mip levels would thin it.
#[simd]
fn keep_solid_samples<S: Simd>(
    simd: S,
    tile: &Tile,
    context: DrawContext,
    cutoff: f32,
    workspace: &mut Workspace,
) {
    let Workspace { depth, patches, batch, scratch, .. } = workspace;
    let filter = if tile.pass.options.filter == Filter::Nearest {
        Filter::Nearest
    } else {
        Filter::Bilinear
    };
    let mut done = 0;
    while done < patches.list.len() {
        let taken = pack(simd, batch, tile, &tile.pass.samples, patches, done);
        set_up(simd, batch, tile);
        scratch.surface.start_batch();
        find_opacity(simd, &mut scratch.surface, context, batch, filter);
        let mut first = 0;
        for patch in &patches.list[done..done + taken] {
            let is_solid = unpack(simd, &scratch.surface.opacity, first, patch).simd_ge(cutoff);
            keep(depth, patches, patch, mask(simd, patch.lanes) & is_solid, simd);
            first += patch.lanes.count_ones() as usize;
        }
        done += taken;
    }
}
