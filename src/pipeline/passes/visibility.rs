//! Finding the nearest solid surface at each sample of a tile, cut-outs included.

use super::cutouts::draw_near_to_far;
use super::workspace::Workspace;
use crate::pipeline::plan::{Coverage, Looks};
use crate::pipeline::raster::{Tile, rasterize};
use crate::pipeline::surface::DrawContext;
use crate::simd::*;

impl<'a> Tile<'a> {
    pub fn context(&self, looks: &'a Looks<'a>, draw: u32) -> DrawContext<'a> {
        DrawContext { pass: self.pass, placement: self.pass.draw(draw).1, look: &looks[draw] }
    }

    /// The coverage and ids of each draw that is not opaque.
    fn see_through_draws(&self) -> impl Iterator<Item = (Coverage, std::ops::Range<usize>)> {
        // Looking for them reads triangles that are not in cache yet.
        let most = if self.pass.list.has_see_through { usize::MAX } else { 0 };
        let coverage = |id: usize| self.pass.draw(self.triangles[id].draw).0.coverage;
        let draws = self.draws().take(most).map(move |ids| (coverage(ids.start), ids));
        draws.filter(|(coverage, _)| *coverage != Coverage::Opaque)
    }

    pub fn is_opaque(&self) -> bool {
        self.see_through_draws().next().is_none()
    }

    /// The ids of each blended draw.
    pub fn blended_draws(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let draws = self.see_through_draws();
        draws.filter_map(|(coverage, ids)| (coverage == Coverage::Blended).then_some(ids))
    }
}

/// Fills the depth buffer. Blended triangles are left out.
#[simd]
pub fn find_nearest<S: Simd>(simd: S, tile: &Tile, looks: &Looks, workspace: &mut Workspace) {
    if let Some(drawn) = tile.drawn {
        return workspace.depth.copy_from(drawn.samples, tile.sample_count());
    }
    workspace.depth.clear(simd, tile.sample_count());
    let mut opaque = Vec::new();
    let mut opaque_from = 0;
    let mut queue = std::mem::take(&mut workspace.queue);
    for (coverage, ids) in tile.see_through_draws() {
        opaque.push(std::mem::replace(&mut opaque_from, ids.end)..ids.start);
        if coverage != Coverage::Blended {
            let look = looks.numbers[tile.triangles[ids.start].draw as usize];
            queue.add(tile, ids, Some(look));
        }
    }
    let last = opaque_from..tile.triangles.len();

    // Among foliage, what is opaque is as likely to be hidden as to hide.
    let is_foliage = 4 * queue.len() > tile.triangles.len();
    for ids in opaque.into_iter().chain([last]).filter(|ids| !ids.is_empty()) {
        if is_foliage {
            queue.add(tile, ids, None);
        } else {
            rasterize(simd, tile, &tile.triangles[ids.clone()], ids.start, &mut workspace.depth);
        }
    }
    if queue.len() > 0 {
        draw_near_to_far(simd, tile, looks, &mut queue, workspace);
    }
    workspace.queue = queue;
}
