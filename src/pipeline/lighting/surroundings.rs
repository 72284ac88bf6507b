//! The light that comes from everywhere: an environment, the studio's room, or even ambient light.

use glam::DMat3;

use super::beam_shadows::BeamShadows;
use super::lamps::Lighting;
use super::studio;
use crate::environment::Environment;
use crate::pipeline::surface::{Batch, Row};
use crate::scene::{RenderOptions, UpAxis};
use crate::simd::*;

/// An environment, placed in the world.
pub struct Surroundings {
    pub environment: Environment,
    pub world_from_environment: DMat3,
    /// Rows of the inverse of that.
    pub rows: [[f32; 3]; 3],
    pub shadows: Option<BeamShadows>,
}

impl Surroundings {
    pub fn new(options: &RenderOptions, up_axis: UpAxis) -> Option<Self> {
        let environment = options.environment.clone()?;
        let turn = DMat3::from_rotation_y((options.environment_rotation % 360.0).to_radians());
        let world_from_environment = up_axis.world_from_y_up() * turn;
        let rows = world_from_environment.as_mat3().to_cols_array_2d();
        Some(Self { environment, world_from_environment, rows, shadows: None })
    }
}

/// The light from around unit directions, as surfaces this rough mirror it.
#[simd]
pub fn find_radiance<S: Simd>(
    simd: S,
    lighting: &Lighting,
    batch: &Batch,
    (directions, roughness): (&[Row; 3], &Row),
    out: &mut [Row; 3],
) {
    for at in batch.vectors::<S>() {
        let (direction, roughness) =
            (Triples::load(simd, directions, at), roughness.load(simd, at));
        let found = match (&lighting.surroundings, &lighting.studio) {
            (Some(placed), _) => {
                Environment::locate(direction.transformed(&placed.rows), roughness)
            }
            (None, Some(axes)) => studio::radiance(direction.transformed(axes), roughness),
            (None, None) => Triples::splat(simd, lighting.ambient),
        };
        found.store(out, at);
    }
    // In a loop of their own, the loads do not wait for the angles.
    if let Some(placed) = &lighting.surroundings {
        for at in batch.vectors::<S>() {
            placed.environment.radiance(Triples::load(simd, out, at)).store(out, at);
        }
    }
}

/// The light that white, matt surfaces with these unit normals reflect.
#[simd]
pub fn find_irradiance<S: Simd>(
    simd: S,
    lighting: &Lighting,
    batch: &Batch,
    normals: &[Row; 3],
    out: &mut [Row; 3],
) {
    for at in batch.vectors::<S>() {
        let normal = Triples::load(simd, normals, at);
        let light = match &lighting.surroundings {
            Some(placed) => placed.environment.irradiance(normal.transformed(&placed.rows)),
            None => lighting.ambient_light(lighting.upness(normal)),
        };
        light.store(out, at);
    }
}
