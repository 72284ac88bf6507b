//! The layer that every material has: a metal, or a dielectric over a matt body.

use super::points::Points;
use super::step::{Step, Sum};
use super::{anisotropy, iridescence};
use crate::pipeline::lighting::ggx::{Lobe, Microfacets};
use crate::simd::*;

/// Schlick's two reflectances.
#[derive(Clone, Copy)]
struct Fresnel<S: Simd> {
    head_on: Triples<S>,
    grazing: Triples<S>,
}

impl<S: Simd> Fresnel<S> {
    /// With the light that comes out after bouncing between microfacets, of which one bounce loses
    /// `lost`. A white surface then loses none (Fdez-Agüera, 2019).
    #[inline(always)]
    fn scattered(head_on: Triples<S>, grazing: Triples<S>, lost: Floats<S>) -> Self {
        // Schlick's reflectance, averaged over the hemisphere.
        let mean = head_on * [20.0 / 21.0; 3] + grazing * [1.0 / 21.0; 3];
        let gain = triples!(|channel| 1.0 / (1.0 - mean.0[channel] * lost));
        Self { head_on: head_on * gain, grazing: grazing * gain }
    }

    #[inline(always)]
    fn mix(self, other: Self, share: Floats<S>) -> Self {
        Self {
            head_on: self.head_on.mix(other.head_on, share),
            grazing: self.grazing.mix(other.grazing, share),
        }
    }

    #[inline(always)]
    fn albedo(self, albedos: [Floats<S>; 2]) -> Triples<S> {
        let [head_on, grazing] = albedos;
        self.head_on * head_on + self.grazing * grazing
    }
}

#[simd]
pub fn reflect<S: Simd>(simd: S, step: Step, points: &mut Points, sum: &mut Sum) {
    let Step { inputs, surface, context, .. } = step;
    let extensions = context.look.material.extended();
    // An index of 1 makes no surface at all, not even at grazing angles.
    let reflectance = extensions.reflectance();
    let edge = (extensions.reflectance() * 50.0).min(1.0);
    for at in step.batch.vectors::<S>() {
        let color = surface.base_color(simd, context.look, at);
        let color = triples!(|channel| saturate(color.0[channel]));
        let metallic = saturate(inputs.metallic.at(simd, at));
        let specular = saturate(inputs.specular.at(simd, at));
        let tint = inputs.specular_color.at(simd, at);
        let head_on = triples!(|channel| saturate(tint.0[channel] * reflectance) * specular);
        let albedos =
            [points.base.albedos[0].load(simd, at), points.base.albedos[1].load(simd, at)];
        let lost = 1.0 - (albedos[0] + albedos[1]);
        let normal = Triples::load(simd, &points.base.normal, at);
        let to_eye = Triples::load(simd, &points.to_eye, at);

        let mut dielectric = Fresnel::scattered(head_on, Triples([specular * edge; 3]), lost);
        let mut metal = Fresnel::scattered(color, Triples::splat(simd, [1.0; 3]), lost);
        if extensions.iridescence > 0.0 {
            let [least, most] = extensions.iridescence_thickness;
            let thickness = inputs.film_thickness.at(simd, at) * (most - least) + least;
            let share = only(thickness.simd_gt(0.0), saturate(inputs.film.at(simd, at)));
            for (fresnel, beneath) in [(&mut dielectric, &head_on), (&mut metal, &color)] {
                let film = iridescence::reflectance(
                    simd,
                    extensions.iridescence_ior,
                    thickness,
                    normal.dot(to_eye),
                    beneath,
                );
                *fresnel = fresnel.mix(Fresnel::scattered(film, film, lost), share);
            }
        }
        let fresnel = dielectric.mix(metal, metallic);
        let entering = (1.0 - metallic) * saturate(1.0 - dielectric.albedo(albedos).greatest());
        let staying = (1.0 - saturate(inputs.transmission.at(simd, at)))
            * (1.0 - saturate(inputs.translucency.at(simd, at)));
        let diffuse = color * (entering * staying);
        points.entering.store(at, entering);

        let mut light = diffuse * Triples::load(simd, &points.irradiance, at)
            + fresnel.albedo(albedos) * points.mirrored(simd, &points.base, at);
        for number in 0..step.lighting.lamps.len() {
            let (to_lamp, arriving) =
                step.lamp(number, Triples::load(simd, &points.position, at), normal, at);
            let Lobe { strength, grazing } = if extensions.anisotropy > 0.0 {
                anisotropy::lobe(simd, step, points, &to_lamp, at)
            } else {
                Microfacets::new(normal, to_eye, points.base.roughness.load(simd, at)).lobe(to_lamp)
            };
            light = light
                + (diffuse + fresnel.head_on.mix(fresnel.grazing, grazing) * strength) * arriving;
        }
        light.store(sum.color, at);
        sum.color[3].store(at, floats(simd, 1.0));
    }
}

/// A highlight reflects as much of the environment as it would of lamps all around.
#[simd]
pub fn add_to_phong<S: Simd>(simd: S, step: Step, points: &Points, sum: &mut Sum) {
    let look = step.context.look;
    let matt = 1.0 - look.material.transmission;
    let glossy = 8.0 / (look.shininess.max(0.0) + 8.0);
    for at in step.batch.vectors::<S>() {
        let diffuse =
            step.surface.base_color(simd, look, at) * Triples::load(simd, &points.irradiance, at);
        let mirrored =
            step.inputs.specular_color.at(simd, at) * points.mirrored(simd, &points.base, at);
        (Triples::load(simd, sum.color, at) + diffuse * [matt; 3] + mirrored * [glossy; 3])
            .store(sum.color, at);
    }
}
