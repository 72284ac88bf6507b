//! Finding the nearest solid surface at each sample of a tile, cut-outs included.

use crate::pipeline::lighting::Scratch;
use crate::pipeline::plan::{Coverage, Look};
use crate::pipeline::raster::{DepthBuffer, Target, Tile, rasterize};
use crate::pipeline::surface::{Batch, DrawContext, Patch, Patches, find_opacity, pack, unpack};
use crate::scene::Filter;
use crate::simd::*;

/// What any task needs to rasterize and shade a tile.
#[derive(Default)]
pub struct Workspace {
    pub depth: DepthBuffer,
    pub patches: Patches,
    pub batch: Batch,
    pub scratch: Scratch,
}

impl<'a> Tile<'a> {
    pub fn context(&self, looks: &'a [Look<'a>], draw: u32) -> DrawContext<'a> {
        DrawContext {
            pass: self.pass,
            placement: self.pass.draw(draw).1,
            look: &looks[draw as usize],
        }
    }

    /// The coverage and ids of each draw that is not opaque.
    fn see_through_draws(&self) -> impl Iterator<Item = (Coverage, std::ops::Range<usize>)> {
        // Looking for them reads triangles that are not in cache yet.
        let mut first = if self.pass.list.has_see_through { 0 } else { self.triangles.len() };
        let draws = std::iter::from_fn(move || {
            let coverage = self.pass.draw(self.triangles.get(first)?.draw).0.coverage;
            let end = self.end_of_draw(first);
            Some((coverage, std::mem::replace(&mut first, end)..end))
        });
        draws.filter(|(coverage, _)| *coverage != Coverage::Opaque)
    }

    /// The ids of each blended draw.
    pub fn blended_draws(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let draws = self.see_through_draws();
        draws.filter_map(|(coverage, ids)| (coverage == Coverage::Blended).then_some(ids))
    }
}

/// Fills the depth buffer. Blended triangles are left out.
#[simd]
pub fn find_nearest<S: Simd>(simd: S, tile: &Tile, looks: &[Look], workspace: &mut Workspace) {
    /// Triangles whose candidates are held at once.
    const CUTOUTS_AT_ONCE: usize = 32;
    workspace.depth.clear(simd, tile);
    let mut opaque_from = 0;
    for (coverage, ids) in tile.see_through_draws() {
        rasterize(
            simd,
            tile,
            &tile.triangles[opaque_from..ids.start],
            opaque_from,
            &mut workspace.depth,
        );
        opaque_from = ids.end;
        let Coverage::Cutout(cutoff) = coverage else { continue };
        for (first, triangles) in
            ids.clone().step_by(CUTOUTS_AT_ONCE).zip(tile.triangles[ids].chunks(CUTOUTS_AT_ONCE))
        {
            workspace.patches.clear();
            let mut candidates = Candidates {
                depth: &workspace.depth,
                patches: &mut workspace.patches,
                draw: triangles[0].draw,
            };
            rasterize(simd, tile, triangles, first, &mut candidates);
            keep_solid_samples(
                simd,
                tile,
                tile.context(looks, triangles[0].draw),
                cutoff,
                workspace,
            );
        }
    }
    rasterize(simd, tile, &tile.triangles[opaque_from..], opaque_from, &mut workspace.depth);
}

/// Samples of a cut-out that would win the depth test if they prove to be solid.
struct Candidates<'a> {
    depth: &'a DepthBuffer,
    patches: &'a mut Patches,
    draw: u32,
}

impl Target for Candidates<'_> {
    #[inline(always)]
    fn offer<S: Simd>(&mut self, at: usize, covered: Mask<S>, closeness: Floats<S>, id: u32) {
        let lanes =
            bits(covered & closeness.simd_gt(self.depth.closeness.load(closeness.simd, at)));
        if lanes != 0 {
            let details = self.patches.push_details(words(closeness.simd, id), closeness.bitcast());
            self.patches.list.push(Patch {
                draw: self.draw,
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
    let Workspace { depth, patches, batch, scratch } = workspace;
    let filter = if tile.pass.options.filter == Filter::Nearest {
        Filter::Nearest
    } else {
        Filter::Bilinear
    };
    let mut done = 0;
    while done < patches.list.len() {
        let taken = pack(simd, batch, tile, &tile.pass.samples, patches, done);
        scratch.surface.start_batch();
        find_opacity(simd, &mut scratch.surface, context, batch, filter);
        let mut first = 0;
        for patch in &patches.list[done..done + taken] {
            let (details, at) = (&patches.details[patch.details as usize], usize::from(patch.at));
            let closeness: Floats<S> = details.payload.load(simd, 0).bitcast();
            let is_solid = mask(simd, patch.lanes)
                & unpack(simd, &scratch.surface.opacity, first, patch).simd_ge(cutoff);
            let wins = is_solid & closeness.simd_gt(depth.closeness.load(simd, at));
            depth.write(at, wins, closeness, details.ids.load(simd, 0));
            first += patch.lanes.count_ones() as usize;
        }
        done += taken;
    }
}
