//! What the lane types need of an instruction set, and running code on the one that was chosen.

use std::ops::Neg;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f64x4, i16x16, i32x8, mask32x8, mask64x4, u8x32, u32x8};

/// An instruction set: its registers, and the shuffles that are worth writing for each.
pub trait Simd: Copy + Send + Sync + ExtractToken + 'static {
    const LANES: usize;

    /// The same with twice the lanes, where that pays. It suits short loops with long chains of
    /// dependent steps, of which the CPU would overlap too few. Its shuffles are slow.
    type Paired: Simd;

    type RawBytes: SimdBase<Self::S, Element = u8, ByteVector = Self::RawBytes>;
    type RawFloats: SimdFloat<Self::S, Element = f32, Mask = Self::RawMask, ByteVector = Self::RawBytes>
        + SimdCvtFloat<Self::RawInts>
        + SimdWiden<Self::S, Widened = Self::RawDoubles>;
    type RawWideMask: SimdMask<Self::S, Element = i64>
        + Select<Self::RawDoubles>
        + MaskNarrow<Self::S, Narrowed = Self::RawMask>;
    type RawDoubles: SimdFloat<Self::S, Element = f64, Mask = Self::RawWideMask>
        + SimdNarrow<Self::S, Narrowed = Self::RawFloats>;
    type RawInts: SimdInt<Self::S, Element = i32, Mask = Self::RawMask, ByteVector = Self::RawBytes>
        + SimdCvtTruncate<Self::RawFloats>
        + Neg<Output = Self::RawInts>;
    type RawShorts: SimdIntWiden<Self::S, Element = i16, Widened = Self::RawInts, ByteVector = Self::RawBytes>;
    type RawWords: SimdInt<Self::S, Element = u32, Mask = Self::RawMask, ByteVector = Self::RawBytes>;
    type RawMask: SimdMask<Self::S, Element = i32, Ints = Self::RawInts>
        + MaskWiden<Self::S, Widened = Self::RawWideMask>
        + Select<Self::RawFloats>
        + Select<Self::RawInts>
        + Select<Self::RawWords>;

    fn paired(self) -> Self::Paired;

    /// Four numbers for each lane, as four vectors.
    fn load_fours<'a>(self, item: impl Fn(usize) -> &'a [f32; 4]) -> [Self::RawFloats; 4];

    /// The inverse of that: four numbers for each lane, in lane order.
    #[inline(always)]
    fn interleave_fours(self, vectors: [Self::RawFloats; 4]) -> [Self::RawFloats; 4] {
        let (even_low, even_high) = vectors[0].interleave(vectors[2]);
        let (odd_low, odd_high) = vectors[1].interleave(vectors[3]);
        let (first, second) = even_low.interleave(odd_low);
        let (third, fourth) = even_high.interleave(odd_high);
        [first, second, third, fourth]
    }

    /// The same, handed over lane by lane.
    #[inline(always)]
    fn split_fours(self, vectors: [Self::RawFloats; 4], mut take: impl FnMut(usize, [f32; 4])) {
        for (number, vector) in self.interleave_fours(vectors).iter().enumerate() {
            for (part, four) in vector.as_slice().as_chunks().0.iter().enumerate() {
                take(number * Self::LANES / 4 + part, *four);
            }
        }
    }

    /// Lane `i` takes lane `lanes[i]` of `values`.
    #[inline(always)]
    fn permute(self, values: Self::RawFloats, lanes: Self::RawWords) -> Self::RawFloats {
        let lanes = lanes & (Self::LANES as u32 - 1);
        values.swizzle_dyn((lanes * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3])).to_bytes())
    }

    /// Moves the lanes whose bit is set to the front.
    #[inline(always)]
    fn compress(self, values: Self::RawFloats, bits: u16) -> Self::RawFloats {
        if Self::LANES > 8 {
            return values.compress(Self::RawMask::from_bitmask(self.token(), bits.into()));
        }
        self.permute(
            values,
            Self::RawWords::from_slice(self.token(), &SHUFFLES.0[bits as usize % 256]),
        )
    }

    /// The inverse of that. The other lanes hold zero or the first value.
    #[inline(always)]
    fn expand(self, values: Self::RawFloats, bits: u16) -> Self::RawFloats {
        if Self::LANES > 8 {
            return values.expand(Self::RawMask::from_bitmask(self.token(), bits.into()));
        }
        self.permute(
            values,
            Self::RawWords::from_slice(self.token(), &SHUFFLES.1[bits as usize % 256]),
        )
    }
}

