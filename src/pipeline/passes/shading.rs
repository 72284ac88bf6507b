//! Shading a tile's fragments a batch at a time, and adding their light to its canvas.

use super::resolve::{Background, Shaded, accumulate};
use super::worker::Worker;
use super::workspace::Workspace;
use crate::pipeline::lighting::{Lighting, shade};
use crate::pipeline::plan::{Looks, Role, Samples};
use crate::pipeline::raster::Tile;
use crate::pipeline::surface::{pack, set_up};
use crate::simd::*;

/// What all tiles of a picture share.
pub struct PicturePass<'a> {
    pub looks: &'a Looks<'a>,
    pub lighting: &'a Lighting,
    pub background: Background,
    pub pixel_centers: Samples,
    /// Whether glass is left out where it is the nearest layer.
    pub skips_outer_glass: bool,
}

pub fn shade_patches<S: Simd>(simd: S, picture: &PicturePass, tile: &Tile, worker: &mut Worker) {
    let Workspace { patches, batch, scratch, .. } = &mut worker.workspace;
    let mut done = 0;
    while done < patches.list.len() {
        let taken = pack(simd, batch, tile, &picture.pixel_centers, patches, done);
        let draw = patches.list[done].draw;
        let context = tile.context(picture.looks, draw);
        if !context.look.is_even() {
            set_up(simd, batch, tile);
        }
        shade(simd, scratch, context, batch, picture.lighting);
        if tile.pass.draw(draw).0.role != Role::Ground && !picture.lighting.film.is_linear {
            worker.tally.fragments += batch.fragment_count as u64;
        }
        let shaded = Shaded {
            batch,
            color: &scratch.color,
            is_see_through: context.look.is_see_through(),
            patches: &patches.list[done..done + taken],
            details: &patches.details,
        };
        accumulate(simd, &mut worker.canvas, tile, &shaded);
        done += taken;
    }
}
