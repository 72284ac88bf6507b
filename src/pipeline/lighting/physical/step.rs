//! What the steps of physical lighting read, and what they add to.

use super::inputs::Inputs;
use crate::pipeline::lighting::lamps::Lighting;
use crate::pipeline::lighting::masks::Masks;
use crate::pipeline::surface::{Batch, DrawContext, Row, Surface};
use crate::simd::*;

/// What every step reads.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub context: DrawContext<'a>,
    pub batch: &'a Batch,
    pub lighting: &'a Lighting,
    pub masks: &'a Masks,
    pub surface: &'a Surface,
    pub inputs: &'a Inputs,
}

/// What the layers add up to.
pub struct Sum<'a> {
    /// The light, and in the last row the share of emission that the coat lets out.
    pub color: &'a mut [Row; 4],
    /// For glass, the share of the picture's background that shows through.
    pub transmittance: &'a mut [Row; 3],
}

impl Step<'_> {
    /// The direction to a lamp, and its light on a white, matt surface with this normal.
    #[inline(always)]
    pub fn lamp<S: Simd>(
        &self,
        number: usize,
        position: Triples<S>,
        normal: Triples<S>,
        at: usize,
    ) -> (Triples<S>, Triples<S>) {
        let lamp = &self.lighting.lamps[number];
        let (to_lamp, arriving) = lamp.seen_from(position);
        let arriving = self.masks.dim_lamp(
            arriving * at_least(normal.dot(to_lamp), 0.0),
            self.lighting,
            number,
            at,
        );
        (to_lamp, Triples::scaled(lamp.diffuse, arriving))
    }
}