/// For each set of eight lanes: how to compress it, and how to expand it.
#[repr(align(32))]
struct Shuffles([[u32; 8]; 256], [[u32; 8]; 256]);

static SHUFFLES: Shuffles = {
    let mut shuffles = Shuffles([[0; 8]; 256], [[0; 8]; 256]);
    let mut bits = 0;
    while bits < 256 {
        let mut lane = 0;
        let mut packed = 0;
        while lane < 8 {
            if bits >> lane & 1 != 0 {
                shuffles.0[bits][packed] = lane as u32;
                shuffles.1[bits][lane] = packed as u32;
                packed += 1;
            }
            lane += 1;
        }
        bits += 1;
    }
    shuffles
};

/// Instruction sets with 128-bit registers hold eight lanes in two.
macro_rules! in_two_registers {
    ($token:ty) => {
        impl Simd for $token {
            const LANES: usize = 8;

            type Paired = Self;
            type RawBytes = u8x32<Self>;
            type RawFloats = f32x8<Self>;
            type RawDoubles = f64x4<Self>;
            type RawInts = i32x8<Self>;
            type RawShorts = i16x16<Self>;
            type RawWords = u32x8<Self>;
            type RawMask = mask32x8<Self>;
            type RawWideMask = mask64x4<Self>;

            #[inline(always)]
            fn paired(self) -> Self {
                self
            }

            #[inline(always)]
            fn load_fours<'a>(self, item: impl Fn(usize) -> &'a [f32; 4]) -> [f32x8<Self>; 4] {
                let low = transposed(self, [item(0), item(1), item(2), item(3)]);
                let high = transposed(self, [item(4), item(5), item(6), item(7)]);
                [
                    low[0].combine(high[0]),
                    low[1].combine(high[1]),
                    low[2].combine(high[2]),
                    low[3].combine(high[3]),
                ]
            }
        }
    };
}

#[inline(always)]
fn transposed<S: fearless_simd::Simd>(simd: S, [a, b, c, d]: [&[f32; 4]; 4]) -> [f32x4<S>; 4] {
    let (even_low, even_high) = f32x4::simd_from(simd, *a).interleave(*c);
    let (odd_low, odd_high) = f32x4::simd_from(simd, *b).interleave(*d);
    let (first, second) = even_low.interleave(odd_low);
    let (third, fourth) = even_high.interleave(odd_high);
    [first, second, third, fourth]
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
in_two_registers!(fearless_simd::Sse2);
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
in_two_registers!(fearless_simd::Sse4_2);
#[cfg(target_arch = "aarch64")]
in_two_registers!(fearless_simd::Neon);
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
in_two_registers!(fearless_simd::WasmSimd128);
#[cfg(not(any(
    target_arch = "x86",
    target_arch = "x86_64",
    target_arch = "aarch64",
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
in_two_registers!(fearless_simd::Fallback);

/// Compiles `$work` for each instruction set, and runs it on `$level`.
macro_rules! dispatch {
    (@on $token:expr, $simd:pat => $work:expr) => {{
        let token = $token;
        fearless_simd::Simd::vectorize(token, #[inline(always)] || {
            let $simd = token;
            $work
        })
    }};
    ($level:expr, $simd:pat => $work:expr) => {
        match $level {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Avx512(token) => dispatch!(@on token, $simd => $work),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Avx2(token) => dispatch!(@on token, $simd => $work),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Sse4_2(token) => dispatch!(@on token, $simd => $work),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Level::Sse2(token) => dispatch!(@on token, $simd => $work),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Level::Neon(token) => dispatch!(@on token, $simd => $work),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            $crate::simd::Level::WasmSimd128(token) => dispatch!(@on token, $simd => $work),
            #[cfg(not(any(
                target_arch = "x86",
                target_arch = "x86_64",
                target_arch = "aarch64",
                all(target_arch = "wasm32", target_feature = "simd128")
            )))]
            $crate::simd::Level::Fallback(token) => dispatch!(@on token, $simd => $work),
            _ => unreachable!("every level of this target is listed"),
        }
    };
}

pub(crate) use dispatch;
