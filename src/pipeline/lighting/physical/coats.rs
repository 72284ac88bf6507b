//! Layers over the base, which reflect some light and keep as much from it: sheen and clear coat.

use std::sync::LazyLock;

use glam::vec3;

use super::ambient::find_radiance;
use super::integrals::{EvenPoint, Table, even_points};
use super::points::{Points, aim_interface};
use super::step::{Step, Sum};
use crate::pipeline::lighting::ggx::{Lobe, Microfacets};
use crate::simd::*;

/// A varnish has the index 1.5.
const COAT_REFLECTANCE: f32 = 0.04;
/// Below this, the sheen is a line on the outline that no pixel resolves.
const LEAST_SHEEN_ROUGHNESS: f32 = 0.07;

/// The albedo of a white sheen.
static SHEEN_ALBEDO: LazyLock<Table> = LazyLock::new(|| {
    let points = even_points(256);
    Table::new(|roughness, cosines| {
        let roughness = roughness.max(LEAST_SHEEN_ROUGHNESS);
        // Normals in proportion to the Charlie distribution times their cosine.
        let facet = |&EvenPoint { sin, cos, share }| {
            let sine = libm::powf(1.0 - share * share, 1.0 / (2.0 + 1.0 / (roughness * roughness)));
            (vec3(sine * cos, sine * sin, (1.0 - sine * sine).max(1e-12).sqrt()), 2.0 * share)
        };
        let facets: Vec<_> = points.iter().map(facet).collect();
        let albedo = |&eye: &f32| {
            let to_eye = vec3((1.0 - eye * eye).sqrt(), 0.0, eye);
            let reflected = facets.iter().map(|(facet, weight)| {
                let facing = facet.dot(to_eye).max(0.0);
                let lit = (2.0 * facing * facet.z - eye).max(0.0);
                weight * lit * facing / (facet.z * (lit + eye - lit * eye))
            });
            [(reflected.sum::<f32>() / facets.len() as f32).min(1.0); 4]
        };
        cosines.iter().map(albedo).collect()
    })
});

impl Sum<'_> {
    #[inline(always)]
    fn cover<S: Simd>(&mut self, step: Step, passing: Floats<S>, own: Triples<S>, at: usize) {
        (Triples::load(passing.simd, self.color, at) * passing + own).store(self.color, at);
        if step.context.look.refracts {
            (Triples::load(passing.simd, self.transmittance, at) * passing)
                .store(self.transmittance, at);
        }
    }
}

/// The Charlie distribution (Estevez and Kulla, 2017) with Ashikhmin's visibility (`KHR_materials_sheen`).
#[simd]
pub fn add_sheen<S: Simd>(simd: S, step: Step, points: &Points, sum: &mut Sum) {
    let albedos = &*SHEEN_ALBEDO;
    for at in step.batch.vectors::<S>() {
        let normal = Triples::load(simd, &points.base.normal, at);
        let to_eye = Triples::load(simd, &points.to_eye, at);
        let roughness =
            at_least(saturate(step.inputs.sheen_roughness.at(simd, at)), LEAST_SHEEN_ROUGHNESS);
        let eye = saturate(normal.dot(to_eye));
        let exponent = 1.0 / (roughness * roughness);
        let albedo = albedos.at(eye, roughness)[0];
        // The lobe is about as wide as a matt surface's.
        let mut light = Triples::load(simd, &points.irradiance, at) * albedo;
        for number in 0..step.lighting.lamps.len() {
            let (to_lamp, arriving) =
                step.lamp(number, Triples::load(simd, &points.position, at), normal, at);
            let half = normal.dot((to_lamp + to_eye).normalized());
            let lamp = saturate(normal.dot(to_lamp));
            let fibres = (exponent + 2.0) * pow(1.0 - half * half, exponent * 0.5);
            light = light + arriving * (fibres / at_least((lamp + eye - lamp * eye) * 8.0, 1e-3));
        }
        let color = step.inputs.sheen.at(simd, at);
        sum.cover(step, saturate(1.0 - color.greatest() * albedo), color * light, at);
    }
}

/// `KHR_materials_clearcoat`.
#[simd]
pub fn add_clearcoat<S: Simd>(simd: S, step: Step, points: &mut Points, sum: &mut Sum) {
    let coat = &mut points.coat;
    for at in step.batch.vectors::<S>() {
        coat.roughness.store(at, saturate(step.inputs.coat_roughness.at(simd, at)));
    }
    aim_interface(simd, step, coat, &step.inputs.coat_normal, &points.to_eye);
    find_radiance(simd, step, &coat.lobe, &coat.lobe_roughness, &mut coat.light);
    let coat = &points.coat;
    for at in step.batch.vectors::<S>() {
        let normal = Triples::load(simd, &coat.normal, at);
        let to_eye = Triples::load(simd, &points.to_eye, at);
        let albedo =
            coat.albedos[0].load(simd, at) * COAT_REFLECTANCE + coat.albedos[1].load(simd, at);
        let mut light = points.mirrored(simd, coat, at) * albedo;
        for number in 0..step.lighting.lamps.len() {
            let (to_lamp, arriving) =
                step.lamp(number, Triples::load(simd, &points.position, at), normal, at);
            let facets = Microfacets::new(normal, to_eye, coat.roughness.load(simd, at));
            let Lobe { strength, grazing } = facets.lobe(to_lamp);
            light = light
                + arriving * (strength * (grazing * (1.0 - COAT_REFLECTANCE) + COAT_REFLECTANCE));
        }
        let strength = saturate(step.inputs.coat.at(simd, at));
        let passing = saturate(1.0 - strength * albedo);
        sum.cover(step, passing, light * strength, at);
        sum.color[3].store(at, passing);
    }
}
