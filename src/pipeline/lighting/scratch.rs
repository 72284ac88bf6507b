//! The working memory of shading.

use super::masks::Masks;
use super::physical::Layers;
use crate::pipeline::surface::{Row, Surface};

#[derive(Default)]
pub struct Scratch {
    pub surface: Surface,
    pub(super) masks: Masks,
    /// The light of Phong's highlights, before the surface's gloss.
    pub(super) highlights: [Row; 3],
    /// For glass, the share of the picture's background that shows through.
    pub(super) transmittance: [Row; 3],
    /// Large, and only for pictures that need it.
    pub(super) layers: Option<Box<Layers>>,
    /// The result: linear light, not yet clamped. If the look is see-through, the last row is alpha,
    /// by which the light is multiplied.
    pub color: [Row; 4],
}
