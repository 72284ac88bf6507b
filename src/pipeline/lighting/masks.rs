//! What keeps light from a fragment: cast shadows and occlusion.

use super::lamps::Lighting;
use crate::pipeline::surface::{Batch, DrawContext, MapRows, Row, Surface};
use crate::simd::*;

#[derive(Default)]
pub struct Masks {
    /// For each lamp with a shadow, the share of its light that arrives.
    lit: Vec<Row>,
    /// The share of ambient light that arrives, if `is_occluded`.
    pub open: Row,
    pub is_occluded: bool,
}

impl Masks {
    #[inline(always)]
    pub fn dim_ambient<S: Simd>(&self, light: Triples<S>, at: usize) -> Triples<S> {
        if self.is_occluded { light * self.open.load(light.0[0].simd, at) } else { light }
    }

    /// The studio's lamps stand for broad sources, so occlusion dims them too: the key by half.
    #[inline(always)]
    pub fn dim_lamp<S: Simd>(
        &self,
        mut light: Floats<S>,
        lighting: &Lighting,
        lamp: usize,
        at: usize,
    ) -> Floats<S> {
        if lighting.lamps[lamp].shadow.is_some() {
            light *= self.lit[lamp].load(light.simd, at);
        }
        if self.is_occluded && lighting.lamps[lamp].light.is_none() {
            let open = self.open.load(light.simd, at);
            light *= if lamp == 0 { open * 0.5 + 0.5 } else { open };
        }
        light
    }
}

/// Needs the surface's normals, unless the lighting has neither shadows nor occlusion.
#[simd]
pub fn find_masks<S: Simd>(
    simd: S,
    masks: &mut Masks,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let screen = context.pass.screen;
    let material = context.look.material;
    let is_mapped =
        surface.sample(simd, context, batch, &material.occlusion_map, MapRows::FirstOfTexel);
    masks.is_occluded = is_mapped || lighting.occlusion.is_some();
    if lighting.dims_light() {
        batch.find_depths(simd);
    }
    if masks.is_occluded {
        for at in batch.vectors::<S>() {
            let mut open = floats(simd, 1.0);
            if is_mapped {
                open += (surface.texel[0].load(simd, at) - 1.0) * material.occlusion_strength;
            }
            if let Some(occlusion) = &lighting.occlusion {
                let (x, y) = screen.in_picture(batch.pixels(simd, at));
                open *= occlusion.openness(&lighting.picture, x, y, batch.closeness.load(simd, at));
            }
            masks.open.store(at, open);
        }
    }
    for (number, lamp) in lighting.lamps.iter().enumerate() {
        let Some(shadow) = lamp.shadow else { continue };
        if masks.lit.len() <= number {
            masks.lit.resize_with(number + 1, Row::default);
        }
        let simd = simd.paired();
        for at in batch.vectors::<S::Paired>() {
            let (x, y) = batch.pixels(simd, at);
            let position = screen.position(x, y, batch.closeness.load(simd, at));
            let normal = Triples::load(simd, &surface.normal, at);
            masks.lit[number].store(at, lighting.light_past(lamp, shadow, position, normal));
        }
    }
}
