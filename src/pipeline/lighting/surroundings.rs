//! An environment, placed in the world.

use glam::DMat3;

use super::beam_shadows::BeamShadows;
use crate::environment::Environment;
use crate::scene::{RenderOptions, UpAxis};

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
