//! A direction or colour for each lane.

use std::ops::{Add, Mul, Sub};

use super::aligned::Aligned;
use super::instruction_set::Simd;
use super::lanes::{Floats, Mask, floats};
use super::math::at_least;

/// x, y and z, or red, green and blue, for each lane.
#[derive(Clone, Copy)]
pub struct Triples<S: Simd>(pub [Floats<S>; 3]);

/// Builds [`Triples`] from an expression in the component's number, without a closure that could
/// miss being inlined.
macro_rules! triples {
    (|$axis:ident| $value:expr) => {
        $crate::simd::Triples([
            {
                let $axis: usize = 0;
                $value
            },
            {
                let $axis: usize = 1;
                $value
            },
            {
                let $axis: usize = 2;
                $value
            },
        ])
    };
}
pub(crate) use triples;

impl<S: Simd> Triples<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: [f32; 3]) -> Self {
        triples!(|axis| floats(simd, value[axis]))
    }

    #[inline(always)]
    pub fn load<const N: usize>(simd: S, rows: &[Aligned<f32, N>], at: usize) -> Self {
        triples!(|axis| rows[axis].load(simd, at))
    }

    #[inline(always)]
    pub fn store<const N: usize>(self, rows: &mut [Aligned<f32, N>], at: usize) {
        rows[0].store(at, self.0[0]);
        rows[1].store(at, self.0[1]);
        rows[2].store(at, self.0[2]);
    }

    /// A fixed vector times each lane's factor.
    #[inline(always)]
    pub fn scaled(vector: [f32; 3], factor: Floats<S>) -> Self {
        triples!(|axis| factor * vector[axis])
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Floats<S> {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    /// The dot product with a fixed vector.
    #[inline(always)]
    pub fn along(self, vector: [f32; 3]) -> Floats<S> {
        self.0[0] * vector[0] + self.0[1] * vector[1] + self.0[2] * vector[2]
    }

    /// One row of a matrix applied to these points.
    #[inline(always)]
    pub fn affine(self, row: [f32; 4]) -> Floats<S> {
        self.along([row[0], row[1], row[2]]) + row[3]
    }

    #[inline(always)]
    pub fn transformed(self, rows: &[[f32; 3]; 3]) -> Self {
        triples!(|axis| self.along(rows[axis]))
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let [x, y, z] = self.0;
        let [other_x, other_y, other_z] = other.0;
        Self([y * other_z - z * other_y, z * other_x - x * other_z, x * other_y - y * other_x])
    }

    /// One over the length; large but finite for a zero vector.
    #[inline(always)]
    pub fn length_recip(self) -> Floats<S> {
        1.0 / at_least(self.dot(self), 1e-36).sqrt()
    }

    #[inline(always)]
    pub fn normalized(self) -> Self {
        self * self.length_recip()
    }

    /// As `normalized`, for vectors whose square could overflow or vanish.
    #[inline(always)]
    pub fn normalized_at_any_scale(self) -> Self {
        let [x, y, z] = self.0;
        (self * (1.0 / at_least(x.abs() + y.abs() + z.abs(), 1e-36))).normalized()
    }

    #[inline(always)]
    pub fn greatest(self) -> Floats<S> {
        at_least(at_least(self.0[0], self.0[1]), self.0[2])
    }

    /// These values where `share` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn mix(self, other: Self, share: Floats<S>) -> Self {
        self + (other - self) * share
    }

    #[inline(always)]
    pub fn select(condition: Mask<S>, yes: Self, no: Self) -> Self {
        triples!(|axis| condition.select(yes.0[axis], no.0[axis]))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),+) => {$(
        impl<S: Simd> $name for Triples<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                triples!(|axis| self.0[axis].$method(other.0[axis]))
            }
        }

        impl<S: Simd> $name<Floats<S>> for Triples<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Floats<S>) -> Self {
                triples!(|axis| self.0[axis].$method(other))
            }
        }

        impl<S: Simd> $name<[f32; 3]> for Triples<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: [f32; 3]) -> Self {
                triples!(|axis| self.0[axis].$method(other[axis]))
            }
        }
    )+};
}

operators!(Add add, Sub sub, Mul mul);
