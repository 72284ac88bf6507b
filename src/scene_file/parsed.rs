//! Where the values of keys go.

use super::shot::CameraChoices;
use crate::import::Choices;
use crate::scene::{RenderOptions, Transform};

#[derive(Clone, Debug, Default)]
pub(super) struct Parsed {
    pub options: RenderOptions,
    pub camera: CameraChoices,
    pub transform: Transform,
    pub choices: Choices,
    pub fps: Option<u16>,
}
