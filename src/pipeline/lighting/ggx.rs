//! The GGX microfacet lobe (Walter et al., 2007) with height-correlated Smith masking (Heitz, 2014),
//! as appendix B of glTF's specification gives it.
//!
//! Plain metallic-roughness surfaces and layered ones share it. They differ in how they take light
//! from the surroundings, and both ways stay, since releases have drawn with each.

use crate::simd::*;

/// A smoother surface would shrink a lamp's highlight to nothing.
pub const LEAST_ROUGHNESS: f32 = 0.045;
/// The least cosine to the eye or a lamp, which are divided by.
pub const LEAST_COSINE: f32 = 1e-4;

/// What a surface mirrors of one lamp.
pub struct Lobe<S: Simd> {
    /// The BRDF times π, without its Fresnel term.
    pub strength: Floats<S>,
    /// The weight of the grazing reflectance in that term.
    pub grazing: Floats<S>,
}

#[derive(Clone, Copy)]
pub struct Microfacets<S: Simd> {
    pub normal: Triples<S>,
    pub to_eye: Triples<S>,
    /// The cosine between those two; no less than [`LEAST_COSINE`].
    pub facing_eye: Floats<S>,
    /// No less than [`LEAST_ROUGHNESS`].
    pub roughness: Floats<S>,
}

impl<S: Simd> Microfacets<S> {
    #[inline(always)]
    pub fn new(normal: Triples<S>, to_eye: Triples<S>, roughness: Floats<S>) -> Self {
        let facing_eye = at_least(normal.dot(to_eye), LEAST_COSINE);
        Self { normal, to_eye, facing_eye, roughness: at_least(roughness, LEAST_ROUGHNESS) }
    }

    #[inline(always)]
    pub fn lobe(&self, to_lamp: Triples<S>) -> Lobe<S> {
        let halfway = (to_lamp + self.to_eye).normalized();
        let eye = self.facing_eye;
        let lamp = at_least(self.normal.dot(to_lamp), LEAST_COSINE);
        let half = saturate(self.normal.dot(halfway));
        let alpha = self.roughness * self.roughness;
        let alpha_squared = alpha * alpha;
        // The textbook's half² (α² − 1) + 1 would lose a small α² to rounding.
        let spread = (1.0 - half * half) + half * half * alpha_squared;
        let masking = lamp * (alpha_squared + (1.0 - alpha_squared) * eye * eye).sqrt()
            + eye * (alpha_squared + (1.0 - alpha_squared) * lamp * lamp).sqrt();
        Lobe {
            strength: alpha_squared * 0.5 / (spread * spread * masking),
            grazing: schlick_weight(self.to_eye.dot(halfway)),
        }
    }
}

/// (1 − cosine)⁵: how far the reflectance has gone from that head on to that at grazing angles
/// (Schlick, 1994).
#[inline(always)]
pub fn schlick_weight<S: Simd>(cosine: Floats<S>) -> Floats<S> {
    fifth_power(1.0 - saturate(cosine))
}

#[inline(always)]
pub fn fifth_power<S: Simd>(value: Floats<S>) -> Floats<S> {
    let square = value * value;
    square * square * value
}
