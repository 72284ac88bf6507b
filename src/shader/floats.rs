//! A number for each lane, with only the operations that agree on every instruction set.

use std::f32::consts::{FRAC_1_PI, PI};
use std::{fmt, ops};

use crate::simd::{self, Simd, at_least, at_most};

/// An instruction set. A shader is generic over it, and never names one.
pub trait Lanes: Copy + 'static {
    #[doc(hidden)]
    type Set: Simd;
}

impl<S: Simd> Lanes for S {
    type Set = S;
}

/// What can stand for `T`: itself, or one value for all lanes.
///
/// An `f32` stands for [`Floats`]. An `f32`, [`Floats`], `[f32; 3]` or [`Color`](crate::Color)
/// stands for a [`Vector`](super::Vector).
pub trait IntoLanes<L: Lanes, T> {
    #[doc(hidden)]
    fn into_lanes(self, set: L::Set) -> T;
}

/// An `f32` for each lane. It has `+`, `-`, `*` and `/`, also with a plain `f32` on either side.
#[derive(Clone, Copy)]
pub struct Floats<L: Lanes>(pub(super) simd::Floats<L::Set>);

/// A yes or no for each lane. It has `&`, `|` and `!`.
#[derive(Clone, Copy)]
pub struct Mask<L: Lanes> {
    lanes: simd::Mask<L::Set>,
    pub(super) set: L::Set,
}

impl<L: Lanes> IntoLanes<L, Self> for Floats<L> {
    #[inline(always)]
    fn into_lanes(self, _: L::Set) -> Self {
        self
    }
}

impl<L: Lanes> IntoLanes<L, Floats<L>> for f32 {
    #[inline(always)]
    fn into_lanes(self, set: L::Set) -> Floats<L> {
        Floats(simd::floats(set, self))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $assign:ident $assigning:ident),+) => {$(
        impl<L: Lanes> ops::$name for Floats<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(ops::$name::$method(self.0, other.0))
            }
        }

        impl<L: Lanes> ops::$name<f32> for Floats<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                Self(ops::$name::$method(self.0, other))
            }
        }

        impl<L: Lanes> ops::$name<Floats<L>> for f32 {
            type Output = Floats<L>;
            #[inline(always)]
            fn $method(self, other: Floats<L>) -> Floats<L> {
                Floats(ops::$name::$method(self, other.0))
            }
        }

        impl<L: Lanes, T: IntoLanes<L, Self>> ops::$assign<T> for Floats<L> {
            #[inline(always)]
            fn $assigning(&mut self, other: T) {
                *self = ops::$name::$method(*self, self.like(other));
            }
        }
    )+};
}

