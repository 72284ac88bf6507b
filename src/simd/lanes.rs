//! A number for each lane, in registers.

use std::ops;

use fearless_simd::prelude::{
    Bytes as _, Select as _, SimdBase as _, SimdFloat as _, SimdInt as _, SimdIntWiden as _,
    SimdMask as _, SimdNarrow as _, SimdWiden as _,
};

use super::instruction_set::Simd;

/// The most lanes that any instruction set has: what arrays leave room for.
pub const MAX_LANES: usize = 16;

/// A yes or no for each lane.
#[derive(Clone, Copy)]
pub struct Mask<S: Simd> {
    raw: S::RawMask,
}

/// Lanes, or one number for all of them.
pub trait Operand<S: Simd, V> {
    fn into_lanes(self, simd: S) -> V;
}

/// What all lane types share.
pub trait Vector<S: Simd>: Copy {
    type Element: Copy;

    /// Reads the first `S::LANES` values.
    fn load(simd: S, values: &[Self::Element]) -> Self;
    /// Overwrites the first `S::LANES` values.
    fn store(self, out: &mut [Self::Element]);
    fn from_bytes(simd: S, bytes: S::RawBytes) -> Self;
    fn choose(mask: Mask<S>, yes: Self, no: Self) -> Self;
}

macro_rules! operators {
    ($lanes:ident $element:ty: $($name:ident $method:ident $assign:ident $assigning:ident),+) => {$(
        impl<S: Simd> ops::$name for $lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(ops::$name::$method(self.raw, other.raw))
            }
        }

        impl<S: Simd> ops::$name<$element> for $lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: $element) -> Self {
                ops::$name::$method(self, Self::splat(self.simd, other))
            }
        }

        impl<S: Simd> ops::$name<$lanes<S>> for $element {
            type Output = $lanes<S>;
            #[inline(always)]
            fn $method(self, other: $lanes<S>) -> $lanes<S> {
                ops::$name::$method($lanes::splat(other.simd, self), other)
            }
        }

        impl<S: Simd, T: Operand<S, Self>> ops::$assign<T> for $lanes<S> {
            #[inline(always)]
            fn $assigning(&mut self, other: T) {
                *self = ops::$name::$method(*self, other.into_lanes(self.simd));
            }
        }
    )+};
}

/// Methods of the register's type, under the same names.
macro_rules! methods {
    (unary: $($name:ident),+) => {$(
        #[inline(always)]
        pub(crate) fn $name(self) -> Self {
            self.with(self.raw.$name())
        }
    )+};
    (binary: $($name:ident),+) => {$(
        #[inline(always)]
        pub(crate) fn $name(self, other: impl Operand<S, Self>) -> Self {
            self.with(self.raw.$name(other.into_lanes(self.simd).raw))
        }
    )+};
    (comparing: $($name:ident),+) => {$(
        #[inline(always)]
        pub(crate) fn $name(self, other: impl Operand<S, Self>) -> Mask<S> {
            Mask { raw: self.raw.$name(other.into_lanes(self.simd).raw) }
        }
    )+};
}

