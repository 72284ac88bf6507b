//! Cut-outs. Each of their samples costs a texture lookup, so they are drawn near to far, a layer
//! at a time, and triangles that the layers so far hide are skipped.

use super::workspace::{Queue, Workspace};
use crate::pipeline::geometry::{
    DepthPyramid, PixelBoxes, ScreenTriangle, TILE_WIDTH, doubled_areas, gather_corners,
    hidden_triangles,
};
use crate::pipeline::plan::{Coverage, Looks, SUBPIXELS};
use crate::pipeline::raster::{DepthBuffer, Target, Tile, rasterize};
use crate::pipeline::surface::{
    Batch, DrawContext, Patch, Patches, Surface, find_opacity, pack, set_up, unpack,
};
use crate::scene::Filter;
use crate::simd::*;

/// Triangles drawn between two looks at what is hidden.
const LAYER: usize = 48;
/// Triangles whose candidates are held at once.
const AT_ONCE: usize = 16;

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
    let mut groups = queue.order.chunks(S::LANES);
    let mut layer = Vec::with_capacity(LAYER + S::LANES);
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
    let boxes = PixelBoxes::new(&corners, &tile.pass.samples);
    let present = first_lanes::<S>(group.len());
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
    let at = usize::from(patch.at);
    let ids = patches.details.ids(simd, patch);
    let closeness: Floats<S> = patches.details.payload(simd, patch).bitcast();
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
                .details
                .push(words(simd, self.group[number as usize].1), closeness.bitcast());
            // They share a look, so any of their draws serves.
            self.patches.list.push(Patch::new(at, lanes, details));
        }
    }
}

/// Opacity is taken at each sample, from the full-size texture. A cut-out's edge is then as smooth
/// as a triangle's, and it keeps its area at any distance, where mip levels would thin it.
#[inline(always)]
pub fn find_solidity<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) {
    let is_nearest = context.pass.options.texture_filter() == Filter::Nearest;
    let filter = if is_nearest { Filter::Nearest } else { Filter::Bilinear };
    find_opacity(simd, surface, context, batch, filter);
}

#[simd]
fn keep_solid_samples<S: Simd>(
    simd: S,
    tile: &Tile,
    context: DrawContext,
    cutoff: f32,
    workspace: &mut Workspace,
) {
    let Workspace { depth, patches, batch, scratch, .. } = workspace;
    let mut done = 0;
    while done < patches.list.len() {
        let taken = pack(simd, batch, tile, &tile.pass.samples, patches, done);
        set_up(simd, batch, tile);
        scratch.surface.start_batch();
        find_solidity(simd, &mut scratch.surface, context, batch);
        for patch in &patches.list[done..done + taken] {
            let is_solid = unpack(simd, &scratch.surface.opacity, patch).simd_ge(cutoff);
            keep(depth, patches, patch, mask(simd, patch.lanes) & is_solid, simd);
        }
        done += taken;
    }
}
