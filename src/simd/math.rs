//! Functions of lanes that give the same bits on every instruction set.

use fearless_simd::SimdBase as _;

use super::instruction_set::Simd;
use super::lanes::{Floats, Ints, Operand, floats, to_floats, to_ints};

/// On x86, `max` and `min` are exactly the selects below; elsewhere they treat NaN differently.
pub(super) const NATIVE_MIN_MAX: bool = cfg!(target_arch = "x86_64");

/// The greater of the two, and `bound` for NaN.
#[inline(always)]
pub fn at_least<S: Simd>(value: Floats<S>, bound: impl Operand<S, Floats<S>>) -> Floats<S> {
    let bound = bound.into_lanes(value.simd);
    if NATIVE_MIN_MAX {
        Floats { raw: value.raw.max(bound.raw), ..value }
    } else {
        value.simd_gt(bound).select(value, bound)
    }
}

/// The lesser of the two, and `bound` for NaN.
#[inline(always)]
pub fn at_most<S: Simd>(value: Floats<S>, bound: impl Operand<S, Floats<S>>) -> Floats<S> {
    let bound = bound.into_lanes(value.simd);
    if NATIVE_MIN_MAX {
        Floats { raw: value.raw.min(bound.raw), ..value }
    } else {
        value.simd_lt(bound).select(value, bound)
    }
}

/// Clamps to 0…1, and NaN to 0.
#[inline(always)]
pub fn saturate<S: Simd>(value: Floats<S>) -> Floats<S> {
    at_most(at_least(value, 0.0), 1.0)
}

/// Rises from 0 to 1 as `value` does, level at both ends.
#[inline(always)]
pub fn smoothstep<S: Simd>(value: Floats<S>) -> Floats<S> {
    let value = saturate(value);
    value * value * (3.0 - value * 2.0)
}

/// The lanes of `value` that `keep` names, and zero in the others.
#[inline(always)]
pub fn only<S: Simd>(keep: super::Mask<S>, value: Floats<S>) -> Floats<S> {
    keep.select(value, floats(value.simd, 0.0))
}

/// Coefficients are lowest power first. Two chains in x² halve the latency of Horner's rule.
#[inline(always)]
pub(super) fn polynomial<S: Simd, const N: usize>(
    x: Floats<S>,
    coefficients: [[f32; 2]; N],
) -> Floats<S> {
    let square = x * x;
    let mut sum = x * coefficients[N - 1][1] + coefficients[N - 1][0];
    for pair in (0..N - 1).rev() {
        sum = sum * square + (x * coefficients[pair][1] + coefficients[pair][0]);
    }
    sum
}

/// For positive, normal numbers; within 1e-5, and exact at powers of two.
#[inline(always)]
pub fn log2<S: Simd>(value: Floats<S>) -> Floats<S> {
    const ROOT_HALF: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
    const FIT: [[f32; 2]; 3] =
        [[1.442_703, -0.721_223_5], [0.479_671_16, -0.365_855_37], [0.319_827_44, -0.211_533_49]];
    let bits: Ints<S> = value.bitcast();
    let exponent = (bits - ROOT_HALF) >> 23;
    let excess = (bits - (exponent << 23)).bitcast::<Floats<S>>() - 1.0;
    to_floats(exponent) + excess * polynomial(excess, FIT)
}

/// Within 1e-5 of its value. Powers are clamped to ±60, so that products stay normal numbers.
#[inline(always)]
pub fn exp2<S: Simd>(power: Floats<S>) -> Floats<S> {
    const FIT: [[f32; 2]; 2] = [[0.693_136_7, 0.240_221_68], [0.055_838_335, 0.009_676_038]];
    let power = at_most(at_least(power, -60.0), 60.0);
    let whole = power.round_ties_even();
    let rest = power - whole;
    let near_one = rest * polynomial(rest, FIT) + 1.0;
    (near_one.bitcast::<Ints<S>>() + (to_ints(whole) << 23)).bitcast()
}

/// A negative base counts as zero.
#[inline(always)]
pub fn pow<S: Simd>(base: Floats<S>, exponent: impl Operand<S, Floats<S>>) -> Floats<S> {
    exp2(log2(at_least(base, 1e-30)) * exponent.into_lanes(base.simd))
}

/// The sRGB byte for linear light, clamped. Before rounding it is within 0.09 of the standard's.
#[inline(always)]
pub fn srgb_byte<S: Simd>(linear: Floats<S>) -> Ints<S> {
    // In the square root of the light, with a half added for rounding.
    const FIT: [[f32; 2]; 3] =
        [[-9.727_872, 387.075_56], [-357.685, 518.017_94], [-413.995_5, 131.897_4]];
    let linear = saturate(linear);
    let toe = linear * (12.92 * 255.0) + 0.5;
    to_ints(linear.simd_le(0.003_130_8).select(toe, polynomial(linear.sqrt(), FIT)))
}

/// The linear light that [`srgb_byte`] turns into 255 times `encoded`.
#[inline(always)]
pub fn linear_from_srgb<S: Simd>(encoded: Floats<S>) -> Floats<S> {
    let curved = pow((encoded + 0.055) * (1.0 / 1.055), 2.4);
    encoded.simd_le(0.04045).select(encoded * (1.0 / 12.92), curved)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{SimdLevel, dispatch};

    /// Evaluates on every level, and insists that they agree to the bit.
    macro_rules! everywhere {
        ($value:expr, |$x:ident| $result:expr) => {{
            let results: Vec<f32> = SimdLevel::available()
                .into_iter()
                .map(|level| dispatch!(level.resolve().unwrap(), simd => { let $x = floats(simd, $value); $result.as_slice()[5] }))
                .collect();
            assert!(results.iter().all(|result| result.to_bits() == results[0].to_bits()), "{results:?}");
            f64::from(results[0])
        }};
    }

    #[test]
    fn logarithm_and_power_match_libm() {
        for step in 1..2000 {
            let value = step as f32 * 0.013;
            assert!((everywhere!(value, |x| log2(x)) - libm::log2(value.into())).abs() < 1e-5);
            assert!(
                (everywhere!(-value, |x| exp2(x)) / libm::exp2((-value).into()) - 1.0).abs() < 1e-5
            );
        }
    }

    #[test]
    fn srgb_rounds_as_the_standard_does() {
        for byte in 0..=255 {
            for off in [-0.4, 0.0, 0.4] {
                let linear = crate::color::linear_from_srgb((byte as f32 + off) / 255.0);
                assert_eq!(everywhere!(linear, |x| to_floats(srgb_byte(x))), f64::from(byte));
            }
        }
    }

    #[test]
    fn clamps_swallow_nan_and_infinity() {
        assert_eq!(everywhere!(f32::NAN, |x| saturate(x)), 0.0);
        assert_eq!(everywhere!(f32::INFINITY, |x| to_floats(srgb_byte(x))), 255.0);
    }
}
