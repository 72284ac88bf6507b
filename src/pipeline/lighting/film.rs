//! From light to the picture's colours: exposure, and the choice of tone mapping.

use super::tone;
use crate::color::Color;
use crate::scene::{RenderOptions, Tone};
use crate::simd::*;

#[derive(Clone, Copy)]
pub struct Film {
    gain: f32,
    tone: Option<Tone>,
    /// Whether the pass keeps light as it is, unbounded.
    pub is_linear: bool,
    /// The light of the picture's background, laid over white.
    pub background: [f32; 3],
}

/// What a surface gets unless the user chooses.
#[derive(Clone, Copy, PartialEq)]
pub enum Curve {
    Straight,
    /// Highlights roll off.
    Shoulder,
    Neutral,
}

impl Film {
    pub fn new(options: &RenderOptions) -> Self {
        let Color { rgb, alpha } = options.background;
        let background = rgb.map(|channel| channel * alpha + (1.0 - alpha));
        Self {
            gain: libm::exp2f(options.exposure),
            tone: options.tone,
            is_linear: false,
            background,
        }
    }

    /// Whether [`Film::develop`] may have anything to do.
    pub fn changes(&self, usual: Curve) -> bool {
        usual != Curve::Straight || self.gain != 1.0 || self.tone.is_some()
    }

    /// Whether all it has to do is to compress highlights.
    pub fn only_rolls_off(&self, usual: Curve) -> bool {
        usual == Curve::Shoulder && self.gain == 1.0 && self.tone.is_none() && !self.is_linear
    }

    /// The most that a fragment's light can be.
    pub fn ceiling(&self) -> f32 {
        if self.is_linear { 1e30 } else { 1.0 }
    }

    #[inline(always)]
    pub fn develop<S: Simd>(&self, mut light: Triples<S>, usual: Curve) -> Triples<S> {
        if self.is_linear {
            return light;
        }
        if self.gain != 1.0 {
            light = light * [self.gain; 3];
        }
        match (self.tone, usual) {
            (Some(Tone::None), _) | (None, Curve::Straight) => light,
            (Some(Tone::Aces), _) => aces(light.0[0].simd, &light),
            (Some(Tone::Agx), _) => agx(light.0[0].simd, &light),
            (None, Curve::Shoulder) => tone::compress_highlights(light),
            _ => tone::compress_highlights(tone::remove_sheen(light)),
        }
    }
}

/// Stephen Hill's fit to the reference and output transforms, brightened as web viewers do.
#[simd]
fn aces<S: Simd>(_simd: S, light: &Triples<S>) -> Triples<S> {
    const INTO: [[f32; 3]; 3] =
        [[0.59719, 0.35458, 0.04823], [0.076, 0.90834, 0.01566], [0.0284, 0.13383, 0.83777]];
    const BACK: [[f32; 3]; 3] = [
        [1.60475, -0.53108, -0.07367],
        [-0.10208, 1.10813, -0.00605],
        [-0.00327, -0.07276, 1.07602],
    ];
    let wide = (*light * [1.0 / 0.6; 3]).transformed(&INTO);
    let curved = triples!(|channel| {
        let x = at_most(wide.0[channel], 1e6);
        (x * (x + 0.024_578_6) - 0.000_090_537) / (x * (x * 0.983_729 + 0.432_951) + 0.238_081)
    });
    curved.transformed(&BACK)
}

/// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial for its contrast curve.
#[simd]
fn agx<S: Simd>(_simd: S, light: &Triples<S>) -> Triples<S> {
    const INTO: [[f32; 3]; 3] = [
        [0.842_479, 0.078_434, 0.079_224],
        [0.042_328, 0.878_469, 0.079_166],
        [0.042_376, 0.078_434, 0.879_143],
    ];
    const BACK: [[f32; 3]; 3] = [
        [1.196_879, -0.098_021, -0.099_03],
        [-0.052_897, 1.151_903, -0.098_961],
        [-0.052_972, -0.098_043, 1.151_074],
    ];
    const DARKEST_STOP: f32 = -12.473_93;
    const STOPS: f32 = 16.5;
    let inset = light.transformed(&INTO);
    let curved = triples!(|channel| {
        let x = saturate((log2(at_least(inset.0[channel], 1e-10)) - DARKEST_STOP) * (1.0 / STOPS));
        (((((x * 15.5 - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232
    });
    let outset = curved.transformed(&BACK);
    triples!(|channel| pow(outset.0[channel], 2.2))
}
