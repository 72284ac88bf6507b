//! Where each fragment is, where it looks, and what light it finds there.

use super::integrals::INTEGRALS;
use super::step::Step;
use crate::pipeline::lighting::beam_shadows::{Receiver, openness};
use crate::pipeline::surface::Row;
use crate::simd::*;

#[derive(Default)]
pub struct Points {
    pub position: [Row; 3],
    pub to_eye: [Row; 3],
    pub base: Interface,
    pub coat: Interface,
    /// What a white, matt surface reflects, without the lamps.
    pub irradiance: [Row; 3],
    /// The share of mirrored light that arrives, and what the scene adds in place of the rest.
    /// Only if `is_occluded`.
    kept: Row,
    bounced: [Row; 3],
    is_occluded: bool,
    /// The share of the light that enters a dielectric.
    pub entering: Row,
    /// For lookups in passing.
    pub direction: [Row; 3],
    pub roughness: Row,
    pub light: [Row; 3],
}

/// A surface that reflects with a GGX lobe.
#[derive(Default)]
pub struct Interface {
    pub normal: [Row; 3],
    /// Widened by the curvature within a pixel, so that highlights do not sparkle.
    pub roughness: Row,
    /// The albedo for each unit of reflectance head on, and of that at grazing angles.
    pub albedos: [Row; 2],
    /// Where, and how widely, it gathers light from the surroundings.
    pub lobe: [Row; 3],
    pub lobe_roughness: Row,
    pub light: [Row; 3],
}

impl Step<'_> {
    #[inline(always)]
    pub fn roughness<S: Simd>(&self, simd: S, at: usize) -> Floats<S> {
        saturate(
            1.0 - (1.0 - self.inputs.roughness.at(simd, at)) * self.inputs.glossiness.at(simd, at),
        )
    }
}

#[simd]
pub fn aim<S: Simd>(simd: S, step: Step, points: &mut Points) {
    let Step { batch, context, surface, .. } = step;
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        let position = context.pass.screen.position(x, y, batch.closeness.load(simd, at));
        position.store(&mut points.position, at);
        context.pass.screen.to_eye_from(position).store(&mut points.to_eye, at);
        let mut roughness = step.roughness(simd, at);
        if step.inputs.is_bumpy {
            roughness = widened(roughness, step.inputs.bumpiness.load(simd, at));
        }
        points.base.roughness.store(at, roughness);
    }
    aim_interface(simd, step, &mut points.base, &surface.normal, &points.to_eye);
}

/// The roughness of a surface whose normals vary by this much more (Kaplanyan et al., 2016).
#[inline(always)]
fn widened<S: Simd>(roughness: Floats<S>, variance: Floats<S>) -> Floats<S> {
    let alpha = roughness * roughness;
    at_most(alpha * alpha + variance, 1.0).sqrt().sqrt()
}

/// Needs the interface's roughness.
#[simd]
pub fn aim_interface<S: Simd>(
    simd: S,
    step: Step,
    interface: &mut Interface,
    normals: &[Row; 3],
    to_eye: &[Row; 3],
) {
    const LEAST_FACING: f32 = 0.01;
    let integrals = &*INTEGRALS;
    for at in step.batch.vectors::<S>() {
        let mut normal = Triples::load(simd, normals, at);
        let to_eye = Triples::load(simd, to_eye, at);
        // Interpolation and maps can turn a normal away from the eye.
        let facing = normal.dot(to_eye);
        let is_averted = facing.simd_lt(LEAST_FACING);
        if is_averted.any_true() {
            normal = Triples::select(
                is_averted,
                (normal + to_eye * (LEAST_FACING - facing)).normalized(),
                normal,
            );
        }
        normal.store(&mut interface.normal, at);
        let roughness = interface.roughness.load(simd, at);
        interface.roughness.store(at, widened(roughness, step.inputs.curving.load(simd, at)));
    }
    for at in step.batch.vectors::<S>() {
        let normal = Triples::load(simd, &interface.normal, at);
        let to_eye = Triples::load(simd, to_eye, at);
        let facing = saturate(normal.dot(to_eye));
        let roughness = interface.roughness.load(simd, at);
        let [head_on, grazing, lean, narrowing] = integrals.at(facing, roughness);
        interface.albedos[0].store(at, head_on);
        interface.albedos[1].store(at, grazing);
        interface.lobe_roughness.store(at, roughness * narrowing);
        (normal * (facing * 2.0) - to_eye).mix(normal, lean).store(&mut interface.lobe, at);
    }
    for at in step.batch.vectors::<S>() {
        Triples::load(simd, &interface.lobe, at).normalized().store(&mut interface.lobe, at);
    }
}

/// Dims the irradiance, and finds what is left of mirrored light, by shadows and occlusion.
#[simd]
pub fn occlude<S: Simd>(simd: S, step: Step, points: &mut Points) {
    let Step { lighting, masks, surface, context, .. } = step;
    let shadows =
        lighting.surroundings.as_ref().and_then(|surroundings| surroundings.shadows.as_ref());
    let shadows = shadows.filter(|shadows| shadows.dims_scene);
    points.is_occluded = shadows.is_some() || masks.is_occluded;
    if !points.is_occluded {
        return;
    }
    for at in step.batch.vectors::<S>() {
        let mut irradiance = Triples::load(simd, &points.irradiance, at);
        let mut kept = floats(simd, 1.0);
        let mut bounced = Triples::splat(simd, [0.0; 3]);
        let mut open = if masks.is_occluded { masks.open.load(simd, at) } else { kept };
        if let Some(shadows) = shadows {
            let receiver = Receiver {
                position: Triples::load(simd, &points.position, at),
                plain_normal: Triples::load(simd, &step.inputs.plain_normal, at),
                normal: Triples::load(simd, &points.base.normal, at),
                lobe: Triples::load(simd, &points.base.lobe, at),
                roughness: points.base.roughness.load(simd, at),
            };
            let found = openness(simd, shadows, &lighting.shadows, &receiver);
            // What blocks the light is taken to be partly of this colour and partly of the scene's,
            // and a little more hemmed in than this point. Summing its bounces keeps white surfaces white.
            let color = surface.base_color(simd, context.look, at);
            let hidden = at_most(found.hidden, 0.9);
            let own = floats(simd, 0.7 * (1.0 - context.look.material.transmission));
            let color = Triples::splat(simd, shadows.scene_color).mix(color, own);
            let albedo = triples!(|channel| saturate(color.0[channel]) * 0.96 + 0.04);
            let hemmed = hidden * 0.75 + 0.25;
            let bounces = triples!(|channel| (1.0 - hemmed) / (1.0 - albedo.0[channel] * hemmed));
            let scene = found.facing_light * albedo * bounces;
            irradiance = irradiance * found.light + scene * found.hidden;
            kept = found.lobe_light;
            bounced = scene * found.lobe_hidden;
            // An occlusion map knows of the same creases, and counts only as far as it is darker.
            open = saturate(open / (1.0 - hidden));
        }
        (irradiance * open).store(&mut points.irradiance, at);
        points.kept.store(at, kept * open);
        (bounced * open).store(&mut points.bounced, at);
    }
}

impl Points {
    /// What is left of an interface's light within the scene.
    #[inline(always)]
    pub fn mirrored<S: Simd>(&self, simd: S, interface: &Interface, at: usize) -> Triples<S> {
        let light = Triples::load(simd, &interface.light, at);
        if self.is_occluded {
            light * self.kept.load(simd, at) + Triples::load(simd, &self.bounced, at)
        } else {
            light
        }
    }
}
