//! A point, direction or colour for each lane.

use std::{fmt, ops};

use super::{Floats, IntoLanes, Lanes, Mask};
use crate::color::Color;
use crate::simd::Triples;

/// Three numbers for each lane: a point, a direction, or linear red, green and blue.
///
/// It has `+`, `-`, `*` and `/`, number by number, with [anything](IntoLanes) on the right that can
/// stand for a vector.
#[derive(Clone, Copy)]
pub struct Vector<L: Lanes> {
    /// The first number, or red.
    pub x: Floats<L>,
    /// The second, or green.
    pub y: Floats<L>,
    /// The third, or blue.
    pub z: Floats<L>,
}

macro_rules! conversions {
    ($($from:ty: |$value:ident| $numbers:expr;)+) => {$(
        impl<L: Lanes> IntoLanes<L, Vector<L>> for $from {
            #[inline(always)]
            fn into_lanes(self, set: L::Set) -> Vector<L> {
                let $value = self;
                let [x, y, z] = $numbers;
                Vector { x: x.into_lanes(set), y: y.into_lanes(set), z: z.into_lanes(set) }
            }
        }
    )+};
}

conversions! {
    Vector<L>: |vector| [vector.x, vector.y, vector.z];
    Floats<L>: |number| [number; 3];
    f32: |number| [number; 3];
    [f32; 3]: |numbers| numbers;
    Color: |color| color.rgb;
}

macro_rules! operators {
    ($($name:ident $method:ident $assign:ident $assigning:ident),+) => {$(
        impl<L: Lanes, T: IntoLanes<L, Self>> ops::$name<T> for Vector<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let Self { x, y, z } = self.like(other);
                Self {
                    x: ops::$name::$method(self.x, x),
                    y: ops::$name::$method(self.y, y),
                    z: ops::$name::$method(self.z, z),
                }
            }
        }

        impl<L: Lanes, T: IntoLanes<L, Self>> ops::$assign<T> for Vector<L> {
            #[inline(always)]
            fn $assigning(&mut self, other: T) {
                *self = ops::$name::$method(*self, other);
            }
        }
    )+};
}

operators!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl<L: Lanes> ops::Neg for Vector<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<L: Lanes> Vector<L> {
    #[inline(always)]
    pub(super) fn of(Triples([x, y, z]): Triples<L::Set>) -> Self {
        Self { x: Floats(x), y: Floats(y), z: Floats(z) }
    }

    #[inline(always)]
    pub(super) fn triples(self) -> Triples<L::Set> {
        Triples([self.x.0, self.y.0, self.z.0])
    }

    #[inline(always)]
    pub(super) fn like(self, other: impl IntoLanes<L, Self>) -> Self {
        other.into_lanes(self.x.0.simd)
    }

    /// The dot product.
    #[inline(always)]
    pub fn dot(self, other: impl IntoLanes<L, Self>) -> Floats<L> {
        Floats(self.triples().dot(self.like(other).triples()))
    }

    /// The cross product.
    #[inline(always)]
    pub fn cross(self, other: impl IntoLanes<L, Self>) -> Self {
        Self::of(self.triples().cross(self.like(other).triples()))
    }

    /// The length.
    #[inline(always)]
    pub fn length(self) -> Floats<L> {
        self.dot(self).sqrt()
    }

    /// The same direction at length 1; zero stays zero.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        Self::of(self.triples().normalized())
    }

    /// The vector that lies this `share` of the way to `other`.
    #[inline(always)]
    pub fn lerp(self, other: impl IntoLanes<L, Self>, share: impl IntoLanes<L, Floats<L>>) -> Self {
        self + (self.like(other) - self) * self.x.like(share)
    }

    /// Each number held from `low` to `high`; `low` for NaN.
    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        Self { x: self.x.clamp(low, high), y: self.y.clamp(low, high), z: self.z.clamp(low, high) }
    }
}

impl<L: Lanes> Mask<L> {
    /// [`Mask::select`] for vectors and colours.
    #[inline(always)]
    pub fn select_vector(
        self,
        yes: impl IntoLanes<L, Vector<L>>,
        no: impl IntoLanes<L, Vector<L>>,
    ) -> Vector<L> {
        let yes = yes.into_lanes(self.set);
        let no = no.into_lanes(self.set);
        Vector {
            x: self.select(yes.x, no.x),
            y: self.select(yes.y, no.y),
            z: self.select(yes.z, no.z),
        }
    }
}

impl<L: Lanes> fmt::Debug for Vector<L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        [self.x, self.y, self.z].fmt(out)
    }
}