macro_rules! lanes {
    ($($(#[$meta:meta])* $lanes:ident $splat:ident $element:ty, $raw:ident;)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy)]
        pub struct $lanes<S: Simd> {
            pub(crate) simd: S,
            pub(super) raw: S::$raw,
        }

        #[inline(always)]
        pub fn $splat<S: Simd>(simd: S, value: $element) -> $lanes<S> {
            $lanes::splat(simd, value)
        }

        #[allow(dead_code, reason = "not every type needs every method")]
        impl<S: Simd> $lanes<S> {
            #[inline(always)]
            fn splat(simd: S, value: $element) -> Self {
                Self { simd, raw: S::$raw::splat(simd.token(), value) }
            }

            #[inline(always)]
            fn with(self, raw: S::$raw) -> Self {
                Self { raw, ..self }
            }

            #[inline(always)]
            pub(crate) fn from_fn(simd: S, value: impl FnMut(usize) -> $element) -> Self {
                Self { simd, raw: S::$raw::from_fn(simd.token(), value) }
            }

            #[inline(always)]
            pub(crate) fn as_slice(&self) -> &[$element] {
                self.raw.as_slice()
            }

            #[inline(always)]
            pub(crate) fn bitcast<V: Vector<S>>(self) -> V {
                V::from_bytes(self.simd, self.raw.to_bytes())
            }

            /// Moves the lanes whose bit is set to the front.
            #[inline(always)]
            pub(crate) fn compress(self, bits: u16) -> Self {
                self.with(self.simd.compress(self.raw.bitcast(), bits).bitcast())
            }

            /// The inverse of that. The other lanes hold zero or the first value.
            #[inline(always)]
            pub(crate) fn expand(self, bits: u16) -> Self {
                self.with(self.simd.expand(self.raw.bitcast(), bits).bitcast())
            }

            /// Lane `i` takes lane `lanes[i]`, modulo the number of lanes.
            #[inline(always)]
            pub(crate) fn permute(self, lanes: Words<S>) -> Self {
                self.with(self.simd.permute(self.raw.bitcast(), lanes.raw).bitcast())
            }

            #[inline(always)]
            pub(crate) fn reduce_min(self) -> $element {
                self.raw.reduce_min()
            }

            #[inline(always)]
            pub(crate) fn reduce_max(self) -> $element {
                self.raw.reduce_max()
            }

            methods!(comparing: simd_eq, simd_ne, simd_lt, simd_le, simd_gt, simd_ge);
        }

        impl<S: Simd> Vector<S> for $lanes<S> {
            type Element = $element;

            #[inline(always)]
            fn load(simd: S, values: &[$element]) -> Self {
                Self { simd, raw: S::$raw::from_slice(simd.token(), &values[..S::LANES]) }
            }

            #[inline(always)]
            fn store(self, out: &mut [$element]) {
                self.raw.store_slice(&mut out[..S::LANES]);
            }

            #[inline(always)]
            fn from_bytes(simd: S, bytes: S::RawBytes) -> Self {
                Self { simd, raw: S::$raw::from_bytes(bytes) }
            }

            #[inline(always)]
            fn choose(mask: Mask<S>, yes: Self, no: Self) -> Self {
                yes.with(mask.raw.select(yes.raw, no.raw))
            }
        }

        impl<S: Simd> Operand<S, Self> for $lanes<S> {
            #[inline(always)]
            fn into_lanes(self, _: S) -> Self {
                self
            }
        }

        impl<S: Simd> Operand<S, $lanes<S>> for $element {
            #[inline(always)]
            fn into_lanes(self, simd: S) -> $lanes<S> {
                $lanes::splat(simd, self)
            }
        }

        operators!($lanes $element:
            Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign);
    )+};
}

lanes! {
    /// An `f32` for each lane.
    Floats floats f32, RawFloats;
    Ints ints i32, RawInts;
    Words words u32, RawWords;
}

macro_rules! integers {
    ($($lanes:ident $element:ty),+) => {$(
        operators!($lanes $element:
            BitAnd bitand BitAndAssign bitand_assign, BitOr bitor BitOrAssign bitor_assign);

        #[allow(dead_code, reason = "not every type needs every method")]
        impl<S: Simd> $lanes<S> {
            methods!(unary: abs, count_ones, swap_bytes);
            methods!(binary: min, max);
        }

        impl<S: Simd> ops::Not for $lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                self.with(!self.raw)
            }
        }

        integers!(@shift $lanes Shl shl);
        integers!(@shift $lanes Shr shr);
    )+};
    (@shift $lanes:ident $name:ident $method:ident) => {
        impl<S: Simd> ops::$name<u32> for $lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, places: u32) -> Self {
                self.with(ops::$name::$method(self.raw, places))
            }
        }

        impl<S: Simd> ops::$name for $lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, places: Self) -> Self {
                self.with(ops::$name::$method(self.raw, places.raw))
            }
        }
    };
}

integers!(Ints i32, Words u32);
operators!(Floats f32: Div div DivAssign div_assign);

impl<S: Simd> Floats<S> {
    methods!(unary: abs, sqrt, floor, round_ties_even);
    methods!(binary: copysign);

    /// The even and the odd lanes of two vectors.
    #[inline(always)]
    pub(crate) fn deinterleave(self, next: Self) -> (Self, Self) {
        let (even, odd) = self.raw.deinterleave(next.raw);
        (self.with(even), self.with(odd))
    }