operators!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl<L: Lanes> ops::Neg for Floats<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<L: Lanes> Floats<L> {
    #[inline(always)]
    pub(super) fn like(self, other: impl IntoLanes<L, Self>) -> Self {
        other.into_lanes(self.0.simd)
    }

    /// The magnitude.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The square root; 0 for a negative number.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.max(0.0).0.sqrt())
    }

    /// The whole number at or below.
    #[inline(always)]
    pub fn floor(self) -> Self {
        Self(self.0.floor())
    }

    /// How far it lies above [`Floats::floor`].
    #[inline(always)]
    pub fn fract(self) -> Self {
        self - self.floor()
    }

    /// The lesser of the two; `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: impl IntoLanes<L, Self>) -> Self {
        Self(at_most(self.0, self.like(other).0))
    }

    /// The greater of the two; `other` if either is NaN.
    #[inline(always)]
    pub fn max(self, other: impl IntoLanes<L, Self>) -> Self {
        Self(at_least(self.0, self.like(other).0))
    }

    /// The nearest number from `low` to `high`; `low` for NaN.
    #[inline(always)]
    pub fn clamp(self, low: impl IntoLanes<L, Self>, high: impl IntoLanes<L, Self>) -> Self {
        self.max(low).min(high)
    }

    /// The number that lies this `share` of the way to `other`.
    #[inline(always)]
    pub fn lerp(self, other: impl IntoLanes<L, Self>, share: impl IntoLanes<L, Self>) -> Self {
        self + (self.like(other) - self) * self.like(share)
    }

    /// 0 up to `from`, 1 beyond `to`, and a smooth rise between.
    #[inline(always)]
    pub fn smoothstep(self, from: impl IntoLanes<L, Self>, to: impl IntoLanes<L, Self>) -> Self {
        let from = self.like(from);
        Self(simd::smoothstep(((self - from) / (self.like(to) - from)).0))
    }

    /// Two to this power, which is held within ±60; to five digits.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        Self(simd::exp2(self.0))
    }

    /// The logarithm to base two, of at least 1e-30; to five decimals.
    #[inline(always)]
    pub fn log2(self) -> Self {
        Self(simd::log2(self.clamp(1e-30, f32::MAX).0))
    }

    /// This to a power, by [`Floats::log2`] and [`Floats::exp2`].
    #[inline(always)]
    pub fn powf(self, power: impl IntoLanes<L, Self>) -> Self {
        (self.log2() * self.like(power)).exp2()
    }

    /// The sine of an angle in radians; to five decimals for angles within ±10,000.
    #[inline(always)]
    pub fn sin(self) -> Self {
        self.sine_from(Self((self * FRAC_1_PI).0.round_ties_even()), 0.0)
    }

    /// The cosine, as exact as [`Floats::sin`].
    #[inline(always)]
    pub fn cos(self) -> Self {
        self.sine_from(Self((self * FRAC_1_PI + 0.5).0.round_ties_even()), 0.5)
    }

    /// The sine of this angle plus `lead` half turns, which is near to `half_turns` of them.
    #[inline(always)]
    fn sine_from(self, half_turns: Self, lead: f32) -> Self {
        // Products with the first part of π are exact.
        const COARSE: f32 = 3.140_625;
        const FINE: f32 = (std::f64::consts::PI - COARSE as f64) as f32;
        let steps = half_turns - lead;
        let rest = (self - steps * COARSE - steps * FINE).clamp(-PI, PI);
        let square = rest * rest;
        let mut series = self.like(1.0);
        for odd in [11.0, 9.0, 7.0, 5.0, 3.0] {
            series = 1.0 - series * square * (1.0 / (odd * (odd - 1.0)));
        }
        rest * series * (1.0 - 4.0 * (half_turns * 0.5).fract())
    }

    /// Where it is less than `other`.
    #[inline(always)]
    pub fn less_than(self, other: impl IntoLanes<L, Self>) -> Mask<L> {
        Mask { lanes: self.0.simd_lt(self.like(other).0), set: self.0.simd }
    }

    /// Where it is greater than `other`.
    #[inline(always)]
    pub fn greater_than(self, other: impl IntoLanes<L, Self>) -> Mask<L> {
        self.like(other).less_than(self)
    }
}

impl<L: Lanes> Mask<L> {
    /// `yes` in the lanes where it holds, and `no` in the others.
    #[inline(always)]
    pub fn select(
        self,
        yes: impl IntoLanes<L, Floats<L>>,
        no: impl IntoLanes<L, Floats<L>>,
    ) -> Floats<L> {
        Floats(self.lanes.select(yes.into_lanes(self.set).0, no.into_lanes(self.set).0))
    }
}

impl<L: Lanes> ops::BitAnd for Mask<L> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self { lanes: self.lanes & other.lanes, ..self }
    }
}

impl<L: Lanes> ops::BitOr for Mask<L> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self { lanes: self.lanes | other.lanes, ..self }
    }
}

impl<L: Lanes> ops::Not for Mask<L> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self { lanes: !self.lanes, ..self }
    }
}

impl<L: Lanes> fmt::Debug for Floats<L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_slice().fmt(out)
    }
}

impl<L: Lanes> fmt::Debug for Mask<L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.select(1.0, 0.0).fmt(out)
    }
}
