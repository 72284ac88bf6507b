//! Lighting under an environment, and of materials with glTF's extensions.
//!
//! Each step is a loop over the batch, and a layer that a material lacks is never visited. All of
//! it is out of line, behind a dispatch of its own, so that plainer pictures pay nothing for it.

mod anisotropy;
mod base;
mod coats;
mod ggx;
mod glass;
mod inputs;
mod iridescence;
mod points;

use self::inputs::Inputs;
use self::points::Points;
use super::lamps::Lighting;
use super::masks::Masks;
use super::shade::Scratch;
use crate::pipeline::plan::ShadingModel;
use crate::pipeline::raster::boxed;
use crate::pipeline::surface::{Batch, DrawContext, Row, Surface};
use crate::simd::*;

/// The working memory of this path.
#[derive(Default)]
pub struct Layers {
    inputs: Inputs,
    points: Points,
}

/// What every step reads.
#[derive(Clone, Copy)]
struct Step<'a> {
    context: DrawContext<'a>,
    batch: &'a Batch,
    lighting: &'a Lighting,
    masks: &'a Masks,
    surface: &'a Surface,
    inputs: &'a Inputs,
}

/// What the layers add up to.
struct Sum<'a> {
    /// The light, and in the last row the share of emission that the coat lets out.
    color: &'a mut [Row; 4],
    /// For glass, the share of the picture's background that shows through.
    through: &'a mut [Row; 3],
}

/// Call it right after the normals are found, before a map tilts them.
#[inline(never)]
pub fn note_plain_normals(scratch: &mut Scratch, context: DrawContext, batch: &Batch) {
    let inputs = &mut scratch.layers.get_or_insert_with(boxed).inputs;
    dispatch!(context.pass.level, simd => inputs::note_normals(simd, inputs, &scratch.surface, context, batch));
}

/// Call it right after a normal map was applied.
#[inline(never)]
pub fn note_bumps(scratch: &mut Scratch, context: DrawContext, batch: &Batch) {
    let inputs = &mut scratch.layers.get_or_insert_with(boxed).inputs;
    dispatch!(context.pass.level, simd => inputs::note_bumps(simd, inputs, &scratch.surface, context, batch));
}

/// Overwrites `scratch.color`; for Phong materials, adds the environment's light to it.
#[inline(never)]
pub fn light_physically(
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    dispatch!(context.pass.level, simd => light(simd, scratch, context, batch, lighting));
}

#[simd]
fn light<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let Scratch { surface, masks, layers, color, highlights, .. } = scratch;
    let Layers { inputs, points } = &mut **layers.get_or_insert_with(boxed);
    let (look, more) = (context.look, context.look.material.extended());
    let is_pbr = look.model == ShadingModel::Pbr;
    batch.find_depths(simd);
    inputs::read(simd, inputs, surface, context, batch);

    let step = Step { context, batch, lighting, masks, surface, inputs };
    let sum = &mut Sum { color, through: highlights };
    points::aim(simd, step, points);
    points::gather_light(simd, step, points, is_pbr && more.anisotropy > 0.0);
    if !is_pbr {
        return base::add_to_phong(simd, step, points, sum);
    }
    base::reflect(simd, step, points, sum);
    if more.diffuse_transmission > 0.0 {
        glass::add_translucency(simd, step, points, sum);
    }
    if look.refracts {
        glass::add_refraction(simd, step, points, sum);
    }
    if more.has_sheen() {
        coats::add_sheen(simd, step, points, sum);
    }
    if more.clearcoat > 0.0 {
        coats::add_clearcoat(simd, step, points, sum);
    }
}

impl Step<'_> {
    /// The direction to a lamp, and its light on a white, matt surface with this normal.
    #[inline(always)]
    fn lamp<S: Simd>(
        &self,
        number: usize,
        position: Triples<S>,
        normal: Triples<S>,
        at: usize,
    ) -> (Triples<S>, Triples<S>) {
        let lamp = &self.lighting.lamps[number];
        let (to_lamp, arriving) = lamp.seen_from(position);
        let arriving = self.masks.dim_lamp(
            arriving * at_least(normal.dot(to_lamp), 0.0),
            self.lighting,
            number,
            at,
        );
        (to_lamp, Triples::scaled(lamp.diffuse, arriving))
    }
}
