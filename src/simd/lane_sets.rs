//! Sets of lanes as plain integers, with a bit for each lane.

use super::instruction_set::Simd;
use super::lanes::MAX_LANES;

/// The bits of the first `count` lanes, or of all if there are more.
#[inline(always)]
pub fn first_lanes<S: Simd>(count: usize) -> u16 {
    ((1u32 << count.min(S::LANES)) - 1) as u16
}

#[inline(always)]
pub fn has_lane(lanes: u16, lane: usize) -> bool {
    lanes >> lane & 1 != 0
}

/// Those of `lanes` that come before the first of `stops`; all of them if there is no stop.
#[inline(always)]
pub fn lanes_before_first(lanes: u16, stops: u16) -> u16 {
    // Subtracting 1 sets all bits below the lowest that is set.
    lanes & stops.wrapping_sub(1) & !stops
}

#[inline(always)]
pub fn all_lanes<S: Simd>() -> u16 {
    first_lanes::<S>(S::LANES)
}

/// The lanes whose bit is set, lowest first.
#[inline(always)]
pub fn set_lanes(bits: u16) -> impl Iterator<Item = usize> {
    // The remainder changes nothing, but spares a bounds check where a lane indexes an array.
    set_bits(u32::from(bits)).map(|lane| lane % MAX_LANES)
}

/// The number of each bit that is set, in rising order.
#[inline(always)]
pub fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let number = std::num::NonZero::new(bits)?.trailing_zeros() as usize;
        // Clears the lowest bit that is set.
        bits &= bits - 1;
        Some(number)
    })
}
