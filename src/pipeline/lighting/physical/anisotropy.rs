//! Reflections that stretch one way (`KHR_materials_anisotropy`).

use super::ambient::find_radiance;
use super::integrals::INTEGRALS;
use super::points::Points;
use super::step::Step;
use crate::pipeline::lighting::ggx::{LEAST_COSINE, LEAST_ROUGHNESS, Lobe, schlick_weight};
use crate::pipeline::surface::Row;
use crate::simd::*;

/// Slopes that part GGX's distribution along one axis into equal shares: t / √(1 − t²).
const SLOPES: [f32; 12] =
    [-2.294, -1.134, -0.718, -0.458, -0.258, -0.084, 0.084, 0.258, 0.458, 0.718, 1.134, 2.294];

struct Stretch<S: Simd> {
    /// Its unit direction.
    tangent: Triples<S>,
    /// GGX's α along that, and across it.
    along: Floats<S>,
    across: Floats<S>,
}

#[inline(always)]
fn stretch_at<S: Simd>(simd: S, step: Step, points: &Points, at: usize) -> Stretch<S> {
    let normal = Triples::load(simd, &points.base.normal, at);
    let stretch = Triples::load(simd, &step.inputs.stretch, at);
    let roughness = at_least(points.base.roughness.load(simd, at), LEAST_ROUGHNESS);
    let across = roughness * roughness;
    let strength = saturate(step.inputs.anisotropy.at(simd, at));
    let along = across + (1.0 - across) * (strength * strength);
    Stretch { tangent: (stretch - normal * normal.dot(stretch)).normalized(), along, across }
}

/// The anisotropic GGX lobe (Burley, 2012).
#[simd]
pub fn lobe<S: Simd>(
    simd: S,
    step: Step,
    points: &Points,
    to_lamp: &Triples<S>,
    at: usize,
) -> Lobe<S> {
    let normal = Triples::load(simd, &points.base.normal, at);
    let to_eye = Triples::load(simd, &points.to_eye, at);
    let Stretch { tangent, along, across } = stretch_at(simd, step, points, at);
    let side = normal.cross(tangent);
    let halfway = (*to_lamp + to_eye).normalized();
    let slope =
        Triples([tangent.dot(halfway) / along, side.dot(halfway) / across, normal.dot(halfway)]);
    let eye = Triples([
        tangent.dot(to_eye) * along,
        side.dot(to_eye) * across,
        at_least(normal.dot(to_eye), LEAST_COSINE),
    ]);
    let lamp = Triples([
        tangent.dot(*to_lamp) * along,
        side.dot(*to_lamp) * across,
        at_least(normal.dot(*to_lamp), LEAST_COSINE),
    ]);
    let masking = lamp.0[2] * eye.dot(eye).sqrt() + eye.0[2] * lamp.dot(lamp).sqrt();
    let spread = at_least(slope.dot(slope), 1e-6);
    Lobe {
        strength: 0.5 / (along * across * spread * spread * masking),
        grazing: schlick_weight(to_eye.dot(halfway)),
    }
}

/// Replaces the base's light by the mean of round lobes that are tilted along the stretch, and its
/// albedos by those of a round lobe that loses as much.
#[simd]
pub fn stretch_reflections<S: Simd>(simd: S, step: Step, points: &mut Points) {
    let mut sums = <[Row; 3]>::default();
    let mut weights = <Row>::default();
    let mut total_weights = <Row>::default();
    for slope in SLOPES {
        for at in step.batch.vectors::<S>() {
            let normal = Triples::load(simd, &points.base.normal, at);
            let to_eye = Triples::load(simd, &points.to_eye, at);
            let Stretch { tangent, along, across } = stretch_at(simd, step, points, at);
            let spread = at_least(along * along - across * across, 0.0).sqrt();
            let facet = (normal + tangent * (spread * slope)).normalized();
            let facing = at_least(facet.dot(to_eye), 0.0);
            let upright = facet.dot(normal);
            let mirrored = facet * (facing * 2.0) - to_eye;
            // Facets count by how large they look, and by how freely their light gets out.
            let rising = at_least(mirrored.dot(normal), 0.0);
            let unmasked = rising
                / (rising + (along * along * (1.0 - rising * rising) + rising * rising).sqrt());
            weights.store(at, facing / upright * unmasked + 1e-6);
            let round = Triples::load(simd, &points.base.lobe, at);
            let plain = normal * (normal.dot(to_eye) * 2.0) - to_eye;
            (round + (mirrored - plain)).normalized().store(&mut points.direction, at);
            // Each is wide enough to meet its neighbours.
            let roughness =
                at_least(points.base.lobe_roughness.load(simd, at), (spread * 0.14).sqrt());
            points.roughness.store(at, roughness);
        }
        find_radiance(simd, step, &points.direction, &points.roughness, &mut points.light);
        for at in step.batch.vectors::<S>() {
            let weight = weights.load(simd, at);
            (Triples::load(simd, &sums, at) + Triples::load(simd, &points.light, at) * weight)
                .store(&mut sums, at);
            total_weights.store(at, total_weights.load(simd, at) + weight);
        }
    }
    for at in step.batch.vectors::<S>() {
        (Triples::load(simd, &sums, at) * (1.0 / total_weights.load(simd, at)))
            .store(&mut points.base.light, at);
        let Stretch { along, across, .. } = stretch_at(simd, step, points, at);
        let normal = Triples::load(simd, &points.base.normal, at);
        let facing = normal.dot(Triples::load(simd, &points.to_eye, at));
        let roughness = ((along * along + across * across) * 0.5).sqrt().sqrt();
        let [head_on, grazing, ..] = INTEGRALS.at(saturate(facing), roughness);
        points.base.albedos[0].store(at, head_on);
        points.base.albedos[1].store(at, grazing);
    }
}
