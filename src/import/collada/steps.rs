//! The transforms that a node lists.

use glam::{DAffine3, DMat3, DMat4, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum StepKind {
    Matrix,
    Translate,
    Scale,
    Rotate,
    LookAt,
}

impl StepKind {
    pub fn named(element: &str) -> Option<Self> {
        match element {
            "matrix" => Some(Self::Matrix),
            "translate" => Some(Self::Translate),
            "scale" => Some(Self::Scale),
            "rotate" => Some(Self::Rotate),
            "lookat" => Some(Self::LookAt),
            _ => None,
        }
    }

    /// `None` if the numbers are too few.
    pub fn transform(self, numbers: &[f64]) -> Option<DAffine3> {
        let vector = |at: usize| numbers.get(at..)?.first_chunk().copied().map(DVec3::from);
        Some(match self {
            Self::Matrix => matrix(numbers.first_chunk()?),
            Self::Translate => DAffine3::from_translation(vector(0)?),
            Self::Scale => DAffine3::from_scale(vector(0)?),
            Self::Rotate => {
                let angle = numbers.get(3)?.to_radians();
                let turn = |axis| DAffine3::from_axis_angle(axis, angle);
                vector(0)?.try_normalize().map_or(DAffine3::IDENTITY, turn)
            }
            Self::LookAt => {
                let eye = vector(0)?;
                let back = (eye - vector(3)?).normalize_or(DVec3::Z);
                let right = vector(6)?.cross(back).normalize_or(DVec3::X);
                DAffine3::from_mat3_translation(
                    DMat3::from_cols(right, back.cross(right), back),
                    eye,
                )
            }
        })
    }
}

/// COLLADA writes matrices row by row.
pub(super) fn matrix(rows: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(rows).transpose())
}
