//! Light from the other side: transmission, volume, dispersion and diffuse transmission.

use glam::Vec3;

use super::ambient::{find_irradiance, find_radiance};
use super::points::Points;
use super::step::{Step, Sum};
use crate::pipeline::lighting::backdrop::look_behind;
use crate::pipeline::lighting::ggx::Microfacets;
use crate::simd::*;

impl Step<'_> {
    /// The length of one of the mesh's units in shading space.
    fn mesh_unit(&self) -> f32 {
        let rows = &self.context.placement.shading_from_object;
        let axis = |axis: usize| Vec3::from(rows.map(|row| row[axis])).as_dvec3().length();
        ((axis(0) + axis(1) + axis(2)) / 3.0) as f32
    }

    /// For each channel, the base-two logarithm of the light left after one of the mesh's units.
    fn absorption(&self) -> [f32; 3] {
        let extensions = self.context.look.material.extended();
        let unit = f64::from(self.mesh_unit()) * self.context.pass.screen.unit;
        let distances =
            (unit / f64::from(extensions.attenuation_distance).max(1e-30)).min(1e30) as f32;
        extensions.attenuation_color.rgb.map(|left| libm::log2f(left.clamp(1e-30, 1.0)) * distances)
    }
}

/// Beer and Lambert's law.
#[inline(always)]
fn left_after<S: Simd>(thickness: Floats<S>, absorption: [f32; 3]) -> Triples<S> {
    triples!(|channel| exp2(thickness * absorption[channel]))
}

/// `KHR_materials_diffuse_transmission`. Light on the far side casts no shadow.
#[simd]
pub fn add_translucency<S: Simd>(simd: S, step: Step, points: &mut Points, sum: &mut Sum) {
    let inputs = step.inputs;
    let absorption = step.absorption();
    for at in step.batch.vectors::<S>() {
        (Triples::load(simd, &points.base.normal, at) * [-1.0; 3]).store(&mut points.direction, at);
    }
    find_irradiance(simd, step, &points.direction, &mut points.light);
    for at in step.batch.vectors::<S>() {
        let mut light = step.masks.dim_ambient(Triples::load(simd, &points.light, at), at);
        for lamp in &step.lighting.lamps {
            let (to_lamp, arriving) = lamp.seen_from(Triples::load(simd, &points.position, at));
            let facing = at_least(Triples::load(simd, &points.direction, at).dot(to_lamp), 0.0);
            light = light + Triples::scaled(lamp.diffuse, arriving * facing);
        }
        let share = points.entering.load(simd, at)
            * saturate(inputs.translucency.at(simd, at))
            * (1.0 - saturate(inputs.transmission.at(simd, at)));
        let color = inputs.translucent_color.at(simd, at)
            * left_after(inputs.thickness.at(simd, at), absorption);
        (Triples::load(simd, sum.color, at) + light * color * share).store(sum.color, at);
    }
}

/// Snell's law, for light that leaves towards the eye.
#[inline(always)]
fn refracted<S: Simd>(normal: Triples<S>, to_eye: Triples<S>, ior: f32) -> Triples<S> {
    let ratio = 1.0 / ior;
    let facing = normal.dot(to_eye);
    let inside = saturate(1.0 - (1.0 - facing * facing) * (ratio * ratio)).sqrt();
    normal * (facing * ratio - inside) - to_eye * [ratio; 3]
}

/// Screen-space refraction: the ray is bent once, followed for the thickness, and then looked up
/// in the backdrop. Where that is empty, the environment or the picture's background shows.
#[simd]
pub fn add_refraction<S: Simd>(simd: S, step: Step, points: &mut Points, sum: &mut Sum) {
    let Step { inputs, lighting, context, .. } = step;
    let extensions = context.look.material.extended();
    let unit = step.mesh_unit();
    let absorption = step.absorption();
    // In glTF an index of 0 stands for an infinite one.
    let ior = if extensions.ior == 0.0 { 1e3 } else { extensions.ior.max(1.0) };
    // From green to red or blue, by the formula of `KHR_materials_dispersion`.
    let half_spread = if extensions.thickness > 0.0 {
        (ior - 1.0) * 0.025 * extensions.dispersion.max(0.0)
    } else {
        0.0
    };
    // A facet turns a ray that passes by less than one that it mirrors.
    let blurring = (ior - 1.0).min(1.0).sqrt();
    // How far off the things behind it are is not known; its own size stands in.
    let gap = context.look.size * unit * 0.25;
    let shows_sky = context.pass.options.environment_background;
    for at in step.batch.vectors::<S>() {
        let normal = Triples::load(simd, &points.base.normal, at);
        let to_eye = Triples::load(simd, &points.to_eye, at);
        // A wall bends the ray back as it leaves; a solid body does not.
        let solidity = saturate(inputs.thickness.at(simd, at) * (1.5 / context.look.size));
        let direction = (to_eye * [-1.0; 3]).mix(refracted(normal, to_eye, ior), solidity);
        direction.normalized().store(&mut points.direction, at);
        let own = step.roughness(simd, at);
        let widened = points.base.roughness.load(simd, at);
        points.roughness.store(at, (own + (widened - own) * solidity) * blurring);
    }
    if shows_sky {
        find_radiance(simd, step, &points.direction, &points.roughness, &mut points.light);
    }
    for at in step.batch.vectors::<S>() {
        let normal = Triples::load(simd, &points.base.normal, at);
        let to_eye = Triples::load(simd, &points.to_eye, at);
        let position = Triples::load(simd, &points.position, at);
        let thickness = at_least(inputs.thickness.at(simd, at), 0.0);
        let depth = thickness * unit;
        let roughness = step.roughness(simd, at) * blurring;
        let mut light = Triples::splat(simd, [0.0; 3]);
        let mut empty = Triples::splat(simd, [1.0; 3]);
        if let Some(backdrop) = &lighting.backdrop {
            let width = roughness * roughness * (depth + gap) * 2.0;
            for channel in 0..if half_spread > 0.0 { 3 } else { 1 } {
                let ior = (ior + half_spread * (channel as f32 - 1.0)).max(1.0);
                let seen = look_behind(
                    simd,
                    backdrop,
                    &(position + refracted(normal, to_eye, ior) * depth),
                    width,
                );
                light.0[channel..].copy_from_slice(&seen[channel..3]);
                empty.0[channel..].fill(saturate(1.0 - seen[3]));
            }
        }
        if shows_sky {
            light = light + Triples::load(simd, &points.light, at) * empty;
            empty = Triples::splat(simd, [0.0; 3]);
        }
        // A lamp behind the surface shows as its mirror image would in front.
        for lamp in &lighting.lamps {
            let (to_lamp, arriving) = lamp.seen_from(position);
            let facing = at_least(-normal.dot(to_lamp), 0.0);
            let to_image = to_lamp + normal * (facing * 2.0);
            let lobe = Microfacets::new(normal, to_eye, roughness).lobe(to_image).strength;
            light = light + Triples::scaled(lamp.diffuse, arriving * facing * lobe);
        }
        let share = points.entering.load(simd, at) * saturate(inputs.transmission.at(simd, at));
        let color = step.surface.base_color(simd, context.look, at)
            * left_after(thickness, absorption)
            * share;
        (Triples::load(simd, sum.color, at) + light * color).store(sum.color, at);
        (empty * color).store(sum.transmittance, at);
    }
}
