//! glTF's metallic-roughness model (appendix B of its specification).

use super::lamps::Lighting;
use super::shade::Scratch;
use super::studio;
use crate::pipeline::surface::{Batch, DrawContext, MapRows};
use crate::simd::*;

/// A dielectric's reflectance head on, for a refractive index of 1.5.
const DIELECTRIC: f32 = 0.04;
/// A smoother surface would shrink a lamp's highlight to nothing.
const LEAST_ROUGHNESS: f32 = 0.045;

#[simd]
pub fn light_by_pbr<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let (look, screen, material) = (context.look, context.pass.screen, context.look.material);
    let has_roughness_map =
        scratch.surface.sample(simd, context, batch, &material.roughness_map, MapRows::Gloss);
    // glTF packs both into one texture, which then needs only one lookup.
    let is_packed = material
        .metallic_map
        .as_ref()
        .zip(material.roughness_map.as_ref())
        .is_some_and(|(one, other)| one.is_same(other));
    let has_metallic_map = if is_packed {
        has_roughness_map
    } else {
        scratch.surface.sample(simd, context, batch, &material.metallic_map, MapRows::Texel)
    };
    batch.find_depths(simd);
    for at in batch.vectors::<S>() {
        let surface = &scratch.surface;
        let (mut metallic, mut roughness) =
            (floats(simd, material.metallic), floats(simd, look.roughness));
        if has_metallic_map {
            metallic *= if is_packed { &surface.gloss } else { &surface.texel }[2].load(simd, at);
        }
        if has_roughness_map {
            roughness *= surface.gloss[1].load(simd, at);
        }
        if let Some(shaded) = surface.shaded() {
            shaded.replace_finish(&mut metallic, &mut roughness, at);
        }
        let (x, y) = batch.pixels(simd, at);
        let position = screen.position(x, y, batch.closeness.load(simd, at));
        let (base, metallic) = (surface.base_color(simd, look, at), saturate(metallic));
        let (normal, to_eye) =
            (Triples::load(simd, &surface.normal, at), screen.to_eye_from(position));
        let point = Point {
            diffuse: base * ((1.0 - metallic) * (1.0 - material.transmission)),
            f0: base * metallic + (1.0 - metallic) * DIELECTRIC,
            roughness: at_most(at_least(roughness, LEAST_ROUGHNESS), 1.0),
            facing_eye: at_least(normal.dot(to_eye).abs(), 1e-4),
            normal,
            to_eye,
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
                    * fifth_power(1.0 - point.facing_eye)
                    * (1.0 - point.roughness);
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
    roughness: Floats<S>,
    normal: Triples<S>,
    to_eye: Triples<S>,
    facing_eye: Floats<S>,
}

#[inline(always)]
fn fifth_power<S: Simd>(value: Floats<S>) -> Floats<S> {
    let square = value * value;
    square * square * value
}

impl<S: Simd> Point<S> {
    /// A lamp of intensity 1 delivers π, so that white, matt paper facing it comes out white.
    #[inline(always)]
    fn brdf_times_pi(&self, to_lamp: Triples<S>) -> Triples<S> {
        let halfway = (to_lamp + self.to_eye).normalized();
        let (facing_lamp, facing_half) =
            (at_least(self.normal.dot(to_lamp), 1e-4), saturate(self.normal.dot(halfway)));
        let alpha = self.roughness * self.roughness;
        let alpha_squared = alpha * alpha;

        // Trowbridge-Reitz distribution, and height-correlated Smith visibility.
        let spread = (1.0 - facing_half * facing_half) + facing_half * facing_half * alpha_squared;
        let masking = facing_lamp
            * (alpha_squared + (1.0 - alpha_squared) * self.facing_eye * self.facing_eye).sqrt()
            + self.facing_eye
                * (alpha_squared + (1.0 - alpha_squared) * facing_lamp * facing_lamp).sqrt();
        let specular = alpha_squared * 0.5 / (spread * spread * masking);

        let grazing = fifth_power(1.0 - saturate(self.to_eye.dot(halfway)));
        let fresnel = self.f0 * (1.0 - grazing) + grazing;
        self.diffuse * ((1.0 - grazing) * (1.0 - DIELECTRIC)) + fresnel * specular
    }

    /// The split-sum approximation, with Karis's analytic fit for the BRDF's integral.
    #[inline(always)]
    fn under_environment(&self, lighting: &Lighting) -> Triples<S> {
        let (roughness, smoothness) = (self.roughness, 1.0 - self.roughness);
        let edge = at_most(smoothness * smoothness, exp2(self.facing_eye * -9.28)) * smoothness
            + (0.0425 - roughness * 0.0275);
        let scale = edge * -1.04 + (1.04 - roughness * 0.572);
        let bias = edge * 1.04 + (roughness * 0.022 - 0.04);
        // Light that bounces between microfacets comes out too; without it rough metal is dull.
        let regained = self.f0 * (1.0 / (scale + bias) - 1.0) + [1.0; 3];
        let reflectance = (self.f0 * scale + at_least(bias, 0.0)) * regained;

        let ambient = lighting.ambient_light(lighting.upness(self.normal));
        let mut surroundings = ambient;
        if let Some(studio) = &lighting.studio {
            let mirrored = self.normal * (self.normal.dot(self.to_eye) * 2.0) - self.to_eye;
            // A rough surface gathers its light nearer to the normal.
            let lobe = (mirrored + (self.normal - mirrored) * (roughness * roughness)).normalized();
            surroundings = studio::radiance(lobe.transformed(studio), roughness);
        }
        self.diffuse * ambient * [1.0 - DIELECTRIC; 3] + reflectance * surroundings
    }
}
