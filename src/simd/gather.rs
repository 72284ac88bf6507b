//! Moving scattered values into lanes.
//!
//! Wide loads and shuffles do this; the gather instructions were slower where measured.

use super::instruction_set::Simd;
use super::lanes::{Floats, Ints, MAX_LANES, Vector, Words, lane_numbers};
use super::offsets::Offsets;
use super::vector::{Triples, triples};

/// Loads four numbers for each lane, and returns them as four vectors.
#[inline(always)]
pub fn gather_fours<'a, S: Simd>(simd: S, item: impl Fn(usize) -> &'a [f32; 4]) -> [Floats<S>; 4] {
    let [a, b, c, d] = simd.load_fours(item);
    [
        Floats { simd, raw: a },
        Floats { simd, raw: b },
        Floats { simd, raw: c },
        Floats { simd, raw: d },
    ]
}

/// The four numbers from each offset on. An offset past the end reads the last four.
#[inline(always)]
pub fn gather_fours_at<S: Simd>(data: &[f32], offsets: Words<S>) -> [Floats<S>; 4] {
    gather_fours(offsets.simd, Offsets::new(offsets, data.len()).of(data))
}

/// Consecutive items of three numbers from item `first` on, and a spare vector. `data` has at least
/// one number of padding; lanes past its end read its last four numbers.
#[inline(always)]
pub fn gather_threes<S: Simd>(simd: S, data: &[f32], first: usize) -> [Floats<S>; 4] {
    match data[first * 3..].get(..3 * S::LANES + 1) {
        Some(whole) => gather_fours(
            simd,
            #[inline(always)]
            |lane| &whole[3 * lane..].as_chunks().0[0],
        ),
        None => gather_fours_at(&data[first * 3..], (lane_numbers(simd) * 3).bitcast()),
    }
}

/// The item with each number, of an array without padding. A number past the end gets the last.
#[inline(always)]
pub fn gather_triples<S: Simd>(items: &[[f32; 3]], numbers: Words<S>) -> Triples<S> {
    if let [only] = *items {
        return Triples::splat(numbers.simd, only);
    }
    // The last is read from one number earlier.
    let is_last = numbers.simd_ge(items.len() as u32 - 1);
    let read = gather_fours_at(items.as_flattened(), numbers * 3);
    triples!(|axis| is_last.select(read[axis + 1], read[axis]))
}

/// The number at each offset. An offset past the end reads the last one.
#[inline(always)]
pub fn gather<S: Simd>(data: &[f32], offsets: Words<S>) -> Floats<S> {
    let windows = Offsets::<1, _>::new(offsets, data.len());
    let window = windows.of(data);
    Floats::from_fn(
        offsets.simd,
        #[inline(always)]
        |lane| window(lane)[0],
    )
}

/// The inverse of [`gather_fours`].
#[inline(always)]
pub fn scatter_fours<S: Simd>([a, b, c, d]: [Floats<S>; 4], put: impl FnMut(usize, [f32; 4])) {
    a.simd.split_fours([a.raw, b.raw, c.raw, d.raw], put);
}

/// The same for consecutive items.
#[inline(always)]
pub fn store_fours<S: Simd>([a, b, c, d]: [Floats<S>; 4], out: &mut [f32]) {
    let simd = a.simd;
    let out = &mut out[..4 * S::LANES];
    if S::LANES == 8 {
        let out = out.as_chunks_mut().0;
        return scatter_fours(
            [a, b, c, d],
            #[inline(always)]
            |lane, four| out[lane] = four,
        );
    }
    for (number, raw) in simd.interleave_fours([a.raw, b.raw, c.raw, d.raw]).iter().enumerate() {
        Floats { simd, raw: *raw }.store(&mut out[number * S::LANES..]);
    }
}

/// `table[index]` for indices below 16.
#[inline(always)]
pub fn look_up<S: Simd>(table: &[u32; MAX_LANES], indices: Ints<S>) -> Words<S> {
    let low = Words::load(indices.simd, table).permute(indices.bitcast());
    if S::LANES == MAX_LANES || !indices.simd_gt(7).any_true() {
        return low;
    }
    indices
        .simd_gt(7)
        .select(Words::load(indices.simd, &table[8..]).permute(indices.bitcast()), low)
}
