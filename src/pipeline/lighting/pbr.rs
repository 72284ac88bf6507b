//! glTF's metallic-roughness model (appendix B of its specification).

use super::ggx::{LEAST_COSINE, LEAST_ROUGHNESS, Lobe, Microfacets, fifth_power};
use super::lamps::Lighting;
use super::scratch::Scratch;
use super::studio;
use crate::pipeline::surface::{Batch, DrawContext, FinishMaps};
use crate::simd::*;

/// A dielectric's reflectance head on, for a refractive index of 1.5.
const DIELECTRIC: f32 = 0.04;

#[simd]
pub fn light_by_pbr<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let look = context.look;
    let screen = context.pass.screen;
    let material = context.look.material;
    let maps = FinishMaps::sample(simd, &mut scratch.surface, context, batch);
    batch.find_depths(simd);
    for at in batch.vectors::<S>() {
        let surface = &scratch.surface;
        let [metallic, roughness] = maps.metallic_and_roughness(simd, surface, look, at);
        let (x, y) = batch.pixels(simd, at);
        let position = screen.position(x, y, batch.closeness.load(simd, at));
        let base = surface.base_color(simd, look, at);
        let metallic = saturate(metallic);
        let normal = Triples::load(simd, &surface.normal, at);
        let to_eye = screen.to_eye_from(position);
        let point = Point {
            diffuse: base * ((1.0 - metallic) * (1.0 - material.transmission)),
            f0: base * metallic + (1.0 - metallic) * DIELECTRIC,
            facets: Microfacets {
                normal,
                to_eye,
                facing_eye: at_least(normal.dot(to_eye).abs(), LEAST_COSINE),
                roughness: at_most(at_least(roughness, LEAST_ROUGHNESS), 1.0),
            },
        };

        let mut color = scratch.masks.dim_ambient(point.under_environment(lighting), at);
        for (number, lamp) in lighting.lamps.iter().enumerate() {
            let (to_lamp, arriving) = lamp.seen_from(position);
            let arriving = scratch.masks.dim_lamp(
                arriving * at_least(normal.dot(to_lamp), 0.0),
                lighting,
                number,
                at,
            );
            if arriving.simd_ne(0.0).any_true() {
                color = color + point.brdf_times_pi(to_lamp) * lamp.diffuse * arriving;
            }
        }
        color.store(&mut scratch.color, at);
        if look.is_blended {
            // Glass lets through what it neither scatters nor reflects.
            let reflected = DIELECTRIC
                + (1.0 - DIELECTRIC)
                    * fifth_power(1.0 - point.facets.facing_eye)
                    * (1.0 - point.facets.roughness);
            let [red, green, blue] = base.0;
            let clear = (1.0 - metallic)
                * material.transmission
                * (1.0 - reflected)
                * (red * 0.21 + green * 0.72 + blue * 0.07);
            scratch.color[3].store(at, 1.0 - clear);
        }
    }
}

struct Point<S: Simd> {
    diffuse: Triples<S>,
    /// Reflectance at normal incidence.
    f0: Triples<S>,
    facets: Microfacets<S>,
}

impl<S: Simd> Point<S> {
    /// A lamp of intensity 1 delivers π, so that white, matt paper facing it comes out white.
    #[inline(always)]
    fn brdf_times_pi(&self, to_lamp: Triples<S>) -> Triples<S> {
        let Lobe { strength, grazing } = self.facets.lobe(to_lamp);
        let fresnel = self.f0 * (1.0 - grazing) + grazing;
        self.diffuse * ((1.0 - grazing) * (1.0 - DIELECTRIC)) + fresnel * strength
    }

    /// The split-sum approximation, with the analytic fit for the BRDF's integral from Karis,
    /// "Physically Based Shading on Mobile" (2014).
    #[inline(always)]
    fn under_environment(&self, lighting: &Lighting) -> Triples<S> {
        let Microfacets { normal, to_eye, facing_eye, roughness } = self.facets;
        let smoothness = 1.0 - roughness;
        let edge = at_most(smoothness * smoothness, exp2(facing_eye * -9.28)) * smoothness
            + (0.0425 - roughness * 0.0275);
        let scale = edge * -1.04 + (1.04 - roughness * 0.572);
        let bias = edge * 1.04 + (roughness * 0.022 - 0.04);
        // Light that bounces between microfacets comes out too; without it rough metal is dull
        // (Fdez-Agüera, 2019).
        let regained = self.f0 * (1.0 / (scale + bias) - 1.0) + [1.0; 3];
        let reflectance = (self.f0 * scale + at_least(bias, 0.0)) * regained;

        let ambient = lighting.ambient_light(lighting.upness(normal));
        let mut surroundings = ambient;
        if let Some(studio) = &lighting.studio {
            let mirrored = normal * (normal.dot(to_eye) * 2.0) - to_eye;
            // A rough surface gathers its light nearer to the normal.
            let lobe = (mirrored + (normal - mirrored) * (roughness * roughness)).normalized();
            surroundings = studio::radiance(lobe.transformed(studio), roughness);
        }
        self.diffuse * ambient * [1.0 - DIELECTRIC; 3] + reflectance * surroundings
    }
}
