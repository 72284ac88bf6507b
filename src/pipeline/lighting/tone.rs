//! Tone mapping, by the formulas of Khronos PBR Neutral: colours below the shoulder stay as they
//! are, and brighter ones approach white without a shift in hue.

use crate::simd::*;

const SHOULDER: f32 = 0.76;
const DESATURATION: f32 = 0.15;

/// Takes off the 4% that a dielectric reflects, so that its base colour shows true.
#[inline(always)]
pub fn remove_sheen<S: Simd>(color: Triples<S>) -> Triples<S> {
    let [red, green, blue] = color.0;
    let least = at_most(at_least(at_most(at_most(red, green), blue), 0.0), 0.08);
    color - (least - least * least * 6.25)
}

#[inline(always)]
pub fn is_past_shoulder<S: Simd>(color: Triples<S>) -> Mask<S> {
    color.greatest().simd_gt(SHOULDER)
}

#[inline(always)]
pub fn compress_highlights<S: Simd>(color: Triples<S>) -> Triples<S> {
    let peak = color.greatest();
    let is_bright = is_past_shoulder(color);
    if !is_bright.any_true() {
        return color;
    }
    let room = 1.0 - SHOULDER;
    let new_peak = 1.0 - room * room / (peak + (room - SHOULDER));
    let kept = 1.0 / ((peak - new_peak) * DESATURATION + 1.0);
    Triples::select(is_bright, color * (new_peak / peak * kept) + new_peak * (1.0 - kept), color)
}
