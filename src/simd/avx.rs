//! AVX2 and AVX-512, whose portable shuffles would cross the halves of a register too often.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{
    Avx2, Avx512, f32x4, f32x8, f32x16, f64x4, f64x8, i16x16, i16x32, i32x8, i32x16, kernel,
    mask32x8, mask32x16, mask64x4, mask64x8, u8x32, u8x64, u32x8, u32x16,
};

impl super::Simd for Avx2 {
    const LANES: usize = 8;

    type Paired = Avx2Pair;
    type RawBytes = u8x32<Self>;
    type RawFloats = f32x8<Self>;
    type RawDoubles = f64x4<Self>;
    type RawInts = i32x8<Self>;
    type RawShorts = i16x16<Self>;
    type RawWords = u32x8<Self>;
    type RawMask = mask32x8<Self>;
    type RawWideMask = mask64x4<Self>;

    #[inline(always)]
    fn load_fours<'a>(self, item: impl Fn(usize) -> &'a [f32; 4]) -> [f32x8<Self>; 4] {
        let rows = [
            pair(self, item(0), item(4)),
            pair(self, item(1), item(5)),
            pair(self, item(2), item(6)),
            pair(self, item(3), item(7)),
        ];
        transpose_halves(self, rows)
    }

    #[inline(always)]
    fn paired(self) -> Avx2Pair {
        Avx2Pair(self)
    }

    #[inline(always)]
    fn split_fours(self, vectors: [f32x8<Self>; 4], mut take: impl FnMut(usize, [f32; 4])) {
        let rows = transpose_halves(self, vectors);
        for (lane, row) in rows.iter().enumerate() {
            take(lane, row.split().0.into());
        }
        for (lane, row) in rows.iter().enumerate() {
            take(lane + 4, row.split().1.into());
        }
    }

    #[inline(always)]
    fn permute(self, values: f32x8<Self>, lanes: u32x8<Self>) -> f32x8<Self> {
        permute_eight(self, values.into(), lanes.into()).simd_into(self)
    }
}

/// Sixteen lanes in two of AVX2's registers.
#[derive(Clone, Copy)]
pub struct Avx2Pair(Avx2);

impl ExtractToken for Avx2Pair {
    type S = Avx2;

    #[inline(always)]
    fn token(&self) -> Avx2 {
        self.0
    }
}

impl super::Simd for Avx2Pair {
    const LANES: usize = 16;

    type Paired = Self;
    type RawBytes = u8x64<Avx2>;
    type RawFloats = f32x16<Avx2>;
    type RawDoubles = f64x8<Avx2>;
    type RawInts = i32x16<Avx2>;
    type RawShorts = i16x32<Avx2>;
    type RawWords = u32x16<Avx2>;
    type RawMask = mask32x16<Avx2>;
    type RawWideMask = mask64x8<Avx2>;

    #[inline(always)]
    fn paired(self) -> Self {
        self
    }

    #[inline(always)]
    fn load_fours<'a>(self, item: impl Fn(usize) -> &'a [f32; 4]) -> [f32x16<Avx2>; 4] {
        let low = self.0.load_fours(
            #[inline(always)]
            |lane| item(lane),
        );
        let high = self.0.load_fours(
            #[inline(always)]
            |lane| item(lane + 8),
        );
        [
            low[0].combine(high[0]),
            low[1].combine(high[1]),
            low[2].combine(high[2]),
            low[3].combine(high[3]),
        ]
    }
}

impl super::Simd for Avx512 {
    const LANES: usize = 16;

    type Paired = Self;
    type RawBytes = u8x64<Self>;
    type RawFloats = f32x16<Self>;
    type RawDoubles = f64x8<Self>;
    type RawInts = i32x16<Self>;
    type RawShorts = i16x32<Self>;
    type RawWords = u32x16<Self>;
    type RawMask = mask32x16<Self>;
    type RawWideMask = mask64x8<Self>;

    #[inline(always)]
    fn load_fours<'a>(self, item: impl Fn(usize) -> &'a [f32; 4]) -> [f32x16<Self>; 4] {
        let (even_low, odd_low) = four(self, &item, 0).deinterleave(four(self, &item, 4));
        let (even_high, odd_high) = four(self, &item, 8).deinterleave(four(self, &item, 12));
        let (first, third) = even_low.deinterleave(even_high);
        let (second, fourth) = odd_low.deinterleave(odd_high);
        [first, second, third, fourth]
    }

    #[inline(always)]
    fn permute(self, values: f32x16<Self>, lanes: u32x16<Self>) -> f32x16<Self> {
        permute_sixteen(self, values.into(), lanes.into()).simd_into(self)
    }

    #[inline(always)]
    fn paired(self) -> Self {
        self
    }
}

#[inline(always)]
fn pair<S: Simd>(simd: S, low: &[f32; 4], high: &[f32; 4]) -> f32x8<S> {
    f32x4::simd_from(simd, *low).combine(f32x4::simd_from(simd, *high))
}

#[inline(always)]
fn four<'a>(simd: Avx512, item: &impl Fn(usize) -> &'a [f32; 4], first: usize) -> f32x16<Avx512> {
    pair(simd, item(first), item(first + 1)).combine(pair(simd, item(first + 2), item(first + 3)))
}

kernel!(
    #[inline(always)]
    fn transpose_halves(simd: Avx2, rows: [f32x8<Avx2>; 4]) -> [f32x8<Avx2>; 4] {
        let [a, b, c, d]: [__m256; 4] =
            [rows[0].into(), rows[1].into(), rows[2].into(), rows[3].into()];
        let low = [_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d)];
        let high = [_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d)];
        [
            _mm256_shuffle_ps::<0x44>(low[0], low[1]).simd_into(simd),
            _mm256_shuffle_ps::<0xee>(low[0], low[1]).simd_into(simd),
            _mm256_shuffle_ps::<0x44>(high[0], high[1]).simd_into(simd),
            _mm256_shuffle_ps::<0xee>(high[0], high[1]).simd_into(simd),
        ]
    }
);

kernel!(
    #[inline(always)]
    fn permute_eight(_simd: Avx2, values: __m256, lanes: __m256i) -> __m256 {
        _mm256_permutevar8x32_ps(values, lanes)
    }
);

kernel!(
    #[inline(always)]
    fn permute_sixteen(_simd: Avx512, values: __m512, lanes: __m512i) -> __m512 {
        _mm512_permutexvar_ps(lanes, values)
    }
);
