//! Lighting under an environment, and of materials with glTF's extensions.
//!
//! Each step is a loop over the batch, and a layer that a material lacks is never visited. All of
//! it is out of line, behind a dispatch of its own, so that plainer pictures pay nothing for it.

mod ambient;
mod anisotropy;
mod base;
mod coats;
mod glass;
mod inputs;
mod integrals;
mod iridescence;
mod points;
mod step;

use self::ambient::{find_irradiance, find_radiance};
use self::inputs::Inputs;
use self::points::Points;
use self::step::{Step, Sum};
use super::lamps::Lighting;
use super::masks::Masks;
use crate::pipeline::plan::ShadingModel;
use crate::pipeline::surface::{Batch, DrawContext, Row, Surface};
use crate::simd::*;

/// The working memory of this path.
#[derive(Default)]
pub struct Layers {
    inputs: Inputs,
    points: Points,
}

/// A batch to be lit, and where its light goes.
pub struct PhysicalShading<'a> {
    pub context: DrawContext<'a>,
    pub batch: &'a mut Batch,
    pub lighting: &'a Lighting,
    pub masks: &'a Masks,
    pub surface: &'a mut Surface,
    pub color: &'a mut [Row; 4],
    pub transmittance: &'a mut [Row; 3],
}

impl Layers {
    /// Call it right after the normals are found, before a map tilts them.
    #[inline(never)]
    pub fn note_plain_normals(&mut self, surface: &Surface, context: DrawContext, batch: &Batch) {
        let inputs = &mut self.inputs;
        dispatch!(context.pass.level, simd => inputs::note_normals(simd, inputs, surface, context, batch));
    }

    /// Call it right after a normal map was applied.
    #[inline(never)]
    pub fn note_bumps(&mut self, surface: &Surface, context: DrawContext, batch: &Batch) {
        let inputs = &mut self.inputs;
        dispatch!(context.pass.level, simd => inputs::note_bumps(simd, inputs, surface, context, batch));
    }

    /// Overwrites the colour; for Phong materials, adds the environment's light to it.
    #[inline(never)]
    pub fn light(&mut self, shading: PhysicalShading) {
        dispatch!(shading.context.pass.level, simd => light(simd, self, shading));
    }
}

#[simd]
fn light<S: Simd>(simd: S, layers: &mut Layers, shading: PhysicalShading) {
    let PhysicalShading { context, batch, lighting, masks, surface, color, transmittance } =
        shading;
    let Layers { inputs, points } = layers;
    let look = context.look;
    let extensions = look.material.extended();
    let is_pbr = look.model == ShadingModel::Pbr;
    batch.find_depths(simd);
    inputs::read(simd, inputs, surface, context, batch);

    let step = Step { context, batch, lighting, masks, surface, inputs };
    let sum = &mut Sum { color, transmittance };
    points::aim(simd, step, points);
    let base = &mut points.base;
    find_irradiance(simd, step, &base.normal, &mut points.irradiance);
    find_radiance(simd, step, &base.lobe, &base.lobe_roughness, &mut base.light);
    if is_pbr && extensions.anisotropy > 0.0 {
        anisotropy::stretch_reflections(simd, step, points);
    }
    points::occlude(simd, step, points);
    if !is_pbr {
        return base::add_to_phong(simd, step, points, sum);
    }
    base::reflect(simd, step, points, sum);
    if extensions.diffuse_transmission > 0.0 {
        glass::add_translucency(simd, step, points, sum);
    }
    if look.refracts {
        glass::add_refraction(simd, step, points, sum);
    }
    if extensions.has_sheen() {
        coats::add_sheen(simd, step, points, sum);
    }
    if extensions.clearcoat > 0.0 {
        coats::add_clearcoat(simd, step, points, sum);
    }
}
