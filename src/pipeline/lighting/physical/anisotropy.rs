//! Reflections that stretch one way (`KHR_materials_anisotropy`).

use super::points::Points;
use super::{Step, ggx};
use crate::pipeline::lighting::surroundings::find_radiance;
use crate::pipeline::surface::Row;
use crate::simd::*;

/// Slopes that part GGX's distribution along one axis into equal shares: t / √(1 − t²).
const SLOPES: [f32; 12] =
    [-2.294, -1.134, -0.718, -0.458, -0.258, -0.084, 0.084, 0.258, 0.458, 0.718, 1.134, 2.294];

/// The unit direction of the stretch, and GGX's α along it and across it.
#[inline(always)]
fn shape<S: Simd>(simd: S, step: Step, points: &Points, at: usize) -> (Triples<S>, [Floats<S>; 2]) {
    let (normal, stretch) = (
        Triples::load(simd, &points.base.normal, at),
        Triples::load(simd, &step.inputs.stretch, at),
    );
    let roughness = at_least(points.base.roughness.load(simd, at), ggx::LEAST_ROUGHNESS);
    let (across, strength) = (roughness * roughness, saturate(step.inputs.anisotropy.at(simd, at)));
    let along = across + (1.0 - across) * (strength * strength);
    ((stretch - normal * normal.dot(stretch)).normalized(), [along, across])
}

/// As [`ggx::lobe`].
#[simd]
pub fn lobe<S: Simd>(
    simd: S,
    step: Step,
    points: &Points,
    to_lamp: &Triples<S>,
    at: usize,
) -> (Floats<S>, Floats<S>) {
    let (normal, to_eye) =
        (Triples::load(simd, &points.base.normal, at), Triples::load(simd, &points.to_eye, at));
    let (tangent, [along, across]) = shape(simd, step, points, at);
    let (side, halfway) = (normal.cross(tangent), (*to_lamp + to_eye).normalized());
    let slope =
        Triples([tangent.dot(halfway) / along, side.dot(halfway) / across, normal.dot(halfway)]);
    let eye = Triples([
        tangent.dot(to_eye) * along,
        side.dot(to_eye) * across,
        at_least(normal.dot(to_eye), 1e-4),
    ]);
    let lamp = Triples([
        tangent.dot(*to_lamp) * along,
        side.dot(*to_lamp) * across,
        at_least(normal.dot(*to_lamp), 1e-4),
    ]);
    let masking = lamp.0[2] * eye.dot(eye).sqrt() + eye.0[2] * lamp.dot(lamp).sqrt();
    let spread = at_least(slope.dot(slope), 1e-6);
    (0.5 / (along * across * spread * spread * masking), ggx::grazing(to_eye.dot(halfway)))
}

/// Replaces the base's light by the mean of round lobes that are tilted along the stretch, and its
/// albedos by those of a round lobe that loses as much.
#[simd]
pub fn stretch_reflections<S: Simd>(simd: S, step: Step, points: &mut Points) {
    let (mut sums, mut weights) = <([Row; 3], [Row; 2])>::default();
    for slope in SLOPES {
        for at in step.batch.vectors::<S>() {
            let (normal, to_eye) = (
                Triples::load(simd, &points.base.normal, at),
                Triples::load(simd, &points.to_eye, at),
            );
            let (tangent, [along, across]) = shape(simd, step, points, at);
            let spread = at_least(along * along - across * across, 0.0).sqrt();
            let facet = (normal + tangent * (spread * slope)).normalized();
            let (facing, upright) = (at_least(facet.dot(to_eye), 0.0), facet.dot(normal));
            let mirrored = facet * (facing * 2.0) - to_eye;
            // Facets count by how large they look, and by how freely their light gets out.
            let rising = at_least(mirrored.dot(normal), 0.0);
            let unmasked = rising
                / (rising + (along * along * (1.0 - rising * rising) + rising * rising).sqrt());
            weights[0].store(at, facing / upright * unmasked + 1e-6);
            let round = Triples::load(simd, &points.base.lobe, at);
            let plain = normal * (normal.dot(to_eye) * 2.0) - to_eye;
            (round + (mirrored - plain)).normalized().store(&mut points.direction, at);
            // Each is wide enough to meet its neighbours.
            let roughness =
                at_least(points.base.lobe_roughness.load(simd, at), (spread * 0.14).sqrt());
            points.roughness.store(at, roughness);
        }
        find_radiance(
            simd,
            step.lighting,
            step.batch,
            (&points.direction, &points.roughness),
            &mut points.light,
        );
        for at in step.batch.vectors::<S>() {
            let weight = weights[0].load(simd, at);
            (Triples::load(simd, &sums, at) + Triples::load(simd, &points.light, at) * weight)
                .store(&mut sums, at);
            weights[1].store(at, weights[1].load(simd, at) + weight);
        }
    }
    for at in step.batch.vectors::<S>() {
        (Triples::load(simd, &sums, at) * (1.0 / weights[1].load(simd, at)))
            .store(&mut points.base.light, at);
        let [along, across] = shape(simd, step, points, at).1;
        let facing = Triples::load(simd, &points.base.normal, at).dot(Triples::load(
            simd,
            &points.to_eye,
            at,
        ));
        let roughness = ((along * along + across * across) * 0.5).sqrt().sqrt();
        let [head_on, grazing, ..] = ggx::INTEGRALS.at(saturate(facing), roughness);
        points.base.albedos[0].store(at, head_on);
        points.base.albedos[1].store(at, grazing);
    }
}
