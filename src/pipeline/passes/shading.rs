//! Shading a tile's fragments a batch at a time, and adding their light to its canvas.

use super::picture::{PicturePass, Tally, Worker};
use super::resolve::{Shaded, accumulate};
use super::slots::{ShadedFragments, add_up, reach_of, scatter};
use super::visibility::Workspace;
use crate::pipeline::lighting::{Scratch, shade};
use crate::pipeline::plan::Role;
use crate::pipeline::raster::{Rows, Tile};
use crate::pipeline::surface::{Batch, CAPACITY, pack, pack_fragments, set_up};
use crate::simd::*;

pub fn shade_patches<S: Simd>(
    simd: S,
    picture: &PicturePass,
    tile: &Tile,
    worker: &mut Worker,
    rows: Rows,
) {
    let Workspace { patches: all, batch, scratch, .. } = &mut worker.workspace;
    let mut done = 0;
    while done < all.list.len() {
        let taken = pack(simd, batch, tile, &picture.pixel_centers, all, done);
        let patches = &all.list[done..done + taken];
        let draw = patches[0].draw;
        shade_batch(simd, picture, (tile, draw), batch, scratch, &mut worker.tally);
        let shaded = Shaded {
            batch,
            color: &scratch.color,
            is_see_through: picture.looks[draw].is_see_through(),
            patches,
            all,
        };
        accumulate(simd, &mut worker.canvas, tile, &shaded, &picture.background, rows);
        done += taken;
    }
}

#[simd]
pub fn shade_fragments<S: Simd>(simd: S, picture: &PicturePass, tile: &Tile, worker: &mut Worker) {
    let Worker { workspace: Workspace { depth, batch, scratch, .. }, fragments, tally, .. } =
        worker;
    // A shader that panics takes the slots with it, and leaves no light for the next frame.
    let (mut slots, mut done) = (worker.slots.take().unwrap_or_default(), 0);
    while done < fragments.len() {
        let first_id = fragments.id(done);
        let numbers = fragments.up_to_id(done, tile.end_of_draw(first_id));
        let draw = tile.triangles[first_id].draw;
        let is_see_through = picture.looks[draw].is_see_through();
        for first in numbers.clone().step_by(CAPACITY) {
            pack_fragments(simd, batch, tile, fragments, first..numbers.end.min(first + CAPACITY));
            shade_batch(simd, picture, (tile, draw), batch, scratch, tally);
            let shaded =
                ShadedFragments { batch, color: &scratch.color, is_see_through, fragments, first };
            scatter(simd, &mut slots, tile, &shaded, picture.lighting.film.ceiling());
        }
        done = numbers.end;
        let reach = reach_of(simd, fragments, numbers);
        add_up(simd, &mut slots, tile, reach, depth, &mut worker.canvas);
    }
    worker.slots = Some(slots);
}

/// Leaves the colours of a packed batch in `scratch.color`.
fn shade_batch<S: Simd>(
    simd: S,
    picture: &PicturePass,
    (tile, draw): (&Tile, u32),
    batch: &mut Batch,
    scratch: &mut Scratch,
    tally: &mut Tally,
) {
    let context = tile.context(picture.looks, draw);
    if !context.look.is_even() {
        set_up(simd, batch, tile);
    }
    shade(simd, scratch, context, batch, picture.lighting);
    if tile.pass.draw(draw).0.role != Role::Ground && !picture.lighting.film.is_linear {
        tally.fragments += batch.len as u64;
    }
}
