//! Trigonometry in lanes. Angles are in turns.

use std::f32::consts::TAU;

use super::instruction_set::Simd;
use super::lanes::{Floats, floats};
use super::math::{at_least, at_most, polynomial};

/// The angle of the point (x, y), from −½ to ½; within 2e-6.
#[inline(always)]
pub fn atan2_turns<S: Simd>(y: Floats<S>, x: Floats<S>) -> Floats<S> {
    const FIT: [[f32; 2]; 3] = [
        [0.999_977_26, -0.332_623_47],
        [0.193_543_46, -0.116_432_87],
        [0.052_653_32, -0.011_721_2],
    ];
    let across = x.abs();
    let up = y.abs();
    let slope = at_most(across, up) / at_least(at_least(across, up), 1e-30);
    let eighth = slope * (1.0 / TAU) * polynomial(slope * slope, FIT);
    let quarter = up.simd_gt(across).select(0.25 - eighth, eighth);
    x.simd_lt(0.0).select(0.5 - quarter, quarter).copysign(y)
}

/// From 0 to ½; within 2e-5.
#[inline(always)]
pub fn acos_turns<S: Simd>(cosine: Floats<S>) -> Floats<S> {
    const FIT: [[f32; 2]; 2] = [[1.570_728_8, -0.212_114_4], [0.074_261, -0.018_729_3]];
    let size = at_most(cosine.abs(), 1.0);
    let acute = (1.0 - size).sqrt() * (1.0 / TAU) * polynomial(size, FIT);
    cosine.simd_lt(0.0).select(0.5 - acute, acute)
}

/// Within 2e-4.
#[inline(always)]
pub fn cos_turns<S: Simd>(angle: Floats<S>) -> Floats<S> {
    const SINE: [[f32; 2]; 2] = [[1.0, -1.0 / 6.0], [1.0 / 120.0, -1.0 / 5040.0]];
    let rest = (floats(angle.simd, 0.25) - (angle - angle.round_ties_even()).abs()) * TAU;
    rest * polynomial(rest * rest, SINE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Level, dispatch};

    #[test]
    fn angles_match_libm() {
        for step in -499..500 {
            let turns = step as f32 / 1000.0;
            let (sin, cos) = libm::sincosf(turns * TAU);
            let found = dispatch!(Level::new(), simd => [
                atan2_turns(floats(simd, sin), floats(simd, cos)).as_slice()[0],
                acos_turns(floats(simd, cos)).as_slice()[0],
                cos_turns(floats(simd, turns + 3.0)).as_slice()[0],
            ]);
            assert!((found[0] - turns).abs() < 2e-6 && (found[1] - turns.abs()).abs() < 2e-5);
            assert!((found[2] - cos).abs() < 2e-4);
        }
    }
}