    /// The lower and the upper half of the lanes, in double precision.
    #[inline(always)]
    pub(crate) fn widen(self) -> (S::RawDoubles, S::RawDoubles) {
        self.raw.widen()
    }

    #[inline(always)]
    pub(crate) fn narrowed(simd: S, low: S::RawDoubles, high: S::RawDoubles) -> Self {
        Self { simd, raw: low.narrow(high) }
    }
}

impl<S: Simd> ops::Neg for Floats<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(-self.raw)
    }
}

impl<S: Simd> Ints<S> {
    /// Two numbers of 16 bits in each lane.
    #[inline(always)]
    pub fn paired_with(self, second: Self) -> Self {
        self & 0xffff | second << 16
    }

    /// The lesser of each pair's first numbers, and of its second ones.
    #[inline(always)]
    pub fn min_of_pairs(self, other: impl Operand<S, Self>) -> Self {
        let other: S::RawShorts = other.into_lanes(self.simd).raw.bitcast();
        self.with(self.raw.bitcast::<S::RawShorts>().min(other).bitcast())
    }

    #[inline(always)]
    pub fn max_of_pairs(self, other: impl Operand<S, Self>) -> Self {
        let other: S::RawShorts = other.into_lanes(self.simd).raw.bitcast();
        self.with(self.raw.bitcast::<S::RawShorts>().max(other).bitcast())
    }

    /// The dot product of each lane's pairs.
    #[inline(always)]
    pub fn dot_of_pairs(self, other: impl Operand<S, Self>) -> Self {
        let other: S::RawShorts = other.into_lanes(self.simd).raw.bitcast();
        self.with(self.raw.bitcast::<S::RawShorts>().pairwise_dot_product(other))
    }
}

impl<S: Simd> Words<S> {
    /// Replaces each byte, which is below 16, by its entry in `table`.
    #[inline(always)]
    pub fn look_up_bytes(self, table: &[u8; 16]) -> Self {
        let tables = [*table; MAX_LANES / 4];
        let tables =
            S::RawBytes::from_slice(self.simd.token(), &tables.as_flattened()[..4 * S::LANES]);
        Self::from_bytes(self.simd, tables.swizzle_dyn_within_blocks(self.raw.to_bytes()))
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub(crate) fn select<V: Vector<S>>(self, yes: V, no: V) -> V {
        V::choose(self, yes, no)
    }

    /// −1 in the lanes that are true, and 0 in the others.
    #[inline(always)]
    pub(crate) fn ones(self, simd: S) -> Ints<S> {
        Ints { simd, raw: self.raw.to_vector() }
    }

    #[inline(always)]
    pub(crate) fn any_true(self) -> bool {
        self.raw.any_true()
    }

    #[inline(always)]
    pub(crate) fn all_true(self) -> bool {
        self.raw.all_true()
    }
}

impl<S: Simd> ops::BitAnd for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self { raw: self.raw & other.raw }
    }
}

impl<S: Simd> ops::BitOr for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self { raw: self.raw | other.raw }
    }
}

impl<S: Simd> ops::Not for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self { raw: !self.raw }
    }
}

/// 0, 1, 2 and so on.
#[inline(always)]
pub fn lane_numbers<S: Simd>(simd: S) -> Ints<S> {
    Ints::load(simd, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

#[inline(always)]
pub fn to_floats<S: Simd>(values: Ints<S>) -> Floats<S> {
    Floats { simd: values.simd, raw: values.raw.to_float() }
}

/// Rounds towards zero. Levels disagree on values beyond `i32`, so clamp first.
#[inline(always)]
pub fn to_ints<S: Simd>(values: Floats<S>) -> Ints<S> {
    Ints { simd: values.simd, raw: values.raw.to_int() }
}

#[inline(always)]
pub fn bits<S: Simd>(mask: Mask<S>) -> u16 {
    mask.raw.to_bitmask() as u16
}

#[inline(always)]
pub fn mask<S: Simd>(simd: S, bits: u16) -> Mask<S> {
    Mask { raw: S::RawMask::from_bitmask(simd.token(), u64::from(bits)) }
}

/// The offset of each vector that `len` values fill.
#[inline(always)]
pub fn vector_offsets<S: Simd>(len: usize) -> impl Iterator<Item = usize> + use<S> {
    (0..len.div_ceil(S::LANES)).map(|vector| vector * S::LANES)
}
