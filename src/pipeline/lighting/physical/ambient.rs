//! The light that comes from everywhere: an environment, the studio's room, or even ambient light.

use super::step::Step;
use crate::environment::Environment;
use crate::pipeline::lighting::studio;
use crate::pipeline::surface::Row;
use crate::simd::*;

/// The light from around unit directions, as surfaces this rough mirror it.
#[simd]
pub fn find_radiance<S: Simd>(
    simd: S,
    step: Step,
    directions: &[Row; 3],
    roughness: &Row,
    out: &mut [Row; 3],
) {
    let Step { lighting, batch, .. } = step;
    for at in batch.vectors::<S>() {
        let direction = Triples::load(simd, directions, at);
        let roughness = roughness.load(simd, at);
        let found = match (&lighting.surroundings, &lighting.studio) {
            (Some(surroundings), _) => {
                Environment::locate(direction.transformed(&surroundings.rows), roughness)
            }
            (None, Some(axes)) => studio::radiance(direction.transformed(axes), roughness),
            (None, None) => Triples::splat(simd, lighting.ambient),
        };
        found.store(out, at);
    }
    // In a loop of their own, the loads do not wait for the angles.
    if let Some(surroundings) = &lighting.surroundings {
        for at in batch.vectors::<S>() {
            surroundings.environment.radiance(Triples::load(simd, out, at)).store(out, at);
        }
    }
}

/// The light that white, matt surfaces with these unit normals reflect.
#[simd]
pub fn find_irradiance<S: Simd>(simd: S, step: Step, normals: &[Row; 3], out: &mut [Row; 3]) {
    let Step { lighting, batch, .. } = step;
    for at in batch.vectors::<S>() {
        let normal = Triples::load(simd, normals, at);
        let light = match &lighting.surroundings {
            Some(surroundings) => {
                surroundings.environment.irradiance(normal.transformed(&surroundings.rows))
            }
            None => lighting.ambient_light(lighting.upness(normal)),
        };
        light.store(out, at);
    }
}
